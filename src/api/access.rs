//! Who may call. Once a key has been made, `/v1` and `/metrics` need one. Until then the server
//! is on loopback, and must only keep other sites from using the local browser against it.

use std::net::IpAddr;
use std::sync::{Arc, PoisonError, RwLock};
use std::time::{Duration, Instant};

use axum::extract::{MatchedPath, Request, State};
use axum::http::header::{self, AUTHORIZATION, HOST, HeaderName, ORIGIN};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::Response;
use sqlx::PgPool;
use tower_http::cors::CorsLayer;
use uuid::Uuid;

use super::{App, Problem};
use crate::store::keys::{self, Key, Scope};

/// The id of the key that a request came with.
#[derive(Clone, Copy)]
pub struct Caller(pub Uuid);

type Keys = Arc<[Key]>;

/// The keys as last read, so that a poll costs one query and not two.
#[derive(Default)]
pub struct Keyring(RwLock<Option<(Instant, Keys)>>);

impl Keyring {
    fn younger_than(&self, age: Duration) -> Option<Keys> {
        let held = self.0.read().unwrap_or_else(PoisonError::into_inner);
        held.as_ref().filter(|(read, _)| read.elapsed() < age).map(|(_, keys)| keys.clone())
    }

    async fn current(&self, db: &PgPool) -> sqlx::Result<Keys> {
        if let Some(keys) = self.younger_than(keys::FRESHNESS) {
            return Ok(keys);
        }
        let asked = Instant::now();
        let keys: Keys = keys::list(db).await?.into();
        *self.0.write().unwrap_or_else(PoisonError::into_inner) = Some((asked, keys.clone()));
        Ok(keys)
    }
}

pub async fn admit(
    State(app): State<App>,
    mut request: Request,
    next: Next,
) -> Result<Response, Problem> {
    let path = request.uri().path();
    let (is_api, is_metrics) = (path.starts_with("/v1/"), path == "/metrics");
    let is_public = !is_api && !is_metrics;
    // Keys are never deleted, so a service that has once had one need not ask again.
    let has_keys = || app.keys.younger_than(Duration::MAX).is_some_and(|keys| !keys.is_empty());
    if is_public && (app.settings.exposed || names_this_machine(request.headers()) || has_keys()) {
        return Ok(next.run(request).await);
    }
    let keys = match app.keys.current(&app.reads).await {
        Ok(keys) => keys,
        // Health and metrics are wanted most while the database is away.
        Err(error) => app.keys.younger_than(Duration::MAX).filter(|_| !is_api).ok_or(error)?,
    };
    if keys.is_empty() && !app.settings.exposed {
        check_local(&request, &app.settings.origins)?;
    } else if !is_public {
        let caller = authorise(&request, &keys)?;
        request.extensions_mut().insert(caller);
    }
    Ok(next.run(request).await)
}

fn authorise(request: &Request, keys: &[Key]) -> Result<Caller, Problem> {
    let refuse = |code, detail| Problem::new(StatusCode::UNAUTHORIZED, code, detail);
    let sent = text(request.headers(), AUTHORIZATION).and_then(|value| value.split_once(' '));
    let (_, secret) = sent
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
        .ok_or_else(|| refuse("key_required", "send an API key as `Authorization: Bearer KEY`"))?;
    // Digests are compared, so the time that it takes says nothing of a secret.
    let digest = keys::digest(secret.trim());
    let key = keys.iter().find(|key| key.sha256 == digest && key.revoked_at.is_none());
    let key = key.ok_or_else(|| refuse("invalid_key", "this API key is unknown or revoked"))?;
    let only_reads = request.method().is_safe() || only_asks(request);
    if key.scope == Scope::Read && !only_reads {
        let detail = "this API key can only read; use one with the scope `write`";
        return Err(Problem::new(StatusCode::FORBIDDEN, "insufficient_scope", detail));
    }
    Ok(Caller(key.id))
}

/// Whether it has a body only to put a question, and changes nothing.
pub fn only_asks(request: &Request) -> bool {
    let route = request.extensions().get::<MatchedPath>().map(MatchedPath::as_str);
    route == Some("/v1/models/{id}/predictions")
}

fn check_local(request: &Request, origins: &[HeaderValue]) -> Result<(), Problem> {
    let headers = request.headers();
    if !names_this_machine(headers) {
        let detail = "without API keys the service answers only to localhost; make a key with \
                      `firstpass keys create`";
        return Err(Problem::new(StatusCode::FORBIDDEN, "foreign_host", detail));
    }
    let is_own = |origin: &str| origin.split_once("://").map(|url| url.1) == text(headers, HOST);
    let trusted = match headers.get(ORIGIN) {
        Some(origin) => origins.contains(origin) || origin.to_str().is_ok_and(is_own),
        None => matches!(
            text(headers, HeaderName::from_static("sec-fetch-site")),
            None | Some("same-origin" | "none")
        ),
    };
    if !trusted && !request.method().is_safe() {
        let detail = "another site's page may not write here unless --cors-origin lists it";
        return Err(Problem::new(StatusCode::FORBIDDEN, "cross_site_write", detail));
    }
    Ok(())
}

/// Any other name may be a stranger's, pointed at this machine to get past the browser's rules.
fn names_this_machine(headers: &HeaderMap) -> bool {
    let authority = text(headers, HOST).and_then(|host| host.parse::<Authority>().ok());
    authority.is_some_and(|authority| {
        let host = authority.host().trim_matches(['[', ']']);
        host.eq_ignore_ascii_case("localhost")
            || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    })
}

fn text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name)?.to_str().ok()
}

/// Nothing unless origins are listed.
pub fn cors(origins: &[HeaderValue]) -> Option<CorsLayer> {
    let request_id = HeaderName::from_static("x-request-id");
    let sent = [
        AUTHORIZATION,
        header::CONTENT_TYPE,
        header::IF_MATCH,
        HeaderName::from_static("idempotency-key"),
        request_id.clone(),
    ];
    let shown = [
        header::CONTENT_DISPOSITION,
        header::ETAG,
        header::LOCATION,
        header::RETRY_AFTER,
        HeaderName::from_static("idempotent-replayed"),
        request_id,
    ];
    let layer = CorsLayer::new()
        .allow_origin(origins.to_vec())
        .allow_methods([Method::GET, Method::POST, Method::PUT, Method::PATCH, Method::DELETE])
        .allow_headers(sent)
        .expose_headers(shown)
        .max_age(Duration::from_secs(600));
    (!origins.is_empty()).then_some(layer)
}
