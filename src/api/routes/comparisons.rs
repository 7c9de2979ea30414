//! Comparisons of methods.

use axum::extract::State;
use firstpass_engine::document::{Comparison, ComparisonOptions, Method};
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

/// A comparison, and where it came from.
#[derive(Serialize, ToSchema)]
struct StoredComparison {
    #[serde(flatten)]
    origin: Origin,
    #[serde(flatten)]
    comparison: Comparison,
}

/// Compare methods
///
/// The paper's experiment: each method plans each group of part quality, and all meet the same
/// disturbances. The limit on search time holds for all of those plans together.
#[utoipa::path(post, path = "/v1/projects/{id}/comparisons", tag = "evaluations",
    params(("id" = Uuid, Path)), request_body = ComparisonOptions, responses(Accepted),
)]
pub async fn compare_methods(
    Path(id): Path<Uuid>,
    mut job: Submission,
    body: JsonBody,
) -> Reply<Accepted> {
    let mut basis = job.on_project(id).await?;
    let mut options: ComparisonOptions = body.read()?;
    let is_asked = |own: &&Method| options.methods.is_empty() || options.methods.contains(own);
    let plans = Method::ALL.iter().filter(is_asked).count() as f64
        * f64::from(options.groups.unwrap_or(10));
    job.note(job.limits().check_search(options.time_limit_s.map(|each| each * plans)));
    job.note(job.limits().check_scenarios(options.scenarios));
    job.choose_model(&mut basis, &mut options.model_id).await?;
    job.accept(JobKind::Comparison, basis, &options).await
}

/// List a project's comparisons
#[utoipa::path(get, path = "/v1/projects/{id}/comparisons", tag = "evaluations",
    params(("id" = Uuid, Path), PageQuery),
    responses((status = 200, description = "Newest first", body = Page<ResultSummary>)),
)]
pub async fn list_comparisons(
    State(app): State<App>,
    Path(id): Path<Uuid>,
    paging: Paging,
) -> Listing {
    of_project(&app, ResultKind::Comparison, id, paging).await
}

/// Read a comparison
#[utoipa::path(get, path = "/v1/comparisons/{id}", tag = "evaluations", params(("id" = Uuid, Path)),
    responses((status = 200, description = "The methods side by side", body = StoredComparison)),
)]
pub async fn get_comparison(State(app): State<App>, Path(id): Path<Uuid>) -> Reply {
    show(&app, ResultKind::Comparison, id).await
}
