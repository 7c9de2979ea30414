//! Quality records over HTTP.

use serde_json::{Value, json};

use crate::harness::stations::small;
use crate::harness::{Server, id};

const TABLE: &str = "serial,operation,crew_levels,part_profile,gap\n\
                     MSN2,A10,3|1,0.0501,-0.2628\nMSN1,A10,1|1,0.04,0.31\n";

#[test]
fn records_are_merged_listed_counted_and_deleted() {
    let server = Server::start();
    let records = format!("{}/quality-records", server.project(&small()));
    let upload =
        server.header("content-type", "text/csv").send("POST", &records, TABLE).expect(200);
    assert_eq!((&upload["records"], &upload["values"]), (&json!(2), &json!(4)));

    let again = json!([
        {"serial": "MSN2", "operation": "A10", "values": {"gap": 0.1 + 0.2}},
        {"serial": "MSN3", "operation": "A10", "workers": ["W2", "W1"], "values": {"gap": 1e-7}},
    ]);
    server.post(&records, &again).expect(200);
    let stored = server.items(&format!("{records}?limit=2"));
    let expected = json!([
        {"serial": "MSN1", "operation": "A10", "crew_levels": [1, 1],
         "values": {"part_profile": 0.04, "gap": 0.31}},
        {"serial": "MSN2", "operation": "A10", "crew_levels": [3, 1],
         "values": {"part_profile": 0.0501, "gap": 0.1 + 0.2}},
        {"serial": "MSN3", "operation": "A10", "crew_levels": [1, 3], "workers": ["W2", "W1"],
         "values": {"gap": 1e-7}},
    ]);
    assert_eq!(json!(stored), expected);
    assert_eq!(
        server.get(&format!("{records}/summary")).expect(200),
        json!({"records": 3, "serials": 3, "operations": [{"id": "A10", "records": 3}]})
    );

    server.send("DELETE", &format!("{records}?serail=MSN1"), "").refused(400, "invalid_query");
    assert_eq!(
        server.send("DELETE", &format!("{records}?serial=MSN1"), "").expect(200)["deleted"],
        1
    );
    assert_eq!(server.items(&format!("{records}?serial=MSN3")).len(), 1);
    assert_eq!(server.send("DELETE", &records, "").expect(200)["deleted"], 2);
}

#[test]
fn any_text_is_a_serial() {
    let server = Server::start();
    let records = format!("{}/quality-records", server.project(&small()));
    let serials = ["\"', \\N\t铆接", "a\n\\.\nb\r\nc"];
    // The first upload is of new serials and the second of known ones, which go different ways.
    for gap in [0.1, 0.2] {
        let sent = serials
            .map(|serial| json!({"serial": serial, "operation": "A10", "values": {"gap": gap}}));
        server.post(&records, &json!(sent)).expect(200);
        assert_eq!(server.items(&format!("{records}?limit=1")), sent);
    }
}

#[test]
fn a_faulty_upload_or_a_dry_run_stores_nothing() {
    let server = Server::start();
    let records = format!("{}/quality-records", server.project(&small()));
    let faulty = format!("{TABLE}MSN3,A10,3|1,0.05,wide\n");
    let problem = server.send("POST", &records, faulty).expect(422);
    let fault = &problem["errors"][0];
    assert_eq!((&fault["row"], &fault["column"]), (&json!(4), &json!("gap")));

    let long = json!([{"serial": "x".repeat(5000), "operation": "A10", "values": {"gap": 0}}]);
    server.post(&records, &long).expect(422);

    let seen = server.send("POST", &format!("{records}?dry_run=true"), TABLE).expect(200);
    assert_eq!(seen["sample"][0]["values"], json!({"part_profile": 0.0501, "gap": -0.2628}));
    server.send("POST", &format!("{records}?dryrun=true"), TABLE).refused(400, "invalid_query");
    assert!(server.items(&records).is_empty());
}

fn with_words() -> Value {
    let mut station = small();
    let quality = &mut station["operations"][1]["quality"];
    quality["characteristics"]
        .as_array_mut()
        .unwrap()
        .push(json!({"name": "leak", "kind": "pass_fail"}));
    quality["parts"].as_array_mut().unwrap().push(json!({"name": "supplier", "kind": "category"}));
    station
}

