//! Serves the planner's page from files inside the binary. The page is a client of the API like
//! any other, so these routes hold no data and need no key.

use axum::Router;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, ETAG, IF_NONE_MATCH, REFERRER_POLICY,
};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::get;

struct File {
    name: &'static str,
    media_type: &'static str,
    tag: &'static str,
    bytes: &'static [u8],
}

/// Everything in `page/`, and plotly.js, as `build.rs` lists them.
static FILES: &[File] = include!(concat!(env!("OUT_DIR"), "/page_files.rs"));

/// Two allowances are for plotly.js. It adds an empty `<style>` to fill by script, so the hash is
/// that of no text at all, and it tries an image format with a `data:` address.
const POLICY: &str = "default-src 'none'; script-src 'self'; connect-src 'self'; \
    img-src 'self' data:; style-src 'self' 'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

pub fn router() -> Router {
    FILES.iter().fold(Router::new(), |router, file| {
        let path = match file.name {
            "index.html" => "/".to_owned(),
            name => format!("/page/{name}"),
        };
        router.route(&path, get(async move |request: HeaderMap| serve(file, &request)))
    })
}

/// Browsers keep a file but ask each time whether it is current, so that after an upgrade they
/// never mix old modules with new ones.
fn serve(file: &File, request: &HeaderMap) -> Response {
    let headers = [
        (CACHE_CONTROL, "no-cache"),
        (ETAG, file.tag),
        (CONTENT_SECURITY_POLICY, POLICY),
        (REFERRER_POLICY, "same-origin"),
    ];
    let held = request.get(IF_NONE_MATCH).and_then(|tags| tags.to_str().ok());
    if held.is_some_and(|tags| tags.contains(file.tag)) {
        return (StatusCode::NOT_MODIFIED, headers).into_response();
    }
    (headers, [(CONTENT_TYPE, file.media_type)], file.bytes).into_response()
}
