//! The commands that work from files, with no database.

use std::path::Path;
use std::process::Command;

use rustix::process::Signal;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::stations::{hard, small};
use crate::harness::{Process, fails, firstpass, succeeds, until};

/// A folder with a station, its history, and a task list.
fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    let row = |n: u32| {
        let (level, profile) = (1 + n % 3, f64::from(n % 7) / 50.0);
        format!("S{n},A10,{level}|1,{profile},{}\n", 0.9 - 0.15 * f64::from(level) + profile)
    };
    let rows: String = (0..60).map(row).collect();
    for (name, text) in [
        ("station.json", small().to_string()),
        ("history.csv", format!("serial,operation,crew_levels,part_profile,gap\n{rows}")),
        (
            "wing.csv",
            "id,name,duration,predecessors,cost\n1,Drill,2h,,5\n2,铆接,1h,1FS+30m,5\n".into(),
        ),
        ("workers.csv", "worker,riveter\nW1,senior\n".into()),
        ("crews.csv", "id,crew\n2,riveter\n".into()),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn command(folder: &Path, line: &str) -> Command {
    let mut command = firstpass();
    command.current_dir(folder).args(line.split(' '));
    command
}

#[track_caller]
fn document(folder: &TempDir, line: &str) -> Value {
    serde_json::from_str(&succeeds(&mut command(folder.path(), line))).unwrap()
}

#[test]
fn plan_prints_the_document_alone_and_plans_the_rework_that_history_shows() {
    let folder = folder();
    assert_eq!(document(&folder, "plan station.json --iterations 5 --json")["makespan"], 390);
    let line = "plan station.json --history history.csv --method two_level_tabu --iterations 5 --seed 3 --json";
    let plan = document(&folder, line);
    let rework = plan["operations"][1]["rework"].as_i64().unwrap();
    assert!(rework >= 80, "{plan}");
    assert_eq!((&plan["makespan"], &plan["options"]["seed"]), (&json!(390 + rework), &json!(3)));
}

#[test]
fn a_task_list_is_given_workers_planned_evaluated_and_exported() {
    let folder = folder();
    let line = "plan wing.csv --add workers.csv --add crews.csv --iterations 5 --evaluate \
                --report report.json --export plan.csv --export plan.xlsx --export plan.xml";
    let output = command(folder.path(), line).output().unwrap();
    let [table, notes] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success() && notes.contains("left out: cost"), "{notes}");
    for part in ["铆接", "W1 (riveter 3)", "wing: makespan 210 minutes", "mean makespan 210.0"] {
        assert!(table.contains(part), "{table}");
    }
    let written = |name: &str| std::fs::read(folder.path().join(name)).unwrap();
    assert_eq!(
        serde_json::from_slice::<Value>(&written("report.json")).unwrap()["p90_makespan"],
        210
    );
    assert!(String::from_utf8(written("plan.csv")).unwrap().contains("2,铆接,150,210"));
    assert!(written("plan.xlsx").starts_with(b"PK"));
    assert_eq!(
        document(&folder, "convert plan.xml")["operations"][1]["resources"],
        json!({"W1": 1})
    );
}

