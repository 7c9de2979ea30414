//! Checks a replan request, and adds it to what earlier replans were told.

use std::collections::BTreeMap;

use super::carry_over::carry_over;
use super::departed::Departed;
use super::directory::Directory;
use super::reader::Reader;
use super::{Previous, blocks};
use crate::document::{ReplanRequest, ShopFloor};
use crate::fault::Faults;
use crate::station::{Station, Time};

pub(crate) struct Update {
    pub shop_floor: ShopFloor,
    /// Whether a better plan may now exist even if the old one keeps every rule: something was
    /// measured, freed, granted, unpinned or revised.
    pub opens_choices: bool,
    /// Whether work was clocked at other times than were planned.
    pub has_other_times: bool,
    /// The operations of which the request speaks.
    pub reported: Vec<usize>,
    pub warnings: Vec<String>,
}

pub(crate) fn read(
    station: &Station,
    previous: &Previous,
    earlier: Option<&ShopFloor>,
    request: &ReplanRequest,
) -> Result<Update, Faults> {
    let (mut earlier, directory) = (earlier.cloned().unwrap_or_default(), Directory::new(station));
    let dropped = carry_over(&mut earlier, &directory);
    let ShopFloor { absences, overtime, outages, delivered, delivered_count, .. } = earlier.clone();
    let delivered_count = if request.model_id.is_some() { 0 } else { delivered_count };
    let mut shop_floor = ShopFloor {
        absences,
        overtime,
        outages,
        delivered,
        delivered_count,
        ..ShopFloor::default()
    };
    let (mut block_faults, mut departed) = (Faults::default(), Departed::new(&earlier.delivered));
    blocks::read(station, request, &mut shop_floor, &mut departed, &mut block_faults);
    let blocked = &station.with_reported_hours(&shop_floor)?;
    let mut reader = Reader {
        station: blocked,
        previous,
        directory,
        since: earlier.now as Time,
        reports: BTreeMap::new(),
        has_measurements: false,
        faults: Faults::default(),
    };
    reader.recall(&earlier);
    let now = read_progress(&mut reader, request, &mut departed);
    reader.follow_turns(now);
    shop_floor.now = now.into();
    shop_floor.pins = reader.pins(earlier.pins.clone(), &request.pins, &mut departed);
    reader.pass_milestones(now, &shop_floor.pins);
    reader.write_progress(now, &mut shop_floor);
    let unpins = earlier.pins.iter().any(|old| {
        request.pins.iter().any(|new| new.id == old.id) && !shop_floor.pins.contains(old)
    });
    let news = || reader.reports.iter().filter(|own| own.1.is_news);
    let update = Update {
        opens_choices: reader.has_measurements
            || unpins
            || request.revision.is_some()
            || request.model_id.is_some()
            || shop_floor.overtime != earlier.overtime
            || station
                .with_reported_hours(&earlier)
                .is_ok_and(|before| blocks::frees_anything(&before, blocked)),
        shop_floor,
        has_other_times: news().any(|(&index, report)| {
            let planned = previous.entries[index].as_ref().map(|own| (own.start, own.end));
            report.is_clocked && report.end.is_some_and(|end| planned != Some((report.start, end)))
        }),
        reported: news().map(|own| *own.0).collect(),
        warnings: dropped
            .into_iter()
            .chain(departed.warning())
            .chain(reader.warnings(now))
            .collect(),
    };
    block_faults.0.into_iter().for_each(|fault| reader.faults.push(fault));
    reader.faults.or(update)
}

/// Reads what has begun and ended, and gives the time that it now is.
fn read_progress(reader: &mut Reader, request: &ReplanRequest, departed: &mut Departed) -> Time {
    let stated = reader.time(request.now.as_ref(), "/now");
    for (at, finished) in request.finished.iter().enumerate() {
        if !departed.took(&finished.id, &reader.directory.operations) {
            reader.finished(finished, stated, &format!("/finished/{at}"));
        }
    }
    for (list, name, is_paused) in
        [(&request.running, "running", false), (&request.paused, "paused", true)]
    {
        for (at, unfinished) in list.iter().enumerate() {
            if !departed.took(&unfinished.id, &reader.directory.operations) {
                reader.unfinished(unfinished, is_paused, stated, &format!("/{name}/{at}"));
            }
        }
    }
    let times = reader.reports.values().map(|report| report.end.unwrap_or(report.start));
    let (now, since) = (stated.unwrap_or(times.fold(reader.since, Time::max)), reader.since);
    if now < since {
        let detail = format!("now is {now}, but the plan has already reached {since}");
        reader.faults.add("time_runs_backwards", "/now", detail);
    }
    now
}
