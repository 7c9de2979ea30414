//! A project's workers, one at a time. Each change makes a new revision of the project.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::LOCATION;
use axum::response::IntoResponse;
use firstpass_engine::document::{StationDocument, WorkerDocument, from_json};
use firstpass_engine::{Fault, Station};
use serde_json::{Value, json};
use uuid::Uuid;

use super::projects::{find, lock};
use crate::api::extract::{IfMatch, JsonBody, Path};
use crate::api::paging::{Page, PageQuery, Paging, bad_cursor};
use crate::api::reply::{Reply, blocking, etag};
use crate::api::transaction::Change;
use crate::api::{App, Problem};
use crate::store::projects;

/// The newest revision of a project, locked for a change to its workers.
struct Edit {
    id: Uuid,
    station: StationDocument,
    change: Change,
}

impl Edit {
    async fn begin(id: Uuid, expected: IfMatch, mut change: Change) -> Reply<Self> {
        expected.check(lock(&mut change, id).await?)?;
        Ok(Self { id, station: find(&mut *change, id, None).await?.document()?, change })
    }

    /// Validates the whole station, since any worker may be the last who fits a crew. Faults of
    /// the worker at `sent` point into the request's body, and the others into the project.
    async fn save(mut self, sent: Option<usize>) -> Reply {
        if let Err(mut faults) = Station::new(&self.station) {
            let inside = sent.map(|index| format!("/workers/{index}/"));
            for pointer in faults.0.iter_mut().filter_map(|fault| fault.pointer.as_mut()) {
                if let Some(rest) = inside.as_ref().and_then(|inside| pointer.strip_prefix(inside))
                {
                    *pointer = format!("/{rest}");
                }
            }
            return Err(faults.into());
        }
        let tag = etag(projects::save(&mut self.change, self.id, &self.station).await?.revision);
        Ok(match sent {
            Some(index) => (tag, Json(&self.station.workers[index])).into_response(),
            None => (StatusCode::NO_CONTENT, tag).into_response(),
        })
    }

    async fn replace(mut self, index: usize, mut sent: Value) -> Reply {
        let old = &mut self.station.workers[index];
        if let Some(fields) = sent.as_object_mut() {
            fields.entry("id").or_insert_with(|| json!(old.id));
        }
        let new: WorkerDocument = from_json(sent)?;
        if new.id != old.id {
            let detail = format!("the path names worker {:?}, but the body {:?}", old.id, new.id);
            return Err(Fault::new("id_mismatch", detail).at("/id").into());
        }
        *old = new;
        self.save(Some(index)).await
    }
}

fn position(station: &StationDocument, id: &str) -> Reply<usize> {
    let found = station.workers.iter().position(|worker| worker.id == id);
    found.ok_or_else(|| Problem::not_found(format!("the project has no worker {id:?}")))
}

/// List a project's workers
#[utoipa::path(get, path = "/v1/projects/{id}/workers", tag = "workers",
    params(("id" = Uuid, Path), PageQuery),
    responses((status = 200, description = "In the station's order", body = Page<WorkerDocument>)),
)]
pub async fn list_workers(State(app): State<App>, Path(id): Path<Uuid>, paging: Paging) -> Reply {
    let project = find(&app.reads, id, None).await?;
    blocking(move || {
        let station = project.document()?;
        let first = match &paging.after {
            Some(worker) => position(&station, worker).map_err(|_| bad_cursor())? + 1,
            None => 0,
        };
        let items = station.workers.iter().skip(first).take(paging.rows() as usize).collect();
        let page = paging.page(items, |worker| worker.id.clone());
        Ok((etag(project.stamp.revision), Json(page)).into_response())
    })
    .await
}

