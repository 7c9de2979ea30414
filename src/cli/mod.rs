//! The command line. Each command is a module with its `Arguments` and a `run`.

mod serve;

use clap::{Parser, Subcommand};

/// Plans aircraft assembly stations with quality in mind.
#[derive(Parser)]
#[command(name = "firstpass", version)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Serve the HTTP API and run its jobs
    Serve(serve::Arguments),
}

/// Runs the command that the process was given.
pub fn run() -> anyhow::Result<()> {
    match CommandLine::parse().command {
        Command::Serve(arguments) => serve::run(arguments),
    }
}
