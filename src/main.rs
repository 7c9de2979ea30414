//! The firstpass binary: the HTTP service, its workers, and the commands that plan from files.

mod api;
mod cli;
mod formats;
mod jobs;
mod store;
mod telemetry;
mod web;

use std::process::ExitCode;

fn main() -> ExitCode {
    match cli::run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
