//! The checker refuses each kind of broken plan.

use serde_json::json;

use super::station;
use crate::check::broken_rules;
use crate::schedule::{Jagged, Schedule};

#[test]
fn each_broken_rule_is_named() {
    let station = station(json!({
        "time_unit": "hour", "start": "2027-01-04T00:00:00Z", "calendar": "day",
        "calendars": [{"id": "day", "shifts": [{"days": ["mon", "tue"], "from": "00:00", "to": "20:00"}]}],
        "resources": [{"id": "jig", "outages": [{"from": 14, "to": 15}]}],
        "workers": [{"id": "W1", "skills": {"a": 2}}, {"id": "W2", "skills": {"a": 1}, "absences": [{"from": 10, "to": 11}]}, {"id": "W3", "skills": {"a": 1}}],
        "operations": [
            {"id": "A", "duration": 2, "resources": {"jig": 1}, "crew": [{"skill": "a", "min_level": 2}], "release": 1},
            {"id": "B", "duration": 2, "predecessors": [{"id": "A", "lag": 1}], "crew": [{"skill": "a", "count": 2}], "uninterrupted": true},
            {"id": "C", "duration": 1, "resources": {"jig": 1}},
        ],
    }));
    let crews = Jagged::new([vec![0], vec![0, 1], vec![]]);
    let good = Schedule::new(&station, (vec![1, 4, 0], vec![3, 6, 1]), vec![2, 2, 1], crews);
    assert_eq!(broken_rules(&station, &good), [""; 0]);
    let moved = |index: usize, start, end| {
        let mut schedule = good.clone();
        (schedule.start[index], schedule.end[index]) = (start, end);
        schedule
    };
    let crewed = |index: usize, crew: &[usize]| {
        let mut schedule = good.clone();
        let rows =
            good.crews.rows().enumerate().map(|(at, old)| if at == index { crew } else { old });
        schedule.crews = Jagged::new(rows.map(<[usize]>::to_vec));
        schedule
    };
    for (schedule, rule) in [
        (moved(1, 4, 7), "B has a start, end and rework that do not fit"),
        (moved(2, 21, 25), "C has a start, end and rework that do not fit"),
        (moved(0, 0, 2), "A starts before it is released"),
        (moved(1, 3, 5), "B comes too soon after A"),
        (moved(1, 19, 25), "B is interrupted"),
        (moved(1, 9, 11), "worker W2 is overloaded or away at 10"),
        (moved(2, 2, 3), "resource jig is overloaded or away at 2"),
        (moved(2, 14, 15), "resource jig is overloaded or away at 14"),
        (crewed(0, &[2]), "A has a crew that does not meet its needs"),
        (crewed(1, &[0]), "B has a crew that does not meet its needs"),
        (crewed(1, &[2, 2]), "B has one worker in two seats"),
    ] {
        let broken = broken_rules(&station, &schedule);
        assert!(broken.iter().any(|text| text.contains(rule)), "{rule} is not in {broken:?}");
    }
}
