//! One attempt at a job: compute on a thread of its own, report, and store how it ended.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use firstpass_engine::{Error, Fault, Observer, Progress, Signal};
use tokio::sync::oneshot;
use tracing::Instrument;
use uuid::Uuid;

use super::Runner;
use super::compute::{self, Failure};
use crate::store::jobs::{self, Attempt, JobError};
use crate::store::results::Computed;
use crate::store::{self};

const TRIES: i32 = 3;
/// How often progress is stored, and so how soon a cancel or a stop is noticed.
const REPORT: Duration = Duration::from_millis(150);

/// What passes between a computation and the task that reports for it.
#[derive(Default)]
struct Remote {
    finish: AtomicBool,
    cancel: AtomicBool,
    progress: Mutex<Progress>,
}

impl Observer for Remote {
    fn signal(&self) -> Signal {
        if self.cancel.load(Relaxed) {
            Signal::Cancel
        } else if self.finish.load(Relaxed) {
            Signal::Finish
        } else {
            Signal::Continue
        }
    }

    fn report(&self, progress: Progress) {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner) = progress;
    }
}

/// Ends the computation however its task ends.
struct CancelOnDrop(Arc<Remote>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel.store(true, Relaxed);
    }
}

impl Runner {
    pub(super) async fn run(&self, id: Uuid) -> anyhow::Result<()> {
        let token = Uuid::new_v4();
        let mut taken_over = false;
        if let Some(attempt) = patiently(|| jobs::begin(&self.db, id, token)).await? {
            let (kind, request_id) = (attempt.kind.name(), attempt.request_id.as_deref());
            let span = tracing::error_span!("job", job_id = %id, kind, request_id);
            if !self.attempt(Arc::new(attempt)).instrument(span).await? {
                let job = patiently(|| jobs::read(&self.db, id)).await?;
                taken_over = job.is_some_and(|job| job.finished_at.is_none());
            }
        }
        jobs::wake_workers(&self.db).await.ok();
        // On success the queue would delete an entry that another worker now holds, and the job
        // would be lost with that worker. On failure it checks who holds it.
        anyhow::ensure!(!taken_over, "another worker took the job over");
        Ok(())
    }

    /// Whether the job was still this attempt's when it ended.
    async fn attempt(&self, attempt: Arc<Attempt>) -> sqlx::Result<bool> {
        let (began, kind) = (Instant::now(), attempt.kind.name());
        let outcome = if attempt.attempts > TRIES {
            let detail = format!(
                "the job was begun {TRIES} times, and its worker died or fell silent; it may need \
                 more memory than a worker has"
            );
            self.fail(&attempt, "worker_lost", detail, Vec::new()).await?
        } else {
            tracing::info!(attempt = attempt.attempts, "job started");
            metrics::histogram!("firstpass_job_wait_seconds", "kind" => kind)
                .record(attempt.waited_s);
            let computed = self.shutdown.run_until_cancelled(self.compute(&attempt)).await;
            self.conclude(&attempt, computed).await?
        };
        let held = outcome.is_some();
        let (outcome, seconds) = (outcome.unwrap_or("abandoned"), began.elapsed().as_secs_f64());
        metrics::histogram!("firstpass_job_duration_seconds", "kind" => kind, "outcome" => outcome)
            .record(seconds);
        tracing::info!(outcome, seconds, "job ended");
        Ok(held)
    }

