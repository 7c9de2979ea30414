//! A replan of a project that has changed since its plan.

use serde_json::json;

use crate::harness::stations::small;
use crate::harness::{Server, id};

#[test]
fn a_replan_keeps_its_revision_and_says_so_unless_it_is_told_another() {
    let server = Server::start();
    let project = server.project(&small());
    let plan = server.run(&format!("{project}/plans"), &json!({}));
    let longer = json!({"operations": [{"id": "A10", "duration": 300}]});
    server.send("PATCH", &project, longer.to_string()).expect(200);

    let replans = format!("/v1/plans/{}/replans", id(&plan));
    let outcome = |revision| {
        let plan = server.run(&replans, &json!({"revision": revision, "iterations": 5}));
        let warns = plan["warnings"].to_string().contains("reached revision 2");
        (plan["revision"].as_i64().unwrap(), plan["makespan"].as_i64().unwrap(), warns)
    };
    assert_eq!(outcome(json!(null)), (1, 390, true));
    assert_eq!([outcome(json!("latest")), outcome(json!(2))], [(2, 450, false); 2]);
    let fault = server.post(&replans, &json!({"revision": 3})).refused(422, "unknown_revision");
    assert_eq!(fault["pointer"], "/revision");
    server.post(&replans, &json!({"revision": "newest"})).refused(422, "unknown_value");
}
