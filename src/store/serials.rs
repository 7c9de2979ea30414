//! How many serials a project's history covers.

use sqlx::{PgExecutor, Result};
use uuid::Uuid;

/// The serials that have a record of any of these operations, or a clocked time.
pub async fn count(db: impl PgExecutor<'_>, project: Uuid, operations: &[&str]) -> Result<u64> {
    let serials: i64 = sqlx::query_scalar(
        "select count(*) from (select distinct serial from quality_records
             where project_id = $1
                 and (operation = any($2) or coalesce(work_time, rework_time) is not null)) as serials",
    )
    .bind(project)
    .bind(operations)
    .fetch_one(db)
    .await?;
    Ok(serials.unsigned_abs())
}
