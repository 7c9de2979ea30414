//! Keeps a line rolling: aircraft join it and leave it, and what is long past is forgotten.

use super::carry_over::carry_over;
use super::directory::Directory;
use crate::document::{DeliveredUnit, ShopFloor, TimePoint, UnitDocument};
use crate::fault::listing;
use crate::station::{Stage, Station, Time, Unit};

/// So many aircraft are still known after they have left, for news of them that comes late.
const REMEMBERED: usize = 10;

/// Adds the aircraft of a request to a line, or changes what it states of one that is there. Gives a
/// warning of those that have left.
pub(crate) fn join(
    units: &mut Vec<UnitDocument>,
    news: &[UnitDocument],
    delivered: &[DeliveredUnit],
) -> Option<String> {
    let has_left = |new: &&UnitDocument| delivered.iter().any(|own| own.serial == new.serial);
    for new in news.iter().filter(|own| !has_left(own)).cloned() {
        let Some(old) = units.iter_mut().find(|old| old.serial == new.serial) else {
            units.push(new);
            continue;
        };
        old.release = new.release.or(old.release.take());
        old.due = new.due.or(old.due.take());
        old.weight = new.weight.or(old.weight);
        for (id, parts) in new.parts {
            old.parts.entry(id).or_default().extend(parts);
        }
    }
    let gone = news.iter().filter(has_left).map(|own| own.serial.clone());
    listing("these units are finished, and are not added again", gone)
}

/// Takes the finished aircraft off a line, given the station of its work that is left. The last of
/// all stays until another joins.
pub(crate) fn deliver(units: &mut Vec<UnitDocument>, line: &Station, shop_floor: &mut ShopFloor) {
    let end = |unit: &Unit| {
        let mut own = line.operations[unit.operations.clone()].iter();
        let end = own.try_fold(0, |end, own| {
            (own.stage() == Some(&Stage::Finished)).then(|| own.release.max(end))
        });
        Some(DeliveredUnit { serial: unit.serial.clone()?, end: end?.into() })
    };
    let mut finished = Vec::from_iter(line.units.iter().filter_map(end));
    finished.sort_by_key(|own| own.end);
    finished.truncate(line.units.len() - 1);
    units.retain(|unit| finished.iter().all(|own| own.serial != unit.serial));
    shop_floor.delivered_count += finished.len() as u32;
    let older =
        shop_floor.delivered.len().saturating_sub(REMEMBERED.saturating_sub(finished.len()));
    shop_floor.delivered.drain(..older);
    shop_floor.delivered.extend(finished);
}

/// Drops the news of aircraft that are not in this line, on which nothing has begun, and the hours
/// that were over before any of its own came.
pub(crate) fn forget(shop_floor: &mut ShopFloor, line: &Station) {
    let directory = Directory::new(line);
    carry_over(shop_floor, &directory);
    shop_floor.clocked.retain(|id| directory.operations.get(id).is_some());
    shop_floor.time_on_hold.retain(|id, _| directory.operations.get(id).is_some());
    let time = |point: &TimePoint| match point {
        TimePoint::Elapsed(time) => *time as Time,
        TimePoint::Timestamp(_) => Time::MAX,
    };
    let unfinished = shop_floor.running.iter().chain(&shop_floor.paused).map(|own| &own.start);
    let starts = shop_floor.finished.iter().map(|own| &own.start).chain(unfinished).flatten();
    let releases = line.units.iter().map(|own| own.release);
    let since = starts.map(time).chain(releases).fold(shop_floor.now as Time, Time::min);
    // News that replaces a span of the station's own must stay, or that would hold again.
    let stays = |from: &TimePoint, to: &TimePoint, stated: &[(Time, Time)]| {
        time(to) >= since || stated.iter().any(|own| own.0 == time(from))
    };
    let worker = |id: &str| directory.workers.get(id).map(|at| &line.workers[at]);
    shop_floor.absences.retain(|own| {
        worker(&own.worker).is_some_and(|it| stays(&own.from, &own.to, &it.stated_absences))
    });
    shop_floor.overtime.retain(|own| {
        worker(&own.worker).is_some_and(|it| stays(&own.from, &own.to, &it.overtime))
    });
    shop_floor.outages.retain(|own| {
        let resource = directory.resources.get(&own.resource).map(|at| &line.resources[at]);
        let stated = resource.iter().flat_map(|it| &it.stated_outages).map(|it| (it.from, it.to));
        stays(&own.from, &own.to, &Vec::from_iter(stated))
    });
}
