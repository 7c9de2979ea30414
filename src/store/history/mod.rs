//! Quality records: one row for each serial, operation, attempt, time and point.

mod merge;

use std::collections::HashSet;
use std::sync::Arc;

use chrono::{DateTime, Utc};
use firstpass_engine::document::{Observation, SeatLevel};
use futures_util::TryStreamExt;
use indexmap::IndexMap;
pub use merge::{Records, compare, merge};
use serde::{Deserialize, Serialize};
use sqlx::postgres::PgRow;
use sqlx::{FromRow, PgConnection, PgExecutor, Result, Row};
use utoipa::{IntoParams, ToSchema};
use uuid::Uuid;

use super::decode;

/// A query for the columns that `observation` reads.
macro_rules! select {
    ($rest:literal) => {
        concat!(
            "select serial, operation, crew::text, measured::text, categories::text,
                 nullif(at, '-infinity') as dated, nullif(attempt, 0) as counted,
                 nullif(point, '') as placed, workers::text, work_time, rework_time
             from quality_records ",
            $rest
        )
    };
}

/// Narrows the history to a serial, an operation, or both.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct RecordFilter {
    /// Only this serial.
    pub serial: Option<String>,
    /// Only this operation.
    pub operation: Option<String>,
}

/// One inspection of one operation on one serial, or one point of it, in the form that can be sent
/// again.
#[derive(Serialize, ToSchema)]
pub struct QualityRecord {
    #[schema(example = "MSN0001")]
    pub serial: String,
    #[schema(example = "A10")]
    pub operation: String,
    /// When it was inspected. It orders the history.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<DateTime<Utc>>,
    /// 1 is the first inspection. Without it, `at` tells attempts apart.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 1_000_000)]
    pub attempt: Option<u32>,
    /// Tells apart several readings of one attempt, such as ten holes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub point: Option<String>,
    /// In the order of the operation's seats. Work that was handed over has one crew after another.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schema(example = json!([3, 1]))]
    pub crew_levels: Vec<u32>,
    /// Their ids, in the same order. Without `crew_levels`, their levels at `at` are stored.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schema(example = json!([]))]
    pub workers: Vec<String>,
    /// Where they took turns, each one's share of their seat's work, from 0 to 100. Default: equal
    /// shares.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[schema(example = json!([]))]
    pub crew_percents: Vec<u32>,
    /// Part measurements and characteristics. One that passes or fails is 1 if it failed, else 0.
    #[schema(example = json!({"part_profile": 0.0501, "gap": -0.2628}))]
    pub values: IndexMap<String, f64>,
    /// The parts that are categories, such as a supplier.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    #[schema(example = json!({}))]
    pub categories: IndexMap<String, String>,
    /// Working time as clocked, in the station's unit.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000_000)]
    pub work_time: Option<f64>,
    /// The working time of its rework.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1_000_000_000)]
    pub rework_time: Option<f64>,
}

impl From<Observation> for QualityRecord {
    fn from(record: Observation) -> Self {
        let categories = record.categories.iter().map(|it| (it.0.to_string(), it.1.to_string()));
        let percents = record.crew.iter().map(|seat| seat.percent.map(u32::from));
        Self {
            serial: record.serial.to_string(),
            operation: record.operation.to_string(),
            at: record.at,
            attempt: record.attempt,
            point: record.point.as_deref().map(Into::into),
            crew_levels: record.crew.iter().map(|seat| seat.level.into()).collect(),
            workers: record.workers.iter().map(ToString::to_string).collect(),
            crew_percents: percents.collect::<Option<_>>().unwrap_or_default(),
            values: record.values.iter().map(|(name, value)| (name.to_string(), *value)).collect(),
            categories: categories.collect(),
            work_time: record.work_time,
            rework_time: record.rework_time,
        }
    }
}

/// A record's place in the listing: its serial, operation, attempt, time and point.
#[derive(Default, Serialize, Deserialize)]
pub struct Cursor(String, String, Option<u32>, Option<DateTime<Utc>>, Option<String>);

impl QualityRecord {
    pub fn cursor(&self) -> Cursor {
        Cursor(
            self.serial.clone(),
            self.operation.clone(),
            self.attempt,
            self.at,
            self.point.clone(),
        )
    }
}

/// How much history a project has.
#[derive(Serialize, ToSchema)]
pub struct HistorySummary {
    pub records: i64,
    pub serials: i64,
    pub operations: Vec<OperationHistory>,
}

