//! The service's own PostgreSQL, in its data folder and on a private Unix socket.
//!
//! Whichever process holds the folder's lock keeps the server running and stops it on exit. The
//! kernel frees the lock after a `kill -9`, and the next process takes the server over.

mod cluster;
mod programs;

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use cluster::Cluster;
use sqlx::postgres::PgConnectOptions;

const WATCH: Duration = Duration::from_millis(500);

/// Keeps the database of a data folder running until it is dropped.
pub struct Keeper {
    watch: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Keeper {
    /// Starts the database, takes it over, or stands by while another process keeps it.
    pub fn start(data_dir: &Path) -> anyhow::Result<(Self, PgConnectOptions)> {
        let named = || format!("cannot use the data folder {}", data_dir.display());
        fs::create_dir_all(data_dir).with_context(named)?;
        let data_dir = data_dir.canonicalize().with_context(named)?;
        let lock = File::create(data_dir.join("lock")).with_context(named)?;
        let mut duty = Duty { data_dir, lock, cluster: None };
        let began = Instant::now();
        loop {
            match duty.tend() {
                Ok(()) if cluster::server(&duty.data_dir).is_some() => break,
                Ok(()) => ensure!(
                    began.elapsed() < Duration::from_secs(60),
                    "another process holds {} but has not started its database",
                    duty.data_dir.display()
                ),
                // The backends of a server that was killed take a moment to let go.
                Err(_) if duty.cluster.is_some() && began.elapsed() < Duration::from_secs(3) => {}
                Err(error) => return Err(error),
            }
            thread::sleep(Duration::from_millis(100));
        }
        let options = attach(&duty.data_dir)?;
        let (stop, stopped) = mpsc::channel();
        let watcher = thread::Builder::new().name("postgres-keeper".into()).spawn(move || {
            while stopped.recv_timeout(WATCH) == Err(RecvTimeoutError::Timeout) {
                if let Err(error) = duty.tend() {
                    tracing::error!(error = format!("{error:#}"), "cannot restart the database");
                }
            }
        })?;
        Ok((Self { watch: Some((stop, watcher)) }, options))
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        if let Some((stop, watcher)) = self.watch.take() {
            drop(stop);
            watcher.join().ok();
        }
    }
}

struct Duty {
    data_dir: PathBuf,
    lock: File,
    /// Set once the lock is ours.
    cluster: Option<Cluster>,
}

impl Duty {
    fn tend(&mut self) -> anyhow::Result<()> {
        if self.cluster.is_none() {
            match self.lock.try_lock() {
                Ok(()) => self.cluster = Some(Cluster::prepare(&self.data_dir)?),
                Err(TryLockError::WouldBlock) => return Ok(()),
                Err(TryLockError::Error(error)) => return Err(error.into()),
            }
            // For psql, pg_dump and pg_restore.
            let sockets = cluster::socket_folder(&self.data_dir);
            let (user, host, port) = (cluster::USER, sockets.display(), cluster::PORT);
            let url = format!("postgres:///postgres?host={host}&port={port}&user={user}\n");
            fs::write(self.data_dir.join("database-url"), url)?;
        }
        self.cluster.as_mut().map_or(Ok(()), Cluster::keep_running)
    }
}

impl Drop for Duty {
    fn drop(&mut self) {
        if let Some(cluster) = &mut self.cluster {
            cluster.stop();
        }
    }
}

/// How to reach the database that another process keeps in a data folder.
pub fn attach(data_dir: &Path) -> anyhow::Result<PgConnectOptions> {
    let running = data_dir.canonicalize().ok().filter(|folder| cluster::server(folder).is_some());
    let data_dir = running.with_context(|| {
        format!(
            "no database is running in {}; start `firstpass serve` with the same --data-dir and \
             as the same user, or set DATABASE_URL",
            data_dir.display()
        )
    })?;
    cluster::check_socket_folder(&data_dir)?;
    Ok(PgConnectOptions::new_without_pgpass()
        .socket(cluster::socket_folder(&data_dir))
        .port(cluster::PORT)
        .ssl_mode(sqlx::postgres::PgSslMode::Disable)
        .username(cluster::USER)
        .database("postgres"))
}
