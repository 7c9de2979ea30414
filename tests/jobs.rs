//! The life of a job, and what an operator sees of it.

use std::collections::HashSet;

use rustix::process::Signal;
use serde_json::json;

use crate::harness::stations::small;
use crate::harness::{Client, Server, id, until};

#[test]
fn a_search_shows_progress_and_keeps_its_best_plan_when_stopped() {
    let server = Server::start();
    let (_, job) = server.long_search();
    let seen = server.searching(&job, 1);
    assert_eq!((&seen["status"], &seen["kind"]), (&json!("running"), &json!("plan")));
    assert_eq!(server.get(&job).header("retry-after"), "1");
    server.watch(&job, |job| job["progress"].as_f64() > Some(0.0));

    let plan = server.stop(&job);
    assert!(plan["makespan"].as_i64() <= seen["best_makespan"].as_i64());
    assert_eq!(plan["search"]["stopped_early"], true);
    assert_eq!(server.stop(&job), plan);
    assert_eq!(
        server.send("POST", &format!("{job}/cancel"), "").expect(200)["status"],
        "succeeded"
    );
    assert_eq!(server.get(&job).header("retry-after"), "");
}

#[test]
fn a_cancelled_job_frees_its_slot_and_leaves_no_result() {
    let server = Server::with(&["--jobs", "1"]);
    let (project, running) = server.long_search();
    server.searching(&running, 1);
    let (_, waiting) = server.long_search();
    for job in [&waiting, &running, &running] {
        let cancelled = server.send("POST", &format!("{job}/cancel"), "").expect(200);
        assert_eq!(cancelled["status"], "cancelled");
    }
    let next = server.run(&format!("{}/plans", server.project(&small())), &json!({}));
    assert_eq!(next["makespan"], 390);
    assert_eq!(server.get(&waiting).expect(200)["attempts"], 0);
    assert!(server.items(&format!("{project}/plans")).is_empty());
}

#[test]
fn deleting_a_project_with_running_jobs_leaves_nothing() {
    let server = Server::with(&["--jobs", "1"]);
    let project = server.example("s21");
    server.run(&format!("{project}/models"), &json!({}));
    let (plans, long) = (format!("{project}/plans"), json!({"time_limit_s": 600}));
    let running = server.header("idempotency-key", "k").submit(&plans, &long);
    server.searching(&running, 1);
    server.submit(&plans, &long);

    server.send("DELETE", &project, "").expect(204);
    server.get(&running).refused(404, "not_found");
    until("the search to end", || server.sql("select count(*) from graphile_worker.jobs") == 0);
    for table in ["projects", "revisions", "quality_records", "results", "jobs", "answers"] {
        assert_eq!(server.sql(&format!("select count(*) from {table}")), 0, "{table}");
    }
}

#[test]
fn a_backlog_drains_through_two_workers_each_job_once() {
    let server = Server::with(&["--jobs", "0"]);
    let plans = format!("{}/plans", server.project(&small()));
    let jobs: Vec<String> = (0..60).map(|_| server.submit(&plans, &json!({}))).collect();
    let workers = [server.worker(&[]), server.worker(&[])];
    let results: HashSet<_> =
        jobs.iter().map(|job| server.result(job)["version"].clone()).collect();
    assert_eq!(results, (1..=60).map(|version| json!(version)).collect());
    let started: usize = workers.iter().map(|worker| worker.events("job started").len()).sum();
    assert_eq!(started, 60);
}

#[test]
fn polls_at_the_same_moment_each_get_their_own_job() {
    let server = Server::with(&["--jobs", "0"]);
    let plans = format!("{}/plans", server.project(&small()));
    std::thread::scope(|scope| {
        for _ in 0..16 {
            scope.spawn(|| {
                let job = server.submit(&plans, &json!({}));
                for _ in 0..20 {
                    assert!(job.ends_with(id(&server.get(&job).expect(200))));
                }
                server.get(&format!("/v1/jobs/{}", uuid::Uuid::nil())).refused(404, "not_found");
            });
        }
    });
}

#[test]
fn old_jobs_are_deleted_and_their_results_stay() {
    let mut server = Server::with(&["--job-retention-days", "7"]);
    let plans = format!("{}/plans", server.project(&small()));
    let [old, recent] = [8, 6].map(|days| {
        let plan = server.run(&plans, &json!({}));
        let job = plan["job_id"].as_str().unwrap();
        server.sql(&format!(
            "update jobs set finished_at = now() - interval '{days} days' where id = '{job}'"
        ));
        format!("/v1/jobs/{job}")
    });
    server.process.end(Signal::TERM);
    server.restart();
    until("the old job to go", || server.get(&old).status == 404);
    server.get(&recent).expect(200);
    assert_eq!(server.items(&plans).len(), 2);
}

#[test]
fn logs_and_metrics_follow_a_request_to_its_job() {
    let server = Server::with(&["--jobs", "0"]);
    let plans = format!("{}/plans", server.project(&small()));
    let accepted = server.header("x-request-id", "mes-42").post(&plans, &json!({}));
    assert_eq!(accepted.header("x-request-id"), "mes-42");
    let metrics = server.get("/metrics").text();
    let counted = r#"requests_total{method="POST",route="/v1/projects/{id}/plans",status="202"} 1"#;
    assert!(
        metrics.contains(counted) && metrics.contains("firstpass_queue_depth 1\n"),
        "{metrics}"
    );
    let requests = server.process.events("request");
    assert!(
        requests.iter().any(|line| line["span"]["request_id"] == "mes-42" && line["status"] == 202)
    );

    let mut worker = server.worker(&["--metrics-listen", "127.0.0.1:0"]);
    let ended = worker.event("job ended");
    assert_eq!(ended["span"]["job_id"], id(&accepted.expect(202)));
    assert_eq!(ended["span"]["request_id"], "mes-42");
    let timed = r#"firstpass_job_duration_seconds_count{kind="plan",outcome="succeeded"} 1"#;
    assert!(Client::of(&mut worker).get("/metrics").text().contains(timed));
}