/// Add a worker
#[utoipa::path(post, path = "/v1/projects/{id}/workers", tag = "workers",
    params(("id" = Uuid, Path), IfMatch),
    request_body(content = WorkerDocument, example = json!({"id": "W3", "skills": {"riveter": 2}})),
    responses((status = 201, description = "The worker", body = WorkerDocument, headers(
        ("Location" = String, description = "The worker's path"),
        ("ETag" = String, description = "The project's new revision"),
    ))),
)]
pub async fn add_worker(
    State(app): State<App>,
    Path(id): Path<Uuid>,
    expected: IfMatch,
    change: Change,
    body: JsonBody,
) -> Reply {
    let mut edit = Edit::begin(id, expected, change).await?;
    let worker: WorkerDocument = body.read()?;
    if position(&edit.station, &worker.id).is_ok() {
        let detail = format!("the project already has a worker {:?}", worker.id);
        return Err(Problem::new(StatusCode::CONFLICT, "duplicate_id", detail));
    }
    let index = edit.station.workers.len();
    app.settings.limits.check_station(0, index + 1)?;
    let step: String = form_urlencoded::byte_serialize(worker.id.as_bytes()).collect();
    let location = format!("/v1/projects/{id}/workers/{}", step.replace('+', "%20"));
    edit.station.workers.push(worker);
    Ok((StatusCode::CREATED, [(LOCATION, location)], edit.save(Some(index)).await?).into_response())
}

/// Read a worker
#[utoipa::path(get, path = "/v1/projects/{id}/workers/{worker_id}", tag = "workers",
    params(("id" = Uuid, Path), ("worker_id" = String, Path)),
    responses((status = 200, description = "The worker", body = WorkerDocument)),
)]
pub async fn get_worker(State(app): State<App>, Path((id, worker)): Path<(Uuid, String)>) -> Reply {
    let project = find(&app.reads, id, None).await?;
    blocking(move || {
        let station = project.document()?;
        let worker = &station.workers[position(&station, &worker)?];
        Ok((etag(project.stamp.revision), Json(worker)).into_response())
    })
    .await
}

/// Replace a worker
#[utoipa::path(put, path = "/v1/projects/{id}/workers/{worker_id}", tag = "workers",
    params(("id" = Uuid, Path), ("worker_id" = String, Path), IfMatch),
    request_body(content = WorkerDocument, example = json!({"id": "W2", "skills": {"fitter": 2}})),
    responses((status = 200, description = "The worker", body = WorkerDocument)),
)]
pub async fn replace_worker(
    Path((id, worker)): Path<(Uuid, String)>,
    expected: IfMatch,
    change: Change,
    JsonBody(sent): JsonBody,
) -> Reply {
    let edit = Edit::begin(id, expected, change).await?;
    let index = position(&edit.station, &worker)?;
    edit.replace(index, sent).await
}

/// Change part of a worker
///
/// The body is a JSON merge patch (RFC 7396): objects are merged, lists are replaced, and `null`
/// removes a field or a skill. With a promotion, put the old level in `earlier_levels`, so that
/// history from before it is read at that level.
#[utoipa::path(patch, path = "/v1/projects/{id}/workers/{worker_id}", tag = "workers",
    params(("id" = Uuid, Path), ("worker_id" = String, Path), IfMatch),
    request_body(content = Object, example = json!({"absences": [{"from": 480, "to": 960}]})),
    responses((status = 200, description = "The worker", body = WorkerDocument)),
)]
pub async fn change_worker(
    Path((id, worker)): Path<(Uuid, String)>,
    expected: IfMatch,
    change: Change,
    JsonBody(patch): JsonBody,
) -> Reply {
    let edit = Edit::begin(id, expected, change).await?;
    let index = position(&edit.station, &worker)?;
    let mut patched = json!(edit.station.workers[index]);
    merge(&mut patched, patch);
    edit.replace(index, patched).await
}

fn merge(target: &mut Value, patch: Value) {
    match (target, patch) {
        (Value::Object(fields), Value::Object(changes)) => {
            for (key, change) in changes {
                if change.is_null() {
                    fields.shift_remove(&key);
                } else {
                    merge(fields.entry(key).or_insert_with(|| json!({})), change);
                }
            }
        }
        (target, patch) => *target = patch,
    }
}

/// Remove a worker
///
/// Refused if a crew could no longer be filled.
#[utoipa::path(delete, path = "/v1/projects/{id}/workers/{worker_id}", tag = "workers",
    params(("id" = Uuid, Path), ("worker_id" = String, Path), IfMatch),
    responses((status = 204, description = "Removed")),
)]
pub async fn remove_worker(
    Path((id, worker)): Path<(Uuid, String)>,
    expected: IfMatch,
    change: Change,
) -> Reply {
    let mut edit = Edit::begin(id, expected, change).await?;
    edit.station.workers.remove(position(&edit.station, &worker)?);
    edit.save(None).await
}
