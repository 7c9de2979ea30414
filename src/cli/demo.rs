//! `serve --demo`: the example stations, with one of them trained, planned and evaluated.
//!
//! The projects have fixed ids and each step is skipped once done, so a restart adds nothing.

use std::io::{Write, stdout};
use std::time::Duration;

use anyhow::{Context, bail};
use firstpass_engine::document::{Evaluation, Plan};
use serde_json::{Value, json};
use sqlx::PgPool;
use uuid::Uuid;

use super::plan_view;
use crate::formats::{self, ReadOptions};
use crate::store::jobs::{self, Basis, JobKind, JobStatus, NewJob};
use crate::store::results::{self, ResultKind, Shelf};
use crate::store::{history, projects};

struct Example {
    id: Uuid,
    station: &'static [u8],
    history: &'static [u8],
}

macro_rules! example {
    ($station:literal, $history:literal, $id:literal) => {
        Example {
            id: uuid::uuid!($id),
            station: include_bytes!(concat!("../../examples/", $station, "/station.json")),
            history: include_bytes!(concat!("../../examples/", $history, "/history.csv")),
        }
    };
}

/// The first is the one that is planned. Lists go by falling id, so it leads them.
static EXAMPLES: [Example; 4] = [
    example!("two-shifts", "s21", "00000000-0000-7000-8000-000000000004"),
    example!("s21", "s21", "00000000-0000-7000-8000-000000000003"),
    example!("s32", "s32", "00000000-0000-7000-8000-000000000002"),
    example!("s42", "s42", "00000000-0000-7000-8000-000000000001"),
];

/// A demo that fails leaves the service running.
pub async fn run(db: PgPool, url: String) {
    let outcome = match demonstrate(&db, &url).await {
        Ok(summary) => summary,
        Err(error) => format!("The demo failed: {error:#}"),
    };
    writeln!(stdout(), "{outcome}").ok();
}

async fn demonstrate(db: &PgPool, url: &str) -> anyhow::Result<String> {
    for example in &EXAMPLES {
        load(db, example).await?;
    }
    let id = EXAMPLES[0].id;
    let project = projects::read(db, id, None).await?.context("its project was deleted")?;
    let name = project.document()?.name;
    writeln!(stdout(), "Demo: training, planning and evaluating \"{name}\"").ok();

    let revision = project.stamp.revision;
    let mut basis = Basis { project_id: id, revision, model_id: None, plan_id: None };
    basis.model_id = Some(obtain(db, JobKind::Model, ResultKind::Model, basis, json!({})).await?);
    let options = json!({"time_limit_s": 3, "model_id": basis.model_id});
    let plan_id = obtain(db, JobKind::Plan, ResultKind::Plan, basis, options).await?;
    let plan = results::read(db, ResultKind::Plan, plan_id).await?.context("no plan")?;
    let (revision, model_id) = (plan.origin.revision, plan.origin.model_id);
    let basis = Basis { revision, model_id, plan_id: Some(plan_id), ..basis };
    let report = obtain(db, JobKind::Evaluation, ResultKind::Evaluation, basis, json!({})).await?;
    let report = results::read(db, ResultKind::Evaluation, report).await?.context("no report")?;

    let lines = [
        summary(&plan.document()?, &report.document()?),
        format!("  the plan          {url}{}", ResultKind::Plan.url(plan_id)),
        format!("  the API           {url}/docs"),
        format!("Open {url}/ in a browser. Ctrl-C stops the service."),
    ];
    Ok(lines.join("\n"))
}

fn summary(plan: &Plan, report: &Evaluation) -> String {
    let unit = plan_view::unit(plan);
    let Evaluation { mean_makespan, p80_makespan, scenarios, .. } = report;
    let Plan { makespan, lower_bound, .. } = plan;
    let figures = [
        ("planned makespan", format!("{makespan} {unit} (lower bound {lower_bound})")),
        ("planned end", plan_view::moment(*makespan, plan.end_at.as_deref())),
        (
            "with rework",
            format!("mean {mean_makespan:.0}, P80 {p80_makespan}, over {scenarios} scenarios"),
        ),
    ];
    let figures = figures.into_iter().chain(plan_view::timing_figures(plan));
    let lines: String = figures.map(|(name, value)| format!("\n  {name:<18}{value}")).collect();
    format!("Demo plan of {} operations, by {}:{lines}", plan.operations.len(), plan.method.name())
}

async fn load(db: &PgPool, example: &'static Example) -> anyhow::Result<()> {
    if projects::newest_revision(db, example.id).await?.is_some() {
        return Ok(());
    }
    let read = tokio::task::spawn_blocking(|| -> anyhow::Result<_> {
        let options = ReadOptions::default();
        let station = formats::read_station(example.station, &options)?.document;
        let history = formats::read_history(&station, example.history, &options)?;
        Ok((station, history.observations))
    });
    let (station, observations) = read.await??;
    let mut change = db.begin().await?;
    // A later revision means that another server has just loaded it.
    if projects::save(&mut change, example.id, &station).await?.revision == 1 {
        history::merge(&mut change, example.id, &observations).await?;
        change.commit().await?;
    }
    Ok(())
}

/// The newest result of a kind, from a job that is under way or a new one if there is none.
async fn obtain(
    db: &PgPool,
    kind: JobKind,
    result: ResultKind,
    basis: Basis,
    options: Value,
) -> anyhow::Result<Uuid> {
    let shelf = Shelf { kind: result, project: basis.project_id, plan: basis.plan_id };
    let recent = jobs::list(db, Some(basis.project_id), None, None, 100).await?;
    if let Some(id) = shelf.newest(db).await? {
        return Ok(id);
    }
    let mut job = match recent.into_iter().find(|job| job.kind == kind && job.finished_at.is_none())
    {
        Some(job) => job,
        None => {
            let options = options.to_string();
            let job = NewJob { kind, basis, options, max_search_s: 60.0, request_id: None };
            let mut change = db.begin().await?;
            let job = jobs::add(&mut change, job).await?;
            change.commit().await?;
            job
        }
    };
    while job.finished_at.is_none() {
        tokio::time::sleep(Duration::from_millis(100)).await;
        job = jobs::read(db, job.id).await?.context("its project was deleted")?;
    }
    if job.status != JobStatus::Succeeded {
        let reason = job.error.map_or("it was cancelled".to_owned(), |error| error.detail);
        bail!("the {} job gave no result: {reason}", kind.name());
    }
    shelf.newest(db).await?.context("its project was deleted")
}
