//! A project's quality records.

use axum::Json;
use axum::extract::State;
use firstpass_engine::{Fault, Faults};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::projects::{find, lock, require};
use crate::api::App;
use crate::api::extract::{DryRun, Path, Query, StrictQuery, Upload};
use crate::api::paging::{Page, PageQuery, Paging, bad_cursor};
use crate::api::reply::{FileBytes, Reply};
use crate::api::transaction::Change;
use crate::formats::{self, Format, HistoryCounts, Overwrites, ReadOptions};
use crate::store::history::{self, Cursor, HistorySummary, QualityRecord, RecordFilter, Records};

/// A serial and an operation's id must together fit one entry of a PostgreSQL index, with room
/// left for a point.
const KEY_BYTES: usize = 2000;

/// What an upload of history held.
#[derive(Serialize, ToSchema)]
pub struct HistoryUpload {
    #[serde(flatten)]
    counts: HistoryCounts,
    format: Format,
    /// Nothing was stored.
    dry_run: bool,
    warnings: Vec<String>,
    /// The first few records, as they were understood.
    sample: Vec<QualityRecord>,
}

/// How many records were deleted.
#[derive(Serialize, ToSchema)]
pub struct Deleted {
    deleted: u64,
}

/// Add quality records
///
/// The body is a JSON list, a table (CSV, TSV or xlsx, wide or long), or a measuring machine's file
/// (Q-DAS or QIF), recognised by its content. It is stored whole or not at all. A value that is sent
/// again with the same `attempt`, `at` and `point` replaces the old one. In `values`, a request may
/// also give a category, or a result in words such as "Pass".
#[utoipa::path(post, path = "/v1/projects/{id}/quality-records", tag = "history",
    params(("id" = Uuid, Path), DryRun, ReadOptions),
    request_body(content(
        (Vec<QualityRecord> = "application/json"),
        // openapi-python-client writes broken code for a list beside application/octet-stream.
        (String = "text/csv"),
        (inline(FileBytes) = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    )),
    responses((status = 200, description = "Counts and warnings", body = HistoryUpload)),
)]
pub async fn add_records(
    Path(id): Path<Uuid>,
    mut change: Change,
    file: Upload,
) -> Reply<Json<HistoryUpload>> {
    lock(&mut change, id).await?;
    let station = find(&mut *change, id, None).await?.document()?;
    let mut read = formats::read_history(&station, &file.bytes, &file.options)?;
    check_keys(&read.observations)?;
    let mut overwrites = Overwrites::new(&station);
    history::compare(&mut change, id, &read.observations, &mut |sent, corrects, stored| {
        overwrites.note(sent, corrects, stored);
    })
    .await?;
    read.warnings.extend(overwrites.warnings());
    if !file.dry_run {
        history::merge(&mut change, id, &read.observations).await?;
    }
    Ok(Json(HistoryUpload {
        counts: read.counts,
        format: read.format,
        dry_run: file.dry_run,
        warnings: read.warnings,
        sample: read.observations.iter().take(5).map(QualityRecord::from).collect(),
    }))
}

pub fn check_keys(records: &impl Records) -> Result<(), Faults> {
    let mut faults = Faults::default();
    for (serial, _) in records.keys().filter(|key| key.0.len() + key.1.len() > KEY_BYTES) {
        let start: String = serial.chars().take(40).collect();
        let detail = format!(
            "the serial that begins {start:?} and its operation's id exceed {KEY_BYTES} bytes"
        );
        faults.push(Fault::new("limit_exceeded", detail));
    }
    faults.or(())
}

/// List quality records
#[utoipa::path(get, path = "/v1/projects/{id}/quality-records", tag = "history",
    params(("id" = Uuid, Path), RecordFilter, PageQuery),
    responses((status = 200, description = "By serial, operation, attempt, time and point", body = Page<QualityRecord>)),
)]
pub async fn list_records(
    State(app): State<App>,
    Path(id): Path<Uuid>,
    Query(filter): Query<RecordFilter>,
    paging: Paging,
) -> Reply<Json<Page<QualityRecord>>> {
    require(&app.reads, id).await?;
    let after = paging.after.as_deref().map(serde_json::from_str).transpose();
    let after: Cursor = after.map_err(|_| bad_cursor())?.unwrap_or_default();
    let items = history::list(&app.reads, id, &filter, &after, paging.rows()).await?;
    Ok(Json(paging.page(items, |last| serde_json::json!(last.cursor()).to_string())))
}

/// Count quality records
#[utoipa::path(get, path = "/v1/projects/{id}/quality-records/summary", tag = "history",
    params(("id" = Uuid, Path)),
    responses((status = 200, description = "In all, and by operation", body = HistorySummary)),
)]
pub async fn summarise_records(
    State(app): State<App>,
    Path(id): Path<Uuid>,
) -> Reply<Json<HistorySummary>> {
    require(&app.reads, id).await?;
    Ok(Json(history::summarise(&mut *app.reads.acquire().await?, id).await?))
}

/// Delete quality records
///
/// Deletes all of them, or those of a serial or an operation. Trained models do not change.
#[utoipa::path(delete, path = "/v1/projects/{id}/quality-records", tag = "history",
    params(("id" = Uuid, Path), RecordFilter),
    responses((status = 200, description = "How many were deleted", body = Deleted)),
)]
pub async fn delete_records(
    Path(id): Path<Uuid>,
    StrictQuery(filter): StrictQuery<RecordFilter>,
    mut change: Change,
) -> Reply<Json<Deleted>> {
    lock(&mut change, id).await?;
    Ok(Json(Deleted { deleted: history::delete(&mut change, id, &filter).await? }))
}
