//! `firstpass serve`: the API, its jobs, and by default its own database.

use std::io::{Write, stdout};
use std::net::SocketAddr;
use std::time::Duration;

use anyhow::{Context, ensure};
use axum::http::{HeaderValue, Uri};
use tokio::net::{TcpListener, lookup_host};
use tokio_util::sync::CancellationToken;

use super::database::{Database, run_async};
use super::{demo, worker};
use crate::store::{Store, keys};
use crate::{api, jobs, telemetry};

#[derive(clap::Args)]
pub struct Arguments {
    /// The address to listen on. Any but loopback needs an API key
    #[arg(
        long,
        env = "FIRSTPASS_LISTEN",
        value_name = "ADDRESS",
        default_value = "127.0.0.1:8080"
    )]
    listen: String,
    /// Load the example stations, and train, plan and evaluate one
    #[arg(long)]
    demo: bool,
    /// A site whose pages may call the API, such as https://mes.example.com; may be repeated
    #[arg(long, env = "FIRSTPASS_CORS_ORIGINS", value_name = "ORIGIN", value_delimiter = ',')]
    cors_origin: Vec<String>,
    /// How long finished jobs are kept. Their results stay
    #[arg(long, env = "FIRSTPASS_JOB_RETENTION_DAYS", value_name = "DAYS", default_value_t = 30,
        value_parser = clap::value_parser!(u32).range(1..=36_500))]
    job_retention_days: u32,
    #[command(flatten)]
    database: Database,
    #[command(flatten)]
    jobs: jobs::Settings,
    #[command(flatten)]
    limits: api::Limits,
    #[command(flatten)]
    logging: telemetry::Logging,
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    arguments.logging.start();
    run_async(async |shutdown| serve(arguments, shutdown).await)
}

async fn serve(arguments: Arguments, shutdown: CancellationToken) -> anyhow::Result<()> {
    let Arguments { listen, cors_origin, limits, .. } = arguments;
    let listed = cors_origin.iter().map(|text| text.trim()).filter(|text| !text.is_empty());
    let origins = listed.map(origin).collect::<anyhow::Result<_>>()?;
    let address = lookup_host(&listen).await.ok().and_then(|mut found| found.next());
    let address = address.context("--listen must be a host and a port, such as 127.0.0.1:8080")?;
    let exposed = !address.ip().is_loopback();

    let (_keeper, options) = arguments.database.start()?;
    let Some(store) = shutdown.run_until_cancelled(Store::open(options)).await.transpose()? else {
        return Ok(());
    };
    let chores = store.pool(1, Duration::from_secs(5));
    ensure!(
        !exposed || keys::list(&chores).await?.iter().any(|key| key.revoked_at.is_none()),
        "{address} can be reached from other machines, so it needs an API key; make one with \
         `firstpass keys create --name NAME --scope write`, or listen on 127.0.0.1"
    );
    let listener = bind(address).await?;
    let url = format!("http://{}", listener.local_addr()?);

    let (patience, metrics) = (limits.client_timeout(), telemetry::record_metrics()?);
    let router = api::router(&store, api::Settings { limits, origins, exposed }, metrics);
    tokio::spawn(jobs::keep_up(chores.clone(), arguments.job_retention_days.into()));
    let time_zones = firstpass_engine::TimeZone::release();
    tracing::info!(url, version = env!("CARGO_PKG_VERSION"), time_zones, "serving");
    writeln!(stdout(), "firstpass is listening on {url}").ok();
    if arguments.demo {
        tokio::spawn(demo::run(chores, url));
    }
    tokio::join!(
        api::serve(listener, router, patience, shutdown.clone()),
        worker::work(store, arguments.jobs, shutdown),
    );
    Ok(())
}

pub(super) async fn bind(address: SocketAddr) -> anyhow::Result<TcpListener> {
    TcpListener::bind(address).await.with_context(|| format!("cannot listen on {address}"))
}

/// An origin as browsers send it.
fn origin(text: &str) -> anyhow::Result<HeaderValue> {
    let plain = text.trim_end_matches('/').to_ascii_lowercase();
    let is_origin =
        |uri: Uri| uri.scheme().is_some() && uri.path_and_query().is_some_and(|rest| rest == "/");
    ensure!(
        plain.parse().is_ok_and(is_origin) && !plain.contains('*'),
        "{text:?} is not an origin; list each site in full, such as https://mes.example.com"
    );
    Ok(plain.parse()?)
}
