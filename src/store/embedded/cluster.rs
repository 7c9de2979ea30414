//! One PostgreSQL data folder, and the server process on it.

use std::fs::{self, DirBuilder, File};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, lchown};
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use rustix::io::FdFlags;
use rustix::process::{Pid, Signal, kill_process, test_kill_process};
use sha2::{Digest, Sha256};

use super::programs::{self, Account};

/// Only names the socket: the server does not listen on TCP.
pub const PORT: u16 = 5432;
pub const USER: &str = "firstpass";

/// A socket's whole path must fit in about 100 bytes, so it cannot live in the data folder.
pub fn socket_folder(data_dir: &Path) -> PathBuf {
    let digest = Sha256::digest(data_dir.as_os_str().as_encoded_bytes());
    PathBuf::from(format!("/tmp/firstpass-{}", hex::encode(&digest[..8])))
}

/// Whoever reaches the socket is trusted, so its folder must be the data's owner's alone.
pub fn check_socket_folder(data_dir: &Path) -> anyhow::Result<()> {
    let sockets = socket_folder(data_dir);
    let (found, data) = (fs::symlink_metadata(&sockets)?, fs::metadata(data_dir.join("postgres"))?);
    ensure!(
        found.is_dir() && found.uid() == data.uid() && found.mode() & 0o077 == 0,
        "{} is not a private folder of the database's user; remove it",
        sockets.display()
    );
    Ok(())
}

/// The process that serves a data folder, whoever started it.
pub fn server(data_dir: &Path) -> Option<Pid> {
    let lines = fs::read_to_string(data_dir.join("postgres/postmaster.pid")).ok()?;
    let number: i32 = lines.lines().next()?.parse().ok().filter(|number| *number > 0)?;
    let pid = Pid::from_raw(number)?;
    if !Path::new("/proc/self").exists() {
        return test_kill_process(pid).is_ok().then_some(pid);
    }
    // After a crash the number may be a zombie's, or after a reboot another program's.
    let words = fs::read(format!("/proc/{number}/cmdline")).ok()?;
    let sockets = socket_folder(data_dir);
    String::from_utf8_lossy(&words).contains(&*sockets.to_string_lossy()).then_some(pid)
}

pub struct Cluster {
    data_dir: PathBuf,
    programs: PathBuf,
    account: Account,
    child: Option<Child>,
}

impl Cluster {
    /// Makes the cluster if there is none yet. The caller holds the data folder's lock.
    pub fn prepare(data_dir: &Path) -> anyhow::Result<Self> {
        let release = fs::read_to_string(data_dir.join("postgres/PG_VERSION")).ok();
        let release = release.and_then(|text| text.trim().parse().ok());
        let cluster = Self {
            data_dir: data_dir.to_owned(),
            programs: programs::find(release)?,
            account: Account::choose()?,
            child: None,
        };
        if release.is_none() {
            cluster.initialise()?;
        }
        let owner = fs::metadata(data_dir.join("postgres"))?.uid();
        ensure!(
            owner == cluster.account.user,
            "{} belongs to user {owner}; run firstpass as the user who made it",
            data_dir.join("postgres").display()
        );
        Ok(cluster)
    }

    /// Works under another name, so that a crash cannot leave half a cluster in place.
    fn initialise(&self) -> anyhow::Result<()> {
        let draft = self.data_dir.join(format!("postgres.{}", std::process::id()));
        if draft.exists() {
            fs::remove_dir_all(&draft)?;
        }
        self.make_private_folder(&draft)?;
        let (path, _handle) = self.way_to(&draft)?;
        let done = (self.account.command(&self.programs.join("initdb")))
            .args(["--auth=trust", "--encoding=UTF8", "--locale=C", "--username", USER, "-D"])
            .arg(path)
            .output()
            .context("cannot run initdb")?;
        if !done.status.success() {
            fs::remove_dir_all(&draft)?;
            bail!("initdb failed: {}", String::from_utf8_lossy(&done.stderr).trim());
        }
        fs::rename(&draft, self.data_dir.join("postgres"))?;
        Ok(File::open(&self.data_dir)?.sync_all()?)
    }

