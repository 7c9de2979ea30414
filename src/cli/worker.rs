//! `firstpass worker`: runs jobs for the servers that share its database.

use std::net::SocketAddr;
use std::time::Duration;

use axum::Router;
use axum::http::StatusCode;
use axum::routing::get;
use tokio_util::sync::CancellationToken;

use super::database::{Database, run_async};
use crate::store::Store;
use crate::{api, jobs, telemetry};

/// How long handing jobs back may take. Past it, other workers recover them as after a crash.
const GRACE: Duration = Duration::from_secs(4);

#[derive(clap::Args)]
pub struct Arguments {
    /// Serve this worker's job times at /metrics on this address, without a key
    #[arg(long, env = "FIRSTPASS_METRICS_LISTEN", value_name = "ADDRESS")]
    metrics_listen: Option<SocketAddr>,
    #[command(flatten)]
    database: Database,
    #[command(flatten)]
    jobs: jobs::Settings,
    #[command(flatten)]
    logging: telemetry::Logging,
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    anyhow::ensure!(arguments.jobs.jobs > 0, "a worker needs --jobs of 1 or more");
    arguments.logging.start();
    run_async(async |shutdown| {
        let opening = shutdown.run_until_cancelled(Store::open(arguments.database.attach()?));
        let Some(store) = opening.await.transpose()? else { return Ok(()) };
        if let Some(address) = arguments.metrics_listen {
            let (listener, metrics) =
                (super::serve::bind(address).await?, telemetry::record_metrics()?);
            tracing::info!(url = format!("http://{}", listener.local_addr()?), "serving");
            let scrape = get(async move || telemetry::exposition(&metrics));
            let router = Router::new()
                .route("/metrics", scrape)
                .fallback(async || (StatusCode::NOT_FOUND, "a worker serves only /metrics\n"));
            tokio::spawn(api::serve(listener, router, Duration::from_secs(20), shutdown.clone()));
        }
        let time_zones = firstpass_engine::TimeZone::release();
        tracing::info!(jobs = arguments.jobs.jobs, time_zones, "working");
        work(store, arguments.jobs, shutdown).await;
        Ok(())
    })
}

/// Runs jobs until `shutdown`, and returns soon after it even if the database is away.
pub(super) async fn work(store: Store, settings: jobs::Settings, shutdown: CancellationToken) {
    let working = tokio::spawn(jobs::work(store, settings, shutdown.clone()));
    shutdown.cancelled().await;
    tracing::info!("stopping");
    tokio::time::timeout(GRACE, working).await.ok();
}
