//! Advice, over HTTP.

use serde_json::json;

use crate::harness::{Server, id};

#[test]
fn advice_is_applied_as_a_patch_and_gains_what_it_said() {
    let server = Server::with(&["--max-workers", "3"]);
    let work = |id| json!({"id": id, "duration": 60, "crew": [{"skill": "fitter"}]});
    let workers = json!([{"id": "W1", "skills": {"fitter": 1}}, {"id": "W2"}]);
    let station =
        json!({"name": "Two jobs", "workers": workers, "operations": [work("A"), work("B")]});
    let project = server.project(&station);
    let plan = || server.run(&format!("{project}/plans"), &json!({"iterations": 2}));
    let path = format!("/v1/plans/{}/advice", id(&plan()));

    let slower = json!({"title": "Slower", "patch": {"operations": [{"id": "A", "duration": 70}]}});
    let advice =
        server.run(&path, &json!({"iterations": 3, "kinds": ["train"], "what_if": [slower]}));
    let items = advice["items"].as_array().unwrap().iter();
    assert_eq!(
        json!(Vec::from_iter(items.map(|own| [&own["kind"], &own["gain"]]))),
        json!([["train", 60.0], ["what_if", -10.0]])
    );
    assert_eq!(server.items(&path)[0]["id"], advice["id"]);
    server.send("PATCH", &project, advice["items"][0]["patch"].to_string()).expect(200);
    assert_eq!(plan()["makespan"], 60);

    let unknown = json!({"what_if": [{"operations": [{"id": "A", "predecessors": ["C"]}]}]});
    let fault = server.post(&path, &unknown).refused(422, "unknown_operation");
    assert_eq!(fault["pointer"], "/what_if/0/operations/0/predecessors/0");
    let crowd = json!({"what_if": [{"workers": [{"id": "W3"}, {"id": "W4"}]}]});
    assert_eq!(server.post(&path, &crowd).refused(422, "limit_exceeded")["pointer"], "/what_if/0");
}
