//! The bare binary, away from its checkout.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::{Signal, geteuid};
use tempfile::TempDir;

use crate::harness::stations::small;
use crate::harness::{Client, Process, Server, fails, firstpass, succeeds, until};

#[test]
fn the_demo_plans_a_station_and_a_restart_adds_nothing() {
    let mut server = Server::with(&["--demo"]);
    for _ in 0..2 {
        until("the demo's result", || {
            let printed = server.process.printed();
            assert!(!printed.contains("failed"), "{printed}");
            printed.contains("planned makespan")
        });
        assert!(server.process.printed().contains(&format!("listening on {}", server.url)));
        assert!(server.process.printed().contains("hand-overs"));
        assert_eq!((server.items("/v1/projects").len(), server.items("/v1/jobs").len()), (4, 3));
        server.process.end(Signal::INT);
        server.restart();
    }
}

#[test]
fn the_data_folder_may_be_deep_inside_a_closed_one() {
    let home = TempDir::new().unwrap();
    fs::set_permissions(&home, Permissions::from_mode(0o700)).unwrap();
    let deep = home.path().join("a folder with a name far too long for a socket's path ".repeat(3));
    let mut command = firstpass();
    let mut process =
        Process::spawn(command.args(["serve", "--listen", "localhost:0", "--data-dir"]).arg(deep));
    Client::of(&mut process).project(&small());
    assert_eq!(fs::metadata(&home).unwrap().permissions().mode() & 0o777, 0o700);
}

#[test]
fn an_ordinary_user_needs_only_the_binary() {
    let home = TempDir::new().unwrap();
    fs::set_permissions(&home, Permissions::from_mode(0o777)).unwrap();
    // A copy made by this process could still be open in a child of another test's thread.
    succeeds(Command::new("cp").arg(env!("CARGO_BIN_EXE_firstpass")).arg(home.path()));
    let mut command = Command::new(home.path().join("firstpass"));
    command
        .args(["serve", "--listen", "127.0.0.1:0"])
        .current_dir(&home)
        .env_remove("DATABASE_URL");
    command.env_remove("FIRSTPASS_DATA_DIR");
    if geteuid().is_root() {
        let nobody = 65534;
        command.uid(nobody).gid(nobody);
    }
    let mut process = Process::spawn(&mut command);
    Client::of(&mut process).project(&small());
    assert!(home.path().join("data/postgres/PG_VERSION").exists());
}

#[test]
fn a_second_server_on_the_same_folder_takes_the_database_over() {
    let mut first = Server::start();
    let mut process = Process::spawn(&mut first.command(&["serve", "--listen", "127.0.0.1:0"]));
    let second = Client::of(&mut process);
    let project = first.project(&small());
    first.process.end(Signal::TERM);
    until("the database to return", || second.get(&project).status == 200);
}

#[test]
fn what_is_missing_is_named_with_its_remedy() {
    let empty = TempDir::new().unwrap();
    let mut serve = firstpass();
    serve.arg("serve").current_dir(&empty).env("FIRSTPASS_POSTGRES_BIN", empty.path());
    let said = fails(&mut serve);
    assert!(said.contains("Run `") && said.contains("postgresql"), "{said}");
    let said = fails(firstpass().arg("worker").current_dir(&empty));
    assert!(said.contains("firstpass serve") && said.contains("DATABASE_URL"), "{said}");
}
