//! Runs each write in one transaction, together with its `Idempotency-Key`, so that a request
//! acts wholly and once or not at all, and is answered only after its commit.
//!
//! The handler runs on a blocking thread, where it may parse and validate as it goes. The pool
//! of connections for writes bounds those threads. A request that only asks gets such a thread
//! too, and no transaction until it has its answer.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, to_bytes};
use axum::extract::{FromRequestParts, Request, State};
use axum::http::header::{CONTENT_TYPE, ETAG, LOCATION};
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use axum::middleware::Next;
use axum::response::Response;
use sha2::{Digest, Sha256};
use sqlx::{PgConnection, PgTransaction};
use tokio::sync::{Mutex, OwnedMutexGuard};
use tracing::Instrument;
use uuid::Uuid;

use super::access::{Caller, only_asks};
use super::body::Received;
use super::{App, Problem};
use crate::store::answers::{Answer, Claim, Claimed};

/// How long a request that only asks waits for a thread.
const PATIENCE: Duration = Duration::from_secs(5);

/// In the response to a request that only asks: the project with which a remembered answer is to
/// be deleted.
#[derive(Clone, Copy)]
pub struct Concerns(pub Uuid);

struct Open {
    transaction: PgTransaction<'static>,
    project: Option<Uuid>,
}

/// The request's transaction. It commits if the handler answers with success.
pub struct Change(OwnedMutexGuard<Open>);

impl Change {
    /// Names the project with which a remembered answer is to be deleted.
    pub fn concerns(&mut self, project: Uuid) {
        self.0.project = Some(project);
    }
}

impl Deref for Change {
    type Target = PgConnection;

    fn deref(&self) -> &PgConnection {
        &self.0.transaction
    }
}

impl DerefMut for Change {
    fn deref_mut(&mut self) -> &mut PgConnection {
        &mut self.0.transaction
    }
}

impl<S: Sync> FromRequestParts<S> for Change {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        let open = parts.extensions.remove::<Arc<Mutex<Open>>>();
        Ok(Self(open.ok_or_else(|| Problem::internal("no transaction"))?.lock_owned().await))
    }
}

pub async fn around_writes(
    State(app): State<App>,
    request: Request,
    next: Next,
) -> Result<Response, Problem> {
    if request.method().is_safe() {
        return Ok(next.run(request).await);
    }
    let asks = only_asks(&request);
    let (mut parts, body) = request.into_parts();
    let body = app.bodies.receive(&app.settings.limits, &parts.headers, body).await?;
    parts.extensions.insert(body.bytes.clone());
    if !asks {
        let transaction = app.writes.begin().await?;
        return on_blocking_thread(write(transaction, parts, body, next)).await;
    }
    let turn = tokio::time::timeout(PATIENCE, app.askers.clone().acquire_owned()).await;
    let turn = turn.map_err(|_| {
        Problem::unavailable("busy", "too many predictions at once; try again shortly")
    })?;
    on_blocking_thread(async move {
        let _turn = turn;
        ask(&app, parts, body, next).await
    })
    .await
}

async fn on_blocking_thread(
    work: impl Future<Output = Result<Response, Problem>> + Send + 'static,
) -> Result<Response, Problem> {
    let (runtime, work) = (tokio::runtime::Handle::current(), work.in_current_span());
    tokio::task::spawn_blocking(move || runtime.block_on(work)).await.map_err(Problem::internal)?
}

async fn write(
    mut transaction: PgTransaction<'static>,
    mut parts: Parts,
    body: Received,
    next: Next,
) -> Result<Response, Problem> {
    let claim = claim(&parts, &body.bytes)?;
    if let Some(claim) = &claim
        && let Some(earlier) = take(claim, &mut transaction).await?
    {
        return Ok(earlier);
    }
    let open = Arc::new(Mutex::new(Open { transaction, project: None }));
    parts.extensions.insert(open.clone());
    let response = next.run(Request::from_parts(parts, Body::empty())).await;
    let open = Arc::into_inner(open).ok_or_else(|| Problem::internal("transaction still held"))?;
    conclude(open.into_inner(), claim, response).await
}

/// Asking twice does no harm, so the key is taken afterwards, and twins still get one answer.
async fn ask(app: &App, parts: Parts, body: Received, next: Next) -> Result<Response, Problem> {
    let claim = claim(&parts, &body.bytes)?;
    let response = next.run(Request::from_parts(parts, Body::empty())).await;
    let Some(claim) = claim else { return Ok(response) };
    let mut transaction = app.writes.begin().await?;
    if let Some(earlier) = take(&claim, &mut transaction).await? {
        return Ok(earlier);
    }
    let project = response.extensions().get::<Concerns>().map(|project| project.0);
    conclude(Open { transaction, project }, Some(claim), response).await
}

/// Takes the key, or gives the answer that it already has.
async fn take(claim: &Claim, db: &mut PgConnection) -> Result<Option<Response>, Problem> {
    match claim.take(db).await? {
        Claimed::First => Ok(None),
        Claimed::Repeat(answer) => repeat(answer).map(Some),
        Claimed::OtherRequest => {
            let detail = "this Idempotency-Key was used with another route or body";
            Err(Problem::new(StatusCode::UNPROCESSABLE_ENTITY, "idempotency_key_reused", detail))
        }
    }
}

/// Commits a success, and remembers it under its key.
async fn conclude(
    Open { mut transaction, project }: Open,
    claim: Option<Claim>,
    mut response: Response,
) -> Result<Response, Problem> {
    if !response.status().is_success() {
        return Ok(response);
    }
    if let Some(claim) = claim {
        let body = std::mem::take(response.body_mut());
        let body = to_bytes(body, usize::MAX).await.map_err(Problem::internal)?;
        let headers = response.headers();
        let header = |name| Some(headers.get(name)?.to_str().ok()?.to_owned());
        let answer = Answer {
            status: response.status().as_u16() as i16,
            location: header(LOCATION),
            etag: header(ETAG),
            body: body.into(),
        };
        claim.record(&mut transaction, project, &answer).await?;
        *response.body_mut() = answer.body.into();
    }
    transaction.commit().await?;
    Ok(response)
}

fn claim(parts: &Parts, body: &[u8]) -> Result<Option<Claim>, Problem> {
    let key = parts.headers.get("idempotency-key").filter(|_| parts.method == Method::POST);
    let Some(key) = key else { return Ok(None) };
    let key = key.to_str().ok().filter(|key| (1..=255).contains(&key.len())).ok_or_else(|| {
        let detail = "an Idempotency-Key is 1 to 255 characters of ASCII";
        Problem::new(StatusCode::BAD_REQUEST, "invalid_header", detail)
    })?;
    let digest = Sha256::new().chain_update(format!("{}\n", parts.uri)).chain_update(body);
    Ok(Some(Claim {
        caller: parts.extensions.get::<Caller>().map_or(Uuid::nil(), |caller| caller.0),
        key: key.to_owned(),
        fingerprint: digest.finalize().to_vec(),
    }))
}

fn repeat(answer: Answer) -> Result<Response, Problem> {
    let mut response = Response::builder()
        .status(answer.status as u16)
        .header(CONTENT_TYPE, "application/json")
        .header("idempotent-replayed", "true");
    for (name, value) in [(LOCATION, answer.location), (ETAG, answer.etag)] {
        if let Some(value) = value {
            response = response.header(name, value);
        }
    }
    response.body(answer.body.into()).map_err(Problem::internal)
}
