//! Deletes what is too old to be asked for, and mends the queue.

use std::time::Duration;

use sqlx::PgPool;

use crate::store::{answers, jobs};

/// Runs now, and then once a minute. Finished jobs are kept for `days`.
pub async fn keep_up(db: PgPool, days: f64) {
    loop {
        if let Err(error) = round(&db, days).await {
            tracing::warn!(%error, "upkeep failed; trying again in a minute");
        }
        tokio::time::sleep(Duration::from_secs(60)).await;
    }
}

async fn round(db: &PgPool, days: f64) -> sqlx::Result<()> {
    let deleted = jobs::prune(db, days).await?;
    if deleted > 0 {
        tracing::info!(deleted, "old jobs deleted");
    }
    answers::prune(db).await?;
    jobs::dispatch_strays(&mut *db.acquire().await?).await
}
