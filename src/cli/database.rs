//! Which database a command uses, and the runtime that it talks to it on.

use std::path::PathBuf;

use anyhow::Context;
use sqlx::postgres::PgConnectOptions;
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

use crate::store::embedded::{self, Keeper};

#[derive(clap::Args)]
#[command(next_help_heading = "Database", about = None, long_about = None)]
pub struct Database {
    /// A PostgreSQL to use in place of the one in the data folder
    #[arg(long, env = "DATABASE_URL", hide_env_values = true, value_name = "URL", global = true)]
    database_url: Option<String>,
    /// The folder of the service's own PostgreSQL
    #[arg(
        long,
        env = "FIRSTPASS_DATA_DIR",
        value_name = "DIR",
        default_value = "data",
        global = true
    )]
    data_dir: PathBuf,
}

impl Database {
    fn external(&self) -> anyhow::Result<Option<PgConnectOptions>> {
        let Some(url) = self.database_url.as_deref().filter(|url| !url.is_empty()) else {
            return Ok(None);
        };
        // The parser's own error could quote the password.
        let is_postgres = url.starts_with("postgres://") || url.starts_with("postgresql://");
        let options = url.parse().ok().filter(|_| is_postgres);
        options.map(Some).context("DATABASE_URL must look like postgres://USER:PASSWORD@HOST/NAME")
    }

    /// Starts the data folder's database if that is the one to use. It runs while the keeper lives.
    pub fn start(&self) -> anyhow::Result<(Option<Keeper>, PgConnectOptions)> {
        match self.external()? {
            Some(options) => Ok((None, options)),
            None => Keeper::start(&self.data_dir).map(|(keeper, options)| (Some(keeper), options)),
        }
    }

    /// Finds a database that is already running.
    pub fn attach(&self) -> anyhow::Result<PgConnectOptions> {
        self.external()?.map_or_else(|| embedded::attach(&self.data_dir), Ok)
    }
}

/// Runs a command, and cancels its token on SIGTERM or Ctrl-C.
pub fn run_async(
    command: impl AsyncFnOnce(CancellationToken) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .max_blocking_threads(16)
        .enable_all()
        .build()?;
    let outcome = runtime.block_on(async {
        let shutdown = CancellationToken::new();
        for kind in [SignalKind::terminate(), SignalKind::interrupt()] {
            let (mut signals, shutdown) = (signal(kind)?, shutdown.clone());
            tokio::spawn(async move {
                signals.recv().await;
                shutdown.cancel();
            });
        }
        command(shutdown).await
    });
    // A solver that cannot be interrupted must not hold up the exit.
    runtime.shutdown_background();
    outcome
}
