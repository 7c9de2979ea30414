//! A line of aircraft, over HTTP.

use serde_json::{Value, json};

use crate::harness::stations::small;
use crate::harness::{Server, id};

fn serials(result: &Value) -> Value {
    result["units"].as_array().unwrap().iter().map(|own| own["serial"].clone()).collect()
}

#[test]
fn a_line_is_planned_from_a_table_and_rolls_on_with_another() {
    let server = Server::start();
    let project = server.project(&small());
    let table = "serial,release,due\nM1,0,400\nM2,100,600\n";
    let listed = server.send("POST", &format!("{project}/units"), table).expect(200);
    let options = json!({"units": listed["units"], "iterations": 5});
    let plan = server.run(&format!("{project}/plans"), &options);
    let path = format!("/v1/plans/{}", id(&plan));
    let report = server.run(&format!("{path}/evaluations"), &json!({}));
    let outlook = |at: usize| {
        ["end", "p80", "due_probability"].map(|key| report["units"][at][key].as_f64().unwrap())
    };
    assert_eq!([outlook(0), outlook(1)], [[390.0, 390.0, 1.0], [630.0, 630.0, 0.0]]);
    let station = server.get(&format!("{path}/station")).expect(200);
    assert_eq!(station["operations"][3]["predecessors"][0]["id"], "M2/A05");
    let csv = server.get(&format!("{path}/export?format=csv&serial=M2")).text();
    assert!(csv.contains("M2/A10") && !csv.contains("M1/"), "{csv}");
    server.get(&format!("{path}/export?serial=M3")).refused(422, "unknown_unit");

    let replans = format!("{path}/replans?iterations=5&now=420");
    let records = || server.items(&format!("{project}/quality-records"));
    let progress = "serial,id,start,end,gap,shift\nM1,A05,0,90,,\nM1,A10,150,400,0.1,early\nM2,A05,100,190,,\n";
    let faulty = server.send("POST", &replans, progress.replace("400", "500"));
    assert_eq!(faulty.refused(422, "in_the_future")["row"], 3);
    assert_eq!(records().len(), 0);
    let accepted = server.send("POST", &replans, progress);
    accepted.expect(202);
    let replan = server.result(accepted.header("location"));
    assert_eq!((serials(&replan), &replan["makespan"]), (json!(["M2"]), &json!(660)));
    assert!(replan["warnings"].to_string().contains("shift"), "{}", replan["warnings"]);
    let measured = records().into_iter().find(|own| own["operation"] == "A10").unwrap();
    assert_eq!((&measured["serial"], &measured["values"]), (&json!("M1"), &json!({"gap": 0.1})));

    let next = json!({"units": [{"serial": "M3"}], "iterations": 5});
    let next = server.run(&format!("/v1/plans/{}/replans", id(&replan)), &next);
    assert_eq!((serials(&next), &next["makespan"]), (json!(["M2", "M3"]), &json!(900)));
}

#[test]
fn the_limit_counts_operations_times_units() {
    let server = Server::with(&["--max-operations", "5"]);
    let plans = format!("{}/plans", server.project(&small()));
    let units = |names: &[&str]| json!({"iterations": 2, "units": Value::from_iter(names.iter().map(|own| json!({"serial": own})))});
    let fault = server.post(&plans, &units(&["1", "2", "3"])).refused(422, "limit_exceeded");
    assert!(fault["detail"].as_str().unwrap().contains("3 units of 2 operations"), "{fault}");
    let replans = format!("/v1/plans/{}/replans", id(&server.run(&plans, &units(&["1", "2"]))));
    server.post(&replans, &units(&["3"])).refused(422, "limit_exceeded");
}
