//! Adds records to the history, and corrects those that it has.

use std::collections::HashSet;
use std::sync::Arc;

use firstpass_engine::document::Observation;
use indexmap::IndexMap;
use serde::Serialize;
use sqlx::postgres::PgArguments;
use sqlx::query::Query;
use sqlx::types::Json;
use sqlx::{PgConnection, Postgres, Result, Row};
use uuid::Uuid;

use crate::formats::Observations;
use crate::store::{decode, encode};

/// Rows sent at a time, which bounds the memory that a million take, here and in PostgreSQL.
const BATCH: usize = 10_000;
/// The signature of binary COPY with no flags and no extension, and its trailer.
const COPY_HEAD: &[u8] = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0";
const COPY_END: &[u8] = b"\xff\xff";
/// PostgreSQL counts microseconds from the year 2000, and its least count is '-infinity'.
const EPOCH_MICROS: i64 = 946_684_800_000_000;

/// Records that need not all be observations at once.
pub trait Records: Sync {
    /// The serial and the operation of each.
    fn keys(&self) -> impl Iterator<Item = (&str, &str)>;
    fn observation(&self, index: usize) -> Observation;
}

impl Records for Vec<Observation> {
    fn keys(&self) -> impl Iterator<Item = (&str, &str)> {
        self.iter().map(|record| (&*record.serial, &*record.operation))
    }

    fn observation(&self, index: usize) -> Observation {
        self[index].clone()
    }
}

impl Records for Observations {
    fn keys(&self) -> impl Iterator<Item = (&str, &str)> {
        self.serials_and_operations()
    }

    fn observation(&self, index: usize) -> Observation {
        self.get(index)
    }
}

/// Is given a sent record, whether it corrects the stored one, and that one's values.
type Visit<'a> = dyn FnMut(&Observation, bool, &IndexMap<String, f64>) + Send + 'a;

/// Adds observations, no two of the same serial, operation, attempt, time and point. A value that
/// is sent again replaces the old one, and so does a crew. The caller holds the project's lock.
pub async fn merge(db: &mut PgConnection, project: Uuid, records: &impl Records) -> Result<()> {
    let (old, new) = by_stored_serial(db, project, records).await?;
    for indices in old.chunks(BATCH) {
        upsert(db, project, &batch(records, indices)).await?;
    }
    // A new serial cannot conflict, so it can go by COPY, which is the faster way in.
    let statement = "copy quality_records (project_id, serial, operation, attempt, at, point, crew,
        measured, workers, categories, work_time, rework_time) from stdin binary";
    let mut copy = db.copy_in_raw(statement).await?;
    copy.send(COPY_HEAD).await?;
    for indices in new.chunks(BATCH) {
        copy.send(copy_rows(project, &batch(records, indices))?).await?;
    }
    copy.send(COPY_END).await?;
    copy.finish().await.map(drop)
}

/// Visits each stored record whose values `merge` would change, and each one with no attempt, time
/// or point beside which it would add another.
pub async fn compare(
    db: &mut PgConnection,
    project: Uuid,
    records: &impl Records,
    visit: &mut Visit<'_>,
) -> Result<()> {
    let (old, _) = by_stored_serial(db, project, records).await?;
    for indices in old.chunks(BATCH) {
        let batch = batch(records, indices);
        // Two lookups by the whole key. With `or`, each would scan all of a serial's points.
        let query = sqlx::query(
            "select nth, corrects, found.measured::text
             from unnest($2::text[], $3::text[], $4::integer[], $5::timestamptz[], $6::text[],
                     $7::jsonb[])
                 with ordinality as sent (serial, operation, attempt, at, point, measured, nth),
             lateral (
                 select true as corrects, measured from quality_records
                 where (project_id, serial, operation, attempt, at, point) = ($1, sent.serial,
                     sent.operation, sent.attempt, coalesce(sent.at, '-infinity'), sent.point)
                 union all
                 select false, measured from quality_records
                 where (project_id, serial, operation, attempt, at, point)
                     = ($1, sent.serial, sent.operation, 0, '-infinity', '')
                 limit 1
             ) as found
             where not (corrects and found.measured @> sent.measured)",
        );
        for row in with_values(query, project, &batch).fetch_all(&mut *db).await? {
            let sent = &batch[row.try_get::<i64, _>(0)? as usize - 1];
            visit(sent, row.try_get(1)?, &decode(row.try_get(2)?)?);
        }
    }
    Ok(())
}

/// The indices of the records whose serials the history has, and of the others.
async fn by_stored_serial(
    db: &mut PgConnection,
    project: Uuid,
    records: &impl Records,
) -> Result<(Vec<u32>, Vec<u32>)> {
    let mut serials: Vec<&str> = records.keys().map(|key| key.0).collect();
    serials.dedup();
    let serials = Vec::from_iter(HashSet::<&str>::from_iter(serials));
    let query = sqlx::query_scalar(
        "select sent from unnest($2::text[]) as sent, lateral
             (select from quality_records where project_id = $1 and serial = sent limit 1) as found",
    );
    let stored =
        HashSet::<String>::from_iter(query.bind(project).bind(serials).fetch_all(db).await?);
    let (mut old, mut new) = (Vec::new(), Vec::new());
    for (index, (serial, _)) in (0..).zip(records.keys()) {
        if stored.contains(serial) { &mut old } else { &mut new }.push(index);
    }
    Ok((old, new))
}

fn batch(records: &impl Records, indices: &[u32]) -> Vec<Observation> {
    indices.iter().map(|index| records.observation(*index as usize)).collect()
}