#[test]
fn attempts_and_points_are_listed_page_by_page_and_can_be_sent_again() {
    let server = Server::start();
    let [records, copy] =
        [(); 2].map(|()| format!("{}/quality-records", server.project(&with_words())));
    let table = "serial,operation,at,attempt,point,workers,supplier,gap,leak,work_time,rework_time
        S1,A10,2026-01-05 13:00:00.25,2,,W1|W2,,0.1,OK,,\nS1,A10,2026-01-05 09:00,1,b,W1|W9,,0.5,,,
        S1,A10,2026-01-05 09:00,1,a,W1|W2,Acme,0.2,NOK,250.5,80\nS1,A10,1999-12-31,,,,,0,,,
        S1,A10,,,,,,0.05,,,\nS1,A05,,,,,,,,95,";
    server.send("POST", &records, table).expect(200);
    let expected = json!([
        {"serial": "S1", "operation": "A05", "values": {}, "work_time": 95.0},
        {"serial": "S1", "operation": "A10", "values": {"gap": 0.05}},
        {"serial": "S1", "operation": "A10", "at": "1999-12-31T00:00:00Z", "values": {"gap": 0.0}},
        {"serial": "S1", "operation": "A10", "at": "2026-01-05T09:00:00Z", "attempt": 1, "point": "a",
         "crew_levels": [3, 1], "workers": ["W1", "W2"], "values": {"gap": 0.2, "leak": 1.0},
         "categories": {"supplier": "Acme"}, "work_time": 250.5, "rework_time": 80.0},
        {"serial": "S1", "operation": "A10", "at": "2026-01-05T09:00:00Z", "attempt": 1, "point": "b",
         "workers": ["W1", "W9"], "values": {"gap": 0.5}},
        {"serial": "S1", "operation": "A10", "at": "2026-01-05T13:00:00.250Z", "attempt": 2,
         "crew_levels": [3, 1], "workers": ["W1", "W2"], "values": {"gap": 0.1, "leak": 0.0}},
    ]);
    assert_eq!(json!(server.items(&format!("{records}?limit=1"))), expected);
    // A serial that is already stored goes in another way than a new one.
    server.post(&copy, &json!([expected[0]])).expect(200);
    for path in [&copy, &records] {
        server.post(path, &expected).expect(200);
        assert_eq!(json!(server.items(path)), expected);
    }
}

#[test]
fn a_correction_changes_only_what_it_gives() {
    let server = Server::start();
    let records = format!("{}/quality-records", server.project(&with_words()));
    let mut expected = json!({"serial": "S1", "operation": "A10", "attempt": 1, "values": {}});
    let key = expected.clone();
    for change in [
        json!({"workers": ["W1", "W9"], "values": {"gap": 0.5}}),
        json!({"crew_levels": [3, 2]}),
        json!({"workers": ["W1", "W9"], "work_time": 240.0}),
        json!({"categories": {"supplier": "Acme"}}),
        json!({"rework_time": 0.0}),
        json!({"categories": {"supplier": "Bolt"}}),
        json!({"values": {"gap": 0.1}}),
    ] {
        let mut sent = key.clone();
        for (field, value) in change.as_object().unwrap() {
            (sent[field], expected[field]) = (value.clone(), value.clone());
        }
        let upload = server.post(&records, &json!([sent])).expect(200);
        assert!(!upload["warnings"].to_string().contains("failures"));
        assert_eq!(server.items(&records), [expected.clone()]);
    }
}

#[test]
fn an_upload_warns_of_stored_failures_that_it_erases_and_records_that_it_doubles() {
    let server = Server::start();
    let records = format!("{}/quality-records", server.project(&with_words()));
    let warnings = |query: &str, table: &str| {
        server.send("POST", &format!("{records}{query}"), table).expect(200)["warnings"].to_string()
    };
    warnings("", "serial,operation,gap,leak\nS1,A10,0.5,Fail\nS2,A10,0.5,Pass\nS3,A10,0.1,Pass");
    let passes =
        "serial,operation,gap,leak\nS1,A10,0.3,Pass\nS2,A10,0.4,Pass\nS3,A10,0,Pass\nS4,A10,0,Pass";
    for query in ["?dry_run=true", ""] {
        assert!(warnings(query, passes).contains("2 failures that are stored"));
    }
    assert!(!warnings("", passes).contains("failures"));
    let numbered = "serial,operation,attempt,gap\nS1,A10,1,0.5\nS2,A10,2,0.1";
    assert!(warnings("", numbered).contains("1 records are kept beside"));
    assert!(!warnings("", numbered).contains("beside"));
}

#[test]
fn a_promotion_is_recorded_on_the_worker_and_read_in_the_history() {
    let server = Server::start();
    let project = server.project(&small());
    let earlier = json!([{"skill": "fitter", "level": 1, "until": "2026-04-11"}]);
    let patch = json!({"skills": {"fitter": 2}, "earlier_levels": earlier}).to_string();
    server.send("PATCH", &format!("{project}/workers/W2"), patch).expect(200);
    assert_eq!(server.get(&format!("{project}/workers/W2")).expect(200)["earlier_levels"], earlier);
    let table =
        "serial,operation,at,workers,gap\nS1,A10,2026-04-10,W1|W2,0\nS2,A10,2026-04-11,W1|W2,0";
    let sample =
        &server.send("POST", &format!("{project}/quality-records"), table).expect(200)["sample"];
    assert_eq!(
        [&sample[0]["crew_levels"], &sample[1]["crew_levels"]],
        [&json!([3, 1]), &json!([3, 2])]
    );
}

