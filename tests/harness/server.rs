//! A server with a database of its own.

use std::ops::Deref;
use std::path::Path;
use std::process::Command;

use rustix::process::Pid;
use sqlx::{AssertSqlSafe, Connection, PgConnection, Row};
use tempfile::TempDir;
use tokio::runtime::Runtime;

use super::{Client, Process, firstpass};

/// It is its own client: `server.get("/v1/projects")`.
pub struct Server {
    pub process: Process,
    client: Client,
    flags: Vec<String>,
    folder: TempDir,
}

impl Server {
    pub fn start() -> Self {
        Self::with(&[])
    }

    pub fn with(flags: &[&str]) -> Self {
        let (folder, flags) = (TempDir::new().unwrap(), flags.iter().map(|&flag| flag.to_owned()));
        let flags: Vec<String> = flags.collect();
        let (process, client) = launch(folder.path(), &flags);
        Self { process, client, flags, folder }
    }

    /// Starts it again on the same data, once its process has ended.
    pub fn restart(&mut self) {
        assert!(!self.process.is_running());
        (self.process, self.client) = launch(self.folder.path(), &self.flags);
    }

    pub fn data_dir(&self) -> &Path {
        self.folder.path()
    }

    pub fn database_url(&self) -> String {
        std::fs::read_to_string(self.data_dir().join("database-url")).unwrap().trim().to_owned()
    }

    /// Another command on the same data folder.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = firstpass();
        command.args(arguments).arg("--data-dir").arg(self.data_dir());
        command
    }

    /// A `firstpass worker` on the same database, once it is at work.
    pub fn worker(&self, flags: &[&str]) -> Process {
        let mut worker = Process::spawn(self.command(&["worker"]).args(flags));
        worker.event("working");
        worker
    }

    /// The id of its PostgreSQL's main process.
    pub fn postgres(&self) -> Pid {
        let lines =
            std::fs::read_to_string(self.data_dir().join("postgres/postmaster.pid")).unwrap();
        Pid::from_raw(lines.lines().next().unwrap().parse().unwrap()).unwrap()
    }

    pub fn sql(&self, statements: &str) -> i64 {
        sql(&self.database_url(), statements)
    }
}

/// A connection to a database. Its locks last until it is dropped.
pub struct Session {
    db: PgConnection,
    runtime: Runtime,
}

impl Session {
    pub fn open(url: &str) -> Self {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        Self { db: runtime.block_on(PgConnection::connect(url)).unwrap(), runtime }
    }

    /// Runs statements, and gives the first column of their last row, which must be a `bigint`.
    pub fn sql(&mut self, statements: &str) -> i64 {
        let rows = sqlx::raw_sql(AssertSqlSafe(statements)).fetch_all(&mut self.db);
        self.runtime.block_on(rows).unwrap().last().map_or(0, |row| row.get(0))
    }
}

/// Runs statements in a session of their own.
pub fn sql(url: &str, statements: &str) -> i64 {
    Session::open(url).sql(statements)
}

fn launch(folder: &Path, flags: &[String]) -> (Process, Client) {
    let mut command = firstpass();
    command.args(["serve", "--listen", "127.0.0.1:0", "--data-dir"]).arg(folder).args(flags);
    let mut process = Process::spawn(&mut command);
    let client = Client::of(&mut process);
    (process, client)
}

impl Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl Drop for Server {
    /// A killed server leaves its database running, and any command takes it over and stops it.
    fn drop(&mut self) {
        if !self.process.is_running() && self.data_dir().join("postgres/postmaster.pid").exists() {
            self.command(&["keys", "list"]).output().ok();
        }
    }
}
