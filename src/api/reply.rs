//! The forms that answers take.

use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE, ETAG, HeaderName};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::openapi::{KnownFormat, ObjectBuilder, RefOr, Schema, SchemaFormat, Type};
use utoipa::{PartialSchema, ToSchema};

use super::Problem;

pub type Reply<T = Response> = Result<T, Problem>;

/// One object with the fields of `beside` and of a stored document, which is not parsed again.
/// Both have at least one field.
pub fn joined(beside: &impl Serialize, document: &str) -> Reply {
    let mut text = serde_json::to_string(beside).map_err(Problem::internal)?;
    text.pop();
    text.push(',');
    text.push_str(document.strip_prefix('{').unwrap_or(document));
    Ok(([(CONTENT_TYPE, "application/json")], text).into_response())
}

pub fn etag(revision: i32) -> [(HeaderName, String); 1] {
    [(ETAG, format!("\"{revision}\""))]
}

/// A download. `name` is ours, never a user's text.
pub fn attachment(name: &str, media_type: &str, bytes: Vec<u8>) -> Response {
    let disposition = format!("attachment; filename=\"{name}\"");
    ([(CONTENT_TYPE, media_type), (CONTENT_DISPOSITION, &disposition)], bytes).into_response()
}

/// Does a read's heavy work off the async threads. Writes are there already.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Reply<T> + Send + 'static,
) -> Reply<T> {
    let span = tracing::Span::current();
    tokio::task::spawn_blocking(move || span.in_scope(work)).await.map_err(Problem::internal)?
}

/// Stands for a file's bytes in the OpenAPI document.
pub struct FileBytes;

impl PartialSchema for FileBytes {
    fn schema() -> RefOr<Schema> {
        let binary = SchemaFormat::KnownFormat(KnownFormat::Binary);
        ObjectBuilder::new().schema_type(Type::String).format(Some(binary)).into()
    }
}

impl ToSchema for FileBytes {}
