//! API keys. Only their SHA-256 is stored, which is enough for secrets that are long and random.

use std::time::Duration;

use chrono::{DateTime, Utc};
use sha2::{Digest, Sha256};
use sqlx::{FromRow, PgExecutor, Result};
use uuid::Uuid;

/// How long a server may go on using the keys that it last read.
pub const FRESHNESS: Duration = Duration::from_millis(250);

/// What a key allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, sqlx::Type)]
#[sqlx(type_name = "text", rename_all = "snake_case")]
pub enum Scope {
    /// Read everything, and predict
    Read,
    /// Also change projects, and start and end jobs
    Write,
}

#[derive(FromRow)]
pub struct Key {
    pub id: Uuid,
    pub name: String,
    pub scope: Scope,
    pub sha256: Vec<u8>,
    pub created_at: DateTime<Utc>,
    pub revoked_at: Option<DateTime<Utc>>,
}

pub fn digest(secret: &str) -> Vec<u8> {
    Sha256::digest(secret).to_vec()
}

/// Makes a key, and gives its id and its secret.
pub async fn create(db: impl PgExecutor<'_>, name: &str, scope: Scope) -> Result<(Uuid, String)> {
    // Version 4 ids come from the operating system's generator: 244 random bits in two.
    let secret = format!("fp_{}{}", Uuid::new_v4().simple(), Uuid::new_v4().simple());
    let id = Uuid::now_v7();
    sqlx::query("insert into api_keys (id, name, scope, sha256) values ($1, $2, $3, $4)")
        .bind(id)
        .bind(name)
        .bind(scope)
        .bind(digest(&secret))
        .execute(db)
        .await?;
    Ok((id, secret))
}

/// Every key, the revoked ones too, oldest first.
pub async fn list(db: impl PgExecutor<'_>) -> Result<Vec<Key>> {
    let query = "select id, name, scope, sha256, created_at, revoked_at from api_keys order by id";
    sqlx::query_as(query).fetch_all(db).await
}

pub async fn revoke(db: impl PgExecutor<'_>, id: Uuid) -> Result<()> {
    let query = "update api_keys set revoked_at = now() where id = $1 and revoked_at is null";
    sqlx::query(query).bind(id).execute(db).await?;
    Ok(())
}
