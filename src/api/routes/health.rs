//! What an orchestrator and a monitor ask.

use std::time::Duration;

use axum::Json;
use axum::extract::State;
use axum::response::Response;
use metrics::gauge;
use serde::Serialize;
use utoipa::ToSchema;

use crate::api::App;
use crate::api::reply::Reply;
use crate::store::jobs::{self, Depth};
use crate::telemetry;

#[derive(Serialize, ToSchema)]
pub struct Health {
    #[schema(example = "ok")]
    status: &'static str,
}

async fn depth(app: &App) -> sqlx::Result<Depth> {
    let answer = tokio::time::timeout(Duration::from_secs(2), jobs::depth(&app.reads)).await;
    answer.unwrap_or(Err(sqlx::Error::PoolTimedOut))
}

/// Is the process alive?
#[utoipa::path(get, path = "/healthz", tag = "service",
    responses((status = 200, description = "It is, with or without its database", body = Health)),
)]
pub async fn live() -> Json<Health> {
    Json(Health { status: "ok" })
}

/// Can it serve requests?
#[utoipa::path(get, path = "/readyz", tag = "service",
    responses((status = 200, description = "Its database answers", body = Health)),
)]
pub async fn ready(State(app): State<App>) -> Reply<Json<Health>> {
    depth(&app).await?;
    Ok(live().await)
}

/// Read the metrics
#[utoipa::path(get, path = "/metrics", tag = "service",
    responses((status = 200, description = "In Prometheus's text format", body = String)),
)]
pub async fn read_metrics(State(app): State<App>) -> Response {
    let depth = depth(&app).await;
    gauge!("firstpass_database_up").set(u8::from(depth.is_ok()));
    if let Ok(depth) = depth {
        gauge!("firstpass_queue_depth").set(depth.queued as f64);
        gauge!("firstpass_jobs_running").set(depth.running as f64);
        gauge!("firstpass_queue_oldest_seconds").set(depth.oldest_queued_s);
    }
    telemetry::exposition(&app.metrics)
}
