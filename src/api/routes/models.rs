//! Quality models, and predictions from them.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use axum::Json;
use axum::extract::State;
use firstpass_engine::Station;
use firstpass_engine::quality::{Model, ModelReport, PredictionRequest, Predictions, TrainOptions};
use serde::Serialize;
use sqlx::PgConnection;
use utoipa::ToSchema;
use uuid::Uuid;

use super::projects;
use super::results::{Listing, of_project, show};
use super::submit::{Accepted, Submission};
use crate::api::extract::{JsonBody, Path};
use crate::api::paging::{Page, PageQuery, Paging};
use crate::api::reply::Reply;
use crate::api::transaction::Change;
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

/// A model, and the station that it was trained on.
struct Predictor {
    id: Uuid,
    station: Station,
    model: Model,
}

/// The models last loaded. Loading one takes far longer than predicting a few rows.
#[derive(Default)]
pub struct Predictors(Mutex<VecDeque<Arc<Predictor>>>);

impl Predictors {
    const KEPT: usize = 3;

    async fn get(&self, db: &mut PgConnection, origin: &Origin) -> Reply<Arc<Predictor>> {
        let kept = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = kept().iter().find(|predictor| predictor.id == origin.id) {
            return Ok(found.clone());
        }
        let project = projects::find(&mut *db, origin.project_id, Some(origin.revision)).await?;
        let station = Station::new(&project.document()?)?;
        let model = results::model(db, origin.id).await?;
        let loaded = Arc::new(Predictor { id: origin.id, station, model });
        let mut kept = kept();
        kept.truncate(Self::KEPT - 1);
        kept.push_front(loaded.clone());
        Ok(loaded)
    }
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
    mut change: Change,
    body: JsonBody,
) -> Reply<Json<Predictions>> {
    let origin = results::origin(&mut *change, ResultKind::Model, id).await?;
    let origin = origin.ok_or_else(|| Problem::missing("model", id))?;
    change.concerns(origin.project_id);
    let request: PredictionRequest = body.read()?;
    let predictor = app.predictors.get(&mut change, &origin).await?;
    Ok(Json(predictor.model.predict(&predictor.station, &request)?))
}
