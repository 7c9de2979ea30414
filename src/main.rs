//! The firstpass binary: the HTTP service, its workers, and the commands that plan from files.

mod api;
mod cli;
mod formats;
mod jobs;
mod store;
mod telemetry;
mod time_zones;
mod web;

use std::process::ExitCode;

fn main() -> ExitCode {
    if let Some(warning) = time_zones::load() {
        eprintln!("warning: {warning}");
    }
    match cli::run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
