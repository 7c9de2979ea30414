//! Restoring a backup as docs/operations.md says, and the data of earlier releases.

use std::process::Command;

use rustix::process::Signal;
use serde_json::json;

use crate::harness::stations::small;
use crate::harness::{Server, file, id, succeeds};

/// The server that runs the database also queries it, so the drop can lose a deadlock to it.
const EMPTY: &str = "do $$ begin loop
    begin
        drop schema public, graphile_worker cascade;
        create schema public;
        exit;
    exception when deadlock_detected then null;
    end;
end loop; end $$";

#[test]
fn a_backup_is_restored_into_a_new_data_folder() {
    let old = Server::with(&["--jobs", "0"]);
    let project = old.project(&small());
    let (plans, worker) = (format!("{project}/plans"), old.worker(&[]));
    let plan = old.run(&plans, &json!({}));
    drop(worker);
    let waiting = old.submit(&plans, &json!({}));
    let dump = old.data_dir().join("backup.dump");
    succeeds(
        Command::new("pg_dump")
            .args(["--format=custom", "--file"])
            .arg(&dump)
            .arg(old.database_url()),
    );

    let mut new = Server::with(&["--jobs", "0"]);
    new.sql(EMPTY);
    let flags = ["--single-transaction", "--no-owner", "--dbname", &new.database_url()];
    succeeds(Command::new("pg_restore").args(flags).arg(&dump));
    new.process.end(Signal::TERM);
    new.restart();
    assert_eq!(new.get(&project).expect(200), old.get(&project).expect(200));
    assert_eq!(new.get(&format!("/v1/plans/{}", id(&plan))).expect(200), plan);
    let _worker = new.worker(&[]);
    assert_eq!(new.result(&waiting)["version"], 2);
}

/// A release's dump never changes. A new release adds one of its own beside it.
fn with_the_data_of(release: &str) -> Server {
    let mut server = Server::with(&["--jobs", "0"]);
    server.sql(EMPTY);
    server.sql(&String::from_utf8(file(&format!("tests/fixtures/release-{release}.sql"))).unwrap());
    server.process.end(Signal::TERM);
    server.restart();
    server
}

#[test]
fn the_data_of_release_0_1_is_migrated_and_still_works() {
    let server = with_the_data_of("0.1");
    let _worker = server.worker(&[]);
    server.get("/v1/projects").refused(401, "key_required");
    let client = server.header("authorization", "Bearer the-key-of-the-release-0.1-fixture");

    let project = format!("/v1/projects/{}", id(&client.items("/v1/projects")[0]));
    assert_eq!(client.get(&project).expect(200)["revision"], 2);
    let records = format!("{project}/quality-records");
    let mut old = json!({
        "serial": "MSN0009", "operation": "A10", "crew_levels": [1, 1],
        "values": {"gap": 0.3993, "part_profile": 0.0974},
    });
    assert_eq!(client.items(&records)[9], old);
    old["values"]["gap"] = json!(0.4);
    client.post(&records, &json!([old])).expect(200);
    let stored = client.items(&records);
    assert_eq!((stored.len(), &stored[9]), (40, &old));
    let first = |list: &str| client.items(&format!("{project}/{list}")).pop().unwrap();
    client.get(&format!("/v1/comparisons/{}", id(&first("comparisons")))).expect(200);

    let plan = format!("/v1/plans/{}", id(&first("plans")));
    let then = client.items(&format!("{plan}/evaluations")).pop().unwrap();
    let now = client.run(&format!("{plan}/evaluations"), &json!({"scenarios": 2000}));
    let [then, now] = [then, now].map(|report| report["mean_makespan"].as_f64().unwrap());
    assert!(then > 390.0 && (now / then - 1.0).abs() < 0.02, "{then} then, {now} now");
    client.run(&format!("{plan}/replans"), &json!({"iterations": 1}));
    client.get(&format!("{plan}/export")).expect(200);

    // The newest job was still in the queue when the dump was made.
    let waiting =
        client.items(&format!("{project}/jobs")).into_iter().find(|job| job["kind"] == "plan");
    let plan = client.result(&format!("/v1/jobs/{}", id(&waiting.unwrap())));
    assert_eq!((&plan["revision"], &plan["model_id"]), (&json!(2), &first("models")["id"]));
}

#[test]
fn the_data_of_release_0_2_still_works() {
    let server = with_the_data_of("0.2");
    let _worker = server.worker(&[]);
    let project = format!("/v1/projects/{}", id(&server.items("/v1/projects")[0]));
    let records = server.items(&format!("{project}/quality-records"));
    let again = records.iter().find(|record| record["attempt"] == 2).unwrap();
    assert_eq!((&again["point"], &again["workers"]), (&json!("left"), &json!(["W1"])));
    let first = |list: &str| server.items(&format!("{project}/{list}")).pop().unwrap();
    let backtest = server.get(&format!("/v1/backtests/{}", id(&first("backtests")))).expect(200);
    assert_eq!(backtest["serials"], 40);

    let model = server.get(&format!("/v1/models/{}", id(&first("models")))).expect(200);
    assert_eq!(model["times"]["rows"], 40);
    server.get(&format!("/v1/comparisons/{}", id(&first("comparisons")))).expect(200);

    // The oldest plan is of a line of two, and the next is its replan.
    let plans = server.items(&format!("{project}/plans"));
    let [line, replan] = [1, 2].map(|at| format!("/v1/plans/{}", id(&plans[plans.len() - at])));
    let advice = server.items(&format!("{line}/advice")).pop().unwrap();
    let advice = server.get(&format!("/v1/advice/{}", id(&advice))).expect(200);
    assert!(advice["items"][0]["gain"].as_f64().unwrap() > 0.0, "{advice}");
    let evaluations = format!("{line}/evaluations");
    let then = server.items(&evaluations).pop().unwrap();
    let now = server.run(&evaluations, &json!({"scenarios": 2000}));
    let [then, now] = [then, now].map(|report| report["mean_makespan"].as_f64().unwrap());
    assert!(then > 580.0 && (now / then - 1.0).abs() < 0.02, "{then} then, {now} now");
    let news = json!({"iterations": 1, "units": [{"serial": "C"}]});
    let next = server.run(&format!("{replan}/replans"), &news);
    assert_eq!(
        (&next["operations"][0]["end"], &next["units"][2]["serial"]),
        (&json!(240), &json!("C"))
    );

    // The newest plan was still in the queue when the dump was made.
    let waiting =
        server.items(&format!("{project}/jobs")).into_iter().find(|job| job["kind"] == "plan");
    let plan = server.result(&format!("/v1/jobs/{}", id(&waiting.unwrap())));
    assert_eq!(plan["options"]["objective"], "p80");
}
