//! Plans: making them, making them again from progress, and exporting them.

use axum::extract::State;
use firstpass_engine::document::{Evaluation, Plan, PlanOptions, ReplanRequest};
use firstpass_engine::{Station, check_plan_options, check_replan};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use uuid::Uuid;

use super::projects;
use super::results::{Listing, find, of_project, show};
use super::submit::{Accepted, Submission};
use crate::api::App;
use crate::api::extract::{JsonBody, Path, Query};
use crate::api::paging::{Page, PageQuery, Paging};
use crate::api::reply::{FileBytes, Reply, attachment, blocking};
use crate::formats::{self, PlanFormat};
use crate::store::history;
use crate::store::jobs::{Basis, JobKind};
use crate::store::results::{Origin, ResultKind, ResultSummary, Shelf};

/// A plan, and where it came from.
#[derive(Serialize, ToSchema)]
struct StoredPlan {
    #[serde(flatten)]
    origin: Origin,
    #[serde(flatten)]
    plan: Plan,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Export {
    /// `xml` is MS Project XML. Default: `xlsx`.
    #[param(inline)]
    format: Option<PlanFormat>,
}

async fn station(job: &mut Submission, basis: Basis) -> Reply<Station> {
    let project = projects::find(&mut *job.change, basis.project_id, Some(basis.revision)).await?;
    Ok(Station::new(&project.document()?)?)
}

/// Plan a project
#[utoipa::path(post, path = "/v1/projects/{id}/plans", tag = "plans", params(("id" = Uuid, Path)),
    request_body = PlanOptions, responses(Accepted),
)]
pub async fn create_plan(
    Path(id): Path<Uuid>,
    mut job: Submission,
    body: JsonBody,
) -> Reply<Accepted> {
    let mut basis = job.on_project(id).await?;
    let mut options: PlanOptions = body.read()?;
    job.note(job.limits().check_search(options.time_limit_s));
    job.choose_model(&mut basis, &mut options.model_id).await?;
    if let Err(faults) = check_plan_options(&station(&mut job, basis).await?, &options) {
        job.note(faults.0);
    }
    job.accept(JobKind::Plan, basis, &options).await
}

/// Plan again from progress
///
/// Uses the model that made the plan, and its revision unless `revision` names another. The result
/// is a new plan that lists its `changes`. With a `serial`, the measurements join the history as the job is accepted.
#[utoipa::path(post, path = "/v1/plans/{id}/replans", tag = "plans", params(("id" = Uuid, Path)),
    request_body = ReplanRequest, responses(Accepted),
)]
pub async fn replan(Path(id): Path<Uuid>, mut job: Submission, body: JsonBody) -> Reply<Accepted> {
    let mut basis = job.on_plan(id).await?;
    let mut news: ReplanRequest = body.read()?;
    job.choose_revision(&mut basis, &mut news.revision).await?;
    job.note(job.limits().check_search(news.time_limit_s));
    let plan: Plan = find(&mut *job.change, ResultKind::Plan, id).await?.document()?;
    match check_replan(&station(&mut job, basis).await?, &plan, &news) {
        Ok(measured) if measured.is_empty() => {}
        Ok(measured) => {
            super::history::check_keys(&measured)?;
            projects::lock(&mut job.change, basis.project_id).await?;
            history::merge(&mut job.change, basis.project_id, &measured).await?;
        }
        Err(faults) => job.note(faults.0),
    }
    job.accept(JobKind::Replan, basis, &news).await
}

/// List a project's plans
#[utoipa::path(get, path = "/v1/projects/{id}/plans", tag = "plans",
    params(("id" = Uuid, Path), PageQuery),
    responses((status = 200, description = "Newest first, replans too", body = Page<ResultSummary>)),
)]
pub async fn list_plans(State(app): State<App>, Path(id): Path<Uuid>, paging: Paging) -> Listing {
    of_project(&app, ResultKind::Plan, id, paging).await
}

/// Read a plan
#[utoipa::path(get, path = "/v1/plans/{id}", tag = "plans", params(("id" = Uuid, Path)),
    responses((status = 200, description = "The plan", body = StoredPlan)),
)]
pub async fn get_plan(State(app): State<App>, Path(id): Path<Uuid>) -> Reply {
    show(&app, ResultKind::Plan, id).await
}

/// Download a plan
///
/// The workbook has the schedule, a work list for each worker, and the risk with the plan's
/// newest evaluation.
#[utoipa::path(get, path = "/v1/plans/{id}/export", tag = "plans",
    params(("id" = Uuid, Path), Export),
    responses((status = 200, description = "The file", content(
        (inline(FileBytes) = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
        (String = "text/csv"),
        (String = "application/xml"),
    ))),
)]
pub async fn export_plan(
    State(app): State<App>,
    Path(id): Path<Uuid>,
    Query(export): Query<Export>,
) -> Reply {
    let format = export.format.unwrap_or(PlanFormat::Xlsx);
    let plan = find(&app.reads, ResultKind::Plan, id).await?;
    let Origin { project_id: project, revision, .. } = plan.origin;
    let station = projects::find(&app.reads, project, Some(revision)).await?;
    let kind = ResultKind::Evaluation;
    let report = match (Shelf { kind, project, plan: Some(id) }).newest(&app.reads).await? {
        Some(report) if format == PlanFormat::Xlsx => Some(find(&app.reads, kind, report).await?),
        _ => None,
    };
    let bytes = blocking(move || {
        let report: Option<Evaluation> = report.map(|report| report.document()).transpose()?;
        Ok(formats::write_plan(format, &station.document()?, &plan.document()?, report.as_ref())?)
    });
    let name = format!("plan-{id}.{}", format.extension());
    Ok(attachment(&name, format.media_type(), bytes.await?))
}
