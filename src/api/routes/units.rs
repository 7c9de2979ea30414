//! Reading the aircraft of a line from a file.

use axum::Json;
use axum::extract::State;
use firstpass_engine::document::{PlanOptions, UnitDocument};
use firstpass_engine::{Station, check_plan_options};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::projects;
use crate::api::App;
use crate::api::extract::{Path, Upload};
use crate::api::reply::{FileBytes, Reply};
use crate::api::transaction::Change;
use crate::formats::{ImportedNews, ReadOptions};

/// Aircraft as a file lists them.
#[derive(Serialize, ToSchema)]
pub struct UnitList {
    /// For the option `units` of a plan or a replan.
    units: Vec<UnitDocument>,
    warnings: Vec<String>,
}

/// Read units from a file
///
/// Checks a table of aircraft against the project, and gives it as JSON. Nothing is stored.
#[utoipa::path(post, path = "/v1/projects/{id}/units", tag = "plans",
    params(("id" = Uuid, Path), ReadOptions),
    request_body(content(
        (String = "text/csv"),
        (inline(FileBytes) = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    )),
    responses((status = 200, description = "The units", body = UnitList)),
)]
pub async fn read_units(
    State(app): State<App>,
    Path(id): Path<Uuid>,
    mut change: Change,
    file: Upload,
) -> Reply<Json<UnitList>> {
    file.check_station_size(&app)?;
    change.concerns(id);
    let project = projects::find(&mut *change, id, None).await?;
    let (document, mut news) = (project.document()?, ImportedNews::default());
    news.add_units(&document, &file.bytes, &file.options)?;
    let options = PlanOptions { units: news.request.units.clone(), ..PlanOptions::default() };
    app.settings.limits.check_line(document.operations.len(), options.units.len())?;
    check_plan_options(&Station::new(&document)?, &options).map_err(|own| news.locate(own))?;
    Ok(Json(UnitList { units: options.units, warnings: news.warnings }))
}
