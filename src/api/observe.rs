//! Gives each request an id, a line in the log and a place in the metrics.

use std::sync::Arc;
use std::time::Instant;

use axum::extract::{MatchedPath, Request};
use axum::http::header::X_CONTENT_TYPE_OPTIONS;
use axum::http::{HeaderValue, Method};
use axum::middleware::Next;
use axum::response::Response;
use tracing::Instrument;
use uuid::Uuid;

/// The client's `X-Request-Id` if it is plain, else one of ours.
#[derive(Clone)]
pub struct RequestId(pub Arc<str>);

/// Routes that are called over and over. Their successes are logged at the level `debug`.
const POLLED: [&str; 4] = ["/v1/jobs/{id}", "/healthz", "/readyz", "/metrics"];

pub async fn request(mut request: Request, next: Next) -> Response {
    let began = Instant::now();
    let sent = request.headers().get("x-request-id").and_then(|id| id.to_str().ok());
    let is_plain = |id: &&str| {
        (1..=128).contains(&id.len())
            && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:".contains(&byte))
    };
    let id: Arc<str> =
        sent.filter(is_plain).map_or_else(|| Uuid::now_v7().to_string().into(), Arc::from);
    request.extensions_mut().insert(RequestId(id.clone()));
    let matched = request.extensions().get::<MatchedPath>().cloned();
    let route = matched.as_ref().map_or("unmatched", MatchedPath::as_str);
    let (method, uri) = (label(request.method()), request.uri().clone());

    let span = tracing::error_span!("request", request_id = &*id);
    let mut response = next.run(request).instrument(span.clone()).await;

    let (status, seconds) = (response.status().as_u16(), began.elapsed().as_secs_f64());
    let labels = [("method", method.to_owned()), ("route", route.to_owned())];
    metrics::histogram!("firstpass_http_request_duration_seconds", &labels).record(seconds);
    let [method_label, route_label] = labels;
    let labels = [method_label, route_label, ("status", status.to_string())];
    metrics::counter!("firstpass_http_requests_total", &labels).increment(1);
    // The query string is left out, since a client may have put a secret there.
    span.in_scope(|| match status == 200 && POLLED.contains(&route) {
        true => tracing::debug!(method, path = uri.path(), status, seconds, "request"),
        false => tracing::info!(method, path = uri.path(), status, seconds, "request"),
    });
    let headers = response.headers_mut();
    headers.extend(
        HeaderValue::from_str(&id)
            .map(|id| (axum::http::HeaderName::from_static("x-request-id"), id)),
    );
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    response
}

/// A client must not be able to invent labels.
fn label(method: &Method) -> &'static str {
    let known = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];
    known.into_iter().find(|name| method == name).unwrap_or("other")
}
