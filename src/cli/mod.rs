//! The command line. Each command is a module with its `Arguments` and a `run`.

mod advise;
mod backtest;
mod compare;
mod convert;
mod database;
mod demo;
mod fit;
mod flags;
mod inputs;
mod keys;
mod outputs;
mod plan;
mod plan_view;
mod progress;
mod replan;
mod serve;
mod template;
mod terminal;
mod time_view;
mod worker;

use clap::{Parser, Subcommand};

/// Plans aircraft assembly stations with quality in mind.
#[derive(Parser)]
#[command(name = "firstpass", version, long_version = versions())]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Serve the HTTP API and run its jobs
    Serve(serve::Arguments),
    /// Run jobs for the servers that share a database
    Worker(worker::Arguments),
    /// Make, list and revoke API keys
    Keys(keys::Arguments),
    /// Plan a station from files
    Plan(plan::Arguments),
    /// Plan again from a plan and what has happened since
    Replan(replan::Arguments),
    /// Say whom to train and what to add, and what each would gain
    Advise(advise::Arguments),
    /// Print any station file as the station document, or write it as a workbook
    Convert(convert::Arguments),
    /// Run planning methods side by side on the same disturbances
    Compare(compare::Arguments),
    /// Train the quality model from files, and report how well it predicts
    Fit(fit::Arguments),
    /// Forecast later serials from earlier ones, and set that against what happened
    Backtest(backtest::Arguments),
    /// Write the station workbook to fill in
    Template(template::Arguments),
}

fn versions() -> &'static str {
    let zones = firstpass_engine::TimeZone::release();
    format!("{}\ntime zones {zones}", env!("CARGO_PKG_VERSION")).leak()
}

/// Runs the command that the process was given.
pub fn run() -> anyhow::Result<()> {
    match CommandLine::parse().command {
        Command::Serve(arguments) => serve::run(arguments),
        Command::Worker(arguments) => worker::run(arguments),
        Command::Keys(arguments) => keys::run(arguments),
        Command::Plan(arguments) => plan::run(arguments),
        Command::Replan(arguments) => replan::run(arguments),
        Command::Advise(arguments) => advise::run(arguments),
        Command::Convert(arguments) => convert::run(arguments),
        Command::Compare(arguments) => compare::run(arguments),
        Command::Fit(arguments) => fit::run(arguments),
        Command::Backtest(arguments) => backtest::run(arguments),
        Command::Template(arguments) => template::run(arguments),
    }
}
