//! Quality records: one row for each serial and operation.

use std::collections::HashSet;
use std::sync::Arc;

use firstpass_engine::document::{Observation, SeatLevel};
use futures_util::TryStreamExt;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use sqlx::types::Json;
use sqlx::{FromRow, PgConnection, PgExecutor, Result, Row};
use utoipa::{IntoParams, ToSchema};
use uuid::Uuid;

use super::{decode, encode};

/// Rows sent at a time, which bounds the memory that a million take, here and in PostgreSQL.
const BATCH: usize = 10_000;
/// The signature of binary COPY with no flags and no extension, and its trailer.
const COPY_HEAD: &[u8] = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0";
const COPY_END: &[u8] = b"\xff\xff";

/// Narrows the history to a serial, an operation, or both.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct RecordFilter {
    /// Only this serial.
    pub serial: Option<String>,
    /// Only this operation.
    pub operation: Option<String>,
}

/// One operation on one serial, in the form that can be sent again.
#[derive(Serialize, FromRow, ToSchema)]
pub struct QualityRecord {
    #[schema(example = "MSN0001")]
    pub serial: String,
    #[schema(example = "A10")]
    pub operation: String,
    /// In the order of the operation's seats.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[sqlx(json)]
    #[schema(example = json!([3, 1]))]
    pub crew_levels: Vec<u32>,
    /// Ids that may be sent in place of `crew_levels`. Their levels at that time are stored.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[sqlx(skip)]
    #[schema(write_only, example = json!([]))]
    pub workers: Vec<String>,
    /// Part measurements, and characteristics as first inspected.
    #[sqlx(json)]
    #[schema(example = json!({"part_profile": 0.0501, "gap": -0.2628}))]
    pub values: IndexMap<String, f64>,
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

/// Adds observations, no two of the same serial and operation. A value that is sent again
/// replaces the old one, and so does a crew. The caller holds the project's lock.
pub async fn merge(db: &mut PgConnection, project: Uuid, records: &[Observation]) -> Result<()> {
    let serials: HashSet<&str> = records.iter().map(|record| &*record.serial).collect();
    let stored: Vec<String> = sqlx::query_scalar(
        "select sent from unnest($2::text[]) as sent, lateral
             (select from quality_records where project_id = $1 and serial = sent limit 1) as found",
    )
    .bind(project)
    .bind(Vec::from_iter(serials))
    .fetch_all(&mut *db)
    .await?;
    let stored: HashSet<&str> = stored.iter().map(String::as_str).collect();
    // A new serial cannot conflict, so it can go by COPY, which is the faster way in.
    let (old, new): (Vec<_>, Vec<_>) =
        records.iter().partition(|record| stored.contains(&*record.serial));
    for batch in old.chunks(BATCH) {
        upsert(db, project, batch).await?;
    }
    if !new.is_empty() {
        let statement = "copy quality_records (project_id, serial, operation, crew, measured) from stdin binary";
        let mut copy = db.copy_in_raw(statement).await?;
        copy.send(COPY_HEAD).await?;
        for batch in new.chunks(BATCH) {
            copy.send(copy_rows(project, batch)?).await?;
        }
        copy.send(COPY_END).await?;
        copy.finish().await?;
    }
    Ok(())
}

/// COPY's binary rows, in which no text needs escaping: the number of fields, then each with its
/// length. A `jsonb` is its text after a version byte.
fn copy_rows(project: Uuid, batch: &[&Observation]) -> Result<Vec<u8>> {
    let mut rows = Vec::new();
    for record in batch {
        let crew = format!("\x01{}", encode(&record.crew)?);
        let values = format!("\x01{}", encode(&Values(&record.values))?);
        let texts = [&*record.serial, &record.operation, &crew, &values].map(str::as_bytes);
        rows.extend(5i16.to_be_bytes());
        for field in std::iter::once(&project.as_bytes()[..]).chain(texts) {
            rows.extend((field.len() as i32).to_be_bytes());
            rows.extend_from_slice(field);
        }
    }
    Ok(rows)
}

async fn upsert(db: &mut PgConnection, project: Uuid, batch: &[&Observation]) -> Result<()> {
    let serials: Vec<&str> = batch.iter().map(|record| &*record.serial).collect();
    let operations: Vec<&str> = batch.iter().map(|record| &*record.operation).collect();
    let crews: Vec<_> = batch.iter().map(|record| Json(&record.crew)).collect();
    let values: Vec<_> = batch.iter().map(|record| Json(Values(&record.values))).collect();
    sqlx::query(
        "insert into quality_records as old (project_id, serial, operation, crew, measured)
         select $1, * from unnest($2::text[], $3::text[], $4::jsonb[], $5::jsonb[])
         on conflict (project_id, serial, operation) do update set
             crew = case when excluded.crew = '[]' then old.crew else excluded.crew end,
             measured = old.measured || excluded.measured
         where excluded.crew not in ('[]', old.crew) or not old.measured @> excluded.measured",
    )
    .bind(project)
    .bind(serials)
    .bind(operations)
    .bind(crews)
    .bind(values)
    .execute(db)
    .await?;
    Ok(())
}

struct Values<'a>(&'a [(Arc<str>, f64)]);

impl Serialize for Values<'_> {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

/// The whole history, in the order in which it first arrived.
pub async fn read_all(db: &mut PgConnection, project: Uuid) -> Result<Vec<Observation>> {
    let mut rows = sqlx::query(
        "select serial, operation, crew::text, measured::text
         from quality_records where project_id = $1 order by position",
    )
    .bind(project)
    .fetch(db);
    let mut names: HashSet<Arc<str>> = HashSet::new();
    let mut shared = |name: &str| {
        names.get(name).cloned().unwrap_or_else(|| {
            let name: Arc<str> = name.into();
            names.insert(name.clone());
            name
        })
    };
    let mut observations = Vec::new();
    while let Some(row) = rows.try_next().await? {
        let mut crew: Vec<SeatLevel> = decode(row.try_get(2)?)?;
        crew.iter_mut().for_each(|seat| seat.skill = shared(&seat.skill));
        crew.shrink_to_fit();
        let values: IndexMap<String, f64> = decode(row.try_get(3)?)?;
        observations.push(Observation {
            serial: shared(row.try_get(0)?),
            operation: shared(row.try_get(1)?),
            crew,
            values: values.iter().map(|(name, value)| (shared(name), *value)).collect(),
            ..Observation::default()
        });
    }
    Ok(observations)
}

/// Records by serial and then operation, from just past `after`.
pub async fn list(
    db: impl PgExecutor<'_>,
    project: Uuid,
    filter: &RecordFilter,
    after: (&str, &str),
    limit: i64,
) -> Result<Vec<QualityRecord>> {
    sqlx::query_as(
        "select serial, operation, jsonb_path_query_array(crew, '$[*].level') as crew_levels,
             measured as values
         from quality_records
         where project_id = $1 and ($2::text is null or serial = $2)
             and ($3::text is null or operation = $3) and (serial, operation) > ($4, $5)
         order by serial, operation limit $6",
    )
    .bind(project)
    .bind(&filter.serial)
    .bind(&filter.operation)
    .bind(after.0)
    .bind(after.1)
    .bind(limit)
    .fetch_all(db)
    .await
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
