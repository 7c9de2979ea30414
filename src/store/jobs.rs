//! The status of jobs. graphile_worker's tables only dispatch them; this one is the truth.

use chrono::{DateTime, Utc};
use firstpass_engine::{Fault, Progress};
use serde::{Deserialize, Serialize};
use sqlx::{Connection, FromRow, PgConnection, PgExecutor, Result};
use utoipa::ToSchema;
use uuid::Uuid;

use super::encode;
use super::results::{self, Computed};

/// The name under which graphile_worker knows our one task.
pub const TASK: &str = "firstpass_job";

/// What a job computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, sqlx::Type, ToSchema)]
#[serde(rename_all = "snake_case")]
#[sqlx(type_name = "text", rename_all = "snake_case")]
pub enum JobKind {
    Model,
    Plan,
    Evaluation,
    Comparison,
    Replan,
    Backtest,
    Advice,
}

impl JobKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Model => "model",
            Self::Plan => "plan",
            Self::Evaluation => "evaluation",
            Self::Comparison => "comparison",
            Self::Replan => "replan",
            Self::Backtest => "backtest",
            Self::Advice => "advice",
        }
    }
}

/// Where a job stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, sqlx::Type, ToSchema)]
#[serde(rename_all = "snake_case")]
#[sqlx(type_name = "text", rename_all = "snake_case")]
pub enum JobStatus {
    Queued,
    Running,
    Succeeded,
    Failed,
    Cancelled,
}

/// A background computation.
#[derive(Clone, Serialize, FromRow, ToSchema)]
pub struct Job {
    pub id: Uuid,
    pub kind: JobKind,
    pub status: JobStatus,
    /// The share that is done, from 0 to 1.
    pub progress: f64,
    /// The best makespan that a search has found so far.
    pub best_makespan: Option<i64>,
    /// The path of the result, once the job has succeeded.
    pub result_url: Option<String>,
    /// Why it failed.
    #[sqlx(json(nullable))]
    pub error: Option<JobError>,
    pub project_id: Uuid,
    /// The client has asked the search to end early.
    pub stop_requested: bool,
    /// How often a worker has begun it, not counting those that handed it back.
    pub attempts: i32,
    pub created_at: DateTime<Utc>,
    pub started_at: Option<DateTime<Utc>>,
    pub finished_at: Option<DateTime<Utc>>,
}

/// Why a job failed.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
pub struct JobError {
    /// `invalid_input`, `worker_lost` or `internal_error`.
    pub code: String,
    pub detail: String,
    /// The faults of the input, if it was at fault.
    pub errors: Vec<Fault>,
}

/// What a job works on. It is fixed when the job is accepted.
#[derive(Clone, Copy, FromRow)]
pub struct Basis {
    pub project_id: Uuid,
    pub revision: i32,
    pub model_id: Option<Uuid>,
    pub plan_id: Option<Uuid>,
}

/// A job to add.
pub struct NewJob<'a> {
    pub kind: JobKind,
    pub basis: Basis,
    /// As JSON.
    pub options: String,
    pub max_search_s: f64,
    pub request_id: Option<&'a str>,
}

/// One worker's go at a job.
#[derive(FromRow)]
pub struct Attempt {
    pub id: Uuid,
    pub kind: JobKind,
    #[sqlx(flatten)]
    pub basis: Basis,
    pub options: String,
    pub max_search_s: f64,
    pub request_id: Option<String>,
    pub stop_requested: bool,
    /// Counted from 1.
    pub attempts: i32,
    pub waited_s: f64,
    token: Uuid,
}

macro_rules! job_query {
    ($before:literal, $after:literal) => {
        sqlx::query_as(concat!(
            $before,
            " id, kind, status, progress, best_makespan, result_url, error, project_id,
              stop_requested, attempts, created_at, started_at, finished_at ",
            $after
        ))
    };
}

