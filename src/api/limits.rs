//! What one request may ask for.

use std::time::Duration;

use firstpass_engine::{Fault, Faults};

/// The most that a request may ask for.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Limits", about = None, long_about = None)]
pub struct Limits {
    /// Operations in a project, or in all units of a line together
    #[arg(long, env = "FIRSTPASS_MAX_OPERATIONS", value_name = "N", default_value_t = 20_000)]
    pub max_operations: usize,
    /// Workers in a project
    #[arg(long, env = "FIRSTPASS_MAX_WORKERS", value_name = "N", default_value_t = 5_000)]
    pub max_workers: usize,
    /// The size of a request's body
    #[arg(long, env = "FIRSTPASS_MAX_BODY_MIB", value_name = "MIB", default_value_t = 128,
        value_parser = clap::value_parser!(u32).range(1..=1000))]
    max_body_mib: u32,
    /// Values in a JSON body other than history
    #[arg(long, env = "FIRSTPASS_MAX_JSON_VALUES", value_name = "N", default_value_t = 5_000_000)]
    pub max_json_values: usize,
    /// Scenarios in an evaluation, or in each group of a comparison
    #[arg(long, env = "FIRSTPASS_MAX_SCENARIOS", value_name = "N", default_value_t = 1_000_000)]
    max_scenarios: u32,
    /// The time that one job may search for
    #[arg(long, env = "FIRSTPASS_MAX_SEARCH_SECONDS", value_name = "SECONDS",
        default_value_t = 7200, value_parser = clap::value_parser!(u32).range(1..))]
    pub max_search_seconds: u32,
    /// Jobs waiting in the queue
    #[arg(long, env = "FIRSTPASS_MAX_QUEUED_JOBS", value_name = "N", default_value_t = 10_000)]
    pub max_queued_jobs: u32,
    /// The time that a client may take over a request's head, or leave a body waiting
    #[arg(long, env = "FIRSTPASS_CLIENT_TIMEOUT", value_name = "SECONDS", default_value_t = 20,
        value_parser = clap::value_parser!(u32).range(1..=86_400))]
    client_timeout: u32,
}

impl Limits {
    pub fn max_body(&self) -> usize {
        (self.max_body_mib as usize) << 20
    }

    pub fn client_timeout(&self) -> Duration {
        Duration::from_secs(self.client_timeout.into())
    }

    pub fn check_station(&self, operations: usize, workers: usize) -> Result<(), Faults> {
        let sizes = [
            ("operations", operations, self.max_operations),
            ("workers", workers, self.max_workers),
        ];
        let faults =
            sizes.into_iter().filter(|(_, asked, most)| asked > most).map(|(what, asked, most)| {
                let flag = format!("--max-{what}");
                exceeded(&format!("{asked} {what}"), most, &flag).at(format!("/{what}"))
            });
        Faults(faults.collect()).or(())
    }

    pub fn check_line(&self, operations: usize, units: usize) -> Result<(), Fault> {
        let all = operations * units;
        if all <= self.max_operations {
            return Ok(());
        }
        let asked = format!("{units} units of {operations} operations, {all} in all,");
        Err(exceeded(&asked, self.max_operations, "--max-operations").at("/units"))
    }

    pub fn check_scenarios(&self, asked: Option<u32>) -> Option<Fault> {
        let asked = asked.filter(|asked| *asked > self.max_scenarios)?;
        let fault = exceeded(&format!("{asked} scenarios"), self.max_scenarios, "--max-scenarios");
        Some(fault.at("/scenarios"))
    }

    pub fn check_search(&self, seconds: Option<f64>) -> Option<Fault> {
        let asked = seconds.filter(|asked| *asked > self.max_search_seconds.into())?;
        let asked = format!("{asked} seconds of search");
        Some(exceeded(&asked, self.max_search_seconds, "--max-search-seconds").at("/time_limit_s"))
    }
}

/// Says what was asked, what is allowed, and how to allow more.
pub fn exceeded(asked: &str, most: impl std::fmt::Display, flag: &str) -> Fault {
    let detail = format!("{asked} is more than this service's limit of {most}, which {flag} sets");
    Fault::new("limit_exceeded", detail)
}
