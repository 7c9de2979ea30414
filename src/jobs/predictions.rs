//! Predictions, which are too short to queue.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use firstpass_engine::quality::{Model, PredictionRequest, Predictions};
use firstpass_engine::{Faults, Station};
use sqlx::PgPool;
use uuid::Uuid;

use crate::store::projects;
use crate::store::results::{self, Origin};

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

    /// It blocks, so it runs on a thread that may. It holds no connection while it computes.
    pub async fn predict(
        &self,
        db: &PgPool,
        model: &Origin,
        request: &PredictionRequest,
    ) -> sqlx::Result<Result<Predictions, Faults>> {
        let found = self.kept().iter().find(|predictor| predictor.id == model.id).cloned();
        let predictor = match found {
            Some(predictor) => Ok(predictor),
            None => self.load(db, model).await?,
        };
        Ok(predictor.and_then(|own| own.model.predict(&own.station, request)))
    }

    async fn load(
        &self,
        db: &PgPool,
        origin: &Origin,
    ) -> sqlx::Result<Result<Arc<Predictor>, Faults>> {
        let revision = projects::read(db, origin.project_id, Some(origin.revision)).await?;
        let document = revision.ok_or(sqlx::Error::RowNotFound)?.document()?;
        let model = results::model(db, origin.id).await?;
        Ok(Station::new(&document).map(|station| {
            let loaded = Arc::new(Predictor { id: origin.id, station, model });
            let mut kept = self.kept();
            kept.truncate(Self::KEPT - 1);
            kept.push_front(loaded.clone());
            loaded
        }))
    }

    fn kept(&self) -> MutexGuard<'_, VecDeque<Arc<Predictor>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
