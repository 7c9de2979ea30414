//! Planning again from progress.

use firstpass_engine::document::{Plan, ReplanRequest};
use firstpass_engine::{Station, check_replan};
use uuid::Uuid;

use super::projects;
use super::results::find;
use super::submit::{Accepted, Submission};
use crate::api::extract::{NewsBody, Path};
use crate::api::reply::{FileBytes, Reply};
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
    let (replan, checked) = {
        let (document, plan): (_, Plan) = (project.document()?, plan.document()?);
        let mut news = ImportedNews::of(request);
        if let Some(table) = table {
            news.add_tables((&document, &plan), &table, &reading)?;
        }
        news.add_now(&document, &options, &reading)?;
        let old = &plan.options.units;
        let new =
            news.request.units.iter().filter(|new| old.iter().all(|own| own.serial != new.serial));
        job.limits().check_line(document.operations.len(), old.len() + new.count())?;
        let checked = check_replan(&Station::new(&document)?, &plan, &news.request);
        let checked = checked.map_err(|faults| news.locate(faults));
        (ReplanJob { request: news.request, warnings: news.warnings }, checked)
    };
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
