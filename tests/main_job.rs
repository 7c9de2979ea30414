//! The main job over HTTP: learn a station's quality, plan it, evaluate, compare and replan.

use serde_json::json;

use crate::harness::stations::small;
use crate::harness::{Server, id};

#[test]
fn a_station_is_learnt_planned_and_evaluated() {
    let server = Server::start();
    let project = server.example("s21");
    let (models, plans) = (format!("{project}/models"), format!("{project}/plans"));
    let old_model = server.run(&models, &json!({}));
    let model = server.result(server.send("POST", &models, "").header("location"));
    assert_eq!((&old_model["version"], &model["version"]), (&json!(1), &json!(2)));

    let rows = json!([{"crew_levels": [1]}, {"crew_levels": [3]}]);
    let predictions = format!("/v1/models/{}/predictions", id(&model));
    let predicted = server.post(&predictions, &json!({"operation": "OP0010", "rows": rows}));
    let predicted = &predicted.expect(200)["predictions"];
    assert!(predicted[0]["mean_rework"].as_f64() > predicted[1]["mean_rework"].as_f64());
    server.post(&predictions, &json!({"operation": "OP9", "rows": rows})).expect(422);

    let options = json!({"method": "two_level_tabu", "iterations": 3, "seed": 4});
    let plan = server.run(&plans, &options);
    assert_eq!((&plan["model_id"], &plan["options"]["seed"]), (&model["id"], &json!(4)));
    assert_eq!(plan["operations"].as_array().unwrap().len(), 21);
    let chosen = server.run(&plans, &json!({"iterations": 1, "model_id": old_model["id"]}));
    assert_eq!(chosen["model_id"], old_model["id"]);

    // An evaluation reads the revision that made its plan, whatever the project has become.
    let evaluations = format!("/v1/plans/{}/evaluations", id(&plan));
    let before = server.run(&evaluations, &json!({"scenarios": 200}));
    server.send("PUT", &project, small().to_string()).expect(200);
    let after = server.run(&evaluations, &json!({"scenarios": 200}));
    assert!(before["mean_makespan"].as_f64() > plan["makespan"].as_f64());
    assert_eq!(after["mean_makespan"], before["mean_makespan"]);
    assert_eq!((&after["revision"], &after["plan_id"]), (&json!(1), &plan["id"]));

    let listed = server.items(&format!("{plans}?limit=1"));
    assert_eq!(listed.iter().map(id).collect::<Vec<_>>(), [id(&chosen), id(&plan)]);
    assert_eq!(listed[1]["makespan"], plan["makespan"]);
    assert_eq!(server.items(&evaluations).len(), 2);
    assert_eq!(server.items(&format!("{project}/jobs?status=succeeded")).len(), 6);

    let elsewhere = format!("{}/plans", server.project(&small()));
    server.post(&elsewhere, &json!({"model_id": model["id"]})).refused(422, "unknown_model");
}

#[test]
fn faulty_options_are_refused_together_before_any_job() {
    let server = Server::start();
    let plans = format!("{}/plans", server.project(&small()));
    let pointers = |options| {
        let problem = server.post(&plans, &options).expect(422);
        let faults = problem["errors"].as_array().unwrap().iter();
        faults.map(|fault| fault["pointer"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(pointers(json!({"method": "best", "treads": 2})), ["/method", "/treads"]);
    assert_eq!(
        pointers(json!({"time_limit_s": 1e6, "model_id": "m", "parts": {"A99": {}}})),
        ["/time_limit_s", "/model_id", "/parts/A99"]
    );
    assert!(server.items("/v1/jobs").is_empty());
}

#[test]
fn methods_are_compared() {
    let server = Server::start();
    let comparisons = format!("{}/comparisons", server.project(&small()));
    let options = json!({"methods": ["static", "robust"], "groups": 2, "scenarios": 5});
    let comparison = server.run(&comparisons, &options);
    assert_eq!(comparison["groups"].as_array().unwrap().len(), 2);
    assert_eq!(comparison["averages"][1]["planned_makespan"], 390.0);
    assert_eq!(server.items(&comparisons)[0]["id"], comparison["id"]);
}

#[test]
fn a_replan_takes_progress_and_its_measurements_join_the_history() {
    let server = Server::start();
    let project = server.project(&small());
    let plan = server.run(&format!("{project}/plans"), &json!({}));
    let replans = format!("/v1/plans/{}/replans", id(&plan));
    let late = json!({"id": "A05", "start": 0, "end": 120});
    let replan = server.run(&replans, &json!({"now": 120, "finished": [late]}));
    assert_eq!((&replan["makespan"], &replan["plan_id"]), (&json!(420), &plan["id"]));
    assert_eq!(replan["changes"][0]["id"], "A10");

    let records = format!("{project}/quality-records");
    let joint = json!({"id": "A10", "start": 180, "end": 430, "values": {"gap": 0.4}});
    let mut news = json!({"serial": "MSN7", "finished": [late, joint], "time_limit_s": 1e6});
    server.post(&replans, &news).refused(422, "limit_exceeded");
    assert!(server.items(&records).is_empty());
    news["time_limit_s"] = json!(1);
    assert_eq!(server.run(&replans, &news)["makespan"], 430);
    let filed = server.items(&records);
    let filed = filed.iter().map(|own| json!([own["operation"], own["values"], own["work_time"]]));
    assert_eq!(
        json!(Vec::from_iter(filed)),
        json!([["A05", {}, 120.0], ["A10", {"gap": 0.4}, null]])
    );
    server.post(&replans, &json!({"finished": [{"id": "A99"}]})).expect(422);
}