#[test]
fn plan_shows_hand_overs_due_dates_and_windows_and_takes_their_weights() {
    let folder = folder();
    let shift = |id: &str, from: &str, to: &str| json!({"id": id, "shifts": [{"days": ["mon"], "from": from, "to": to}]});
    let fitter =
        |id: &str, calendar: &str| json!({"id": id, "skills": {"fitter": 1}, "calendar": calendar});
    let station = json!({
        "name": "Shifts", "start": "2027-03-01T06:00:00Z", "continuity": "hand_over",
        "calendars": [shift("early", "06:00", "14:00"), shift("late", "14:00", "22:00")],
        "workers": [fitter("E", "early"), fitter("L", "late")],
        "operations": [
            {"id": "seal", "duration": 60},
            {
                "id": "rivet", "duration": 600, "due": 630, "crew": [{"skill": "fitter"}],
                "predecessors": [{"id": "seal", "max_lag": 45}],
            },
        ],
    });
    std::fs::write(folder.path().join("shifts.json"), station.to_string()).unwrap();
    let line = "plan shifts.json --iterations 5 --late-weight 3 --window-weight 0.5";
    let plan = document(&folder, &format!("{line} --json"));
    assert_eq!(
        (&plan["options"]["window_weight"], &plan["risk"]["cost"]),
        (&json!(0.5), &json!(750.0))
    );
    let table = succeeds(&mut command(folder.path(), &format!("{line} --evaluate")));
    let table = table.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in [
        "Mon 2027-03-01 17:00 Mon 2027-03-01 16:30 30",
        "hand-over Mon 2027-03-01 14:00 Mon 2027-03-01 17:00 L (fitter 1)",
        "due dates: 0 of 1 met as planned, mean lateness 30.0",
        "time windows: 0.0% chance",
        "rivet 0.0% 30.0",
        "seal to rivet 45 0 0.0%",
    ] {
        assert!(table.contains(part), "{part}: {table}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_keeps_the_best_plan() {
    let folder = folder();
    std::fs::write(folder.path().join("hard.json"), hard().to_string()).unwrap();
    let mut process = Process::spawn(&mut command(
        folder.path(),
        "plan hard.json --time-limit 3000 --threads 1 --json",
    ));
    until("the search to catch Ctrl-C", || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", process.id())).unwrap();
        let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(caught.trim(), 16).unwrap() >> (Signal::INT.as_raw() - 1) & 1 == 1
    });
    assert!(process.end(Signal::INT).success());
    let plan: Value = serde_json::from_str(&process.printed()).unwrap();
    assert_eq!(plan["search"]["stopped_early"], true);
    assert_eq!(plan["operations"].as_array().unwrap().len(), 60);
}

#[test]
fn convert_goes_to_the_workbook_and_back_and_the_template_is_never_overwritten() {
    let folder = folder();
    succeeds(&mut command(folder.path(), "convert station.json --output copy.xlsx"));
    assert_eq!(document(&folder, "convert copy.xlsx"), document(&folder, "convert station.json"));
    succeeds(&mut command(folder.path(), "template"));
    assert_eq!(document(&folder, "convert station.xlsx")["operations"][0]["id"], "A10");
    assert!(fails(&mut command(folder.path(), "template")).contains("exists already"));
}

#[test]
fn fit_reports_the_model_and_its_error_on_other_rows() {
    let report =
        document(&folder(), "fit station.json --history history.csv --test history.csv --json");
    assert_eq!(
        (&report["rows"], &report["test"][0]["characteristic"]),
        (&json!(60), &json!("gap"))
    );
    assert!(report["test"][0]["rmse"].as_f64().unwrap() < 0.02, "{report}");
    assert!(report["seconds"].is_number());
}

#[test]
fn backtest_sets_forecast_actual_and_past_share_side_by_side() {
    let folder = folder();
    let line = "backtest station.json --history history.csv --steps 3 --seed 5 --threads 1";
    let backtest = document(&folder, &format!("{line} --time-limit 600 --json"));
    assert_eq!(backtest["steps"].as_array().unwrap().len(), 3);
    let shares = &backtest["operations"][0]["shares"];
    let [forecast, past] = ["forecast", "past_share"]
        .map(|name| format!("{:.1}%", 100.0 * shares[name].as_f64().unwrap()));
    let table = succeeds(&mut command(folder.path(), line));
    let words = |n| table.lines().nth(n).unwrap().split_whitespace().collect::<Vec<_>>();
    assert_eq!(words(0), ["operation", "records", "forecast", "actual", "past", "share"]);
    assert_eq!(words(1), ["A10", "30", &forecast, "100.0%", &past]);

    std::fs::write(folder.path().join("one.csv"), "serial,operation,gap\nS1,A10,0\n").unwrap();
    let error = fails(&mut command(folder.path(), "backtest station.json --history one.csv"));
    assert!(
        error.lines().any(|line| line.starts_with("error") && line.contains("serial")),
        "{error}"
    );
}

#[test]
fn compare_gives_each_method_for_each_group_and_on_average() {
    let line = "compare station.json --history history.csv --methods static,static_tabu --groups 2 --iterations 3";
    let table = succeeds(&mut command(folder().path(), line));
    assert_eq!(table.matches("static_tabu").count(), 3, "{table}");
    let mean = table.lines().find(|line| line.starts_with("mean")).unwrap();
    assert_eq!(
        mean.split_whitespace().take(4).collect::<Vec<_>>(),
        ["mean", "static", "390.0", "0.00%"]
    );
}

#[test]
fn an_error_names_the_file_and_the_place() {
    let folder = folder();
    std::fs::write(folder.path().join("bad.csv"), "serial,operation,gap\nS1,A10,wide\n").unwrap();
    for (line, parts) in [
        ("plan station.json --history bad.csv", ["bad.csv", "row 2, column gap"]),
        ("plan missing.json", ["missing.json", "cannot read"]),
        ("plan station.json --export plan.pdf", ["plan.pdf", ".xlsx"]),
        ("plan station.json --report nowhere/risk.json", ["--report", "no folder nowhere"]),
        ("plan station.json --method best", ["best", "two_level_tabu"]),
    ] {
        let error = fails(&mut command(folder.path(), line));
        assert!(parts.iter().all(|part| error.contains(part)), "{error}");
    }
}

#[test]
fn a_line_is_planned_and_replanned_from_files() {
    let folder = folder();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("units.csv", "serial,release\nM1,0\nM2,100\n");
    write("next.json", r#"[{"serial": "M3"}]"#);
    write("shift.csv", "id,start,end\nM1/A05,0,90\nM1/A10,150,400\nM2/A05,100,190\n");
    let run = |line: &str| succeeds(&mut command(folder.path(), line));
    let table = run("plan station.json --units units.csv --iterations 5 --export plan.json");
    assert!(table.contains("M2/A10") && table.contains("cost of the line: 460.0"), "{table}");
    let line = "replan station.json --plan plan.json --news shift.csv --units next.json --now 420 --iterations 5 --json";
    let units = document(&folder, line)["units"].clone();
    assert_eq!(
        json!([units[0]["serial"], units[0]["end"], units[1]["end"]]),
        json!(["M2", 660, 900])
    );
    let refusal = fails(&mut command(folder.path(), "replan station.json --plan next.json"));
    assert!(refusal.contains("this is not a plan"), "{refusal}");
}

#[test]
fn advise_plans_first_or_goes_on_from_a_plan() {
    let folder = folder();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write(
        "quick.json",
        r#"{"title": "Quick", "patch": {"operations": [{"id": "A05", "duration": 50}]}}"#,
    );
    write("bad.json", r#"[{"operations": [{"id": "A07"}]}]"#);
    let run = |line: &str| succeeds(&mut command(folder.path(), line));
    let table = run("advise station.json --what-if quick.json --iterations 2");
    assert!(
        table.contains("Quick   40.0  40.0 to 40.0") && table.contains("40 min sooner"),
        "{table}"
    );
    run("plan station.json --history history.csv --iterations 2 --export plan.json");
    let line = "advise station.json --history history.csv --plan plan.json --kinds train --iterations 2 --json";
    assert_eq!(document(&folder, line)["items"][0]["patch"]["workers"][0]["id"], "W2");
    let refusal = fails(&mut command(folder.path(), "advise station.json --what-if bad.json"));
    assert!(refusal.contains("bad.json") && refusal.contains("A07"), "{refusal}");
}
