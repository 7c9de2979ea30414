//! Planning again from progress, and reading the aircraft of a line from a file.

use axum::Json;
use axum::extract::State;
use firstpass_engine::document::{Plan, PlanOptions, ReplanRequest, UnitDocument};
use firstpass_engine::{Station, check_plan_options, check_replan};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::projects;
use super::results::find;
use super::submit::{Accepted, Submission};
use crate::api::App;
use crate::api::extract::{NewsBody, Path, Upload};
use crate::api::reply::{FileBytes, Reply, blocking};
use crate::formats::{ImportedNews, NewsOptions, ReadOptions};
use crate::jobs::ReplanJob;
use crate::store::history;
use crate::store::jobs::JobKind;
use crate::store::results::ResultKind;

/// Plan again from progress
///
/// Uses the revision and the model that made the plan, unless `revision` or `model_id` names
/// another. The result is a new plan that lists its `changes`. For a line, or with a `serial`,
/// the measurements join the history as the job is accepted.
///
/// The body is JSON, or a table of progress. The query string gives what a table cannot.
#[utoipa::path(post, path = "/v1/plans/{id}/replans", tag = "plans",
    params(("id" = Uuid, Path), NewsOptions, ReadOptions),
    request_body(content(
        (ReplanRequest = "application/json"),
        (String = "text/csv"),
        (inline(FileBytes) = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    )),
    responses(Accepted),
)]
pub async fn replan(Path(id): Path<Uuid>, mut job: Submission, body: NewsBody) -> Reply<Accepted> {
    let mut basis = job.on_plan(id).await?;
    let NewsBody { json, table, options, reading } = body;
    let mut request = options.over(json.read()?)?;
    job.choose_revision(&mut basis, &mut request.revision).await?;
    if request.model_id.is_some() {
        let before = basis.model_id;
        job.choose_model(&mut basis, &mut request.model_id).await?;
        request.model_id.take_if(|_| basis.model_id == before);
    }
    job.note(job.limits().check_search(request.time_limit_s));
    let plan = find(&mut *job.change, ResultKind::Plan, id).await?;
    let project = projects::find(&mut *job.change, basis.project_id, Some(basis.revision)).await?;
    let limits = job.limits().clone();
    let (replan, checked) = blocking(move || {
        let (document, plan): (_, Plan) = (project.document()?, plan.document()?);
        let mut news = ImportedNews::of(request);
        if let Some(table) = table {
            news.add_tables((&document, &plan), &table, &reading)?;
        }
        news.add_now(&document, &options, &reading)?;
        let old = &plan.options.units;
        let new =
            news.request.units.iter().filter(|new| old.iter().all(|own| own.serial != new.serial));
        limits.check_line(document.operations.len(), old.len() + new.count())?;
        let checked = check_replan(&Station::new(&document)?, &plan, &news.request);
        let checked = checked.map_err(|faults| news.locate(faults));
        Ok((ReplanJob { request: news.request, warnings: news.warnings }, checked))
    })
    .await?;
    match checked {
        Ok(measured) if measured.is_empty() => {}
        Ok(measured) => {
            super::history::check_keys(&measured)?;
            projects::lock(&mut job.change, basis.project_id).await?;
            history::merge(&mut job.change, basis.project_id, &measured).await?;
        }
        Err(faults) => job.note(faults.0),
    }
    job.accept(JobKind::Replan, basis, &replan).await
}

/// Aircraft as a file lists them.
#[derive(Serialize, ToSchema)]
pub struct UnitList {
    /// For the option `units` of a plan or a replan.
    units: Vec<UnitDocument>,
    warnings: Vec<String>,
}

/// Read units from a file
///
/// Checks a table of aircraft against the project, and gives it as JSON. Nothing is stored.
#[utoipa::path(post, path = "/v1/projects/{id}/units", tag = "plans",
    params(("id" = Uuid, Path), ReadOptions),
    request_body(content(
        (String = "text/csv"),
        (inline(FileBytes) = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    )),
    responses((status = 200, description = "The units", body = UnitList)),
)]
pub async fn read_units(
    State(app): State<App>,
    Path(id): Path<Uuid>,
    file: Upload,
) -> Reply<Json<UnitList>> {
    file.check_station_size(&app)?;
    let project = projects::find(&app.reads, id, None).await?;
    blocking(move || {
        let (document, mut news) = (project.document()?, ImportedNews::default());
        news.add_units(&document, &file.bytes, &file.options)?;
        let options = PlanOptions { units: news.request.units.clone(), ..PlanOptions::default() };
        app.settings.limits.check_line(document.operations.len(), options.units.len())?;
        check_plan_options(&Station::new(&document)?, &options).map_err(|own| news.locate(own))?;
        Ok(Json(UnitList { units: options.units, warnings: news.warnings }))
    })
    .await
}
