//! Projects: a station document and its revisions.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::LOCATION;
use axum::response::IntoResponse;
use firstpass_engine::document::StationDocument;
use serde::{Deserialize, Serialize};
use sqlx::PgExecutor;
use utoipa::{IntoParams, ToSchema};
use uuid::Uuid;

use crate::api::extract::{DryRun, IfMatch, Path, Query, Upload};
use crate::api::paging::{Page, PageQuery, Paging};
use crate::api::reply::{FileBytes, Reply, attachment, blocking, etag, joined};
use crate::api::transaction::Change;
use crate::api::{App, Problem};
use crate::formats::{self, Format, ImportedStation, ReadOptions};
use crate::store::projects::{self, ProjectStamp, ProjectSummary, Revision};

/// A station document with what the service records beside it. It can be sent back as it is.
#[derive(Serialize, ToSchema)]
struct Project {
    #[serde(flatten)]
    stamp: ProjectStamp,
    #[serde(flatten)]
    station: StationDocument,
}

/// A project, and how its file was read. After a dry run it is what would have been stored, and
/// its `revision` is 0.
#[derive(Serialize, ToSchema)]
struct ImportedProject {
    #[serde(flatten)]
    stamp: ProjectStamp,
    format: Format,
    /// What was assumed, and what could not be carried over.
    warnings: Vec<String>,
    #[serde(flatten)]
    station: StationDocument,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct AtRevision {
    /// Default: the newest.
    #[param(minimum = 1)]
    revision: Option<i32>,
}

/// Reads a revision of a project, or the newest.
pub async fn find(db: impl PgExecutor<'_>, id: Uuid, revision: Option<i32>) -> Reply<Revision> {
    projects::read(db, id, revision).await?.ok_or_else(|| match revision {
        Some(revision) => Problem::missing(&format!("revision {revision} of project"), id),
        None => Problem::missing("project", id),
    })
}

pub async fn require(db: impl PgExecutor<'_>, id: Uuid) -> Reply<()> {
    projects::newest_revision(db, id)
        .await?
        .map(drop)
        .ok_or_else(|| Problem::missing("project", id))
}

/// Holds off other editors, and gives the number of the newest revision.
pub async fn lock(change: &mut Change, id: Uuid) -> Reply<i32> {
    change.concerns(id);
    projects::lock(change, id).await?.ok_or_else(|| Problem::missing("project", id))
}

async fn store(
    app: &App,
    change: &mut Change,
    id: Uuid,
    read: ImportedStation,
    dry_run: bool,
) -> Reply {
    let ImportedStation { document: station, format, warnings, .. } = read;
    app.settings.limits.check_station(station.operations.len(), station.workers.len())?;
    let (stamp, tag) = if dry_run {
        let now = chrono::Utc::now();
        (ProjectStamp { id, revision: 0, created_at: now, updated_at: now }, None)
    } else {
        change.concerns(id);
        let stamp = projects::save(change, id, &station).await?;
        let tag = etag(stamp.revision);
        (stamp, Some(tag))
    };
    Ok((tag, Json(ImportedProject { stamp, format, warnings, station })).into_response())
}

/// Create a project
///
/// The body is a station document, or a file that is recognised by its content: a workbook, a
/// task list as CSV, MS Project XML, Primavera XER, PSPLIB or Patterson.
#[utoipa::path(post, path = "/v1/projects", tag = "projects", params(DryRun, ReadOptions),
    request_body(content(
        (StationDocument = "application/json", example = json!(example_station())),
        (inline(FileBytes) = "application/octet-stream"),
    )),
    responses(
        (status = 201, description = "The project", body = ImportedProject, headers(
            ("Location" = String, description = "The project's path"),
            ("ETag" = String, description = "Its revision"),
        )),
        (status = 200, description = "A dry run: what was understood", body = ImportedProject),
    ),
)]
pub async fn create_project(State(app): State<App>, mut change: Change, file: Upload) -> Reply {
    file.check_station_size(&app)?;
    let read = formats::read_station(&file.bytes, &file.options)?;
    if file.dry_run {
        return store(&app, &mut change, Uuid::nil(), read, true).await;
    }
    let id = Uuid::now_v7();
    let project = store(&app, &mut change, id, read, false).await?;
    Ok((StatusCode::CREATED, [(LOCATION, format!("/v1/projects/{id}"))], project).into_response())
}

fn example_station() -> serde_json::Value {
    serde_json::json!({
        "name": "Forward fuselage",
        "resources": [{"id": "jig", "capacity": 2}],
        "workers": [
            {"id": "W1", "skills": {"fitter": 3, "riveter": 1}},
            {"id": "W2", "skills": {"fitter": 1}},
        ],
        "operations": [
            {"id": "A05", "duration": 90},
            {
                "id": "A10", "name": "Align frame 12", "duration": 240,
                "predecessors": [{"id": "A05", "lag": 60}],
                "resources": {"jig": 1},
                "crew": [{"skill": "fitter", "count": 2}],
                "quality": {
                    "characteristics": [{"name": "gap", "unit": "mm", "lower": -0.3, "upper": 0.3}],
                    "parts": [{"name": "part_profile", "mean": 0.05, "sd": 0.03}],
                    "rework": {"fixed": 80, "per_excess": 120, "max": 240},
                },
            },
        ],
    })
}

