//! What jobs leave: models, backtests, plans, evaluations, comparisons and advice. A result never changes.

use chrono::{DateTime, Utc};
use firstpass_engine::document::Method;
use firstpass_engine::quality::Model;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sqlx::{FromRow, PgConnection, PgExecutor, Result};
use utoipa::ToSchema;
use uuid::Uuid;

use super::jobs::Attempt;
use super::{decode, encode};

#[derive(Clone, Copy, Debug, PartialEq, Eq, sqlx::Type)]
#[sqlx(type_name = "text", rename_all = "snake_case")]
pub enum ResultKind {
    Model,
    Plan,
    Evaluation,
    Comparison,
    Backtest,
    Advice,
}

impl ResultKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Model => "model",
            Self::Plan => "plan",
            Self::Evaluation => "evaluation",
            Self::Comparison => "comparison",
            Self::Backtest => "backtest",
            Self::Advice => "advice",
        }
    }

    /// Where the API serves a result of this kind.
    pub fn url(self, id: Uuid) -> String {
        let plural = if self == Self::Advice { "" } else { "s" };
        format!("/v1/{}{plural}/{id}", self.name())
    }
}

/// Where a result came from.
#[derive(Serialize, FromRow, ToSchema)]
pub struct Origin {
    pub id: Uuid,
    pub project_id: Uuid,
    /// The revision of the project that was used.
    pub revision: i32,
    /// Counts the project's results of this kind, from 1.
    pub version: i32,
    /// The quality model that was used, if any.
    pub model_id: Option<Uuid>,
    /// The plan that was evaluated, advised on or planned again.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub plan_id: Option<Uuid>,
    pub job_id: Uuid,
    pub created_at: DateTime<Utc>,
}

/// The few figures of a result that a list shows.
#[derive(Default, Serialize, Deserialize, ToSchema)]
pub struct Figures {
    /// Of a plan.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub method: Option<Method>,
    /// Of a plan or an evaluation: the planned makespan.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub makespan: Option<i64>,
    /// Of a plan or an evaluation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean_makespan: Option<f64>,
    /// Of a plan or an evaluation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub p80_makespan: Option<i64>,
    pub warning_count: usize,
}

/// A result in a list.
#[derive(Serialize, FromRow, ToSchema)]
pub struct ResultSummary {
    #[serde(flatten)]
    #[sqlx(flatten)]
    pub origin: Origin,
    #[serde(flatten)]
    #[sqlx(json)]
    pub figures: Figures,
}

/// A result as it is stored.
#[derive(FromRow)]
pub struct Stored {
    #[sqlx(flatten)]
    pub origin: Origin,
    /// The engine's document as JSON.
    pub json: String,
}

impl Stored {
    pub fn document<T: DeserializeOwned>(&self) -> Result<T> {
        decode(&self.json)
    }
}

/// A result that is ready to be stored.
pub struct Computed {
    pub kind: ResultKind,
    pub figures: Figures,
    pub json: String,
    /// Of a model: all that predicting needs.
    pub weights: Option<String>,
}

pub(super) async fn insert(
    db: &mut PgConnection,
    id: Uuid,
    attempt: &Attempt,
    result: &Computed,
) -> Result<()> {
    // Two jobs that end together must not take the same version.
    sqlx::query("select pg_advisory_xact_lock(hashtextextended($1::text, 0))")
        .bind(attempt.basis.project_id)
        .execute(&mut *db)
        .await?;
    sqlx::query(
        "insert into results (id, kind, project_id, revision, model_id, plan_id, job_id,
             figures, body, weights, version)
         select $1, $2, $3, $4, $5, $6, $7, $8::json, $9::json, $10::json,
             coalesce(max(version), 0) + 1
         from results where project_id = $3 and kind = $2",
    )
    .bind(id)
    .bind(result.kind)
    .bind(attempt.basis.project_id)
    .bind(attempt.basis.revision)
    .bind(attempt.basis.model_id)
    .bind(attempt.basis.plan_id)
    .bind(attempt.id)
    .bind(encode(&result.figures)?)
    .bind(&result.json)
    .bind(&result.weights)
    .execute(db)
    .await?;
    Ok(())
}

pub async fn read(db: impl PgExecutor<'_>, kind: ResultKind, id: Uuid) -> Result<Option<Stored>> {
    sqlx::query_as(
        "select id, project_id, revision, version, model_id, plan_id, job_id, created_at,
             body::text as json
         from results where id = $1 and kind = $2",
    )
    .bind(id)
    .bind(kind)
    .fetch_optional(db)
    .await
}

/// A result's origin, without the cost of its body.
pub async fn origin(db: impl PgExecutor<'_>, kind: ResultKind, id: Uuid) -> Result<Option<Origin>> {
    sqlx::query_as(
        "select id, project_id, revision, version, model_id, plan_id, job_id, created_at
         from results where id = $1 and kind = $2",
    )
    .bind(id)
    .bind(kind)
    .fetch_optional(db)
    .await
}

/// Loads a model for predicting. Parsing it is blocking work.
pub async fn model(db: impl PgExecutor<'_>, id: Uuid) -> Result<Model> {
    let query = sqlx::query_scalar("select weights::text from results where id = $1");
    let weights: String = query.bind(id).fetch_one(db).await?;
    decode(&weights)
}

/// The results of one kind that belong to a project, or to one of its plans.
#[derive(Clone, Copy)]
pub struct Shelf {
    pub kind: ResultKind,
    pub project: Uuid,
    pub plan: Option<Uuid>,
}

impl Shelf {
    /// Newest first, from just past the result `after`.
    pub async fn list(
        self,
        db: impl PgExecutor<'_>,
        after: Option<Uuid>,
        limit: i64,
    ) -> Result<Vec<ResultSummary>> {
        sqlx::query_as(
            "select id, project_id, revision, version, model_id, plan_id, job_id, created_at,
                 figures::jsonb
             from results
             where project_id = $1 and kind = $2 and ($3::uuid is null or plan_id = $3)
                 and ($4::uuid is null or version < (select version from results where id = $4))
             order by version desc limit $5",
        )
        .bind(self.project)
        .bind(self.kind)
        .bind(self.plan)
        .bind(after)
        .bind(limit)
        .fetch_all(db)
        .await
    }

    pub async fn newest(self, db: impl PgExecutor<'_>) -> Result<Option<Uuid>> {
        Ok(self.list(db, None, 1).await?.first().map(|result| result.origin.id))
    }
}
