//! What the routes that start a job share.

use axum::Json;
use axum::extract::FromRequestParts;
use axum::http::StatusCode;
use axum::http::header::{LOCATION, RETRY_AFTER};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use firstpass_engine::document::RevisionChoice;
use firstpass_engine::{Fault, Faults};
use serde::Serialize;
use utoipa::IntoResponses;
use uuid::Uuid;

use crate::api::observe::RequestId;
use crate::api::reply::Reply;
use crate::api::transaction::Change;
use crate::api::{App, Limits, Problem};
use crate::store::jobs::{self, Basis, Job, JobKind, NewJob};
use crate::store::results::{self, ResultKind, Shelf};
use crate::store::{encode, projects};

#[derive(IntoResponses)]
#[response(status = 202, description = "The job to poll", headers(
    ("Location" = String, description = "The job's path"),
))]
pub struct Accepted(Job);

impl IntoResponse for Accepted {
    fn into_response(self) -> Response {
        let headers = [(LOCATION, format!("/v1/jobs/{}", self.0.id)), (RETRY_AFTER, "1".into())];
        (StatusCode::ACCEPTED, headers, Json(self.0)).into_response()
    }
}

/// A request for a job, for which the queue has room.
pub struct Submission {
    app: App,
    request_id: Option<RequestId>,
    pub change: Change,
    /// Those found so far. Any of them keeps the job from being added.
    faults: Faults,
}

impl FromRequestParts<App> for Submission {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Reply<Self> {
        let mut change = Change::from_request_parts(parts, app).await?;
        let most = app.settings.limits.max_queued_jobs;
        if jobs::depth(&mut *change).await?.queued >= most.into() {
            let detail = format!(
                "the queue is at its limit of {most} jobs, which --max-queued-jobs sets; try again \
                 later, cancel some, or add workers"
            );
            return Err(Problem::new(StatusCode::TOO_MANY_REQUESTS, "queue_full", detail));
        }
        let request_id = parts.extensions.get().cloned();
        Ok(Self { app: app.clone(), request_id, change, faults: Faults::default() })
    }
}

impl Submission {
    pub fn limits(&self) -> &Limits {
        &self.app.settings.limits
    }

    pub fn note(&mut self, faults: impl IntoIterator<Item = Fault>) {
        faults.into_iter().for_each(|fault| self.faults.push(fault));
    }

    /// The project's newest revision, with no model yet.
    pub async fn on_project(&mut self, id: Uuid) -> Reply<Basis> {
        let revision = projects::newest_revision(&mut *self.change, id).await?;
        let revision = revision.ok_or_else(|| Problem::missing("project", id))?;
        Ok(Basis { project_id: id, revision, model_id: None, plan_id: None })
    }

    /// A plan, with the revision and the model that made it.
    pub async fn on_plan(&mut self, id: Uuid) -> Reply<Basis> {
        let plan = results::origin(&mut *self.change, ResultKind::Plan, id).await?;
        let plan = plan.ok_or_else(|| Problem::missing("plan", id))?;
        let (project_id, revision, model_id) = (plan.project_id, plan.revision, plan.model_id);
        Ok(Basis { project_id, revision, model_id, plan_id: Some(id) })
    }

    /// Settles on the revision that was asked for, in `basis` and `asked`. Asking for the one that
    /// `basis` has already is the same as not asking.
    pub async fn choose_revision(
        &mut self,
        basis: &mut Basis,
        asked: &mut Option<RevisionChoice>,
    ) -> Reply<()> {
        let Some(choice) = *asked else { return Ok(()) };
        let newest = self.on_project(basis.project_id).await?.revision;
        let number =
            if let RevisionChoice::Number(number) = choice { number } else { newest.into() };
        if !(1..=newest.into()).contains(&number) {
            let detail =
                format!("the project has revisions 1 to {newest}, and no revision {number}");
            return Err(Faults::from(Fault::new("unknown_revision", detail).at("/revision")).into());
        }
        *asked = (number != i64::from(basis.revision)).then_some(RevisionChoice::Number(number));
        basis.revision = number as i32;
        Ok(())
    }

    /// Settles on the model that was asked for or the project's newest, in `basis` and `asked`.
    pub async fn choose_model(
        &mut self,
        basis: &mut Basis,
        asked: &mut Option<String>,
    ) -> Reply<()> {
        let (kind, project) = (ResultKind::Model, basis.project_id);
        basis.model_id = match asked.as_deref().map(Uuid::parse_str) {
            None => Shelf { kind, project, plan: None }.newest(&mut *self.change).await?,
            Some(Err(_)) => None,
            Some(Ok(id)) => {
                let model = results::origin(&mut *self.change, kind, id).await?;
                model.filter(|model| model.project_id == project).map(|model| model.id)
            }
        };
        if asked.is_some() && basis.model_id.is_none() {
            let detail = "the project has no such model; leave `model_id` out to use its newest";
            self.note([Fault::new("unknown_model", detail).at("/model_id")]);
        }
        *asked = basis.model_id.map(|id| id.to_string());
        Ok(())
    }

    pub async fn accept(
        mut self,
        kind: JobKind,
        basis: Basis,
        options: &impl Serialize,
    ) -> Reply<Accepted> {
        let job = NewJob {
            kind,
            basis,
            options: encode(options)?,
            max_search_s: self.limits().max_search_seconds.into(),
            request_id: self.request_id.as_ref().map(|id| &*id.0),
        };
        self.faults.or(())?;
        self.change.concerns(basis.project_id);
        let job = jobs::add(&mut self.change, job).await?;
        tracing::info!(job_id = %job.id, kind = kind.name(), "job queued");
        Ok(Accepted(job))
    }
}
