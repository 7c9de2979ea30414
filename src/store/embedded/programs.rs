//! Finds the system's PostgreSQL programs, and the account that may run them.

use std::env;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, bail};

/// The oldest release that our SQL runs on.
const OLDEST: u32 = 13;

/// Where packages put the programs: a folder, the start of a name in it, and `bin` below that.
const PLACES: &[(&str, &str)] = &[
    ("/usr/lib/postgresql", ""),
    ("/usr", "pgsql-"),
    ("/usr/lib", "postgresql"),
    ("/opt/homebrew/opt", "postgresql"),
    ("/usr/local/opt", "postgresql"),
    ("/usr/local", "pgsql"),
];

/// For each package manager, the command that installs PostgreSQL.
const INSTALLERS: &[(&str, &str)] = &[
    ("apt-get", "sudo apt-get install postgresql"),
    ("dnf", "sudo dnf install postgresql-server"),
    ("zypper", "sudo zypper install postgresql-server"),
    ("pacman", "sudo pacman -S postgresql"),
    ("apk", "sudo apk add postgresql"),
    ("brew", "brew install postgresql@17"),
];

/// The folder of `initdb` and `postgres`: of release `wanted` when there is data already, else
/// of the newest release.
pub fn find(wanted: Option<u32>) -> anyhow::Result<PathBuf> {
    let folders = match env::var_os("FIRSTPASS_POSTGRES_BIN").filter(|folder| !folder.is_empty()) {
        Some(folder) => vec![std::path::absolute(folder)?],
        None => search_path().into_iter().chain(packaged()).collect(),
    };
    let found = folders.into_iter().filter_map(|folder| Some((release(&folder)?, folder)));
    let fitting = found.filter(|(release, _)| wanted.map_or(*release >= OLDEST, |w| w == *release));
    if let Some((_, folder)) = fitting.max_by_key(|(release, _)| *release) {
        return Ok(folder);
    }
    if let Some(wanted) = wanted {
        bail!(
            "the data folder was made by PostgreSQL {wanted}, whose programs were not found; \
             install that release, or set FIRSTPASS_POSTGRES_BIN to its `bin` folder"
        );
    }
    let on_path = |name: &str| search_path().iter().any(|folder| folder.join(name).is_file());
    let (_, command) = INSTALLERS.iter().find(|(name, _)| on_path(name)).unwrap_or(&INSTALLERS[0]);
    bail!(
        "PostgreSQL's programs (initdb and postgres, release {OLDEST} or later) were not found. \
         Run `{command}`, set FIRSTPASS_POSTGRES_BIN to their folder, or set DATABASE_URL to a \
         database that is already running"
    )
}

fn search_path() -> Vec<PathBuf> {
    env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect()
}

fn packaged() -> impl Iterator<Item = PathBuf> {
    PLACES.iter().flat_map(|(parent, prefix)| {
        let entries = std::fs::read_dir(parent).into_iter().flatten().flatten();
        entries
            .filter(move |entry| entry.file_name().to_string_lossy().starts_with(prefix))
            .map(|entry| entry.path().join("bin"))
    })
}

/// Reads the 15 of `postgres (PostgreSQL) 15.18`.
fn release(folder: &Path) -> Option<u32> {
    if !folder.is_absolute() || !folder.join("initdb").is_file() {
        return None;
    }
    let said = Command::new(folder.join("postgres")).arg("--version").output().ok()?.stdout;
    let said = String::from_utf8(said).ok()?;
    said.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty())?.parse().ok()
}

/// The user that PostgreSQL runs as: ours, or `postgres` when we are root, which it refuses.
#[derive(Clone, Copy)]
pub struct Account {
    pub user: u32,
    pub group: u32,
    pub is_ours: bool,
}

impl Account {
    pub fn choose() -> anyhow::Result<Self> {
        let user = rustix::process::geteuid();
        if !user.is_root() {
            let group = rustix::process::getegid().as_raw();
            return Ok(Self { user: user.as_raw(), group, is_ours: true });
        }
        let id = |flag: &str| {
            let said = Command::new("id").args([flag, "postgres"]).output().ok()?.stdout;
            String::from_utf8(said).ok()?.trim().parse().ok()
        };
        let (user, group) = id("-u").zip(id("-g")).context(
            "PostgreSQL does not run as root, and there is no user `postgres`; add one with \
             `useradd --system postgres`, or run firstpass as an ordinary user",
        )?;
        Ok(Self { user, group, is_ours: false })
    }

    /// A command that runs as this account, sees none of our environment, and does not get the
    /// terminal's Ctrl-C, since the database must outlast the jobs that are handed back.
    pub fn command(self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.env_clear().env("LC_ALL", "C").current_dir("/").process_group(0);
        for name in ["PATH", "LD_LIBRARY_PATH"] {
            command.envs(env::var_os(name).map(|value| (name, value)));
        }
        if !self.is_ours {
            command.uid(self.user).gid(self.group);
        }
        command
    }

    pub fn can_enter(self, folder: &Path) -> bool {
        self.is_ours
            || self
                .command(Path::new("/bin/sh"))
                .args(["-c", r#"test -x "$0""#])
                .arg(folder)
                .status()
                .is_ok_and(|status| status.success())
    }
}
