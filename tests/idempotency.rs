//! A POST that is repeated with its key acts once.

use rustix::process::Signal;
use serde_json::json;

use crate::harness::Server;
use crate::harness::stations::{hard, small};

#[test]
fn twins_sent_at_once_get_one_answer() {
    let server = Server::with(&["--jobs", "0"]);
    let plans = format!("{}/plans", server.project(&small()));
    for (path, body, status) in [("/v1/projects", small(), 201), (&plans, json!({}), 202)] {
        let client = server.header("idempotency-key", &format!("key {status}"));
        let answers = std::thread::scope(|scope| {
            let twins = [(); 12].map(|()| scope.spawn(|| client.post(path, &body)));
            twins.map(|twin| twin.join().unwrap())
        });
        for answer in &answers {
            assert_eq!(answer.expect(status), answers[0].expect(status));
            assert_eq!(answer.header("location"), answers[0].header("location"));
        }
        let firsts =
            answers.iter().filter(|answer| answer.header("idempotent-replayed").is_empty());
        assert_eq!(firsts.count(), 1);
    }
    assert_eq!((server.items("/v1/projects").len(), server.items("/v1/jobs").len()), (2, 1));
}

#[test]
fn a_key_is_spent_only_by_success_and_outlives_a_crash() {
    let mut server = Server::start();
    let client = server.header("idempotency-key", "order-7");
    client.post("/v1/projects", &json!({"name": "No operations"})).expect(422);
    let created = client.post("/v1/projects", &small()).expect(201);
    server.process.end(Signal::KILL);
    server.restart();

    let client = server.header("idempotency-key", "order-7");
    assert_eq!(client.post("/v1/projects", &small()).expect(201), created);
    client.post("/v1/projects", &hard()).refused(422, "idempotency_key_reused");
    client.post("/v1/projects?name=Other", &small()).refused(422, "idempotency_key_reused");
    assert_eq!(server.items("/v1/projects").len(), 1);
}
