//! Quality models, and predictions from them.

use axum::extract::State;
use axum::{Extension, Json};
use firstpass_engine::quality::{ModelReport, PredictionRequest, Predictions, TrainOptions};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::results::{Listing, of_project, show};
use super::submit::{Accepted, Submission};
use crate::api::extract::{JsonBody, Path};
use crate::api::paging::{Page, PageQuery, Paging};
use crate::api::reply::Reply;
use crate::api::transaction::Concerns;
use crate::api::{App, Problem};
use crate::store::jobs::JobKind;
use crate::store::results::{self, Origin, ResultKind, ResultSummary};

/// A trained model's report, and where it came from.
#[derive(Serialize, ToSchema)]
struct StoredModel {
    #[serde(flatten)]
    origin: Origin,
    #[serde(flatten)]
    report: ModelReport,
}

/// Train a model
///
/// Learns from the project's history as it stands when the job starts.
#[utoipa::path(post, path = "/v1/projects/{id}/models", tag = "models", params(("id" = Uuid, Path)),
    request_body(content = TrainOptions, example = json!({})), responses(Accepted),
)]
pub async fn train_model(
    Path(id): Path<Uuid>,
    mut job: Submission,
    body: JsonBody,
) -> Reply<Accepted> {
    let basis = job.on_project(id).await?;
    job.accept(JobKind::Model, basis, &body.read::<TrainOptions>()?).await
}

/// List a project's models
#[utoipa::path(get, path = "/v1/projects/{id}/models", tag = "models",
    params(("id" = Uuid, Path), PageQuery),
    responses((status = 200, description = "Newest first", body = Page<ResultSummary>)),
)]
pub async fn list_models(State(app): State<App>, Path(id): Path<Uuid>, paging: Paging) -> Listing {
    of_project(&app, ResultKind::Model, id, paging).await
}

/// Read a model's report
#[utoipa::path(get, path = "/v1/models/{id}", tag = "models", params(("id" = Uuid, Path)),
    responses((status = 200, description = "How well it predicts", body = StoredModel)),
)]
pub async fn get_model(State(app): State<App>, Path(id): Path<Uuid>) -> Reply {
    show(&app, ResultKind::Model, id).await
}

/// Predict quality and rework
///
/// Stores nothing, so a key that can only read may call it.
#[utoipa::path(post, path = "/v1/models/{id}/predictions", tag = "models",
    params(("id" = Uuid, Path)), request_body = PredictionRequest,
    responses((status = 200, description = "One for each row", body = Predictions)),
)]
pub async fn predict(
    State(app): State<App>,
    Path(id): Path<Uuid>,
    body: JsonBody,
) -> Reply<(Extension<Concerns>, Json<Predictions>)> {
    let origin = results::origin(&app.reads, ResultKind::Model, id).await?;
    let origin = origin.ok_or_else(|| Problem::missing("model", id))?;
    let request: PredictionRequest = body.read()?;
    let predictions = app.predictors.predict(&app.reads, &origin, &request).await??;
    Ok((Extension(Concerns(origin.project_id)), Json(predictions)))
}
