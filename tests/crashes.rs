//! Nothing that was accepted is lost, whichever process dies.

use std::time::{Duration, Instant};

use rustix::process::{Signal, kill_process};
use serde_json::json;

use crate::harness::stations::small;
use crate::harness::{Client, Process, Server, firstpass, id, sql, until};

/// One job at a time, and quick to miss a dead colleague.
const WATCHFUL: &[&str] = &["--jobs", "1", "--worker-timeout", "3"];

fn server_on(database_url: &str) -> Process {
    let mut command = firstpass();
    Process::spawn(
        command.args(["serve", "--listen", "127.0.0.1:0"]).env("DATABASE_URL", database_url),
    )
}

#[test]
fn a_killed_workers_search_is_finished_by_another_within_30_s() {
    let server = Server::with(&["--jobs", "0"]);
    let mut first = server.worker(&[]);
    let (project, job) = server.long_search();
    server.searching(&job, 1);
    let _second = server.worker(&[]);
    first.end(Signal::KILL);
    let killed = Instant::now();
    server.searching(&job, 2);
    server.stop(&job);
    assert!(killed.elapsed() < Duration::from_secs(30));
    assert_eq!(server.items(&format!("{project}/plans")).len(), 1);
}

#[test]
fn a_killed_workers_job_waits_as_queued_and_is_next() {
    let server = Server::with(&["--jobs", "0", "--worker-timeout", "3"]);
    let mut worker = server.worker(WATCHFUL);
    let (_, lost) = server.long_search();
    server.searching(&lost, 1);
    let (_, later) = server.long_search();
    worker.end(Signal::KILL);

    let waiting = server.watch(&lost, |job| job["status"] == "queued");
    assert_eq!((&waiting["attempts"], &waiting["progress"]), (&json!(1), &json!(0.0)));
    assert!(waiting["started_at"].is_null() && waiting["best_makespan"].is_null(), "{waiting}");
    let mut next = server.worker(WATCHFUL);
    assert!(next.event("job started").to_string().contains(id(&waiting)));
    assert_eq!(server.get(&later).expect(200)["attempts"], 0);
}

#[test]
fn a_stalled_worker_that_wakes_cannot_overwrite_the_result() {
    let server = Server::with(&["--jobs", "0"]);
    let mut stalled = server.worker(WATCHFUL);
    let (project, job) = server.long_search();
    server.searching(&job, 1);
    stalled.signal(Signal::STOP);
    let _second = server.worker(WATCHFUL);
    server.searching(&job, 2);
    let plan = server.stop(&job);

    stalled.signal(Signal::CONT);
    assert_eq!(stalled.event("job ended")["outcome"], "abandoned");
    assert_eq!(server.result(&job), plan);
    assert_eq!(server.items(&format!("{project}/plans")).len(), 1);
}

#[test]
fn a_result_from_an_attempt_that_lost_its_token_is_not_stored() {
    let server = Server::with(&["--jobs", "0"]);
    let mut worker = server.worker(&[]);
    // The job changes hands between the worker's last report and its result.
    server.sql(
        "create function take_over() returns trigger language plpgsql as $$
         begin update jobs set token = gen_random_uuid() where id = new.id; return null; end $$;
         create trigger take_over after update of started_at on jobs
             for each row execute function take_over()",
    );
    let plans = format!("{}/plans", server.project(&small()));
    server.submit(&plans, &json!({}));
    assert_eq!(worker.event("job ended")["outcome"], "abandoned");
    assert!(server.items(&plans).is_empty());
}

#[test]
fn a_job_survives_its_second_worker_after_the_first_has_woken() {
    let server = Server::with(&["--jobs", "0"]);
    let mut first = server.worker(WATCHFUL);
    let (_, job) = server.long_search();
    server.searching(&job, 1);
    first.signal(Signal::STOP);
    let mut second = server.worker(WATCHFUL);
    server.searching(&job, 2);
    first.signal(Signal::CONT);
    first.event("job ended");
    second.end(Signal::KILL);
    server.searching(&job, 3);
    server.stop(&job);
}

