//! Runs queued jobs. graphile_worker hands each to one slot, and keeps the slots' heartbeats.

mod attempt;
mod compute;
mod model_age;
mod predictions;
mod recovery;
mod upkeep;

pub use compute::ReplanJob;
use std::fmt;
use std::num::NonZeroUsize;
use std::time::Duration;

use graphile_worker::{IntoTaskHandlerResult, TaskHandler, WorkerContext, WorkerOptions};
pub use predictions::Predictors;
use serde::{Deserialize, Serialize};
use sqlx::PgPool;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
pub use upkeep::keep_up;
use uuid::Uuid;

use crate::store::{Store, jobs};

/// Other processes judge a worker by their own timeouts, so a long one must not slow its heart.
const SLOWEST_HEARTBEAT: Duration = Duration::from_secs(2);
/// graphile_worker's own sweep puts a dead worker's job last. [`recovery`] always comes before it.
const NO_SWEEP: Duration = Duration::from_secs(365 * 86_400);

/// How a process runs jobs.
#[derive(clap::Args)]
#[command(next_help_heading = "Running jobs", about = None, long_about = None)]
pub struct Settings {
    /// Jobs that this process runs at once; 0 leaves them all to other processes
    #[arg(long, env = "FIRSTPASS_JOBS", value_name = "N", default_value_t = default_slots(),
        value_parser = clap::value_parser!(u32).range(0..=256))]
    pub jobs: u32,
    /// Seconds of silence after which a worker counts as dead and its jobs go to another
    #[arg(long, env = "FIRSTPASS_WORKER_TIMEOUT", value_name = "SECONDS", default_value_t = 10,
        value_parser = clap::value_parser!(u32).range(1..=86_400))]
    worker_timeout: u32,
}

/// Each job uses every core, so more slots only keep short jobs from waiting behind long ones.
fn default_slots() -> u32 {
    std::thread::available_parallelism().map_or(2, NonZeroUsize::get).clamp(2, 4) as u32
}

/// What the attempts of one process share.
#[derive(Clone)]
struct Runner {
    db: PgPool,
    shutdown: CancellationToken,
}

impl fmt::Debug for Runner {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Runner")
    }
}

/// The queue's payload. All else about a job is in our own table.
#[derive(Serialize, Deserialize)]
struct Dispatch {
    id: Uuid,
}

impl TaskHandler for Dispatch {
    const IDENTIFIER: &'static str = jobs::TASK;

    async fn run(self, context: WorkerContext) -> impl IntoTaskHandlerResult {
        let runner = context.get_ext::<Runner>().ok_or("the worker has no runner")?;
        runner.run(self.id).await.map_err(|error| error.to_string())
    }
}

/// Runs jobs until `shutdown`, and then hands the unfinished ones back.
pub async fn work(store: Store, settings: Settings, shutdown: CancellationToken) {
    // A slot needs a connection to listen on, and one for its job's input or result. Reports and
    // heartbeats are short, and need only one that is always left.
    let db = store.pool(2 * settings.jobs + 1, Duration::from_secs(3));
    let timeout = Duration::from_secs(settings.worker_timeout.into());
    // First, so that a process that replaces a dead one begins with that one's jobs.
    shutdown.run_until_cancelled(recovery::requeue(&db, timeout)).await;
    let runner = Runner { db, shutdown };
    let slots: JoinSet<()> = (0..settings.jobs).map(|_| slot(runner.clone(), timeout)).collect();
    let watch = runner.shutdown.run_until_cancelled(recovery::watch(&runner.db, timeout));
    tokio::join!(slots.join_all(), watch);
}

/// A graphile worker gives up when an idle slot cannot reach the database, and aborts its other
/// slots. With one worker per slot, a long search outlives a restart of the database.
async fn slot(runner: Runner, timeout: Duration) {
    while !runner.shutdown.is_cancelled() {
        let options = WorkerOptions::default()
            .pg_pool(runner.db.clone())
            .concurrency(1)
            .define_job::<Dispatch>()
            .add_extension(runner.clone())
            .heartbeat_interval(SLOWEST_HEARTBEAT.min(timeout / 5))
            .sweep_interval(NO_SWEEP)
            .sweep_threshold(NO_SWEEP)
            .recovery_delay(Duration::ZERO)
            .listen_os_shutdown_signals(false)
            .shutdown_signal(runner.shutdown.clone().cancelled_owned())
            .shutdown_grace_period(Duration::from_secs(2));
        let lost = match options.init().await {
            Ok(worker) => worker.run().await.is_err(),
            Err(_) => true,
        };
        if lost {
            tracing::warn!("cannot reach the job queue; trying again");
            runner.shutdown.run_until_cancelled(tokio::time::sleep(Duration::from_secs(1))).await;
        }
    }
}
