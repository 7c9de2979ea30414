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

/// Training allocates from all threads at once, where the system's allocator takes a sixth of its time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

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
