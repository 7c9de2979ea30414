//! Answers the polls that arrive while one query is under way with a single next query.
//!
//! Nothing is cached: each poll is answered by a query that began after it arrived.

use std::time::Duration;

use sqlx::PgPool;
use tokio::sync::{mpsc, oneshot};
use uuid::Uuid;

use super::Problem;
use super::reply::Reply;
use crate::store::jobs::{self, Job};

const BATCH: usize = 500;
/// A query that hangs would hold up every poll behind it.
const PATIENCE: Duration = Duration::from_secs(3);

type Poll = (Uuid, oneshot::Sender<Reply<Option<Job>>>);

pub struct Polls(mpsc::Sender<Poll>);

impl Polls {
    pub fn start(db: PgPool) -> Self {
        let (polls, mut arrivals) = mpsc::channel::<Poll>(BATCH);
        tokio::spawn(async move {
            let mut waiting = Vec::new();
            while arrivals.recv_many(&mut waiting, BATCH).await > 0 {
                let ids: Vec<Uuid> = waiting.iter().map(|(id, _)| *id).collect();
                let found = tokio::time::timeout(PATIENCE, jobs::read_many(&db, &ids)).await;
                let found = found.unwrap_or(Err(sqlx::Error::PoolTimedOut)).map_err(Problem::from);
                for (id, client) in waiting.drain(..) {
                    let job =
                        found.as_ref().map(|jobs| jobs.iter().find(|job| job.id == id).cloned());
                    client.send(job.map_err(Problem::clone)).ok();
                }
            }
        });
        Self(polls)
    }

    pub async fn read(&self, id: Uuid) -> Reply<Option<Job>> {
        let (client, answer) = oneshot::channel();
        self.0.send((id, client)).await.map_err(Problem::internal)?;
        answer.await.map_err(Problem::internal)?
    }
}
