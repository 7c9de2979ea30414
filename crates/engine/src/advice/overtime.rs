//! Ideas for overtime: longer days for a week, or one more day, for a shift or for one trade on it.

use indexmap::IndexMap;
use serde_json::json;

use super::idea::{Idea, Subject, ranked};
use super::survey::{Survey, on_shift};
use crate::document::{OvertimeDocument, TimePoint};
use crate::station::{Time, merged, without};

const LONGER_HOURS: Time = 2;
const LONGER_DAYS: usize = 5;
/// Closed time of so many hours ends a day, and of that many holds a day off.
const NIGHT_HOURS: Time = 4;
const DAY_OFF_HOURS: Time = 32;

type Spans = Vec<(Time, Time)>;

pub(super) fn overtime(survey: &Survey) -> Vec<Idea> {
    let (station, mut ideas) = (survey.station(), Vec::new());
    for (calendar, workers) in survey.shifts() {
        let mut trades = IndexMap::<usize, Vec<usize>>::new();
        for (trade, &worker) in workers.iter().filter_map(|own| Some((survey.trade(*own)?, own))) {
            trades.entry(trade).or_default().push(worker);
        }
        let named = trades.iter().map(|(&skill, own)| (&*station.skills[skill], own));
        let groups = named.chain((trades.len() > 1).then_some(("worker", &workers)));
        let offers = offers(survey, workers[0]);
        for (noun, group) in groups {
            let whom = format!("every {noun}{}", on_shift(calendar));
            ideas.extend(offers.iter().map(|own| idea(survey, group, &whom, own)));
        }
    }
    ranked(ideas)
}

/// The overtime that suits a worker's shift before the plan ends, each with its name.
fn offers(survey: &Survey, worker: usize) -> Vec<(String, Spans)> {
    let station = survey.station();
    let hour = 60 / station.clock.unit.minutes() as Time;
    let calendar = &station.calendars[station.workers[worker].shifts];
    let closed = calendar.closed(survey.end.saturating_add(DAY_OFF_HOURS * hour));
    let closed = Spans::from_iter(closed.filter(|own| own.0 < survey.end));
    let nights = closed.iter().filter(|own| own.1 - own.0 >= NIGHT_HOURS * hour);
    let nights = Spans::from_iter(nights.copied());
    let ahead = nights.iter().enumerate().filter(|own| own.1.0 > survey.now);
    let longer =
        ahead.clone().take(LONGER_DAYS).map(|(_, own)| (own.0, own.0 + LONGER_HOURS * hour));
    let longer = Spans::from_iter(longer);
    let days = match longer.len() {
        1 => "the next working day".to_owned(),
        count => format!("each of the next {count} working days"),
    };
    let day_off = ahead.clone().find(|(_, own)| own.1 - own.0 >= DAY_OFF_HOURS * hour);
    let again = day_off.map_or_else(Spans::new, |(at, night)| {
        let morning = at.checked_sub(1).map_or(0, |before| nights[before].1);
        let day = without(&[(morning.max(night.0 - 12 * hour), night.0)], &closed);
        day.into_iter().map(|own| (own.0 + 24 * hour, own.1 + 24 * hour)).collect()
    });
    let offers = [
        (format!("{LONGER_HOURS} hours of overtime on {days}"), longer),
        ("A shift on the next day off".to_owned(), again),
    ];
    offers.into_iter().filter(|own| !own.1.is_empty()).collect()
}

fn idea(survey: &Survey, group: &[usize], whom: &str, (name, offered): &(String, Spans)) -> Idea {
    let station = survey.station();
    let point = |time: Time| {
        station.clock.stamp(time).map_or(TimePoint::Elapsed(time.into()), TimePoint::Timestamp)
    };
    let (mut spans, mut workers) = (Vec::new(), Vec::new());
    for &worker in group {
        let (own, stated) = (&station.workers[worker], &survey.document.workers[worker]);
        let new = without(&without(offered, &merged(own.overtime.clone())), &own.absences);
        let added = new.iter().map(|own| OvertimeDocument { from: point(own.0), to: point(own.1) });
        let all = Vec::from_iter(stated.overtime.iter().cloned().chain(added));
        workers.extend((!new.is_empty()).then(|| json!({"id": stated.id, "overtime": all})));
        spans.extend(new.into_iter().map(|own| (worker, own.0, own.1)));
    }
    let time: f64 = spans.iter().map(|own| f64::from(own.2 - own.1)).sum();
    let hours = (time * station.clock.unit.minutes() as f64 / 60.0).round();
    let burden: f64 = group.iter().map(|&own| survey.burden(own)).sum();
    // Each of them gains the same time, which counts as far as the plan hangs on them.
    let promise = time / group.len() as f64 * burden / (group.len() as f64).sqrt();
    Idea {
        subject: Subject::Overtime { spans },
        title: format!("{name} for {whom} ({hours} hours in all)"),
        patch: json!({"workers": workers}),
        promise,
    }
}
