//! The calendars and lags from which MS Project works out the plan's own dates.

use super::*;

const WEEK: [&str; 5] = ["mon", "tue", "wed", "thu", "fri"];
const TIMES: [&str; 3] = ["Start", "Finish", "Duration"];

#[test]
fn a_plant_holiday_closes_a_workers_calendar_and_their_tasks() {
    let project = Planned::case("plant-holiday.json").project();
    assert_eq!(rows(&project, "Task", &TIMES), ["04T06:00|06T14:00|PT16H0M0S"]);
    assert_eq!(task_calendars(&project), ["early"]);
    assert_eq!(exceptions(&project, "early", 9), ["05..05"]);
    let base = calendar(&project, "Name", "W1").text("BaseCalendarUID");
    assert_eq!(base, calendar(&project, "Name", "early").text("UID"));
}

#[test]
fn a_mixed_crew_works_the_hours_that_it_shares() {
    let project = Planned::case("crew-calendars.json").project();
    assert_eq!(rows(&project, "Task", &TIMES), ["04T08:00|06T12:00|PT16H0M0S"]);
    assert_eq!(task_calendars(&project), ["Hours of W1, W2"]);
    assert_eq!(tuesday(&project, "Hours of W1, W2"), "08-14");
    assert_eq!(rows(&project, "Task", &["IgnoreResourceCalendar"]), [""]);
}

#[test]
fn the_night_before_a_holiday_is_worked_to_its_end() {
    let project = Planned::case("night-holiday.json").project();
    assert_eq!(
        rows(&project, "Task", &TIMES[..2]),
        ["04T22:00|05T06:00", "06T22:00|07T06:00", "07T22:00|07T23:00"]
    );
    assert_eq!(task_calendars(&project), ["n"; 3]);
    assert_eq!(exceptions(&project, "n", 9), ["05..05 00-06", "06..06 22-00"]);
}

#[test]
fn six_working_times_become_five_with_the_same_work() {
    let mut case = Planned::case("six-spans.json");
    let project = case.project();
    assert_eq!(rows(&project, "Task", &TIMES), ["04T06:00|05T12:25|PT20H0M0S"]);
    assert_eq!(task_calendars(&project), ["p"]);
    assert_eq!(tuesday(&project, "p"), "06-08:30 08:45-11 11:30-16:20 16:45-19 19:30-22");
    says(&rows(&project, "Task", &["Notes"])[0], &["five working times"]);

    // This ends in the time that was moved.
    case.station.operations[0].duration = 570;
    let project = Planned::new(serde_json::to_vec(&case.station).unwrap()).project();
    assert_eq!(rows(&project, "Task", &TIMES), ["04T06:00|04T16:25|PT9H30M0S"]);
    assert_eq!(
        exceptions(&project, "Task A", 9),
        ["04..04 06-08:30 08:45-11 11:30-14 14:10-16:25"]
    );
}

#[test]
fn a_change_of_the_clocks_moves_no_date() {
    let cure = |start: &str| {
        let operations = json!([{"id": "cure", "duration": 480}]);
        let station = json!({"name": "Oven", "start": start, "time_zone": "Europe/Paris", "operations": operations});
        Planned::new(station.to_string()).project()
    };
    let spring = cure("2027-03-27T22:00:00+01:00");
    assert_eq!(rows(&spring, "Task", &TIMES), ["27T22:00|28T07:00|PT8H0M0S"]);
    assert_eq!(exceptions(&spring, task_calendars(&spring)[0], 9), ["28..28 00-02 03-00"]);
    let autumn = cure("2027-10-30T22:00:00+02:00");
    assert_eq!(rows(&autumn, "Task", &TIMES), ["30T22:00|31T05:00|PT7H0M0S"]);
    says(&rows(&autumn, "Task", &["Notes"])[0], &["The clocks go back", "60 min"]);
}

#[test]
fn a_lag_that_the_successors_calendar_would_stretch_is_restated() {
    let shifts = |from: &str, to: &str| json!([{"days": WEEK, "from": from, "to": to}]);
    let after = |id: &str, lag: i64| json!({"id": id, "duration": 60, "calendar": "late", "predecessors": [{"id": "A", "lag": lag}]});
    let station = json!({
        "name": "Lags", "start": "2027-01-04T06:00:00Z", "calendar": "plant",
        "calendars": [{"id": "plant", "shifts": shifts("06:00", "22:00")}, {"id": "late", "shifts": shifts("14:00", "22:00")}],
        "operations": [
            {"id": "A", "duration": 60}, after("B", 480),
            {"id": "C", "duration": 60, "predecessors": [{"id": "A", "lag": 600}]},
            {"id": "D", "duration": 60, "predecessors": [{"id": "C", "lag": -120, "calendar": "late"}], "calendar": "late"},
        ],
    });
    let project = Planned::new(station.to_string()).project();
    let lag = |task: &Element| {
        Some(
            fields(task, &["Name", "Start"])
                + "|"
                + &fields(task.child("PredecessorLink")?, &["LinkLag", "LagFormat"]),
        )
    };
    assert_eq!(
        Vec::from_iter(project.list("Tasks", "Task").filter_map(lag)),
        ["B|04T15:00|4800|6", "D|04T16:00|-1200|5", "C|04T17:00|6000|5"]
    );
    let notes = rows(&project, "Task", &["Notes"]);
    says(&notes[1], &["is 480 min of working time, and is written as 480 min on the clock"]);
    assert_eq!(notes[3], "");
}

#[test]
fn a_milestone_stays_in_closed_time() {
    let mut station = Planned::case("plant-holiday.json").station;
    let milestone = |id: &str, lag: i64| {
        let link = json!({"id": "A", "lag": lag, "elapsed": true});
        serde_json::from_value(json!({"id": id, "duration": 0, "predecessors": [link]})).unwrap()
    };
    station.operations.extend([milestone("evening", 420), milestone("night", 600)]);
    let project = Planned::new(serde_json::to_vec(&station).unwrap()).project();
    assert_eq!(rows(&project, "Task", &["Finish"]), ["06T14:00", "06T21:00", "07T00:00"]);
    assert_eq!(task_calendars(&project), ["early", "plant", "24 Hours"]);
}

#[test]
fn a_plan_of_a_thousand_years_is_written_and_says_where_its_calendars_end() {
    let station = json!({"name": "Long", "operations": [{"id": "A", "duration": 600_000_000}]});
    let project = Planned::new(station.to_string()).project();
    says(
        &rows(&project, "Task", &["Duration", "Notes"])[0],
        &["PT10000000H0M0S", "beyond the dates"],
    );
}