/// List projects
#[utoipa::path(get, path = "/v1/projects", tag = "projects", params(PageQuery),
    responses((status = 200, description = "Newest first", body = Page<ProjectSummary>)),
)]
pub async fn list_projects(
    State(app): State<App>,
    paging: Paging,
) -> Reply<Json<Page<ProjectSummary>>> {
    let items = projects::list(&app.reads, paging.after_id()?, paging.rows()).await?;
    Ok(Json(paging.page(items, |project| project.id.to_string())))
}

/// Read a project
#[utoipa::path(get, path = "/v1/projects/{id}", tag = "projects",
    params(("id" = Uuid, Path), AtRevision),
    responses((status = 200, description = "The project", body = Project,
        headers(("ETag" = String, description = "Its revision, for If-Match")))),
)]
pub async fn get_project(
    State(app): State<App>,
    Path(id): Path<Uuid>,
    Query(at): Query<AtRevision>,
) -> Reply {
    let project = find(&app.reads, id, at.revision).await?;
    Ok((etag(project.stamp.revision), joined(&project.stamp, &project.json)?).into_response())
}

/// Replace a project's station
///
/// Takes any file that creates a project. The history stays, and earlier plans keep their revision.
#[utoipa::path(put, path = "/v1/projects/{id}", tag = "projects",
    params(("id" = Uuid, Path), IfMatch, DryRun, ReadOptions),
    request_body(content(
        (StationDocument = "application/json", example = json!(example_station())),
        (inline(FileBytes) = "application/octet-stream"),
    )),
    responses((status = 200, description = "The new revision", body = ImportedProject)),
)]
pub async fn replace_project(
    State(app): State<App>,
    Path(id): Path<Uuid>,
    expected: IfMatch,
    mut change: Change,
    file: Upload,
) -> Reply {
    expected.check(lock(&mut change, id).await?)?;
    file.check_station_size(&app)?;
    let read = formats::read_station(&file.bytes, &file.options)?;
    store(&app, &mut change, id, read, file.dry_run).await
}

/// Add to a project
///
/// Adds workers, resources, calendars, crews and quality from JSON, a workbook or a table, as
/// after importing a schedule that has none. Items are matched by id.
#[utoipa::path(patch, path = "/v1/projects/{id}", tag = "projects",
    params(("id" = Uuid, Path), IfMatch, DryRun, ReadOptions),
    request_body(content(
        (Object = "application/json", example = json!({
            "workers": [{"id": "W3", "skills": {"riveter": 2}}],
            "operations": [{"id": "A05", "crew": [{"skill": "riveter"}]}],
        })),
        (inline(FileBytes) = "application/octet-stream"),
    )),
    responses((status = 200, description = "The new revision", body = ImportedProject)),
)]
pub async fn extend_project(
    State(app): State<App>,
    Path(id): Path<Uuid>,
    expected: IfMatch,
    mut change: Change,
    file: Upload,
) -> Reply {
    expected.check(lock(&mut change, id).await?)?;
    file.check_station_size(&app)?;
    let base = find(&mut *change, id, None).await?.document()?;
    let read = formats::extend_station(&base, &file.bytes, &file.options)?;
    store(&app, &mut change, id, read, file.dry_run).await
}

/// Delete a project
///
/// Its history, models, plans, reports and jobs go with it, and its running jobs end.
#[utoipa::path(delete, path = "/v1/projects/{id}", tag = "projects",
    params(("id" = Uuid, Path), IfMatch),
    responses((status = 204, description = "Deleted")),
)]
pub async fn delete_project(
    Path(id): Path<Uuid>,
    expected: IfMatch,
    mut change: Change,
) -> Reply<StatusCode> {
    expected.check(lock(&mut change, id).await?)?;
    projects::delete(&mut change, id).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Download a project as a workbook
#[utoipa::path(get, path = "/v1/projects/{id}/export", tag = "projects",
    params(("id" = Uuid, Path), AtRevision),
    responses((status = 200, description = "A workbook that reads back equal",
        content((inline(FileBytes) = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")))),
)]
pub async fn export_project(
    State(app): State<App>,
    Path(id): Path<Uuid>,
    Query(at): Query<AtRevision>,
) -> Reply {
    let project = find(&app.reads, id, at.revision).await?;
    let bytes = blocking(move || Ok(formats::write_workbook(&project.document()?)?)).await?;
    Ok(attachment(&format!("project-{id}.xlsx"), formats::XLSX, bytes))
}

/// Download the workbook to fill in
#[utoipa::path(get, path = "/v1/template", tag = "projects",
    responses((status = 200, description = "A workbook with a small example and a guide",
        content((inline(FileBytes) = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")))),
)]
pub async fn get_template() -> Reply {
    let bytes = blocking(|| Ok(formats::template()?)).await?;
    Ok(attachment("station-template.xlsx", formats::XLSX, bytes))
}
