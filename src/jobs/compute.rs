//! Loads a job's input and calls the engine. It blocks, so it runs on the job's own thread.

use firstpass_engine::document::{Plan, ReplanRequest};
use firstpass_engine::{self as engine, Error, Observer, Station, quality};
use serde::{Deserialize, Serialize};
use sqlx::PgPool;

use super::model_age;
use crate::store::jobs::{Attempt, JobKind};
use crate::store::results::{self, Computed, Figures, ResultKind};
use crate::store::{decode, encode, history, projects};

/// The options of a replan's job.
#[derive(Serialize, Deserialize)]
pub struct ReplanJob {
    #[serde(flatten)]
    pub request: ReplanRequest,
    /// Of reading its table.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// Why an attempt gave no result.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Engine(#[from] Error),
    #[error(transparent)]
    Store(#[from] sqlx::Error),
}

pub async fn run(db: &PgPool, job: &Attempt, observer: &dyn Observer) -> Result<Computed, Failure> {
    let basis = job.basis;
    // What is missing was deleted with its project, and the job with it.
    let revision = projects::read(db, basis.project_id, Some(basis.revision)).await?;
    let document = revision.ok_or(Error::Cancelled)?.document()?;
    let station = Station::new(&document).map_err(Error::Input)?;
    let model = match basis.model_id {
        Some(id) => Some(results::model(db, id).await?),
        None => None,
    };
    let model = model.as_ref();
    let earlier_plan = async || -> Result<Plan, Failure> {
        let stored = results::read(db, ResultKind::Plan, basis.plan_id.unwrap_or_default()).await?;
        Ok(stored.ok_or(Error::Cancelled)?.document()?)
    };
    let whole_history =
        async || history::read_all(&mut *db.acquire().await?, basis.project_id).await;
    let age_warning = || model_age::warning(db, basis.project_id, &document, model);
    let options = &job.options;
    match job.kind {
        JobKind::Model => {
            let history = whole_history().await?;
            let model = quality::train(&station, &history, &decode(options)?, observer)?;
            let figures = warned(&model.report().warnings);
            let report = computed(ResultKind::Model, figures, model.report())?;
            Ok(Computed { weights: Some(encode(&model)?), ..report })
        }
        JobKind::Backtest => {
            let history = whole_history().await?;
            let backtest = quality::backtest(&station, &history, &decode(options)?, observer)?;
            computed(ResultKind::Backtest, warned(&backtest.warnings), &backtest)
        }
        JobKind::Plan => {
            let age = age_warning().await?;
            let mut plan = engine::plan(&station, model, &decode(options)?, observer)?;
            plan.warnings.extend(age);
            planned(&plan)
        }
        JobKind::Replan => {
            let (before, age) = (earlier_plan().await?, age_warning().await?);
            let ReplanJob { request, warnings } = decode(options)?;
            let mut plan = engine::replan(&station, model, &before, &request, observer)?;
            plan.warnings.extend(warnings.into_iter().chain(age));
            let (used, newest) =
                (basis.revision, projects::newest_revision(db, basis.project_id).await?);
            plan.warnings.extend(newest.filter(|newest| *newest > used).map(|newest| {
                format!("this replan is of revision {used}, and the project has since reached revision {newest}; to go on with that, send \"revision\": \"latest\"")
            }));
            planned(&plan)
        }
        JobKind::Evaluation => {
            let plan = earlier_plan().await?;
            let report = engine::evaluate(&station, model, &plan, &decode(options)?, observer)?;
            let figures = Figures {
                makespan: Some(report.planned_makespan),
                mean_makespan: Some(report.mean_makespan),
                p80_makespan: Some(report.p80_makespan),
                ..warned(&report.warnings)
            };
            computed(ResultKind::Evaluation, figures, &report)
        }
        JobKind::Advice => {
            let (plan, age) = (earlier_plan().await?, age_warning().await?);
            let mut advice = engine::advise(&station, model, &plan, &decode(options)?, observer)?;
            advice.warnings.extend(age);
            computed(ResultKind::Advice, warned(&advice.warnings), &advice)
        }
        JobKind::Comparison => {
            let comparison = engine::compare(&station, model, &decode(options)?, observer)?;
            computed(ResultKind::Comparison, warned(&comparison.warnings), &comparison)
        }
    }
}

fn planned(plan: &Plan) -> Result<Computed, Failure> {
    let figures = Figures {
        method: Some(plan.method),
        makespan: Some(plan.makespan),
        mean_makespan: Some(plan.risk.mean),
        p80_makespan: Some(plan.risk.p80),
        ..warned(&plan.warnings)
    };
    computed(ResultKind::Plan, figures, plan)
}

fn warned(warnings: &[String]) -> Figures {
    Figures { warning_count: warnings.len(), ..Figures::default() }
}

fn computed(
    kind: ResultKind,
    figures: Figures,
    document: &impl Serialize,
) -> Result<Computed, Failure> {
    Ok(Computed { kind, figures, json: encode(document)?, weights: None })
}
