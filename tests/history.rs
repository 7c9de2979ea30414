//! Quality records over HTTP.

use serde_json::json;

use crate::harness::Server;
use crate::harness::stations::small;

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
        {"serial": "MSN3", "operation": "A10", "crew_levels": [1, 3], "values": {"gap": 1e-7}},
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