/// How much history an operation has.
#[derive(Serialize, FromRow, ToSchema)]
pub struct OperationHistory {
    pub id: String,
    pub records: i64,
}

/// Holds each name once.
#[derive(Default)]
struct Names(HashSet<Arc<str>>);

impl Names {
    fn shared(&mut self, name: &str) -> Arc<str> {
        self.0.get(name).cloned().unwrap_or_else(|| {
            let name: Arc<str> = name.into();
            self.0.insert(name.clone());
            name
        })
    }
}

fn observation(row: &PgRow, names: &mut Names) -> Result<Observation> {
    let text = |column: usize| row.try_get::<Option<&str>, _>(column);
    let mut crew: Vec<SeatLevel> = decode(row.try_get(2)?)?;
    crew.iter_mut().for_each(|seat| seat.skill = names.shared(&seat.skill));
    crew.shrink_to_fit();
    let values: IndexMap<String, f64> = decode(row.try_get(3)?)?;
    let categories: IndexMap<String, String> =
        text(4)?.map(decode).transpose()?.unwrap_or_default();
    let workers: Vec<String> = text(8)?.map(decode).transpose()?.unwrap_or_default();
    Ok(Observation {
        serial: names.shared(row.try_get(0)?),
        operation: names.shared(row.try_get(1)?),
        crew,
        values: values.iter().map(|(name, value)| (names.shared(name), *value)).collect(),
        categories: categories.iter().map(|it| (names.shared(it.0), names.shared(it.1))).collect(),
        at: row.try_get(5)?,
        attempt: row.try_get::<Option<i32>, _>(6)?.map(i32::unsigned_abs),
        point: text(7)?.map(|point| names.shared(point)),
        workers: workers.iter().map(|id| names.shared(id)).collect(),
        work_time: row.try_get(9)?,
        rework_time: row.try_get(10)?,
    })
}

/// The whole history, in the order in which it first arrived.
pub async fn read_all(db: &mut PgConnection, project: Uuid) -> Result<Vec<Observation>> {
    let query = sqlx::query(select!("where project_id = $1 order by position"));
    let mut rows = query.bind(project).fetch(db);
    let (mut names, mut observations) = (Names::default(), Vec::new());
    while let Some(row) = rows.try_next().await? {
        observations.push(observation(&row, &mut names)?);
    }
    Ok(observations)
}

/// Records in the order of their keys, from just past `after`.
pub async fn list(
    db: impl PgExecutor<'_>,
    project: Uuid,
    filter: &RecordFilter,
    after: &Cursor,
    limit: i64,
) -> Result<Vec<QualityRecord>> {
    let Cursor(serial, operation, attempt, at, point) = after;
    let rows = sqlx::query(select!(
        "where project_id = $1 and ($2::text is null or serial = $2)
             and ($3::text is null or operation = $3) and (serial, operation, attempt, at, point)
                 > ($4, $5, $6, coalesce($7::timestamptz, '-infinity'), $8)
         order by serial, operation, attempt, at, point limit $9"
    ))
    .bind(project)
    .bind(&filter.serial)
    .bind(&filter.operation)
    .bind(serial)
    .bind(operation)
    .bind(i64::from(attempt.unwrap_or(0)))
    .bind(at)
    .bind(point.as_deref().unwrap_or_default())
    .bind(limit)
    .fetch_all(db)
    .await?;
    let mut names = Names::default();
    rows.iter().map(|row| observation(row, &mut names).map(Into::into)).collect()
}

pub async fn summarise(db: &mut PgConnection, project: Uuid) -> Result<HistorySummary> {
    let operations: Vec<OperationHistory> = sqlx::query_as(
        "select operation as id, count(*) as records from quality_records
         where project_id = $1 group by operation order by operation",
    )
    .bind(project)
    .fetch_all(&mut *db)
    .await?;
    let serials = sqlx::query_scalar(
        "select count(distinct serial) from quality_records where project_id = $1",
    )
    .bind(project)
    .fetch_one(db)
    .await?;
    let records = operations.iter().map(|operation| operation.records).sum();
    Ok(HistorySummary { records, serials, operations })
}

/// Deletes the records that match, and counts them.
pub async fn delete(db: &mut PgConnection, project: Uuid, filter: &RecordFilter) -> Result<u64> {
    let deleted = sqlx::query(
        "delete from quality_records where project_id = $1
             and ($2::text is null or serial = $2) and ($3::text is null or operation = $3)",
    )
    .bind(project)
    .bind(&filter.serial)
    .bind(&filter.operation)
    .execute(db)
    .await?;
    Ok(deleted.rows_affected())
}