    fn make_private_folder(&self, folder: &Path) -> anyhow::Result<()> {
        (DirBuilder::new().mode(0o700).create(folder))
            .and_then(|()| lchown(folder, Some(self.account.user), Some(self.account.group)))
            .with_context(|| format!("cannot make {}", folder.display()))
    }

    /// A path by which PostgreSQL reaches its own folder. Under a closed parent such as `/root`
    /// it inherits a handle, so that no permission has to be loosened.
    fn way_to(&self, folder: &Path) -> anyhow::Result<(PathBuf, Option<File>)> {
        if self.account.can_enter(folder) {
            return Ok((folder.to_owned(), None));
        }
        let handle = File::open(folder)?;
        rustix::io::fcntl_setfd(&handle, FdFlags::empty())?;
        let path = PathBuf::from(format!("/proc/self/fd/{}", handle.as_raw_fd()));
        ensure!(
            self.account.can_enter(&path),
            "the user `postgres` cannot reach {}; choose another --data-dir, such as \
             /var/lib/firstpass",
            folder.display()
        );
        Ok((path, Some(handle)))
    }

    /// Starts the server unless one is running, be it ours or one that a crash left behind.
    pub fn keep_running(&mut self) -> anyhow::Result<()> {
        let ours = self.child.as_mut().is_some_and(|child| matches!(child.try_wait(), Ok(None)));
        if ours || server(&self.data_dir).is_some() {
            return Ok(());
        }
        let (folder, sockets) = (self.data_dir.join("postgres"), socket_folder(&self.data_dir));
        // PostgreSQL would take a zombie or a reused number in these for a live server.
        for stale in [folder.join("postmaster.pid"), sockets.join(format!(".s.PGSQL.{PORT}.lock"))]
        {
            let number = fs::read_to_string(&stale).ok();
            let number = number.as_deref().and_then(|text| text.lines().next()).unwrap_or("");
            let program = fs::read(format!("/proc/{number}/cmdline")).unwrap_or_default();
            if !String::from_utf8_lossy(&program).contains("postgres") {
                fs::remove_file(stale).ok();
            }
        }
        if fs::symlink_metadata(&sockets).is_err() {
            self.make_private_folder(&sockets)?;
        }
        check_socket_folder(&self.data_dir)?;
        let (path, _handle) = self.way_to(&folder)?;
        let log = File::options().create(true).append(true).open(self.log())?;
        let mut command = self.account.command(&self.programs.join("postgres"));
        command.arg("-D").arg(path).arg("-k").arg(sockets).args(["-p", &PORT.to_string()]);
        for setting in ["listen_addresses=", "log_min_error_statement=panic", "log_checkpoints=off"]
        {
            command.args(["-c", setting]);
        }
        command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
        self.child = Some(command.spawn().context("cannot run postgres")?);
        self.await_start()
    }

    fn log(&self) -> PathBuf {
        self.data_dir.join("postgres.log")
    }

    /// Recovery after a crash takes as long as it takes, so only an exit ends the wait.
    fn await_start(&mut self) -> anyhow::Result<()> {
        loop {
            let lines = fs::read_to_string(self.data_dir.join("postgres/postmaster.pid"));
            if lines.is_ok_and(|lines| lines.lines().any(|line| line.trim() == "ready")) {
                return Ok(());
            }
            if self.child.as_mut().is_none_or(|child| !matches!(child.try_wait(), Ok(None))) {
                let log = fs::read_to_string(self.log()).unwrap_or_default();
                let last = log.lines().rfind(|line| line.contains("FATAL")).unwrap_or_default();
                bail!("PostgreSQL did not start (see {}): {last}", self.log().display());
            }
            sleep(Duration::from_millis(10));
        }
    }

    /// A fast shutdown, then an immediate one. Committed data survives both.
    pub fn stop(&mut self) {
        for signal in [Signal::INT, Signal::QUIT] {
            let Some(pid) = server(&self.data_dir) else { break };
            kill_process(pid, signal).ok();
            let began = Instant::now();
            while server(&self.data_dir).is_some() && began.elapsed() < Duration::from_secs(5) {
                sleep(Duration::from_millis(10));
            }
        }
        if let Some(mut child) = self.child.take() {
            child.kill().ok();
            child.wait().ok();
        }
        fs::remove_dir(socket_folder(&self.data_dir)).ok();
    }
}
