//! Holding the quality model to the history: backtests, and the warning of a model's age.

use std::ops::Range;

use serde_json::{Value, json};

use crate::harness::stations::small;
use crate::harness::{Server, id};

/// Juniors do every fourth serial, and only they fail.
fn add_serials(server: &Server, project: &str, serials: Range<u32>) {
    let record = |n: u32| {
        let (level, gap) = if n.is_multiple_of(4) { (1, 0.5) } else { (3, 0.0) };
        let values = json!({"gap": gap + f64::from(n % 7) / 100.0, "part_profile": 0.05});
        let serial = format!("S{n:03}");
        json!({"serial": serial, "operation": "A10", "crew_levels": [level, 1], "values": values})
    };
    server.post(&format!("{project}/quality-records"), &serials.map(record).collect()).expect(200);
}

fn age_warnings(plan: &Value) -> Vec<&str> {
    let warnings = plan["warnings"].as_array().unwrap().iter().filter_map(Value::as_str);
    warnings.filter(|warning| warning.contains("model is older")).collect()
}

#[test]
fn a_backtest_forecasts_the_later_serials_and_beats_the_past_share() {
    let server = Server::start();
    let project = server.project(&small());
    add_serials(&server, &project, 0..80);
    let backtests = format!("{project}/backtests");
    let job = server.submit(&backtests, &json!({"steps": 2}));
    let backtest = server.result(&job);
    assert_eq!(server.get(&job).expect(200)["kind"], "backtest");

    let steps = backtest["steps"].as_array().unwrap();
    assert_eq!(steps.iter().map(|step| &step["trained_on"]).collect::<Vec<_>>(), [40, 60]);
    let overall = &backtest["overall"];
    assert_eq!((&overall["records"], &overall["actual"]), (&json!(40), &json!(0.25)));
    assert!((overall["forecast"].as_f64().unwrap() - 0.25).abs() < 0.05, "{overall}");
    assert!(backtest["forecast_brier"].as_f64() < backtest["past_share_brier"].as_f64());

    assert_eq!(server.items(&backtests).iter().map(id).collect::<Vec<_>>(), [id(&backtest)]);
    assert!(server.items(&format!("{project}/models")).is_empty());
    server.get(&format!("/v1/models/{}", id(&backtest))).refused(404, "not_found");
}

#[test]
fn a_backtest_needs_sound_options_and_enough_history() {
    let server = Server::start();
    let backtests = format!("{}/backtests", server.project(&small()));
    let fault = server.post(&backtests, &json!({"steps": 0})).refused(422, "out_of_range");
    assert_eq!(fault["pointer"], "/steps");
    let job = server.submit(&backtests, &json!({}));
    let job = server.watch(&job, |job| job["status"] == "failed");
    assert_eq!((&job["error"]["code"], &job["attempts"]), (&json!("invalid_input"), &json!(1)));
}

#[test]
fn a_backtest_ends_at_the_limit_of_time_and_keeps_its_steps() {
    let server = Server::with(&["--max-search-seconds=1"]);
    let backtests = format!("{}/backtests", server.example("s42"));
    let backtest = server.run(&backtests, &json!({"steps": 60, "threads": 1}));
    assert!((1..60).contains(&backtest["steps"].as_array().unwrap().len()));
}

#[test]
fn plans_and_replans_warn_of_a_model_that_has_missed_much_of_the_history() {
    let server = Server::start();
    let project = server.project(&small());
    let (models, plans) = (format!("{project}/models"), format!("{project}/plans"));
    let options = json!({"iterations": 1});
    add_serials(&server, &project, 0..40);
    server.run(&models, &json!({}));
    add_serials(&server, &project, 40..49);
    assert_eq!(age_warnings(&server.run(&plans, &options)), [""; 0]);

    add_serials(&server, &project, 49..50);
    let plan = server.run(&plans, &options);
    let replan = server.run(&format!("/v1/plans/{}/replans", id(&plan)), &options);
    for warnings in [age_warnings(&plan), age_warnings(&replan)] {
        assert_eq!(warnings.len(), 1);
        assert!(warnings[0].contains("40 serials, and the project now has 50"), "{warnings:?}");
    }

    server.run(&models, &json!({}));
    assert_eq!(age_warnings(&server.run(&plans, &options)), [""; 0]);
}
