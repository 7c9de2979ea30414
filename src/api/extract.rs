//! Extractors that refuse with a problem document.

use axum::body::Bytes;
use axum::extract::{self, FromRequestParts};
use axum::http::StatusCode;
use axum::http::header::{CONTENT_TYPE, IF_MATCH};
use axum::http::request::Parts;
use firstpass_engine::document::from_json;
use firstpass_engine::{Fault, Faults};
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Value, json};
use utoipa::{IntoParams, ToSchema};

use super::{App, Problem, limits};
use crate::formats::{self, NewsOptions, ReadOptions};

/// The ids in a path. One that is malformed names nothing.
pub struct Path<T>(pub T);

impl<T: DeserializeOwned + Send> FromRequestParts<App> for Path<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Problem> {
        match extract::Path::from_request_parts(parts, app).await {
            Ok(extract::Path(ids)) => Ok(Self(ids)),
            Err(_) => Err(Problem::not_found("the id in the path is malformed; ids are UUIDs")),
        }
    }
}

/// Query parameters. Others are ignored.
pub struct Query<T>(pub T);

impl<T: DeserializeOwned> FromRequestParts<App> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &App) -> Result<Self, Problem> {
        query(parts).map(Self)
    }
}

/// Query parameters where a misspelt one would do harm, so that others are refused.
pub struct StrictQuery<T>(pub T);

impl<T: DeserializeOwned + IntoParams> FromRequestParts<App> for StrictQuery<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &App) -> Result<Self, Problem> {
        refuse_others(parts, names::<T>())?;
        query(parts).map(Self)
    }
}

fn query<T: DeserializeOwned>(parts: &Parts) -> Result<T, Problem> {
    extract::Query::try_from_uri(&parts.uri).map(|query| query.0).map_err(|refusal| {
        let text = refusal.body_text();
        let cause = text.split_once(": ").map_or(&*text, |(_, cause)| cause);
        invalid_query(format!("in the query string, {cause}"))
    })
}

pub fn invalid_query(detail: impl Into<String>) -> Problem {
    Problem::new(StatusCode::BAD_REQUEST, "invalid_query", detail)
}

fn names<T: IntoParams>() -> Vec<String> {
    T::into_params(|| None).into_iter().map(|parameter| parameter.name).collect()
}

fn refuse_others(parts: &Parts, known: Vec<String>) -> Result<(), Problem> {
    let mut sent = form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes());
    match sent.find(|(name, _)| !known.iter().any(|known| known == name)) {
        Some((name, _)) => Err(invalid_query(format!(
            "unknown query parameter {name:?}; the known ones are {}",
            known.join(", ")
        ))),
        None => Ok(()),
    }
}

/// A body that is one JSON document. An empty one counts as `{}`.
pub struct JsonBody(pub Value);

impl FromRequestParts<App> for JsonBody {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Problem> {
        let bytes = received(parts);
        if bytes.trim_ascii().is_empty() {
            return Ok(Self(json!({})));
        }
        check_values(app, &bytes)?;
        Ok(Self(formats::read_json(&bytes)?))
    }
}

impl JsonBody {
    /// Lists every fault against the type's schema.
    pub fn read<T: ToSchema + DeserializeOwned>(self) -> Result<T, Faults> {
        from_json(self.0)
    }
}

/// The body of a replan: JSON, or a table with the rest in the query string.
pub struct NewsBody {
    /// Empty beside a table.
    pub json: JsonBody,
    pub table: Option<Bytes>,
    pub options: NewsOptions,
    pub reading: ReadOptions,
}

impl FromRequestParts<App> for NewsBody {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Problem> {
        let media_type = parts.headers.get(CONTENT_TYPE).and_then(|own| own.to_str().ok());
        let is_table = |bytes: &Bytes| {
            !formats::is_json(bytes) && !media_type.is_some_and(|own| own.contains("json"))
        };
        let table = Some(received(parts)).filter(is_table);
        let json = if table.is_some() {
            refuse_others(parts, [names::<NewsOptions>(), names::<ReadOptions>()].concat())?;
            JsonBody(json!({}))
        } else {
            JsonBody::from_request_parts(parts, app).await?
        };
        Ok(Self { json, table, options: query(parts)?, reading: query(parts)? })
    }
}