#[test]
fn a_measuring_machines_file_gives_limits_and_then_history() {
    let server = Server::start();
    let project = server.project(&small());
    let file = "K0100 1\nK2002/1 bore\nK2110/1 6.3\nK2111/1 6.4\nK0001/1 6.35\nK0014/1 S1\n";
    let changed = server.send("PATCH", &format!("{project}?operation=A05"), file).expect(200);
    let bore = json!([{"name": "bore", "lower": 6.3, "upper": 6.4}]);
    assert_eq!(changed["operations"][0]["quality"]["characteristics"], bore);
    let upload = server.send("POST", &format!("{project}/quality-records"), file).expect(200);
    assert_eq!(upload["format"], "qdas");
    assert_eq!(
        upload["sample"],
        json!([{"serial": "S1", "operation": "A05", "values": {"bore": 6.35}}])
    );
}

#[test]
fn those_who_took_turns_are_stored_with_their_skills_and_shares() {
    let (server, mut station) = (Server::start(), small());
    station["continuity"] = json!("hand_over");
    station["operations"][1]["crew"] = json!([{"skill": "fitter"}, {"skill": "riveter"}]);
    let records = format!("{}/quality-records", server.project(&station));
    let mut record = json!({
        "serial": "S1", "operation": "A10", "workers": ["W2", "W1", "W1", "W1"],
        "crew_percents": [70, 70, 30, 30], "values": {"gap": 0.1},
    });
    server.post(&records, &json!([record])).expect(200);
    record["crew_levels"] = json!([1, 1, 3, 1]);
    assert_eq!(server.items(&records), [record.clone()]);

    // The same people keep their shares, and others do not inherit them.
    let table = |workers: &str| format!("serial,operation,workers,gap\nS1,A10,{workers},0.1\n");
    server.send("POST", &records, table("W2|W1|W1|W1")).expect(200);
    assert_eq!(server.items(&records), [record.clone()]);
    record["crew_percents"] = json!([10, 10, 90, 90]);
    server.post(&records, &json!([record])).expect(200);
    assert_eq!(server.items(&records), [record.clone()]);
    server.send("POST", &records, table("W1|W1|W2|W1")).expect(200);
    assert!(server.items(&records)[0]["crew_percents"].is_null());

    for (percents, pointer) in
        [(json!([50, 50]), "/0/crew_percents"), (json!([1, 101, 1, 1]), "/0/crew_percents/1")]
    {
        record["crew_percents"] = percents;
        let fault = server.post(&records, &json!([record])).refused(422, "out_of_range");
        assert_eq!(fault["pointer"], pointer);
    }
}

#[test]
fn a_replan_stores_the_shares_of_stints_that_were_clocked_to_the_second() {
    let (server, mut station) = (Server::start(), small());
    station["start"] = json!("2027-01-04T08:00:00Z");
    station["continuity"] = json!("hand_over");
    station["operations"][1]["crew"] = json!([{"skill": "fitter"}]);
    let project = server.project(&station);
    let plan = server.run(&format!("{project}/plans"), &json!({"iterations": 1}));
    let stints = json!([
        {"from": "2027-01-04T10:29:48Z", "crew": ["W1"]},
        {"from": "2027-01-04T13:30:11.5Z", "crew": ["W2"]},
    ]);
    let end = "2027-01-04T14:30:29Z";
    let finished =
        json!([{"id": "A05"}, {"id": "A10", "end": end, "stints": stints, "values": {"gap": 0.1}}]);
    let news = json!({"serial": "S1", "now": end, "finished": finished, "iterations": 1});
    assert_eq!(server.run(&format!("/v1/plans/{}/replans", id(&plan)), &news)["makespan"], 390);
    let measured = json!({
        "serial": "S1", "operation": "A10", "crew_levels": [3, 1], "workers": ["W1", "W2"],
        "crew_percents": [75, 25], "values": {"gap": 0.1},
    });
    let mut clocked = measured.clone();
    (clocked["values"], clocked["work_time"]) = (json!({}), json!(240.0));
    (clocked["at"], clocked["attempt"]) = (json!("2027-01-04T14:30:00Z"), json!(1));
    assert_eq!(server.items(&format!("{project}/quality-records")), [measured, clocked]);
}
