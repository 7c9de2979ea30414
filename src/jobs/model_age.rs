//! Notices a model that is older than much of its project's history.

use firstpass_engine::document::StationDocument;
use firstpass_engine::quality::Model;
use sqlx::PgPool;
use uuid::Uuid;

use crate::store::serials;

/// A model is old once it has missed one serial in this many.
const ONE_IN: u64 = 5;
/// Fewer serials than this would teach it little, however short the history.
const FEWEST_MISSED: u64 = 5;

/// What a plan that is made with `model` should say of its age, if anything.
pub async fn warning(
    db: &PgPool,
    project: Uuid,
    station: &StationDocument,
    model: Option<&Model>,
) -> sqlx::Result<Option<String>> {
    let Some(model) = model else { return Ok(None) };
    // The model's report counts only the serials of these, and of clocked times.
    let inspected = station.operations.iter().filter(|operation| operation.quality.is_some());
    let inspected: Vec<&str> = inspected.map(|operation| &*operation.id).collect();
    let (learnt, now) = (model.report().serials, serials::count(db, project, &inspected).await?);
    let missed = now.saturating_sub(learnt);
    Ok((missed >= FEWEST_MISSED && missed * ONE_IN >= now).then(|| {
        format!(
            "the model is older than much of the history: it was trained on {learnt} serials, and \
             the project now has {now}; train again, and plan with the new model, or replan with its `model_id`"
        )
    }))
}