/// COPY's binary rows, in which no text needs escaping: the number of fields, then each with its
/// length, which is -1 for null. A `jsonb` is its text after a version byte.
fn copy_rows(project: Uuid, batch: &[Observation]) -> Result<Vec<u8>> {
    fn jsonb(value: &impl Serialize) -> Result<Vec<u8>> {
        Ok([b"\x01", encode(value)?.as_bytes()].concat())
    }
    let mut rows = Vec::new();
    for record in batch {
        let at = record.at.map_or(i64::MIN, |at| at.timestamp_micros() - EPOCH_MICROS);
        let workers = workers(record).map(|it| jsonb(&it)).transpose()?;
        let categories = categories(record).map(|it| jsonb(&it)).transpose()?;
        let times = [record.work_time, record.rework_time].map(|it| it.map(f64::to_be_bytes));
        let fields: [Option<&[u8]>; 12] = [
            Some(project.as_bytes()),
            Some(record.serial.as_bytes()),
            Some(record.operation.as_bytes()),
            Some(&attempt(record).to_be_bytes()),
            Some(&at.to_be_bytes()),
            Some(point(record).as_bytes()),
            Some(&jsonb(&record.crew)?),
            Some(&jsonb(&ByName(&record.values))?),
            workers.as_deref(),
            categories.as_deref(),
            times[0].as_ref().map(|it| &it[..]),
            times[1].as_ref().map(|it| &it[..]),
        ];
        rows.extend((fields.len() as i16).to_be_bytes());
        for field in fields {
            rows.extend(field.map_or(-1, |it| it.len() as i32).to_be_bytes());
            rows.extend_from_slice(field.unwrap_or_default());
        }
    }
    Ok(rows)
}

/// Levels stay when the same workers are sent without them, and workers when as many levels are.
/// Percents stay when the same crew is sent without them.
async fn upsert(db: &mut PgConnection, project: Uuid, batch: &[Observation]) -> Result<()> {
    let query = sqlx::query(
        "insert into quality_records as old (project_id, serial, operation, attempt, at, point,
             measured, crew, workers, categories, work_time, rework_time)
         select $1, serial, operation, attempt, coalesce(at, '-infinity'), point,
             measured, crew, workers, categories, work_time, rework_time
         from unnest($2::text[], $3::text[], $4::integer[], $5::timestamptz[], $6::text[],
                 $7::jsonb[], $8::jsonb[], $9::jsonb[], $10::jsonb[], $11::float8[], $12::float8[])
             as sent (serial, operation, attempt, at, point,
                 measured, crew, workers, categories, work_time, rework_time)
         on conflict (project_id, serial, operation, attempt, at, point) do update set
             crew = case
                 when (excluded.workers is null or excluded.workers = old.workers)
                     and (excluded.crew = '[]' or excluded.crew = (
                         select jsonb_agg(seat - 'percent' order by nth)
                         from jsonb_array_elements(old.crew) with ordinality as seats (seat, nth)))
                 then old.crew
                 else excluded.crew end,
             workers = coalesce(excluded.workers, case
                 when jsonb_array_length(excluded.crew) in (0, jsonb_array_length(old.workers))
                 then old.workers end),
             measured = old.measured || excluded.measured,
             categories =
                 coalesce(old.categories || excluded.categories, excluded.categories, old.categories),
             work_time = coalesce(excluded.work_time, old.work_time),
             rework_time = coalesce(excluded.rework_time, old.rework_time)
         where excluded.crew not in ('[]', old.crew) or not old.measured @> excluded.measured
             or not coalesce(old.categories, '{}') @> coalesce(excluded.categories, '{}')
             or (old.workers, old.work_time, old.rework_time) is distinct from (
                 coalesce(excluded.workers, old.workers),
                 coalesce(excluded.work_time, old.work_time),
                 coalesce(excluded.rework_time, old.rework_time))",
    );
    let query = with_values(query, project, batch)
        .bind(each(batch, |record| Json(&record.crew)))
        .bind(each(batch, |record| workers(record).map(Json)))
        .bind(each(batch, |record| categories(record).map(Json)))
        .bind(each(batch, |record| record.work_time))
        .bind(each(batch, |record| record.rework_time));
    query.execute(db).await.map(drop)
}

/// Binds the project, and arrays of the records' keys and values, as `$1` to `$7`.
fn with_values<'q>(
    query: Query<'q, Postgres, PgArguments>,
    project: Uuid,
    batch: &'q [Observation],
) -> Query<'q, Postgres, PgArguments> {
    query
        .bind(project)
        .bind(each(batch, |record| &*record.serial))
        .bind(each(batch, |record| &*record.operation))
        .bind(each(batch, attempt))
        .bind(each(batch, |record| record.at))
        .bind(each(batch, point))
        .bind(each(batch, |record| Json(ByName(&record.values))))
}

fn each<'a, T>(batch: &'a [Observation], field: impl Fn(&'a Observation) -> T) -> Vec<T> {
    batch.iter().map(field).collect()
}

fn attempt(record: &Observation) -> i32 {
    record.attempt.map_or(0, |attempt| attempt as i32)
}

fn point(record: &Observation) -> &str {
    record.point.as_deref().unwrap_or_default()
}

fn workers(record: &Observation) -> Option<&[Arc<str>]> {
    Some(&record.workers[..]).filter(|it| !it.is_empty())
}

fn categories(record: &Observation) -> Option<ByName<'_, Arc<str>>> {
    Some(ByName(&record.categories)).filter(|it| !it.0.is_empty())
}

/// Pairs, as a JSON object.
struct ByName<'a, T>(&'a [(Arc<str>, T)]);

impl<T: Serialize> Serialize for ByName<'_, T> {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}