/// The body that `transaction` received.
fn received(parts: &Parts) -> Bytes {
    parts.extensions.get().cloned().unwrap_or_default()
}

/// A parsed value takes some 40 times the two bytes that it can be written in, so values are
/// counted before they are parsed.
fn check_values(app: &App, json: &[u8]) -> Result<(), Fault> {
    let (mut values, mut quoted, mut escaped) = (0, false, false);
    for byte in json {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = quoted,
            b'"' => quoted = !quoted,
            b',' | b'[' | b'{' if !quoted => values += 1,
            _ => {}
        }
    }
    let most = app.settings.limits.max_json_values;
    if values > most {
        return Err(
            limits::exceeded(&format!("{values} JSON values"), most, "--max-json-values").at("")
        );
    }
    Ok(())
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct DryRun {
    /// Validate the file and show what was understood, but store nothing.
    #[serde(default)]
    #[param(required = false)]
    dry_run: bool,
}

/// A body that is a station or a history in any format.
pub struct Upload {
    pub bytes: Bytes,
    pub options: ReadOptions,
    pub dry_run: bool,
}

impl FromRequestParts<App> for Upload {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &App) -> Result<Self, Problem> {
        refuse_others(parts, [names::<DryRun>(), names::<ReadOptions>()].concat())?;
        let DryRun { dry_run } = query(parts)?;
        Ok(Self { bytes: received(parts), options: query(parts)?, dry_run })
    }
}

impl Upload {
    /// Refuses a JSON station that is past the limits before any memory is spent on it.
    pub fn check_station_size(&self, app: &App) -> Result<(), Faults> {
        #[derive(Default, Deserialize)]
        #[serde(default)]
        struct Outline {
            operations: Vec<IgnoredAny>,
            workers: Vec<IgnoredAny>,
        }
        // Byte-order marks, and the zeros of UTF-16, may come before the first character.
        let is_text = |byte: &u8| byte.is_ascii_graphic();
        let start = self.bytes.iter().position(is_text).unwrap_or_default();
        let json = &self.bytes[start..];
        if !matches!(json.first(), Some(b'{' | b'[')) {
            return Ok(());
        }
        let outline: Outline = serde_json::from_slice(json).unwrap_or_default();
        app.settings.limits.check_station(outline.operations.len(), outline.workers.len())?;
        Ok(check_values(app, json)?)
    }
}

/// The revisions that an editor expects to be changing.
#[derive(IntoParams)]
#[into_params(names("If-Match"), parameter_in = Header)]
pub struct IfMatch(
    /// The project's `ETag`. If the project has changed since, the answer is 412.
    #[param(nullable = false)]
    Option<String>,
);

impl FromRequestParts<App> for IfMatch {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &App) -> Result<Self, Problem> {
        let lines = parts.headers.get_all(IF_MATCH).into_iter();
        let lines = lines.map(|line| String::from_utf8_lossy(line.as_bytes()).into_owned());
        Ok(Self(lines.reduce(|all, line| format!("{all},{line}"))))
    }
}

impl IfMatch {
    pub fn check(&self, revision: i32) -> Result<(), Problem> {
        // A proxy that compresses marks a tag as weak, but it still names the same revision.
        let fits = |tag: &str| {
            tag == "*" || tag.trim_start_matches("W/").trim_matches('"') == revision.to_string()
        };
        if self.0.as_ref().is_none_or(|tags| tags.split(',').map(str::trim).any(fits)) {
            return Ok(());
        }
        let detail =
            format!("the project is now at revision {revision}; read it again and redo the change");
        Err(Problem::new(StatusCode::PRECONDITION_FAILED, "revision_changed", detail))
    }
}
