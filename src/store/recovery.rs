//! Takes jobs back from dead workers, by the heartbeats that graphile_worker keeps.

use std::time::Duration;

use sqlx::{PgExecutor, PgPool, Result};
use uuid::Uuid;

use super::jobs::dispatch;

/// The advisory lock under which one process at a time recovers jobs.
const RECOVERY_LOCK: i64 = 0x6669_7273_7472_6563;

/// Those that have been silent for `timeout`, and those that hold a job and have no heartbeat.
pub async fn silent_workers(db: impl PgExecutor<'_>, timeout: Duration) -> Result<Vec<String>> {
    sqlx::query_scalar(
        "select worker_id from graphile_worker.list_stale_workers($1) union
         select worker_id from graphile_worker.list_orphan_locked_workers($1)",
    )
    .bind(timeout)
    .fetch_all(db)
    .await
}

/// Forgets the silent workers, and gives the jobs that they held. In the same transaction each is
/// queued again in its old place, with its try spent and its token void.
pub async fn requeue_lost(db: &PgPool, timeout: Duration) -> Result<Vec<Uuid>> {
    if silent_workers(db, timeout).await?.is_empty() {
        return Ok(Vec::new());
    }
    let mut change = db.begin().await?;
    // The timeout frees the lock should this process stall here.
    sqlx::query(
        "select set_config('idle_in_transaction_session_timeout', '10s', true),
             pg_advisory_xact_lock($1)",
    )
    .bind(RECOVERY_LOCK)
    .execute(&mut *change)
    .await?;
    let dead = silent_workers(&mut *change, timeout).await?;
    let lost: Vec<Uuid> = sqlx::query_scalar(
        "update jobs set status = 'queued', token = null, progress = 0, best_makespan = null,
             started_at = null
         where finished_at is null
             and id::text in (select key from graphile_worker.jobs where locked_by = any($1))
         returning id",
    )
    .bind(&dead)
    .fetch_all(&mut *change)
    .await?;
    sqlx::query(
        "select graphile_worker.recover_dead_worker_jobs($1), graphile_worker.delete_stale_workers($1)",
    )
    .bind(&dead)
    .execute(&mut *change)
    .await?;
    for id in &lost {
        dispatch(&mut change, *id).await?;
    }
    change.commit().await?;
    Ok(lost)
}
