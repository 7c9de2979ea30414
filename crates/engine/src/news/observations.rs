//! What a replan's news adds to the history.

use indexmap::IndexMap;

use crate::document::{Observation, SeatLevel, ShopFloor};
use crate::fault::listing;
use crate::station::{Station, Time};

/// The measurements and times of some operations of a station on which they have begun. Times have
/// a record of their own, with the date of the end: measurements may come before that, and must
/// stay one record that can be corrected. `serial` is that of a station which is no line.
pub(crate) fn observations(
    station: &Station,
    shop_floor: &ShopFloor,
    reported: &[usize],
    serial: Option<&str>,
) -> Vec<Observation> {
    let finished = shop_floor.finished.iter().map(|own| (&*own.id, (&own.values, own.rework_time)));
    let unfinished = shop_floor.running.iter().chain(&shop_floor.paused);
    let news: IndexMap<&str, _> =
        finished.chain(unfinished.map(|own| (&*own.id, (&own.values, None)))).collect();
    let mut observations = Vec::new();
    for &index in reported {
        let operation = &station.operations[index];
        let serial = station.unit_of(index).serial.as_deref().or(serial);
        let (Some(begun), Some(&(values, rework_time)), Some(serial)) =
            (&operation.news.begun, news.get(&*operation.id), serial)
        else {
            continue;
        };
        let crew = Observation { serial: serial.into(), ..by_crew(station, index) };
        let values = values.iter().map(|(name, value)| (name.as_str().into(), *value));
        let measured = Observation { values: values.collect(), ..crew.clone() };
        observations.extend(Some(measured).filter(|own| !own.values.is_empty()));
        observations.extend(begun.clocked.filter(|_| operation.stated > 0).map(|own| {
            Observation {
                work_time: Some(own.work.into()),
                rework_time: rework_time.map(|time| time as f64),
                at: station.clock.moment(operation.release),
                attempt: Some(1),
                ..crew
            }
        }));
    }
    observations
}

/// Names the finished work whose time cannot join the history, as its rework is not told apart.
pub(crate) fn untold_rework(
    station: &Station,
    shop_floor: &ShopFloor,
    reported: &[usize],
) -> Option<String> {
    let untold = reported.iter().map(|&index| &station.operations[index]).filter(|operation| {
        let is_untold = || {
            let mut finished = shop_floor.finished.iter();
            finished.any(|own| own.id == operation.id && own.rework_time.is_none())
        };
        operation.news.begun.as_ref().is_some_and(|own| own.clocked.is_none() && own.worked > 0)
            && shop_floor.clocked.contains(&operation.id)
            && is_untold()
    });
    let cause =
        "these failed their inspection, so their times join the history only with `rework_time`";
    listing(cause, untold.map(|operation| operation.id.clone()))
}

/// A record of each crew that has had the work, with its share of it if there are several.
fn by_crew(station: &Station, index: usize) -> Observation {
    let operation = &station.operations[index];
    let mut crews: IndexMap<&[usize], Time> = IndexMap::new();
    for turn in operation.turns().iter().filter(|turn| turn.work > 0) {
        *crews.entry(&turn.crew).or_default() += turn.work;
    }
    if crews.is_empty() {
        crews.insert(operation.news.crew.as_deref().unwrap_or_default(), 1);
    }
    let whole = f64::from(crews.values().sum::<Time>());
    let percent = |work: Time| {
        (crews.len() > 1).then(|| (100.0 * f64::from(work) / whole).round().max(1.0) as u8)
    };
    let seats = crews.iter().flat_map(|(crew, &work)| {
        let percent = percent(work);
        let seats = station.seats_of(index, crew);
        seats.map(move |seat| SeatLevel { skill: seat.skill.into(), level: seat.level, percent })
    });
    let workers = crews.keys().copied().flatten().map(|&at| station.workers[at].id.as_str().into());
    Observation {
        operation: station.own_id(index).into(),
        crew: seats.collect(),
        workers: workers.collect(),
        ..Observation::default()
    }
}
