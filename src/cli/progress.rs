//! A progress bar on standard error, and Ctrl-C as a way to end a search.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use firstpass_engine::{Observer, Progress, Signal};
use indicatif::{ProgressBar, ProgressStyle};

const STEPS: u64 = 1000;
/// The shell's status for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// Whether the next Ctrl-C ends a search rather than the process.
static SEARCHING: AtomicBool = AtomicBool::new(false);

/// Shows a computation while it lasts. Nothing is drawn unless standard error is a terminal.
pub struct Watch {
    bar: ProgressBar,
    stoppable: bool,
}

impl Watch {
    pub fn new(activity: &'static str) -> Self {
        let style = ProgressStyle::with_template("{prefix} {bar:32} {percent:>3}% {elapsed} {msg}");
        let bar = ProgressBar::new(STEPS).with_prefix(activity);
        bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        Self { bar, stoppable: false }
    }

    /// The first Ctrl-C ends the search and keeps its best plan. A second ends the process.
    pub fn search(activity: &'static str) -> anyhow::Result<Self> {
        SEARCHING.store(true, Ordering::Relaxed);
        ctrlc::set_handler(|| {
            if !SEARCHING.swap(false, Ordering::Relaxed) {
                std::process::exit(INTERRUPTED);
            }
        })?;
        let mut watch = Self::new(activity);
        watch.stoppable = true;
        Ok(watch)
    }
}

impl Observer for Watch {
    fn signal(&self) -> Signal {
        if self.stoppable && !SEARCHING.load(Ordering::Relaxed) {
            Signal::Finish
        } else {
            Signal::Continue
        }
    }

    fn report(&self, progress: Progress) {
        self.bar.set_position((progress.fraction * STEPS as f64) as u64);
        if let Some(best) =
            progress.best_makespan.filter(|_| self.stoppable && !self.bar.is_hidden())
        {
            self.bar.set_message(format!("best {best} (Ctrl-C keeps it)"));
        }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        SEARCHING.store(false, Ordering::Relaxed);
        self.bar.finish_and_clear();
    }
}
