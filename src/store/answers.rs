//! The answers to requests that carried an `Idempotency-Key`.

use sqlx::{FromRow, PgConnection, PgExecutor, Result};
use uuid::Uuid;

/// An `Idempotency-Key`, who sent it, and a digest of the request that it came with.
pub struct Claim {
    pub caller: Uuid,
    pub key: String,
    pub fingerprint: Vec<u8>,
}

#[derive(FromRow)]
pub struct Answer {
    pub status: i16,
    pub location: Option<String>,
    pub etag: Option<String>,
    pub body: Vec<u8>,
}

pub enum Claimed {
    /// The key is new, and this transaction now holds it.
    First,
    Repeat(Answer),
    OtherRequest,
}

impl Claim {
    /// Waits for any other transaction that holds the key, so that twins act once.
    pub async fn take(&self, db: &mut PgConnection) -> Result<Claimed> {
        // The idle update locks an old row, which a `do nothing` would neither lock nor return.
        let (same, answered): (bool, bool) = sqlx::query_as(
            "insert into answers (caller, key, fingerprint) values ($1, $2, $3)
             on conflict (caller, key) do update set key = answers.key
             returning fingerprint = $3, status is not null",
        )
        .bind(self.caller)
        .bind(&self.key)
        .bind(&self.fingerprint)
        .fetch_one(&mut *db)
        .await?;
        match (same, answered) {
            (false, _) => Ok(Claimed::OtherRequest),
            (true, false) => Ok(Claimed::First),
            (true, true) => sqlx::query_as(
                "select status, location, etag, body from answers where caller = $1 and key = $2",
            )
            .bind(self.caller)
            .bind(&self.key)
            .fetch_one(db)
            .await
            .map(Claimed::Repeat),
        }
    }

    /// Keeps the answer. It is deleted with its project.
    pub async fn record(
        &self,
        db: &mut PgConnection,
        project: Option<Uuid>,
        answer: &Answer,
    ) -> Result<()> {
        sqlx::query(
            "update answers set project_id = $3, status = $4, location = $5, etag = $6, body = $7
             where caller = $1 and key = $2",
        )
        .bind(self.caller)
        .bind(&self.key)
        .bind(project)
        .bind(answer.status)
        .bind(&answer.location)
        .bind(&answer.etag)
        .bind(&answer.body)
        .execute(db)
        .await?;
        Ok(())
    }
}

/// Forgets keys after a day.
pub async fn prune(db: impl PgExecutor<'_>) -> Result<()> {
    let query = "delete from answers where created_at < now() - interval '1 day'";
    sqlx::query(query).execute(db).await?;
    Ok(())
}
