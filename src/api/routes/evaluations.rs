//! Right-shift reports on a plan.

use axum::extract::State;
use firstpass_engine::document::{Evaluation, EvaluationOptions};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::results::{Listing, of_plan, show};
use super::submit::{Accepted, Submission};
use crate::api::App;
use crate::api::extract::{JsonBody, Path};
use crate::api::paging::{Page, PageQuery, Paging};
use crate::api::reply::Reply;
use crate::store::jobs::JobKind;
use crate::store::results::{Origin, ResultKind, ResultSummary};

/// An evaluation, and where it came from.
#[derive(Serialize, ToSchema)]
struct StoredEvaluation {
    #[serde(flatten)]
    origin: Origin,
    #[serde(flatten)]
    evaluation: Evaluation,
}

/// Evaluate a plan
///
/// Uses the revision and the model that made the plan.
#[utoipa::path(post, path = "/v1/plans/{id}/evaluations", tag = "evaluations",
    params(("id" = Uuid, Path)), request_body = EvaluationOptions, responses(Accepted),
)]
pub async fn evaluate_plan(
    Path(id): Path<Uuid>,
    mut job: Submission,
    body: JsonBody,
) -> Reply<Accepted> {
    let basis = job.on_plan(id).await?;
    let options: EvaluationOptions = body.read()?;
    job.note(job.limits().check_scenarios(options.scenarios));
    job.accept(JobKind::Evaluation, basis, &options).await
}

/// List a plan's evaluations
#[utoipa::path(get, path = "/v1/plans/{id}/evaluations", tag = "evaluations",
    params(("id" = Uuid, Path), PageQuery),
    responses((status = 200, description = "Newest first", body = Page<ResultSummary>)),
)]
pub async fn list_evaluations(
    State(app): State<App>,
    Path(id): Path<Uuid>,
    paging: Paging,
) -> Listing {
    of_plan(&app, ResultKind::Evaluation, id, paging).await
}

/// Read an evaluation
#[utoipa::path(get, path = "/v1/evaluations/{id}", tag = "evaluations", params(("id" = Uuid, Path)),
    responses((status = 200, description = "The report", body = StoredEvaluation)),
)]
pub async fn get_evaluation(State(app): State<App>, Path(id): Path<Uuid>) -> Reply {
    show(&app, ResultKind::Evaluation, id).await
}
