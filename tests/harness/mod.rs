//! Starts the binary, talks to it, and waits on conditions.

mod client;
mod process;
mod server;
pub mod stations;

use std::time::{Duration, Instant};

pub use client::{Client, id};
pub use process::{Process, fails, firstpass, succeeds};
pub use server::{Server, Session, sql};

/// Polls until `check` gives something. The deadline only keeps a broken test from hanging.
#[track_caller]
pub fn eventually<T>(what: &str, mut check: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = check() {
            return found;
        }
        assert!(began.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

/// Polls until `check` holds.
#[track_caller]
pub fn until(what: &str, mut check: impl FnMut() -> bool) {
    eventually(what, || check().then_some(()));
}

/// A file of the repository.
pub fn file(path: &str) -> Vec<u8> {
    std::fs::read(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}
