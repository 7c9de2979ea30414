//! Every refusal and failure, as an RFC 9457 problem document.

use std::any::Any;
use std::fmt::Display;

use axum::http::header::{CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use firstpass_engine::{Fault, Faults};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::store;

/// What is wrong with a request (RFC 9457).
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Problem {
    #[serde(rename = "type")]
    #[schema(example = "about:blank")]
    kind: &'static str,
    #[schema(example = "Unprocessable Entity")]
    title: &'static str,
    #[schema(example = 422)]
    status: u16,
    /// A stable name for the problem: that of its first fault.
    #[schema(example = "unknown_operation")]
    code: String,
    detail: String,
    /// Every fault, each with its place. Never empty.
    errors: Vec<Fault>,
}

impl Problem {
    pub fn new(status: StatusCode, code: &str, detail: impl Into<String>) -> Self {
        Self::listing(status, vec![Fault::new(code, detail)])
    }

    fn listing(status: StatusCode, errors: Vec<Fault>) -> Self {
        let first = errors.first().cloned().unwrap_or_default();
        let detail = match errors.len() {
            0 | 1 => first.detail,
            count => format!("{count} faults, listed in `errors`; the first: {}", first.detail),
        };
        let title = status.canonical_reason().unwrap_or_default();
        Self {
            kind: "about:blank",
            title,
            status: status.as_u16(),
            code: first.code,
            detail,
            errors,
        }
    }

    pub fn not_found(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, "not_found", detail)
    }

    pub fn missing(what: &str, id: Uuid) -> Self {
        Self::not_found(format!("there is no {what} {id}"))
    }

    pub fn unavailable(code: &str, detail: &str) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, code, detail)
    }

    /// The cause goes to the log, under the request's id, and never to the client.
    pub fn internal(cause: impl Display) -> Self {
        tracing::error!(%cause, "request failed");
        let detail = "the service failed; its log has the cause under this request's X-Request-Id";
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal_error", detail)
    }
}

impl From<Faults> for Problem {
    fn from(faults: Faults) -> Self {
        let status = match faults.0.first().map(|fault| fault.code.as_str()) {
            Some("invalid_json") => StatusCode::BAD_REQUEST,
            Some("unsupported_format") => StatusCode::UNSUPPORTED_MEDIA_TYPE,
            _ => StatusCode::UNPROCESSABLE_ENTITY,
        };
        Self::listing(status, faults.0)
    }
}

impl From<Fault> for Problem {
    fn from(fault: Fault) -> Self {
        Faults::from(fault).into()
    }
}

impl From<sqlx::Error> for Problem {
    fn from(error: sqlx::Error) -> Self {
        if store::is_passing(&error) {
            tracing::warn!(%error, "the database is away or busy");
            let detail = "the database is away or busy; try again shortly";
            Self::unavailable("database_unavailable", detail)
        } else if store::has_state(&error, "23503") || matches!(error, sqlx::Error::RowNotFound) {
            Self::not_found("the project has just been deleted")
        } else if store::has_state(&error, "22021") || store::has_state(&error, "22P05") {
            Fault::new("invalid_text", "text cannot hold the character U+0000").into()
        } else {
            Self::internal(error)
        }
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let mut response = (status, axum::Json(self)).into_response();
        let mut set =
            |name, value| response.headers_mut().insert(name, HeaderValue::from_static(value));
        set(CONTENT_TYPE, "application/problem+json");
        match status {
            StatusCode::UNAUTHORIZED => set(WWW_AUTHENTICATE, "Bearer"),
            StatusCode::TOO_MANY_REQUESTS => set(RETRY_AFTER, "5"),
            StatusCode::SERVICE_UNAVAILABLE => set(RETRY_AFTER, "1"),
            _ => None,
        };
        response
    }
}

pub fn after_panic(_: Box<dyn Any + Send>) -> Response {
    Problem::internal("a handler panicked").into_response()
}
