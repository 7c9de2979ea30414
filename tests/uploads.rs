//! Planners' files through the API. The readers and writers have their own tests.

use serde_json::json;

use crate::harness::stations::small;
use crate::harness::{Server, id};

const TASKS: &str = "id,name,duration,predecessors\n1,Drill,2,\n2,Rivet,1.5,1\n";

#[test]
fn a_task_list_is_tried_imported_given_workers_and_planned() {
    let server = Server::start();
    let upload = "/v1/projects?duration_unit=hour&name=Wing";
    let seen = server.send("POST", &format!("{upload}&dry_run=true"), TASKS).expect(200);
    assert_eq!((&seen["format"], &seen["revision"]), (&json!("csv"), &json!(0)));
    assert_eq!(seen["operations"][1]["duration"], 90);
    assert!(server.items("/v1/projects").is_empty());

    let project = format!("/v1/projects/{}", id(&server.send("POST", upload, TASKS).expect(201)));
    let people = json!({
        "workers": [{"id": "W1", "skills": {"riveter": 2}}],
        "operations": [{"id": "2", "crew": [{"skill": "riveter"}]}],
    });
    server.send("PATCH", &format!("{project}?dry_run=true"), people.to_string()).expect(200);
    assert_eq!(server.send("PATCH", &project, people.to_string()).expect(200)["revision"], 2);
    let plan = server.run(&format!("{project}/plans"), &json!({}));
    assert_eq!(plan["makespan"], 210);
    assert_eq!(plan["operations"][1]["crew"][0]["worker"], "W1");
}

#[test]
fn what_is_downloaded_can_be_uploaded() {
    let server = Server::start();
    let project = server.project(&small());
    let workbook = server.get(&format!("{project}/export"));
    assert!(workbook.header("content-disposition").ends_with(".xlsx\""));
    let copy = server.send("POST", "/v1/projects", workbook.bytes).expect(201);
    let original = server.get(&project).expect(200);
    for field in ["name", "resources", "workers", "operations"] {
        assert_eq!(copy[field], original[field]);
    }
    server.send("POST", "/v1/projects", server.get("/v1/template").bytes).expect(201);

    let plan = server.run(&format!("{project}/plans"), &json!({}));
    let export =
        |format: &str| server.get(&format!("/v1/plans/{}/export?format={format}", id(&plan)));
    assert!(export("csv").header("content-type").starts_with("text/csv"));
    assert!(export("csv").text().contains("Align frame 12"));
    assert!(export("xlsx").bytes.starts_with(b"PK"));
    let schedule = server.send("POST", "/v1/projects", export("xml").bytes).expect(201);
    assert_eq!(schedule["format"], "ms_project_xml");
    export("pdf").refused(400, "invalid_query");
}
