//! Plans: making, reading and exporting them.

use axum::Json;
use axum::extract::State;
use firstpass_engine::document::{Evaluation, Plan, PlanOptions, StationDocument};
use firstpass_engine::{Station, check_plan_options};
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
use crate::store::jobs::JobKind;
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
    /// Only this aircraft of a line.
    serial: Option<String>,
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
    let project = projects::find(&mut *job.change, id, Some(basis.revision)).await?;
    let document = project.document()?;
    job.limits().check_line(document.operations.len(), options.units.len())?;
    job.note(check_plan_options(&Station::new(&document)?, &options).err().unwrap_or_default().0);
    job.accept(JobKind::Plan, basis, &options).await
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

/// Read a plan's station
///
/// The revision that made the plan. That of a line has the operations of every aircraft, with their
/// links, and their own resources, under the ids that the plan uses.
#[utoipa::path(get, path = "/v1/plans/{id}/station", tag = "plans", params(("id" = Uuid, Path)),
    responses((status = 200, description = "The station", body = StationDocument)),
)]
pub async fn get_plan_station(
    State(app): State<App>,
    Path(id): Path<Uuid>,
) -> Reply<Json<StationDocument>> {
    let plan = find(&app.reads, ResultKind::Plan, id).await?;
    let Origin { project_id, revision, .. } = plan.origin;
    let station = projects::find(&app.reads, project_id, Some(revision)).await?;
    blocking(move || Ok(Json(formats::station_of(&station.document()?, &plan.document()?)?))).await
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
        let (station, plan) = (station.document()?, plan.document()?);
        Ok(formats::write_plan(format, &station, &plan, report.as_ref(), export.serial.as_deref())?)
    });
    let name = format!("plan-{id}.{}", format.extension());
    Ok(attachment(&name, format.media_type(), bytes.await?))
}