    /// Gives the outcome's name, or nothing when the job is no longer this attempt's.
    async fn conclude(
        &self,
        attempt: &Attempt,
        computed: Option<Result<Computed, Failure>>,
    ) -> sqlx::Result<Option<&'static str>> {
        let failure = match computed {
            None => return self.requeue(attempt, attempt.attempts - 1, "handed_back").await,
            Some(Err(failure)) => failure,
            Some(Ok(result)) => {
                let store =
                    || async { attempt.succeed(&mut *self.db.acquire().await?, &result).await };
                match patiently(store).await {
                    Ok(held) => return Ok(held.then_some("succeeded")),
                    Err(error) => Failure::Store(error),
                }
            }
        };
        let detail = match failure {
            Failure::Engine(Error::Cancelled) => return Ok(None),
            Failure::Engine(Error::Input(faults)) => {
                let detail = faults.0.first().map(Fault::to_string).unwrap_or_default();
                return self.fail(attempt, "invalid_input", detail, faults.0).await;
            }
            Failure::Store(error) if store::is_passing(&error) => {
                return self.requeue(attempt, attempt.attempts - 1, "handed_back").await;
            }
            Failure::Store(error) => {
                tracing::error!(%error, "cannot read the job's input or store its result");
                "the job's input could not be read, or its result could not be stored".to_owned()
            }
            Failure::Engine(error) => {
                tracing::error!(%error, "the computation failed");
                error.to_string()
            }
        };
        if attempt.attempts < TRIES {
            self.requeue(attempt, attempt.attempts, "retried").await
        } else {
            self.fail(attempt, "internal_error", detail, Vec::new()).await
        }
    }

    async fn fail(
        &self,
        attempt: &Attempt,
        code: &str,
        detail: String,
        errors: Vec<Fault>,
    ) -> sqlx::Result<Option<&'static str>> {
        let error = JobError { code: code.to_owned(), detail, errors };
        let held =
            patiently(|| attempt.fail(&self.db, &error, attempt.attempts.min(TRIES))).await?;
        Ok(held.then_some("failed"))
    }

    async fn requeue(
        &self,
        attempt: &Attempt,
        attempts: i32,
        outcome: &'static str,
    ) -> sqlx::Result<Option<&'static str>> {
        let requeue = || async { attempt.requeue(&mut *self.db.acquire().await?, attempts).await };
        Ok(patiently(requeue).await?.then_some(outcome))
    }

    /// Waits for the thread even when the job is cancelled, so that the slots bound the threads.
    async fn compute(&self, attempt: &Arc<Attempt>) -> Result<Computed, Failure> {
        let remote = CancelOnDrop(Arc::default());
        remote.0.finish.store(attempt.stop_requested, Relaxed);
        let (send, result) = oneshot::channel();
        let (db, job, observer) = (self.db.clone(), attempt.clone(), remote.0.clone());
        let (runtime, span) = (tokio::runtime::Handle::current(), tracing::Span::current());
        let thread = std::thread::Builder::new().name("job".into()).stack_size(16 << 20);
        let spawned = thread.spawn(move || {
            // Requests come before searches. Linux keeps a priority for each thread, and the
            // engine's own threads inherit this one.
            #[cfg(target_os = "linux")]
            rustix::process::nice(10).ok();
            send.send(runtime.block_on(compute::run(&db, &job, &*observer).instrument(span))).ok();
        });
        let internal = |reason: String| Failure::Engine(Error::Internal(reason));
        spawned.map_err(|error| internal(format!("cannot start a thread: {error}")))?;
        tokio::select! {
            result = result => {
                result.unwrap_or_else(|_| Err(internal("the computation panicked".into())))
            }
            never = self.report(attempt, &remote.0) => match never {},
        }
    }

    async fn report(&self, attempt: &Attempt, remote: &Remote) -> std::convert::Infallible {
        let began = Instant::now();
        loop {
            tokio::time::sleep(REPORT).await;
            // A search that was given only `iterations` has no time limit of its own.
            if began.elapsed().as_secs_f64() > attempt.max_search_s {
                remote.finish.store(true, Relaxed);
            }
            let progress = *remote.progress.lock().unwrap_or_else(PoisonError::into_inner);
            match attempt.report(&self.db, progress).await {
                Ok(Some(true)) => remote.finish.store(true, Relaxed),
                Ok(None) => remote.cancel.store(true, Relaxed),
                Ok(Some(false)) | Err(_) => {}
            }
        }
    }
}

/// Repeats a call for as long as the database is away, so that finished work is not lost.
async fn patiently<T, F>(call: impl Fn() -> F) -> sqlx::Result<T>
where
    F: Future<Output = sqlx::Result<T>>,
{
    loop {
        match call().await {
            Err(error) if store::is_passing(&error) => {
                tokio::time::sleep(Duration::from_millis(250)).await;
            }
            answer => return answer,
        }
    }
}
