//! Predictions are answered at once, outside any transaction.

use serde_json::{Value, json};

use crate::harness::{Server, Session, id, until};

/// A project, and the route of its model's predictions.
fn trained(server: &Server) -> (String, String) {
    let project = server.example("s21");
    let model = server.run(&format!("{project}/models"), &json!({}));
    (project, format!("/v1/models/{}/predictions", id(&model)))
}

fn question(level: u8) -> Value {
    json!({"operation": "OP0010", "rows": [{"crew_levels": [level]}]})
}

#[test]
fn no_transaction_is_open_while_a_model_is_loaded() {
    let server = Server::start();
    let (_, predictions) = trained(&server);
    let client = server.header("idempotency-key", "first");
    let mut blocker = Session::open(&server.database_url());
    blocker.sql("begin; lock table revisions");
    std::thread::scope(|scope| {
        let asking = scope.spawn(|| client.post(&predictions, &question(2)));
        let waiting = "from pg_locks where relation = 'revisions'::regclass and not granted";
        until("the prediction to wait", || server.sql(&format!("select count(*) {waiting}")) == 1);
        // A transaction would still hold its locks on what it had read and written before.
        let held = server.sql(
            "select count(*) from pg_locks where relation in ('results'::regclass, 'answers'::regclass)
                 and pid in (select pid from pg_stat_activity where application_name = 'firstpass')",
        );
        drop(blocker);
        assert_eq!(held, 0);
        asking.join().unwrap().expect(200);
    });
}

#[test]
fn a_prediction_keeps_to_its_idempotency_key() {
    let server = Server::start();
    let (project, predictions) = trained(&server);
    let client = server.header("idempotency-key", "asked");
    client.post(&predictions, &question(0)).refused(422, "out_of_range");
    let [first, again] = [(); 2].map(|()| client.post(&predictions, &question(2)));
    assert_eq!(first.expect(200), again.expect(200));
    assert_eq!([&first, &again].map(|it| it.header("idempotent-replayed")), ["", "true"]);
    for other in [0, 3] {
        client.post(&predictions, &question(other)).refused(422, "idempotency_key_reused");
    }
    server.send("DELETE", &project, "").expect(204);
    client.post(&predictions, &question(2)).refused(404, "not_found");
}
