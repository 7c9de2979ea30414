//! Lists come in pages. Each page names the next by its last item, so that none is skipped or
//! repeated while others are added.

use axum::extract::FromRequestParts;
use axum::http::Uri;
use axum::http::request::Parts;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use uuid::Uuid;

use super::extract::{Query, invalid_query};
use super::{App, Problem};

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct PageQuery {
    /// The most items in the page.
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<i64>,
    /// Where the page begins, as in `next` of the page before.
    after: Option<String>,
}

/// Part of a list.
#[derive(Serialize, ToSchema)]
pub struct Page<T> {
    items: Vec<T>,
    /// The path of the next page, or null on the last.
    next: Option<String>,
}

/// The page that a request asks for.
pub struct Paging {
    limit: usize,
    pub after: Option<String>,
    uri: Uri,
}

impl FromRequestParts<App> for Paging {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Problem> {
        let Query(PageQuery { limit, after }) = Query::from_request_parts(parts, app).await?;
        match limit.unwrap_or(100) {
            limit @ 1..=1000 => Ok(Self { limit: limit as usize, after, uri: parts.uri.clone() }),
            _ => Err(invalid_query("`limit` must be from 1 to 1000")),
        }
    }
}

impl Paging {
    /// One more than the page holds, to learn whether another follows.
    pub fn rows(&self) -> i64 {
        self.limit as i64 + 1
    }

    pub fn after_id(&self) -> Result<Option<Uuid>, Problem> {
        self.after.as_deref().map(Uuid::parse_str).transpose().map_err(|_| bad_cursor())
    }

    pub fn page<T>(self, mut items: Vec<T>, cursor: impl Fn(&T) -> String) -> Page<T> {
        let has_more = items.len() > self.limit;
        items.truncate(self.limit);
        let next = items.last().filter(|_| has_more).map(|last| {
            let sent = form_urlencoded::parse(self.uri.query().unwrap_or_default().as_bytes());
            let query = form_urlencoded::Serializer::new(String::new())
                .extend_pairs(sent.filter(|(name, _)| name != "after"))
                .append_pair("after", &cursor(last))
                .finish();
            format!("{}?{query}", self.uri.path())
        });
        Page { items, next }
    }
}

pub fn bad_cursor() -> Problem {
    invalid_query("`after` must come from `next` of the page before")
}
