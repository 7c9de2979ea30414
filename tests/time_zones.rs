//! The system's time zones are used where they are newer than the built-in ones.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{Client, Process, firstpass, id, succeeds};

/// A zone that is always this many hours east of Greenwich, as TZif version 1 (RFC 8536).
fn tzif(hours: i32) -> Vec<u8> {
    let counts = [0_u32, 0, 0, 0, 1, 4].map(u32::to_be_bytes).concat();
    [b"TZif", &[0; 16][..], &counts, &(hours * 3600).to_be_bytes(), b"\0\0NEW\0"].concat()
}

/// A zoneinfo folder in which Paris has moved five hours east, and Atlantis has risen.
fn zoneinfo(release: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("tzdata.zi"), format!("# version {release}\n")).unwrap();
    for (name, hours) in [("Europe/Paris", 5), ("Atlantic/Deep/Atlantis", -2)] {
        let file = folder.path().join(name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, tzif(hours)).unwrap();
    }
    folder
}

fn command(zoneinfo: &TempDir) -> Command {
    let mut command = firstpass();
    command.env("TZDIR", zoneinfo.path());
    command
}

fn station(zone: &str) -> Value {
    let quality =
        json!({"characteristics": [{"name": "gap", "lower": -1, "upper": 1}], "rework": {}});
    json!({
        "name": "Wing", "start": "2027-01-04T00:00:00Z", "time_zone": zone, "calendar": "day",
        "calendars": [{"id": "day", "shifts": [{"days": ["mon"], "from": "10:00", "to": "16:00"}]}],
        "operations": [{"id": "A", "duration": 60, "quality": quality}],
    })
}

/// When the one operation begins.
fn planned(zoneinfo: &TempDir, zone: &str) -> Value {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("station.json");
    fs::write(&file, station(zone).to_string()).unwrap();
    let printed =
        succeeds(command(zoneinfo).args(["plan", "--json", "--iterations", "1"]).arg(file));
    serde_json::from_str::<Value>(&printed).unwrap()["operations"][0]["start_at"].take()
}

/// The release in use, and any warning.
fn release(zoneinfo: &TempDir) -> (String, String) {
    let output = command(zoneinfo).arg("--version").output().unwrap();
    let [printed, warning] =
        [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (printed.split_once("time zones ").unwrap().1.trim().to_owned(), warning)
}

#[test]
fn newer_zones_are_used_and_the_built_in_ones_fill_their_gaps() {
    let newer = zoneinfo("2099a");
    assert_eq!(release(&newer), ("2099a".into(), String::new()));
    assert_eq!(planned(&newer, "Europe/Paris"), "2027-01-04T10:00:00+05:00");
    assert_eq!(planned(&newer, "Atlantic/Deep/Atlantis"), "2027-01-04T10:00:00-02:00");
    assert_eq!(planned(&newer, "Asia/Tokyo"), "2027-01-04T10:00:00+09:00");

    fs::remove_file(newer.path().join("tzdata.zi")).unwrap();
    fs::write(newer.path().join("+VERSION"), "2099b\n").unwrap();
    assert_eq!(release(&newer).0, "2099b");
}

#[test]
fn older_undated_or_damaged_zones_are_not() {
    let (older, undated, damaged) = (zoneinfo("2025b"), zoneinfo("2099a"), zoneinfo("2099a"));
    fs::remove_file(undated.path().join("tzdata.zi")).unwrap();
    fs::write(damaged.path().join("Europe/Paris"), &tzif(5)[..46]).unwrap();
    for folder in [&older, &undated, &damaged] {
        assert_eq!(planned(folder, "Europe/Paris"), "2027-01-04T10:00:00+01:00");
    }
    let [older, undated, damaged] = [&older, &undated, &damaged].map(release);
    assert!(*older.0 > *"2025b" && older.0 == undated.0 && older.1.is_empty(), "{older:?}");
    assert!(undated.1.contains("TZDIR") && undated.1.contains("tzdata.zi"), "{undated:?}");
    assert!(damaged.1.contains("damaged") && damaged.1.contains("Europe/Paris"), "{damaged:?}");
}

#[test]
fn files_are_read_and_written_in_the_zones_that_plans_use() {
    let (newer, data) = (zoneinfo("2099a"), TempDir::new().unwrap());
    let mut serve = command(&newer);
    serve.args(["serve", "--listen", "127.0.0.1:0", "--data-dir"]).arg(data.path());
    let mut process = Process::spawn(&mut serve);
    let server = Client::of(&mut process);
    assert_eq!(process.event("serving")["time_zones"], "2099a");

    let project = server.project(&station("Europe/Paris"));
    let history = "serial,operation,at,gap\nS1,A,2027-01-04 12:00:41,0.1\n";
    let upload = server.send("POST", &format!("{project}/quality-records"), history).expect(200);
    assert_eq!(upload["sample"][0]["at"], "2027-01-04T07:00:41Z");

    let plan = server.run(&format!("{project}/plans"), &json!({"iterations": 1}));
    assert_eq!(plan["operations"][0]["start"], 300);
    let export = format!("/v1/plans/{}/export?format=msproject", id(&plan));
    let export = server.get(&export).text();
    assert!(export.contains("<Finish>2027-01-04T11:00:00</Finish>"), "{export}");
}
