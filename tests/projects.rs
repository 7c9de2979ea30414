//! Projects, their revisions and their workers.

use serde_json::{Value, json};

use crate::harness::stations::small;
use crate::harness::{Server, id};

#[test]
fn a_project_is_read_replaced_listed_and_deleted() {
    let server = Server::start();
    let mut station = small();
    station["metadata"] = json!({"z": [1, null], "a": "'; drop table projects; -- 铆接"});
    let created = server.post("/v1/projects", &station);
    let project = created.header("location");
    assert_eq!(project, format!("/v1/projects/{}", id(&created.expect(201))));

    let mut read = server.get(project).expect(200);
    assert_eq!(read["metadata"].to_string(), station["metadata"].to_string());
    read["name"] = json!("Aft fuselage");
    assert_eq!(server.send("PUT", project, read.to_string()).expect(200)["revision"], 2);
    assert_eq!(server.get(project).expect(200)["name"], "Aft fuselage");
    assert_eq!(server.get(&format!("{project}?revision=1")).expect(200)["name"], station["name"]);
    server.get(&format!("{project}?revision=3")).refused(404, "not_found");

    let others: Vec<String> = (0..4).map(|_| server.project(&small())).collect();
    let listed = server.items("/v1/projects?limit=2");
    let paths: Vec<String> = listed.iter().map(|one| format!("/v1/projects/{}", id(one))).collect();
    assert_eq!(paths, [&others[3], &others[2], &others[1], &others[0], project]);

    server.send("DELETE", project, "").expect(204);
    server.get(project).refused(404, "not_found");
    server.send("PUT", project, station.to_string()).refused(404, "not_found");
}

#[test]
fn a_bad_station_gets_every_fault_and_is_not_stored() {
    let server = Server::start();
    let mut station = small();
    station["operations"][0]["predecessors"] = json!(["A10"]);
    station["operations"][1]["resources"]["jig"] = json!(3);
    station["workers"][1]["skils"] = json!({});
    let problem = server.post("/v1/projects", &station).expect(422);
    let faults = problem["errors"].as_array().unwrap();
    let pointers: Vec<&Value> = faults.iter().map(|fault| &fault["pointer"]).collect();
    assert!(pointers.contains(&&json!("/workers/1/skils")), "{problem}");
    assert!(pointers.contains(&&json!("/operations/1/resources/jig")), "{problem}");
    assert!(faults.iter().any(|fault| fault["code"] == "cycle"), "{problem}");

    server.send("POST", "/v1/projects", r#"{"name": "#).refused(400, "invalid_json");
    let form = server.header("content-type", "multipart/form-data; boundary=x");
    form.send("POST", "/v1/projects", "--x--").refused(415, "unsupported_format");
    assert!(server.items("/v1/projects").is_empty());
}

#[test]
fn workers_are_added_changed_and_removed_one_at_a_time() {
    let server = Server::start();
    let project = server.project(&small());
    let workers = format!("{project}/workers");
    let newcomer = json!({"id": "王 / 3", "skills": {"fitter": 2, "sealer": 1}});
    let added = server.post(&workers, &newcomer);
    assert_eq!(added.expect(201), newcomer);
    let worker = added.header("location");
    server.post(&workers, &newcomer).refused(409, "duplicate_id");

    let patch =
        json!({"skills": {"sealer": null, "riveter": 3}, "absences": [{"from": 0, "to": 9}]});
    server.send("PATCH", worker, patch.to_string()).expect(200);
    let changed = server.get(worker).expect(200);
    assert_eq!(changed["skills"], json!({"fitter": 2, "riveter": 3}));
    assert_eq!(changed["absences"], patch["absences"]);
    let problem = server.send("PUT", worker, r#"{"skills": {"fitter": 12}}"#).expect(422);
    assert_eq!(problem["errors"][0]["pointer"], "/skills/fitter");
    server.send("PUT", worker, r#"{"id": "W9"}"#).refused(422, "id_mismatch");
    let replaced = server.send("PUT", worker, r#"{"skills": {"fitter": 1}}"#).expect(200);
    assert_eq!(replaced, json!({"id": "王 / 3", "skills": {"fitter": 1}}));

    server.send("DELETE", &format!("{workers}/W2"), "").expect(204);
    let last_but_one = server.send("DELETE", worker, "").expect(422);
    assert!(last_but_one["detail"].as_str().unwrap().contains("A10"), "{last_but_one}");
    let left = server.items(&format!("{workers}?limit=1"));
    assert_eq!(left.iter().map(id).collect::<Vec<_>>(), ["W1", "王 / 3"]);
    assert_eq!(server.get(&project).expect(200)["revision"], 5);
}

#[test]
fn of_editors_who_read_the_same_revision_only_one_writes() {
    let server = Server::start();
    let project = server.project(&small());
    let editor = server.header("if-match", server.get(&project).header("etag"));
    let mut statuses: Vec<u16> = std::thread::scope(|scope| {
        let put = || scope.spawn(|| editor.send("PUT", &project, small().to_string()).status);
        [put(), put(), put(), put()].map(|thread| thread.join().unwrap()).into()
    });
    statuses.sort();
    assert_eq!(statuses, [200, 412, 412, 412]);
    editor
        .post(&format!("{project}/workers"), &json!({"id": "W3"}))
        .refused(412, "revision_changed");
    editor.send("DELETE", &project, "").refused(412, "revision_changed");
    server.header("if-match", r#""7", "2""#).send("DELETE", &project, "").expect(204);
}

#[test]
fn workers_added_at_once_are_all_kept() {
    let server = Server::start();
    let workers = format!("{}/workers", server.project(&small()));
    std::thread::scope(|scope| {
        for n in 0..12 {
            let (client, workers) = (server.clone(), &workers);
            scope.spawn(move || client.post(workers, &json!({"id": format!("N{n}")})).expect(201));
        }
    });
    assert_eq!(server.items(&workers).len(), 14);
}
