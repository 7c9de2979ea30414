//! Timestamps that fall between units, and the zones in which shifts are read.

use serde_json::{Value, json};

use super::replanning::try_replan;
use super::{faults, merged, plan, slot, station, times};

/// A and then B, on day shifts from Monday 4 January 2027.
fn day_shifts(more: Value) -> Value {
    let shifts =
        json!([{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}]);
    let document = json!({
        "start": "2027-01-04T08:00:00Z",
        "calendar": "day", "calendars": [{"id": "day", "shifts": shifts}],
        "workers": [{"id": "W", "skills": {"fitter": 1}}],
        "operations": [
            {"id": "A", "duration": 2},
            {"id": "B", "duration": 1, "crew": [{"skill": "fitter"}], "predecessors": [{"id": "A"}]},
        ],
    });
    merged(document, more)
}

fn at(time: &str) -> String {
    format!("2027-01-04T{time}Z")
}

#[test]
fn seconds_in_a_station_go_to_the_nearest_minute() {
    for (start, release, start_at, begins) in [
        ("08:00:29.9", "09:00:29.9", "08:00:00", 60),
        ("07:59:30", "09:00:30", "08:00:00", 61),
        ("08:10:45", "08:10:45", "08:11:00", 0),
        ("07:00:10", "06:59:50", "07:00:00", 60),
    ] {
        let operations = json!([{"id": "A", "duration": 5, "release": at(release)}]);
        let station = station(day_shifts(json!({"start": at(start), "operations": operations})));
        let plan = plan(&station, None, json!({}));
        assert_eq!((times(&plan, "A").0, plan.start_at), (begins, Some(at(start_at))));
    }
}

#[test]
fn a_station_in_hours_forgives_seconds_but_not_minutes() {
    let with = |release: &str| {
        let operations = json!([{"id": "A", "duration": 1, "release": at(release)}]);
        day_shifts(json!({"time_unit": "hour", "start": at("08:00:07"), "operations": operations}))
    };
    assert_eq!(times(&plan(&station(with("09:59:58")), None, json!({})), "A"), (2, 3));
    assert_eq!(faults(with("10:01:00"))[0].code, "not_whole");
}

#[test]
fn news_is_rounded_to_the_nearest_unit() {
    for (unit, [start, end, back]) in [
        ("minute", ["08:00:31", "08:03:29.999", "08:04:30"]),
        ("hour", ["08:30:00", "11:29:45", "12:41:07"]),
    ] {
        let station = station(day_shifts(json!({"time_unit": unit})));
        let news = json!({
            "now": at(end),
            "finished": [{"id": "A", "start": at(start), "end": at(end)}],
            "absences": [{"worker": "W", "from": at(end), "to": at(back)}],
            "overtime": [{"worker": "W", "from": at("16:00:09"), "to": at("17:20:00")}],
        });
        let plan = try_replan(&station, None, &plan(&station, None, json!({})), news).unwrap();
        assert_eq!([times(&plan, "A"), times(&plan, "B")], [(1, 3), (5, 6)], "{unit}");
    }
}

#[test]
fn rounding_keeps_the_order_of_any_two_moments() {
    let start = chrono::DateTime::parse_from_rfc3339(&at("08:00:20")).unwrap();
    for (unit, seconds) in [("minute", 60), ("hour", 3600)] {
        let station = station(day_shifts(json!({"time_unit": unit, "start": start.to_rfc3339()})));
        let read = |second: i64| {
            let text = (start + chrono::TimeDelta::seconds(second - 20)).to_rfc3339();
            let point = crate::document::TimePoint::Timestamp(text);
            let time = station.clock.for_news().read(&point, "", &mut Default::default()).unwrap();
            assert!((i64::from(time) * seconds - second).abs() <= seconds / 2);
            time
        };
        assert!((-7500..7500).map(read).is_sorted());
    }
}

#[test]
fn shifts_follow_the_rules_that_zones_have_in_2027() {
    for (zone, begins) in [
        ("America/Vancouver", "2027-01-04T08:00:00-07:00"),
        ("Africa/Casablanca", "2027-01-04T08:00:00Z"),
        ("Europe/Paris", "2027-01-04T08:00:00+01:00"),
    ] {
        let station = station(day_shifts(json!({"start": at("02:00:00"), "time_zone": zone})));
        let plan = plan(&station, None, json!({}));
        assert_eq!(slot(&plan, "A").start_at.as_deref(), Some(begins), "{zone}");
    }
}
