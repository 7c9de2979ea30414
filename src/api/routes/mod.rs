//! The handlers, a module for each resource.

mod advice;
mod backtests;
mod comparisons;
mod evaluations;
mod health;
mod history;
mod jobs;
mod models;
mod plans;
mod projects;
mod replans;
mod results;
mod submit;
mod units;
mod workers;

use utoipa::OpenApi;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::{App, contract};

pub fn all() -> OpenApiRouter<App> {
    OpenApiRouter::with_openapi(contract::Frame::openapi())
        .routes(routes!(projects::create_project, projects::list_projects))
        .routes(routes!(
            projects::get_project,
            projects::replace_project,
            projects::extend_project,
            projects::delete_project
        ))
        .routes(routes!(projects::export_project))
        .routes(routes!(projects::get_template))
        .routes(routes!(workers::list_workers, workers::add_worker))
        .routes(routes!(
            workers::get_worker,
            workers::replace_worker,
            workers::change_worker,
            workers::remove_worker
        ))
        .routes(routes!(history::add_records, history::list_records, history::delete_records))
        .routes(routes!(history::summarise_records))
        .routes(routes!(models::train_model, models::list_models))
        .routes(routes!(models::get_model))
        .routes(routes!(models::predict))
        .routes(routes!(backtests::run_backtest, backtests::list_backtests))
        .routes(routes!(backtests::get_backtest))
        .routes(routes!(plans::create_plan, plans::list_plans))
        .routes(routes!(plans::get_plan))
        .routes(routes!(plans::export_plan))
        .routes(routes!(plans::get_plan_station))
        .routes(routes!(replans::replan))
        .routes(routes!(units::read_units))
        .routes(routes!(evaluations::evaluate_plan, evaluations::list_evaluations))
        .routes(routes!(evaluations::get_evaluation))
        .routes(routes!(comparisons::compare_methods, comparisons::list_comparisons))
        .routes(routes!(comparisons::get_comparison))
        .routes(routes!(advice::advise, advice::list_advice))
        .routes(routes!(advice::get_advice))
        .routes(routes!(jobs::list_jobs))
        .routes(routes!(jobs::list_project_jobs))
        .routes(routes!(jobs::get_job))
        .routes(routes!(jobs::cancel_job))
        .routes(routes!(jobs::stop_job))
        .routes(routes!(health::live))
        .routes(routes!(health::ready))
        .routes(routes!(health::read_metrics))
}
