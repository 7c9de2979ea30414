//! Projects and their revisions. A revision never changes.

use chrono::{DateTime, Utc};
use firstpass_engine::document::StationDocument;
use serde::Serialize;
use sqlx::{FromRow, PgConnection, PgExecutor, Result};
use utoipa::ToSchema;
use uuid::Uuid;

/// What the service records beside a station document.
#[derive(Serialize, FromRow, ToSchema)]
pub struct ProjectStamp {
    pub id: Uuid,
    /// Counted from 1. Each change makes a new one.
    pub revision: i32,
    pub created_at: DateTime<Utc>,
    /// When this revision was made.
    pub updated_at: DateTime<Utc>,
}

/// One revision of a project.
#[derive(FromRow)]
pub struct Revision {
    #[sqlx(flatten)]
    pub stamp: ProjectStamp,
    /// The station document as JSON.
    pub json: String,
}

impl Revision {
    pub fn document(&self) -> Result<StationDocument> {
        super::decode(&self.json)
    }
}

/// A project in a list.
#[derive(Serialize, FromRow, ToSchema)]
pub struct ProjectSummary {
    pub id: Uuid,
    pub name: String,
    pub revision: i32,
    pub operation_count: i32,
    pub worker_count: i32,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
}

/// Stores the first revision of a new project, or the next of an old one.
pub async fn save(
    db: &mut PgConnection,
    id: Uuid,
    document: &StationDocument,
) -> Result<ProjectStamp> {
    let stamp: ProjectStamp = sqlx::query_as(
        "insert into projects (id, name, revision, operations, workers) values ($1, $2, 1, $3, $4)
         on conflict (id) do update set name = $2, operations = $3, workers = $4,
             revision = projects.revision + 1, updated_at = clock_timestamp()
         returning id, revision, created_at, updated_at",
    )
    .bind(id)
    .bind(&document.name)
    .bind(document.operations.len() as i32)
    .bind(document.workers.len() as i32)
    .fetch_one(&mut *db)
    .await?;
    sqlx::query(
        "insert into revisions (project_id, revision, document, created_at)
         values ($1, $2, $3::json, $4)",
    )
    .bind(id)
    .bind(stamp.revision)
    .bind(super::encode(document)?)
    .bind(stamp.updated_at)
    .execute(db)
    .await?;
    Ok(stamp)
}

/// A given revision, or the newest.
pub async fn read(
    db: impl PgExecutor<'_>,
    id: Uuid,
    revision: Option<i32>,
) -> Result<Option<Revision>> {
    sqlx::query_as(
        "select p.id, r.revision, p.created_at, r.created_at as updated_at, r.document::text as json
         from projects p join revisions r on r.project_id = p.id
         where p.id = $1 and r.revision = coalesce($2, p.revision)",
    )
    .bind(id)
    .bind(revision)
    .fetch_optional(db)
    .await
}

pub async fn newest_revision(db: impl PgExecutor<'_>, id: Uuid) -> Result<Option<i32>> {
    let query = sqlx::query_scalar("select revision from projects where id = $1");
    query.bind(id).fetch_optional(db).await
}

/// Holds off other editors until the transaction ends, and gives the newest revision's number.
/// Jobs can still be added and finished.
pub async fn lock(db: &mut PgConnection, id: Uuid) -> Result<Option<i32>> {
    let query = sqlx::query_scalar("select revision from projects where id = $1 for no key update");
    query.bind(id).fetch_optional(db).await
}

/// Newest first.
pub async fn list(
    db: impl PgExecutor<'_>,
    after: Option<Uuid>,
    limit: i64,
) -> Result<Vec<ProjectSummary>> {
    sqlx::query_as(
        "select id, name, revision, operations as operation_count, workers as worker_count,
             created_at, updated_at
         from projects where id < $1 order by id desc limit $2",
    )
    .bind(after.unwrap_or(Uuid::max()))
    .bind(limit)
    .fetch_all(db)
    .await
}

/// Deletes a project and all that belongs to it. Its running jobs end when they next report.
pub async fn delete(db: &mut PgConnection, id: Uuid) -> Result<()> {
    // This lock waits for jobs that are being added, so that the next statement sees them.
    sqlx::query("select from projects where id = $1 for update").bind(id).execute(&mut *db).await?;
    sqlx::query(
        "select graphile_worker.remove_job(id::text) is null
         from jobs where project_id = $1 and status = 'queued'",
    )
    .bind(id)
    .execute(&mut *db)
    .await?;
    sqlx::query("delete from projects where id = $1").bind(id).execute(db).await?;
    Ok(())
}
