//! The HTTP API. A request passes `observe`, CORS, `access` and `transaction`, in that order, and
//! then reaches its handler in `routes`.

mod access;
mod body;
mod connections;
mod contract;
mod extract;
mod limits;
mod observe;
mod paging;
mod polls;
mod problem;
mod reply;
mod routes;
mod transaction;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::http::{HeaderValue, StatusCode, Uri};
use axum::middleware::{from_fn, from_fn_with_state};
pub use connections::serve;
pub use limits::Limits;
use metrics_exporter_prometheus::PrometheusHandle;
use problem::Problem;
use sqlx::PgPool;
use tokio::sync::Semaphore;
use tower_http::catch_panic::CatchPanicLayer;

use crate::jobs::Predictors;
use crate::store::Store;

/// How a server treats its clients.
pub struct Settings {
    pub limits: Limits,
    /// The other sites whose pages may call the API.
    pub origins: Vec<HeaderValue>,
    /// Whether the server can be reached from other machines.
    pub exposed: bool,
}

/// What all requests share.
struct Service {
    settings: Settings,
    /// Reads have connections of their own, so that they never wait behind uploads.
    reads: PgPool,
    writes: PgPool,
    polls: polls::Polls,
    keys: access::Keyring,
    bodies: body::BodyMemory,
    predictors: Predictors,
    /// Bounds the blocking threads of requests that only ask, as `writes` does those of the rest.
    askers: Arc<Semaphore>,
    metrics: PrometheusHandle,
}

type App = Arc<Service>;

pub fn router(store: &Store, settings: Settings, metrics: PrometheusHandle) -> Router {
    // With those of upkeep and of four jobs, these are the 20 that a default PgBouncer serves.
    let app = Arc::new(Service {
        reads: store.pool(4, Duration::from_secs(3)),
        polls: polls::Polls::start(store.pool(1, Duration::from_secs(2))),
        writes: store.pool(5, Duration::from_secs(5)),
        keys: access::Keyring::default(),
        bodies: body::BodyMemory::new(&settings.limits),
        predictors: Predictors::default(),
        askers: Arc::new(Semaphore::new(8)),
        settings,
        metrics,
    });
    let (api, description) = routes::all().split_for_parts();
    let routes = api
        .route_layer(from_fn_with_state(app.clone(), transaction::around_writes))
        .with_state(app.clone())
        // What is merged here needs no key unless its path is under /v1.
        .merge(contract::router(description))
        .merge(crate::web::router())
        .fallback(async |uri: Uri| Problem::not_found(format!("there is no route {}", uri.path())))
        .method_not_allowed_fallback(async || {
            let detail = "this route does not take that method; see the Allow header";
            Problem::new(StatusCode::METHOD_NOT_ALLOWED, "method_not_allowed", detail)
        })
        .layer(from_fn_with_state(app.clone(), access::admit));
    let routes = match access::cors(&app.settings.origins) {
        Some(cors) => routes.layer(cors),
        None => routes,
    };
    routes.layer(CatchPanicLayer::custom(problem::after_panic)).layer(from_fn(observe::request))
}
