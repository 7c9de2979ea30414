//! Watching and ending jobs.

use axum::Json;
use axum::extract::State;
use axum::http::header::RETRY_AFTER;
use axum::response::IntoResponse;
use serde::Deserialize;
use utoipa::IntoParams;
use uuid::Uuid;

use super::projects::require;
use crate::api::extract::{Path, Query};
use crate::api::paging::{Page, PageQuery, Paging};
use crate::api::reply::Reply;
use crate::api::transaction::Change;
use crate::api::{App, Problem};
use crate::store::jobs::{self, Job, JobStatus};

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct JobFilter {
    /// Only jobs with this status.
    status: Option<JobStatus>,
}

fn show(id: Uuid, job: Option<Job>) -> Reply {
    let job = job.ok_or_else(|| Problem::missing("job", id))?;
    let again = job.finished_at.is_none().then_some([(RETRY_AFTER, "1")]);
    Ok((again, Json(job)).into_response())
}

async fn show_changed(mut change: Change, id: Uuid) -> Reply {
    let job = jobs::read(&mut *change, id).await?;
    if let Some(job) = &job {
        change.concerns(job.project_id);
    }
    show(id, job)
}

async fn list(
    app: &App,
    project: Option<Uuid>,
    filter: JobFilter,
    paging: Paging,
) -> Reply<Json<Page<Job>>> {
    let (after, rows) = (paging.after_id()?, paging.rows());
    let items = jobs::list(&app.reads, project, filter.status, after, rows).await?;
    Ok(Json(paging.page(items, |job| job.id.to_string())))
}

/// List all jobs
#[utoipa::path(get, path = "/v1/jobs", tag = "jobs", params(JobFilter, PageQuery),
    responses((status = 200, description = "Newest first", body = Page<Job>)),
)]
pub async fn list_jobs(
    State(app): State<App>,
    Query(filter): Query<JobFilter>,
    paging: Paging,
) -> Reply<Json<Page<Job>>> {
    list(&app, None, filter, paging).await
}

/// List a project's jobs
#[utoipa::path(get, path = "/v1/projects/{id}/jobs", tag = "jobs",
    params(("id" = Uuid, Path), JobFilter, PageQuery),
    responses((status = 200, description = "Newest first", body = Page<Job>)),
)]
pub async fn list_project_jobs(
    State(app): State<App>,
    Path(id): Path<Uuid>,
    Query(filter): Query<JobFilter>,
    paging: Paging,
) -> Reply<Json<Page<Job>>> {
    require(&app.reads, id).await?;
    list(&app, Some(id), filter, paging).await
}

/// Poll a job
#[utoipa::path(get, path = "/v1/jobs/{id}", tag = "jobs", params(("id" = Uuid, Path)),
    responses((status = 200, description = "The job", body = Job,
        headers(("Retry-After" = u32, description = "While it is unfinished: seconds to wait")))),
)]
pub async fn get_job(State(app): State<App>, Path(id): Path<Uuid>) -> Reply {
    show(id, app.polls.read(id).await?)
}

/// Cancel a job
///
/// It leaves no result. A job that has finished stays as it is.
#[utoipa::path(post, path = "/v1/jobs/{id}/cancel", tag = "jobs", params(("id" = Uuid, Path)),
    responses((status = 200, description = "The job", body = Job)),
)]
pub async fn cancel_job(Path(id): Path<Uuid>, mut change: Change) -> Reply {
    jobs::cancel(&mut change, id).await?;
    show_changed(change, id).await
}

/// Stop a search early
///
/// The job succeeds with the best plan so far, or with its first if it has not begun. Training
/// and evaluation carry on, and a job that has finished stays as it is.
#[utoipa::path(post, path = "/v1/jobs/{id}/stop", tag = "jobs", params(("id" = Uuid, Path)),
    responses((status = 200, description = "The job", body = Job)),
)]
pub async fn stop_job(Path(id): Path<Uuid>, mut change: Change) -> Reply {
    jobs::request_stop(&mut change, id).await?;
    show_changed(change, id).await
}
