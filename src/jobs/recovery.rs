//! Watches for dead workers. Every process does, so that it happens even when no worker is left.

use std::time::{Duration, Instant};

use sqlx::PgPool;

use crate::store::recovery;

/// Puts the jobs of workers that have been silent for `timeout` back in the queue.
pub async fn requeue(db: &PgPool, timeout: Duration) {
    match recovery::requeue_lost(db, timeout).await {
        Ok(lost) => lost.iter().for_each(|id| tracing::warn!(job_id = %id, "job lost its worker")),
        Err(error) => tracing::warn!(%error, "cannot recover the jobs of dead workers"),
    }
}

/// Does so for as long as it is polled.
pub async fn watch(db: &PgPool, timeout: Duration) {
    let mut vigil = Vigil::new(timeout, Instant::now());
    loop {
        tokio::time::sleep(timeout / 5).await;
        if let Ok(silent) = recovery::silent_workers(db, timeout).await
            && vigil.looked(Instant::now())
            && !silent.is_empty()
        {
            requeue(db, timeout).await;
        }
    }
}

/// While the database is away no worker can be heard, so afterwards all get a whole timeout to
/// speak again.
struct Vigil {
    timeout: Duration,
    last_look: Instant,
    excused_until: Instant,
}

impl Vigil {
    fn new(timeout: Duration, now: Instant) -> Self {
        Self { timeout, last_look: now, excused_until: now }
    }

    /// Notes that the database has answered, and says whether silence is a worker's own.
    fn looked(&mut self, now: Instant) -> bool {
        if now - std::mem::replace(&mut self.last_look, now) > self.timeout / 2 {
            self.excused_until = now + self.timeout;
        }
        now >= self.excused_until
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nobody_is_taken_for_dead_until_a_timeout_after_the_database_returns() {
        let start = Instant::now();
        let mut vigil = Vigil::new(Duration::from_secs(10), start);
        let looks = [2, 4, 60, 62, 64, 66, 68, 70, 72].into_iter();
        let judged = looks.filter(|&second| vigil.looked(start + Duration::from_secs(second)));
        assert_eq!(Vec::from_iter(judged), [2, 4, 70, 72]);
    }
}