/// Adds a job. Workers see it when the caller's transaction commits.
pub async fn add(db: &mut PgConnection, job: NewJob<'_>) -> Result<Job> {
    let added: Job = job_query!(
        "insert into jobs (id, kind, project_id, revision, model_id, plan_id, options,
             max_search_s, request_id)
         values ($1, $2, $3, $4, $5, $6, $7::json, $8, $9) returning",
        ""
    )
    .bind(Uuid::now_v7())
    .bind(job.kind)
    .bind(job.basis.project_id)
    .bind(job.basis.revision)
    .bind(job.basis.model_id)
    .bind(job.basis.plan_id)
    .bind(job.options)
    .bind(job.max_search_s)
    .bind(job.request_id)
    .fetch_one(&mut *db)
    .await?;
    dispatch(db, added.id).await?;
    Ok(added)
}

/// A job that is dispatched again keeps its place in the queue.
pub(super) async fn dispatch(db: &mut PgConnection, id: Uuid) -> Result<()> {
    sqlx::query(
        "select graphile_worker.add_job($1, json_build_object('id', id), job_key => id::text,
             run_at => created_at) is null
         from jobs where id = $2",
    )
    .bind(TASK)
    .bind(id)
    .execute(db)
    .await?;
    Ok(())
}

/// Dispatches any queued job that the queue has lost, as when a stalled worker wakes at the wrong
/// moment and completes an entry that is no longer its own.
pub async fn dispatch_strays(db: &mut PgConnection) -> Result<()> {
    let strays: Vec<Uuid> = sqlx::query_scalar(
        "select id from jobs where finished_at is null and status = 'queued'
             and not exists (select from graphile_worker.jobs entry where entry.key = jobs.id::text)",
    )
    .fetch_all(&mut *db)
    .await?;
    for id in strays {
        dispatch(db, id).await?;
    }
    Ok(())
}

