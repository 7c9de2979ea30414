//! PostgreSQL: connections, migrations, and a module of queries for each table.

pub mod answers;
pub mod embedded;
pub mod history;
pub mod jobs;
pub mod keys;
pub mod projects;
pub mod recovery;
pub mod results;
pub mod serials;

use std::io::ErrorKind;
use std::time::{Duration, Instant};

use anyhow::Context;
use graphile_worker::WorkerUtils;
use serde::Serialize;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, Error, PgConnection, PgPool};

/// How long a process that is starting waits for its database.
const PATIENCE: Duration = Duration::from_secs(30);
/// The advisory lock under which one process at a time migrates.
const MIGRATION_LOCK: i64 = 0x6669_7273_7470_6173;

/// A migrated database.
#[derive(Clone)]
pub struct Store {
    options: PgConnectOptions,
}

impl Store {
    /// Waits for the database, and brings its schema up to date.
    pub async fn open(options: PgConnectOptions) -> anyhow::Result<Self> {
        // PgBouncer refuses `extra_float_digits`, and since release 12 floats are exact without it.
        let options = options.application_name("firstpass").extra_float_digits(None);
        let store = Self { options: options.disable_statement_logging() };
        let mut connection = store.first_connection().await?;
        sqlx::query("select pg_advisory_lock($1)")
            .bind(MIGRATION_LOCK)
            .execute(&mut connection)
            .await?;
        let pool = store.pool(2, PATIENCE);
        let queue = WorkerUtils::new(pool.clone(), "graphile_worker");
        queue.migrate().await.context("cannot migrate the job queue")?;
        sqlx::migrate!().run(&pool).await.context("cannot migrate the database")?;
        pool.close().await;
        connection.close().await?;
        Ok(store)
    }

    async fn first_connection(&self) -> anyhow::Result<PgConnection> {
        let began = Instant::now();
        let mut told = false;
        loop {
            let attempt = tokio::time::timeout(PATIENCE, self.options.connect()).await;
            let error = match attempt.unwrap_or(Err(Error::PoolTimedOut)) {
                Ok(connection) => return Ok(connection),
                Err(error) => error,
            };
            let of_tls = self.tls_failure(&error);
            if of_tls.is_some() || !is_passing(&error) || began.elapsed() >= PATIENCE {
                let (host, port) = (self.options.get_host(), self.options.get_port());
                let cause = of_tls.unwrap_or_else(|| error.to_string());
                anyhow::bail!("cannot connect to PostgreSQL at {host}:{port}: {cause}");
            }
            if !told && began.elapsed() > Duration::from_secs(2) {
                tracing::warn!(%error, "waiting for the database");
                told = true;
            }
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    }

    /// A failure of TLS, in words. It comes as an error of I/O, but no wait will mend it.
    fn tls_failure(&self, error: &Error) -> Option<String> {
        let Error::Io(error) = error else { return None };
        // Over TCP, the only files that connecting opens are certificates and keys.
        let is_tcp =
            self.options.get_socket().is_none() && !self.options.get_host().starts_with('/');
        match error.kind() {
            ErrorKind::InvalidData if is_tcp => Some(format!(
                "TLS failed: {error}. Its certificate must name that host, and come from an \
                 authority that the system trusts or that `sslrootcert=FILE` in DATABASE_URL names"
            )),
            ErrorKind::NotFound | ErrorKind::PermissionDenied | ErrorKind::IsADirectory
                if is_tcp =>
            {
                Some(format!("{error}; check the files of `sslrootcert`, `sslcert` and `sslkey`"))
            }
            _ => None,
        }
    }

    /// A pool of its own for one kind of work, so that one kind cannot starve another.
    pub fn pool(&self, connections: u32, wait: Duration) -> PgPool {
        PgPoolOptions::new()
            .max_connections(connections)
            .acquire_timeout(wait)
            // A ping before every query would add a round trip; only idle ones need it.
            .test_before_acquire(false)
            .before_acquire(|connection, age| {
                Box::pin(async move {
                    if age.idle_for > Duration::from_millis(100) {
                        connection.ping().await?;
                    }
                    Ok(true)
                })
            })
            .connect_lazy_with(self.options.clone())
    }
}

/// Whether the database is away or busy, so that the same call may succeed later.
pub fn is_passing(error: &Error) -> bool {
    match error {
        Error::Io(_) | Error::Protocol(_) | Error::PoolTimedOut | Error::PoolClosed => true,
        // Connection lost, rolled back, out of resources, shutting down, a standby, timed out.
        _ => ["08", "40", "53", "57", "25006", "25P03"].iter().any(|class| has_state(error, class)),
    }
}

/// Whether PostgreSQL's SQLSTATE begins with `prefix`.
pub fn has_state(error: &Error, prefix: &str) -> bool {
    let state = error.as_database_error().and_then(|error| error.code());
    state.is_some_and(|state| state.starts_with(prefix))
}

/// JSON as it is stored.
pub fn encode(value: &impl Serialize) -> sqlx::Result<String> {
    serde_json::to_string(value).map_err(|error| Error::Encode(error.into()))
}

/// Reads stored JSON.
pub fn decode<'a, T: serde::Deserialize<'a>>(text: &'a str) -> sqlx::Result<T> {
    serde_json::from_str(text).map_err(|error| Error::Decode(error.into()))
}
