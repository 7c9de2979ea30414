//! Runs each write in one transaction, together with its `Idempotency-Key`, so that a request
//! acts wholly and once or not at all, and is answered only after its commit.
//!
//! The handler runs on a blocking thread, where it may parse and validate as it goes. The pool
//! of connections for writes bounds those threads.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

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

use super::access::Caller;
use super::body::Received;
use super::{App, Problem};
use crate::store::answers::{Answer, Claim, Claimed};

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
    let (parts, body) = request.into_parts();
    let body = app.bodies.receive(&app.settings.limits, &parts.headers, body).await?;
    let transaction = app.writes.begin().await?;
    let write = write(transaction, parts, body, next).in_current_span();
    let runtime = tokio::runtime::Handle::current();
    tokio::task::spawn_blocking(move || runtime.block_on(write)).await.map_err(Problem::internal)?
}

async fn write(
    mut transaction: PgTransaction<'static>,
    mut parts: Parts,
    body: Received,
    next: Next,
) -> Result<Response, Problem> {
    let claim = claim(&parts, &body.bytes)?;
    if let Some(claim) = &claim {
        match claim.take(&mut transaction).await? {
            Claimed::First => {}
            Claimed::Repeat(answer) => return repeat(answer),
            Claimed::OtherRequest => {
                let detail = "this Idempotency-Key was used with another route or body";
                let status = StatusCode::UNPROCESSABLE_ENTITY;
                return Err(Problem::new(status, "idempotency_key_reused", detail));
            }
        }
    }
    let open = Arc::new(Mutex::new(Open { transaction, project: None }));
    parts.extensions.insert(open.clone());
    parts.extensions.insert(body.bytes.clone());
    let mut response = next.run(Request::from_parts(parts, Body::empty())).await;
    let open = Arc::into_inner(open).ok_or_else(|| Problem::internal("transaction still held"))?;
    let Open { mut transaction, project } = open.into_inner();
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