/// graphile_worker takes one job for each notice or poll, so a backlog needs a notice per job.
pub async fn wake_workers(db: impl PgExecutor<'_>) -> Result<()> {
    sqlx::query(r#"select pg_notify('jobs:insert', '{"count":1}')"#).execute(db).await?;
    Ok(())
}

pub async fn read(db: impl PgExecutor<'_>, id: Uuid) -> Result<Option<Job>> {
    job_query!("select", "from jobs where id = $1").bind(id).fetch_optional(db).await
}

/// Those of the jobs that exist, in any order.
pub async fn read_many(db: impl PgExecutor<'_>, ids: &[Uuid]) -> Result<Vec<Job>> {
    job_query!("select", "from jobs where id = any($1)").bind(ids).fetch_all(db).await
}

/// Newest first.
pub async fn list(
    db: impl PgExecutor<'_>,
    project: Option<Uuid>,
    status: Option<JobStatus>,
    after: Option<Uuid>,
    limit: i64,
) -> Result<Vec<Job>> {
    job_query!(
        "select",
        "from jobs where ($1::uuid is null or project_id = $1) and ($2::text is null or status = $2)
             and id < $3 order by id desc limit $4"
    )
    .bind(project)
    .bind(status)
    .bind(after.unwrap_or(Uuid::max()))
    .bind(limit)
    .fetch_all(db)
    .await
}

/// The unfinished jobs of all workers.
#[derive(FromRow)]
pub struct Depth {
    pub queued: i64,
    pub running: i64,
    pub oldest_queued_s: f64,
}

pub async fn depth(db: impl PgExecutor<'_>) -> Result<Depth> {
    sqlx::query_as(
        "select count(*) filter (where status = 'queued') as queued,
             count(*) filter (where status = 'running') as running,
             coalesce(extract(epoch from now() - min(created_at) filter (where status = 'queued')),
                 0)::float8 as oldest_queued_s
         from jobs where finished_at is null",
    )
    .fetch_one(db)
    .await
}

/// Cancels a job unless it has finished. Its worker finds out when it next reports.
pub async fn cancel(db: &mut PgConnection, id: Uuid) -> Result<()> {
    sqlx::query(
        "update jobs set status = 'cancelled', token = null, finished_at = now()
         where id = $1 and finished_at is null",
    )
    .bind(id)
    .execute(db)
    .await?;
    Ok(())
}

/// Asks a search to end and keep its best plan.
pub async fn request_stop(db: &mut PgConnection, id: Uuid) -> Result<()> {
    let query = "update jobs set stop_requested = true where id = $1 and finished_at is null";
    sqlx::query(query).bind(id).execute(db).await?;
    Ok(())
}

/// Deletes jobs that finished more than `days` ago. Their results stay.
pub async fn prune(db: impl PgExecutor<'_>, days: f64) -> Result<u64> {
    let query = "delete from jobs where finished_at < now() - $1 * interval '1 day'";
    Ok(sqlx::query(query).bind(days).execute(db).await?.rows_affected())
}

/// Takes an unfinished job over. Any earlier attempt loses its token and can write no more.
pub async fn begin(db: impl PgExecutor<'_>, id: Uuid, token: Uuid) -> Result<Option<Attempt>> {
    // The same token again is a call repeated after a lost answer, not a new attempt.
    sqlx::query_as(
        "update jobs set status = 'running', attempts = attempts + (token is distinct from $2)::int,
             token = $2, progress = 0, best_makespan = null, started_at = now()
         where id = $1 and finished_at is null
         returning id, kind, project_id, revision, model_id, plan_id, options::text, max_search_s,
             request_id, stop_requested, attempts, token,
             extract(epoch from now() - created_at)::float8 as waited_s",
    )
    .bind(id)
    .bind(token)
    .fetch_optional(db)
    .await
}

impl Attempt {
    /// Stores progress, and says whether the client wants the search ended. Gives nothing when
    /// the job was cancelled, deleted or taken over.
    pub async fn report(&self, db: impl PgExecutor<'_>, now: Progress) -> Result<Option<bool>> {
        sqlx::query_scalar(
            "update jobs set progress = greatest(progress, $3), best_makespan = $4
             where id = $1 and token = $2 returning stop_requested",
        )
        .bind(self.id)
        .bind(self.token)
        .bind(if now.fraction.is_finite() { now.fraction.clamp(0.0, 1.0) } else { 0.0 })
        .bind(now.best_makespan)
        .fetch_optional(db)
        .await
    }

    /// Stores the result and ends the job in one transaction, if this attempt still holds it.
    pub async fn succeed(&self, db: &mut PgConnection, result: &Computed) -> Result<bool> {
        let mut change = db.begin().await?;
        // The project is locked before the job, as when it is deleted, so the two cannot deadlock.
        // The timeout frees both should this process stall here.
        sqlx::query(
            "select set_config('idle_in_transaction_session_timeout', '10s', true)
             from projects where id = $1 for key share",
        )
        .bind(self.basis.project_id)
        .execute(&mut *change)
        .await?;
        let id = Uuid::now_v7();
        let ended = sqlx::query(
            "update jobs set status = 'succeeded', progress = 1, result_url = $3, token = null,
                 best_makespan = coalesce(best_makespan, $4), finished_at = now()
             where id = $1 and token = $2",
        )
        .bind(self.id)
        .bind(self.token)
        .bind(result.kind.url(id))
        .bind(result.figures.method.and(result.figures.makespan))
        .execute(&mut *change)
        .await?;
        if ended.rows_affected() == 0 {
            return Ok(false);
        }
        results::insert(&mut change, id, self, result).await?;
        change.commit().await?;
        Ok(true)
    }

    /// Ends the job as failed after `attempts` tries, if this attempt still holds it.
    pub async fn fail(
        &self,
        db: impl PgExecutor<'_>,
        error: &JobError,
        attempts: i32,
    ) -> Result<bool> {
        let ended = sqlx::query(
            "update jobs set status = 'failed', error = $3::json, attempts = $4, token = null,
                 finished_at = now()
             where id = $1 and token = $2",
        )
        .bind(self.id)
        .bind(self.token)
        .bind(encode(error)?)
        .bind(attempts)
        .execute(db)
        .await?;
        Ok(ended.rows_affected() == 1)
    }

    /// Puts the job back in the queue with `attempts` tries to its name.
    pub async fn requeue(&self, db: &mut PgConnection, attempts: i32) -> Result<bool> {
        let mut change = db.begin().await?;
        let freed = sqlx::query(
            "update jobs set status = 'queued', attempts = $3, token = null, progress = 0,
                 best_makespan = null, started_at = null
             where id = $1 and token = $2",
        )
        .bind(self.id)
        .bind(self.token)
        .bind(attempts)
        .execute(&mut *change)
        .await?;
        if freed.rows_affected() == 0 {
            return Ok(false);
        }
        dispatch(&mut change, self.id).await?;
        change.commit().await?;
        Ok(true)
    }
}
