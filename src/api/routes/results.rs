//! What the routes that read and list results share.

use axum::Json;
use sqlx::PgExecutor;
use uuid::Uuid;

use super::projects::require;
use crate::api::paging::{Page, Paging};
use crate::api::reply::{Reply, joined};
use crate::api::{App, Problem};
use crate::store::results::{self, ResultKind, ResultSummary, Shelf, Stored};

pub type Listing = Reply<Json<Page<ResultSummary>>>;

pub async fn find(db: impl PgExecutor<'_>, kind: ResultKind, id: Uuid) -> Reply<Stored> {
    results::read(db, kind, id).await?.ok_or_else(|| Problem::missing(kind.name(), id))
}

/// The engine's document, with its origin beside its own fields.
pub async fn show(app: &App, kind: ResultKind, id: Uuid) -> Reply {
    let result = find(&app.reads, kind, id).await?;
    joined(&result.origin, &result.json)
}

pub async fn of_project(app: &App, kind: ResultKind, project: Uuid, paging: Paging) -> Listing {
    require(&app.reads, project).await?;
    list(app, Shelf { kind, project, plan: None }, paging).await
}

pub async fn of_plan(app: &App, kind: ResultKind, id: Uuid, paging: Paging) -> Listing {
    let plan = results::origin(&app.reads, ResultKind::Plan, id).await?;
    let project = plan.ok_or_else(|| Problem::missing("plan", id))?.project_id;
    list(app, Shelf { kind, project, plan: Some(id) }, paging).await
}

async fn list(app: &App, shelf: Shelf, paging: Paging) -> Listing {
    let items = shelf.list(&app.reads, paging.after_id()?, paging.rows()).await?;
    Ok(Json(paging.page(items, |result| result.origin.id.to_string())))
}
