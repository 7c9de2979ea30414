//! Advice on a plan: what changes to its station would be worth.

use axum::extract::State;
use firstpass_engine::document::{Advice, AdviceOptions, Plan};
use firstpass_engine::{Station, check_advice};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::projects;
use super::results::{Listing, find, of_plan, show};
use super::submit::{Accepted, Submission};
use crate::api::App;
use crate::api::extract::{JsonBody, Path};
use crate::api::paging::{Page, PageQuery, Paging};
use crate::api::reply::Reply;
use crate::store::jobs::JobKind;
use crate::store::results::{Origin, ResultKind, ResultSummary};

/// Advice, and where it came from.
#[derive(Serialize, ToSchema)]
struct StoredAdvice {
    #[serde(flatten)]
    origin: Origin,
    #[serde(flatten)]
    advice: Advice,
}

/// Ask what would improve a plan
///
/// Tries trainings, hires, resources, overtime, steadier parts and each `what_if`, on the revision
/// and with the model that made the plan. The project is not changed.
#[utoipa::path(post, path = "/v1/plans/{id}/advice", tag = "advice",
    params(("id" = Uuid, Path)), request_body = AdviceOptions, responses(Accepted),
)]
pub async fn advise(Path(id): Path<Uuid>, mut job: Submission, body: JsonBody) -> Reply<Accepted> {
    let basis = job.on_plan(id).await?;
    let options: AdviceOptions = body.read()?;
    job.note(job.limits().check_search(options.time_limit_s));
    let plan = find(&mut *job.change, ResultKind::Plan, id).await?;
    let project = projects::find(&mut *job.change, basis.project_id, Some(basis.revision)).await?;
    let (station, plan): (_, Plan) = (Station::new(&project.document()?)?, plan.document()?);
    let stations = check_advice(&station, Some(&plan), &options).map_err(|own| job.note(own.0));
    for (at, own) in stations.iter().flatten().enumerate() {
        let operations = own.operations.len() * plan.units.len().max(1);
        let faults = job.limits().check_station(operations, own.workers.len()).err();
        job.note(
            faults.unwrap_or_default().0.into_iter().map(|own| own.at(format!("/what_if/{at}"))),
        );
    }
    job.accept(JobKind::Advice, basis, &options).await
}

/// List the advice on a plan
#[utoipa::path(get, path = "/v1/plans/{id}/advice", tag = "advice",
    params(("id" = Uuid, Path), PageQuery),
    responses((status = 200, description = "Newest first", body = Page<ResultSummary>)),
)]
pub async fn list_advice(State(app): State<App>, Path(id): Path<Uuid>, paging: Paging) -> Listing {
    of_plan(&app, ResultKind::Advice, id, paging).await
}

/// Read advice
#[utoipa::path(get, path = "/v1/advice/{id}", tag = "advice", params(("id" = Uuid, Path)),
    responses((status = 200, description = "The changes, best first", body = StoredAdvice)),
)]
pub async fn get_advice(State(app): State<App>, Path(id): Path<Uuid>) -> Reply {
    show(&app, ResultKind::Advice, id).await
}
