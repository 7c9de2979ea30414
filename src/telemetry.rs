//! The logs and metrics of a server or a worker.

use std::io::{IsTerminal, stderr};
use std::time::Duration;

use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use metrics::{describe_counter, describe_gauge, describe_histogram};
use metrics_exporter_prometheus::{Matcher, PrometheusBuilder, PrometheusHandle};
use tracing_subscriber::EnvFilter;

const REQUEST_SECONDS: &[f64] = &[0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 5.0, 30.0];
const JOB_SECONDS: &[f64] = &[0.1, 0.5, 1.0, 2.5, 5.0, 15.0, 30.0, 60.0, 300.0, 900.0, 3600.0];

#[derive(clap::Args)]
#[command(next_help_heading = "Logs", about = None, long_about = None)]
pub struct Logging {
    /// How much to log to standard error
    #[arg(long, env = "FIRSTPASS_LOG_LEVEL", value_name = "LEVEL", default_value = "info",
        value_parser = ["error", "warn", "info", "debug"])]
    log_level: String,
    /// Default: text on a terminal, else json
    #[arg(long, env = "FIRSTPASS_LOG_FORMAT", value_name = "FORMAT", value_parser = ["text", "json"])]
    log_format: Option<String>,
}

impl Logging {
    pub fn start(&self) {
        // Only our own events, since those of libraries can quote SQL and what was bound to it.
        let filter = EnvFilter::new(format!("off,firstpass={}", self.log_level));
        let logs = tracing_subscriber::fmt().with_env_filter(filter).with_target(false);
        let (logs, is_terminal) = (logs.with_writer(stderr), stderr().is_terminal());
        if self.log_format.as_ref().map_or(is_terminal, |format| format == "text") {
            logs.with_ansi(is_terminal).init();
        } else {
            logs.json().flatten_event(true).with_span_list(false).init();
        }
        std::panic::set_hook(Box::new(|panic| tracing::error!(%panic, "panicked")));
    }
}

/// Starts recording metrics. It needs a runtime.
pub fn record_metrics() -> anyhow::Result<PrometheusHandle> {
    let handle = PrometheusBuilder::new()
        .set_buckets(JOB_SECONDS)?
        .set_buckets_for_metric(Matcher::Prefix("firstpass_http".into()), REQUEST_SECONDS)?
        .install_recorder()?;
    describe_counter!("firstpass_http_requests_total", "Requests answered");
    describe_histogram!("firstpass_http_request_duration_seconds", "Time to answer a request");
    describe_histogram!("firstpass_job_wait_seconds", "Time from accepting a job to starting it");
    describe_histogram!("firstpass_job_duration_seconds", "Time of one attempt at a job");
    describe_gauge!("firstpass_queue_depth", "Jobs that are waiting");
    describe_gauge!("firstpass_queue_oldest_seconds", "Age of the oldest waiting job");
    describe_gauge!("firstpass_jobs_running", "Jobs that are running, on any worker");
    describe_gauge!("firstpass_database_up", "Whether the database answered");
    let upkeep = handle.clone();
    // Samples pile up until they are drained, whether or not anyone scrapes.
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(5)).await;
            upkeep.run_upkeep();
        }
    });
    Ok(handle)
}

/// The answer to a scrape.
pub fn exposition(metrics: &PrometheusHandle) -> Response {
    ([(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], metrics.render()).into_response()
}
