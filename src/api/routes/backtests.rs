//! Backtests: what the quality model would have forecast, against what happened.

use axum::extract::State;
use firstpass_engine::document::{Backtest, BacktestOptions};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::results::{Listing, of_project, show};
use super::submit::{Accepted, Submission};
use crate::api::App;
use crate::api::extract::{JsonBody, Path};
use crate::api::paging::{Page, PageQuery, Paging};
use crate::api::reply::Reply;
use crate::store::jobs::JobKind;
use crate::store::results::{Origin, ResultKind, ResultSummary};

/// A backtest, and where it came from.
#[derive(Serialize, ToSchema)]
struct StoredBacktest {
    #[serde(flatten)]
    origin: Origin,
    #[serde(flatten)]
    backtest: Backtest,
}

/// Backtest the quality model
///
/// Trains on earlier serials and forecasts later ones, from the project's history as it stands
/// when the job starts. It needs no model, and leaves none.
#[utoipa::path(post, path = "/v1/projects/{id}/backtests", tag = "models",
    params(("id" = Uuid, Path)), request_body = BacktestOptions, responses(Accepted),
)]
pub async fn run_backtest(
    Path(id): Path<Uuid>,
    mut job: Submission,
    body: JsonBody,
) -> Reply<Accepted> {
    let basis = job.on_project(id).await?;
    let options: BacktestOptions = body.read()?;
    job.note(job.limits().check_search(options.time_limit_s));
    job.accept(JobKind::Backtest, basis, &options).await
}

/// List a project's backtests
#[utoipa::path(get, path = "/v1/projects/{id}/backtests", tag = "models",
    params(("id" = Uuid, Path), PageQuery),
    responses((status = 200, description = "Newest first", body = Page<ResultSummary>)),
)]
pub async fn list_backtests(
    State(app): State<App>,
    Path(id): Path<Uuid>,
    paging: Paging,
) -> Listing {
    of_project(&app, ResultKind::Backtest, id, paging).await
}

/// Read a backtest
#[utoipa::path(get, path = "/v1/backtests/{id}", tag = "models", params(("id" = Uuid, Path)),
    responses((status = 200, description = "Forecast against actual", body = StoredBacktest)),
)]
pub async fn get_backtest(State(app): State<App>, Path(id): Path<Uuid>) -> Reply {
    show(&app, ResultKind::Backtest, id).await
}
