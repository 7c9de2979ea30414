//! Past a limit, the refusal is quick and says which.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::stations::{hard, small};
use crate::harness::{Server, id};

/// Sends the start of a request, and reads until the server hangs up.
fn answer_to(server: &Server, start: &str) -> String {
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    stream.write_all(start.as_bytes()).unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

const POST: &str = "POST /v1/projects HTTP/1.1\r\nHost: localhost\r\n";

fn station(operations: usize, workers: usize) -> Value {
    let operation =
        |n| json!({"id": format!("op{n}"), "duration": 5, "crew": [{"skill": "fitter"}]});
    let worker = |n| json!({"id": format!("w{n}"), "skills": {"fitter": 1}});
    json!({
        "name": "Large",
        "operations": (0..operations).map(operation).collect::<Vec<_>>(),
        "workers": (0..workers).map(worker).collect::<Vec<_>>(),
    })
}

#[test]
fn the_defaults_are_above_real_use() {
    let server = Server::with(&["--jobs", "0"]);
    let project = server.project(&station(10_000, 1_000));
    server.submit(&format!("{project}/plans"), &json!({"time_limit_s": 3600}));
    let many = json!({"scenarios": 100_000});
    server.submit(&format!("{project}/comparisons"), &many);
    let patient = format!("{POST}Expect: 100-continue\r\nContent-Length: {}\r\n\r\n", 128 << 20);
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    stream.write_all(patient.as_bytes()).unwrap();
    let mut start = [0; 12];
    stream.read_exact(&mut start).unwrap();
    assert_eq!(&start, b"HTTP/1.1 100");
}

#[test]
fn each_limit_names_its_flag() {
    let server = Server::with(&[
        "--max-operations=3",
        "--max-workers=2",
        "--max-json-values=200",
        "--max-scenarios=10",
        "--max-search-seconds=60",
    ]);
    let project = server.project(&station(3, 2));
    let plan = server.run(&format!("{project}/plans"), &json!({"time_limit_s": 60}));
    let mut wordy = small();
    wordy["metadata"] = json!(vec![0; 200]);
    let too_much = [
        ("/v1/projects".to_owned(), station(4, 2), "--max-operations"),
        ("/v1/projects".to_owned(), station(3, 3), "--max-workers"),
        ("/v1/projects".to_owned(), wordy, "--max-json-values"),
        (format!("{project}/workers"), json!({"id": "w3"}), "--max-workers"),
        (format!("{project}/plans"), json!({"time_limit_s": 61}), "--max-search-seconds"),
        (format!("{project}/comparisons"), json!({"time_limit_s": 2}), "--max-search-seconds"),
        (format!("{project}/backtests"), json!({"time_limit_s": 61}), "--max-search-seconds"),
        (
            format!("/v1/plans/{}/evaluations", id(&plan)),
            json!({"scenarios": 11}),
            "--max-scenarios",
        ),
    ];
    for (path, body, flag) in too_much {
        let fault = server.post(&path, &body).refused(422, "limit_exceeded");
        assert!(fault["detail"].as_str().unwrap().contains(flag), "{fault}");
    }
    let patterson = "4 1\n1\n1 1 0\n1 1 0\n1 1 0\n1 1 0\n";
    server.send("POST", "/v1/projects", patterson).refused(422, "limit_exceeded");
}

#[test]
fn a_search_with_only_iterations_ends_at_the_limit_of_time() {
    let server = Server::with(&["--max-search-seconds=1"]);
    let plans = format!("{}/plans", server.project(&hard()));
    let plan = server.run(&plans, &json!({"iterations": 1_000_000_000}));
    assert_eq!(plan["search"]["stopped_early"], true);
}

#[test]
fn a_full_queue_refuses_until_there_is_room() {
    let server = Server::with(&["--jobs=0", "--max-queued-jobs=2"]);
    let plans = format!("{}/plans", server.project(&small()));
    let jobs = [(); 2].map(|()| server.submit(&plans, &json!({})));
    let refused = server.post(&plans, &json!({}));
    refused.refused(429, "queue_full");
    assert_eq!(refused.header("retry-after"), "5");
    server.send("POST", &format!("{}/cancel", jobs[0]), "").expect(200);
    server.submit(&plans, &json!({}));
}

#[test]
fn large_bodies_and_slow_clients_are_cut_off() {
    let server = Server::with(&["--max-body-mib=1", "--client-timeout=1"]);
    let declared = answer_to(&server, &format!("{POST}Content-Length: 99000000000\r\n\r\n"));
    assert!(declared.starts_with("HTTP/1.1 413") && declared.contains("--max-body-mib"));
    // This client writes all of its body before it reads.
    let chunk = format!("100000\r\n{}\r\n", " ".repeat(1 << 20));
    let endless = format!("{POST}Transfer-Encoding: chunked\r\n\r\n{}", chunk.repeat(20));
    assert!(answer_to(&server, &endless).starts_with("HTTP/1.1 413"));

    assert_eq!(answer_to(&server, POST), "");
    let stalled = answer_to(&server, &format!("{POST}Content-Length: 100\r\n\r\n{{"));
    assert!(stalled.starts_with("HTTP/1.1 408"), "{stalled}");
    server.get("/readyz").expect(200);
}