#[test]
fn a_job_that_kills_every_worker_fails_after_three_tries() {
    let server = Server::with(&["--jobs", "0"]);
    let (_, job) = server.long_search();
    for _ in 0..3 {
        let mut worker = server.worker(WATCHFUL);
        worker.event("job started");
        worker.end(Signal::KILL);
    }
    let survivor = server.worker(WATCHFUL);
    let failed = server.watch(&job, |job| job["status"] == "failed");
    assert_eq!((&failed["error"]["code"], &failed["attempts"]), (&json!("worker_lost"), &json!(3)));
    assert!(survivor.events("job started").is_empty());
}

#[test]
fn a_killed_server_takes_its_database_over_and_finishes_what_it_accepted() {
    let mut server = Server::with(WATCHFUL);
    let (_, running) = server.long_search();
    server.searching(&running, 1);
    let project = server.project(&small());
    let queued = server.submit(&format!("{project}/plans"), &json!({}));
    let postgres = server.postgres();
    server.process.end(Signal::KILL);

    server.restart();
    assert_eq!(server.postgres(), postgres);
    server.searching(&running, 2);
    server.stop(&running);
    assert_eq!(server.result(&queued)["makespan"], 390);

    // As in a power cut, the database dies too.
    let last = server.project(&small());
    server.process.end(Signal::KILL);
    kill_process(postgres, Signal::KILL).unwrap();
    server.restart();
    server.get(&last).expect(200);
    assert!(server.process.end(Signal::TERM).success());
    assert!(!server.data_dir().join("postgres/postmaster.pid").exists());
}

#[test]
fn while_the_database_is_away_clients_get_503_and_then_all_goes_on() {
    let mut keeper = Server::with(&["--jobs", "0"]);
    let mut process = server_on(&keeper.database_url());
    let server = Client::of(&mut process);
    let (project, job) = server.long_search();
    server.searching(&job, 1);

    // The keeper would restart the database at once.
    keeper.process.signal(Signal::STOP);
    kill_process(keeper.postgres(), Signal::QUIT).unwrap();
    until("the database to go", || server.get("/readyz").status == 503);
    for answer in [server.get(&job), server.post("/v1/projects", &small())] {
        answer.refused(503, "database_unavailable");
        assert_eq!(answer.header("retry-after"), "1");
    }
    server.get("/healthz").expect(200);
    assert!(server.get("/metrics").text().contains("firstpass_database_up 0"));

    keeper.process.signal(Signal::CONT);
    until("the database to return", || server.get("/readyz").status == 200);
    server.stop(&job);
    assert_eq!(server.items(&format!("{project}/plans")).len(), 1);
    let plans = format!("{}/plans", server.project(&small()));
    assert_eq!(server.run(&plans, &json!({}))["makespan"], 390);
}

#[test]
fn sigterm_hands_a_search_back_without_spending_a_try() {
    let mut server = Server::with(&["--jobs", "1", "--worker-timeout", "600"]);
    let (_, job) = server.long_search();
    for _ in 0..2 {
        server.searching(&job, 1);
        assert!(server.process.end(Signal::TERM).success());
        assert_eq!(server.process.events("job ended")[0]["outcome"], "handed_back");
        server.restart();
    }
    server.stop(&job);
}

#[test]
fn servers_that_start_at_once_migrate_once() {
    let keeper = Server::with(&["--jobs", "0"]);
    let migrations = keeper.sql("select count(*) from _sqlx_migrations");
    keeper.sql("create database empty");
    let url = keeper.database_url().replace("///postgres", "///empty");
    let mut processes = [server_on(&url), server_on(&url), server_on(&url)];
    let [one, two, three] = processes.each_mut().map(Client::of);
    let plans = format!("{}/plans", one.project(&small()));
    assert_eq!(three.result(&two.submit(&plans, &json!({})))["makespan"], 390);
    assert_eq!(sql(&url, "select count(*) from _sqlx_migrations"), migrations);
}
