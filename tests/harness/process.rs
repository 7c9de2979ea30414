//! A running `firstpass`, with what it printed.

use std::process::{Child, Command, ExitStatus};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::NamedTempFile;

use super::eventually;

/// The binary, deaf to the settings of whoever runs the tests.
pub fn firstpass() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_firstpass"));
    for (name, _) in std::env::vars() {
        if name == "DATABASE_URL"
            || name.starts_with("FIRSTPASS_") && name != "FIRSTPASS_POSTGRES_BIN"
        {
            command.env_remove(name);
        }
    }
    command
}

/// Runs a command to its end, checks that it succeeded, and gives its standard output.
#[track_caller]
pub fn succeeds(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Runs a command to its end, checks that it failed, and gives its standard error.
#[track_caller]
pub fn fails(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(!output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    String::from_utf8(output.stderr).unwrap()
}

/// Ended when it is dropped. If a test fails, its output is shown.
pub struct Process {
    child: Child,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

impl Process {
    pub fn spawn(command: &mut Command) -> Self {
        let (stdout, stderr) = (NamedTempFile::new().unwrap(), NamedTempFile::new().unwrap());
        command.stdout(stdout.reopen().unwrap()).stderr(stderr.reopen().unwrap());
        Self { child: command.spawn().unwrap(), stdout, stderr }
    }

    pub fn printed(&self) -> String {
        std::fs::read_to_string(&self.stdout).unwrap()
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.stderr).unwrap()
    }

    /// The lines of the log with this message.
    pub fn events(&self, message: &str) -> Vec<Value> {
        let log = self.log();
        let lines = log.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        lines.filter(|line| line["message"] == message).collect()
    }

    /// Waits for the first line of the log with this message.
    pub fn event(&mut self, message: &str) -> Value {
        eventually(message, || {
            assert!(self.is_running(), "it ended before logging {message:?}");
            self.events(message).into_iter().next()
        })
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    pub fn signal(&mut self, signal: Signal) {
        if self.is_running() {
            kill_process(Pid::from_child(&self.child), signal).unwrap();
        }
    }

    pub fn end(&mut self, signal: Signal) -> ExitStatus {
        self.signal(signal);
        eventually("the process to end", || self.child.try_wait().unwrap())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.signal(Signal::CONT);
        self.end(Signal::TERM);
        if std::thread::panicking() {
            eprintln!("--- process {} ---\n{}{}", self.child.id(), self.printed(), self.log());
        }
    }
}
