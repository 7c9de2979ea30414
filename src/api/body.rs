//! Receives a request's body within limits of size, time and the memory of all bodies together.

use std::sync::Arc;

use axum::body::{Body, Bytes};
use axum::http::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE};
use axum::http::{HeaderMap, StatusCode};
use futures_util::StreamExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Duration, Instant, timeout_at};

use super::{Limits, Problem};

/// A body up to this size is never refused for want of memory, so that large uploads cannot keep
/// a job from being started or cancelled.
const SMALL: usize = 64 << 10;
/// Reading a body of more than this size takes memory enough to be worth taking turns.
const LARGE: usize = 4 << 20;
/// The slowest upload, in bytes a second, once its first timeout has passed.
const SLOWEST: f64 = 10_000.0;

/// The memory that bodies may take.
pub struct BodyMemory {
    bytes: Arc<Semaphore>,
    turns: Arc<Semaphore>,
}

/// A body, and its share of that memory until it is dropped.
pub struct Received {
    pub bytes: Bytes,
    _shares: Vec<OwnedSemaphorePermit>,
}

impl BodyMemory {
    pub fn new(limits: &Limits) -> Self {
        let bytes = Arc::new(Semaphore::new(4 * limits.max_body()));
        Self { bytes, turns: Arc::new(Semaphore::new(2)) }
    }

    pub async fn receive(
        &self,
        limits: &Limits,
        headers: &HeaderMap,
        body: Body,
    ) -> Result<Received, Problem> {
        check_head(limits, headers)?;
        let (began, patience) = (Instant::now(), limits.client_timeout());
        let (mut bytes, mut shares) = (Vec::new(), Vec::<OwnedSemaphorePermit>::new());
        let mut chunks = body.into_data_stream();
        loop {
            let earned = Duration::from_secs_f64(bytes.len() as f64 / SLOWEST);
            let deadline = (began + earned).min(Instant::now()) + patience;
            let next = timeout_at(deadline, chunks.next()).await.map_err(|_| {
                let detail = "the body came too slowly; --client-timeout sets the wait";
                Problem::new(StatusCode::REQUEST_TIMEOUT, "request_timeout", detail)
            })?;
            let Some(chunk) = next else { break };
            let chunk = chunk.map_err(|_| {
                Problem::new(StatusCode::BAD_REQUEST, "broken_body", "the body was cut short")
            })?;
            if bytes.len() + chunk.len() > limits.max_body() {
                return Err(too_large(limits));
            }
            if bytes.len() + chunk.len() > SMALL {
                let share = self.bytes.clone().try_acquire_many_owned(chunk.len() as u32);
                let share = share.map_err(|_| {
                    Problem::unavailable("busy", "too many uploads at once; try again shortly")
                })?;
                match shares.first_mut() {
                    Some(held) => held.merge(share),
                    None => shares.push(share),
                }
            }
            bytes.extend_from_slice(&chunk);
        }
        // A small archive can hold a large workbook.
        if bytes.len() > LARGE || (bytes.len() > SMALL && bytes.starts_with(b"PK")) {
            shares.extend(self.turns.clone().acquire_owned().await);
        }
        Ok(Received { bytes: bytes.into(), _shares: shares })
    }
}

fn check_head(limits: &Limits, headers: &HeaderMap) -> Result<(), Problem> {
    let text = |name| headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();
    let unsupported = |detail| {
        Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, "unsupported_format", detail))
    };
    if text(CONTENT_LENGTH).parse().is_ok_and(|length: u64| length > limits.max_body() as u64) {
        Err(too_large(limits))
    } else if !matches!(text(CONTENT_ENCODING), "" | "identity") {
        unsupported("send the body without a Content-Encoding")
    } else if text(CONTENT_TYPE).starts_with("multipart/") {
        unsupported("send the file itself as the body, as `curl --data-binary @FILE` does")
    } else {
        Ok(())
    }
}

fn too_large(limits: &Limits) -> Problem {
    let detail = format!(
        "the body is larger than this service's limit of {} MiB, which --max-body-mib sets; a \
         history can be sent in parts",
        limits.max_body() >> 20
    );
    Problem::new(StatusCode::PAYLOAD_TOO_LARGE, "body_too_large", detail)
}
