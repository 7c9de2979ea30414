//! The station as the shop floor has left it.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::as_reported::{AsReported, calendars_of};
use super::directory::Directory;
use super::turns::turn;
use super::{retained_logic, under_way};
use crate::document::{CrewMember, ReportedStint, ShopFloor, TimePoint};
use crate::fault::{Faults, listing};
use crate::station::{Begun, Clocked, Stage, Station, Time, Window, merged};

struct Applier<'a> {
    /// The station with its absences and outages, and nothing begun.
    before: &'a Station,
    shop_floor: &'a ShopFloor,
    directory: Directory<'a>,
    clocked: HashSet<&'a str>,
    station: Station,
    faults: Faults,
}

/// How far one operation has come, at the time `until`.
struct Reached<'a> {
    stage: Stage,
    start: Option<&'a TimePoint>,
    until: Time,
    remaining: Time,
    rework_time: Option<i64>,
    crew: Option<&'a [CrewMember]>,
    stints: &'a [ReportedStint],
    values: &'a IndexMap<String, f64>,
}

/// The station of the work that is left, in which nothing starts before now, and the warnings of
/// reports that clash.
pub(crate) fn with_shop_floor(
    original: &Station,
    shop_floor: &ShopFloor,
) -> Result<(Station, Vec<String>), Faults> {
    let before = &original.with_reported_hours(shop_floor)?;
    let mut applier = Applier {
        before,
        shop_floor,
        directory: Directory::new(before),
        clocked: shop_floor.clocked.iter().map(String::as_str).collect(),
        station: before.clone(),
        faults: Faults::default(),
    };
    let now = applier.time(Some(&TimePoint::Elapsed(shop_floor.now)));
    applier.station.operations.iter_mut().for_each(|own| own.release = own.release.max(now));
    for own in &shop_floor.finished {
        let (start, until, crew) =
            (own.start.as_ref(), applier.time(own.end.as_ref()), own.crew.as_deref());
        applier.begin(
            &own.id,
            Reached {
                stage: Stage::Finished,
                start,
                until,
                remaining: 0,
                rework_time: own.rework_time,
                crew,
                stints: &own.stints,
                values: &own.values,
            },
        );
    }
    let running =
        shop_floor.running.iter().map(|own| (own, Stage::Running { workers: Vec::new() }));
    let paused =
        shop_floor.paused.iter().map(|own| (own, Stage::Paused { keeps_resources: false }));
    for (own, stage) in running.chain(paused) {
        let remaining = applier.time(own.remaining.map(TimePoint::Elapsed).as_ref());
        let (start, crew) = (own.start.as_ref(), own.crew.as_deref());
        applier.begin(
            &own.id,
            Reached {
                stage,
                start,
                until: now,
                remaining,
                rework_time: None,
                crew,
                stints: &own.stints,
                values: &own.values,
            },
        );
    }
    applier.pin();
    for unit in &mut applier.station.units {
        unit.built_before = unit.built_before.saturating_add(shop_floor.delivered_count);
    }
    let Applier { mut station, mut faults, .. } = applier;
    station.bound_times(&mut faults);
    faults.0.iter_mut().for_each(|fault| fault.pointer = Some(String::new()));
    faults.or(())?;
    retained_logic::relink(&mut station, now);
    let mut warnings = under_way::settle(before, &mut station, now);
    warnings.extend(close_windows(&mut station));
    Ok((station, warnings))
}

/// Drops the windows whose two points are both facts, and names those that were broken.
fn close_windows(station: &mut Station) -> Option<String> {
    let is_fact = |index: usize, is_end: bool| {
        station.operations[index].stage().is_some_and(|stage| !is_end || *stage == Stage::Finished)
    };
    let is_closed = |own: &Window| {
        is_fact(own.link.other, own.link.follows_end())
            && is_fact(own.successor, own.link.holds_end())
    };
    let (closed, open): (Vec<Window>, _) = station.windows.iter().copied().partition(is_closed);
    let ends: Vec<Time> = station.operations.iter().map(|own| own.release).collect();
    let broken = closed.into_iter().filter(|&own| station.miss(own, &ends, &ends) > 0);
    let warning =
        listing("as reported, these windows were broken", broken.map(|own| station.describe(own)));
    station.windows = open;
    warning
}

impl Applier<'_> {
    fn time(&mut self, point: Option<&TimePoint>) -> Time {
        point.and_then(|point| self.before.clock.read(point, "", &mut self.faults)).unwrap_or(0)
    }

    fn crew(&mut self, members: &[CrewMember]) -> Vec<usize> {
        members
            .iter()
            .filter_map(|member| self.directory.worker(member, String::new, &mut self.faults))
            .collect()
    }

    /// Makes an operation stand for what is left of it.
    fn begin(&mut self, id: &str, progress: Reached) {
        let Some(index) = self.directory.operations.find(id, String::new, &mut self.faults) else {
            return;
        };
        let (start, crew) =
            (self.time(progress.start), self.crew(progress.crew.unwrap_or_default()));
        let on_hold = self
            .time(self.shop_floor.time_on_hold.get(id).copied().map(TimePoint::Elapsed).as_ref());
        let (before, Reached { stage, until, remaining, values, stints, rework_time, .. }) =
            (self.before, progress);
        let turns = stints.iter().map(|own| {
            turn(
                before,
                index,
                &self.crew(&own.crew),
                self.time(Some(&own.from)),
                self.time(own.to.as_ref()),
            )
        });
        let turns: Vec<_> = turns.collect();
        let reported = AsReported::new(before, index, &crew, &turns);
        let work = reported.assignment();
        let stretches = merged(work.stretches(start, until).collect());
        let (standard, worked) = (work.length, (work.working_time(start, until) - on_hold).max(0));
        let overrun_from = (worked > standard).then(|| work.finish(start, standard + on_hold));
        let fits_a_stretch =
            before.team_of(index, &crew).is_some_and(|team| team.longest >= remaining);
        drop(work);
        drop(reported);
        let (operation, is_clocked) =
            (&mut self.station.operations[index], self.clocked.contains(id));
        let excess = operation.inspection.as_ref().and_then(|own| own.excess_of(values));
        let has_failed = excess.is_some_and(|excess| excess > 0.0);
        let clocked = Clocked {
            work: worked - rework_time.unwrap_or(0) as Time,
            may_hold_rework: rework_time.is_none() && excess.is_none(),
        };
        let is_told_apart = clocked.work > 0 && (rework_time.is_some() || !has_failed);
        let clocked = (is_clocked && stage == Stage::Finished && is_told_apart).then_some(clocked);
        operation.uninterrupted &= matches!(stage, Stage::Paused { .. }) && fits_a_stretch;
        (operation.duration, operation.usual, operation.release) = (remaining, 0, until);
        if stage == Stage::Finished {
            operation.demands.clear();
        }
        operation.is_relay &= stage != Stage::Finished && before.is_valid_crew(index, &crew);
        let calendars = calendars_of(before, index, &crew);
        operation.news.begun = Some(Begun {
            start,
            stage,
            standard,
            worked,
            clocked,
            is_estimated: is_clocked || excess.is_some(),
            stretches,
            overrun_from,
            calendars,
            turns,
            rank: 0,
            barred: Vec::new(),
        });
        operation.news.crew = Some(crew);
        if let Some(inspection) = &mut operation.inspection {
            let measured =
                inspection.characteristics.iter().map(|own| values.get(&own.name).copied());
            operation.news.measured = measured.collect();
            for part in &mut inspection.parts {
                values
                    .get(&part.name)
                    .into_iter()
                    .for_each(|value| part.learn(Some(*value), Some(0.0)));
            }
        }
    }

    fn pin(&mut self) {
        for pin in &self.shop_floor.pins {
            let Some(index) =
                self.directory.operations.find(&pin.id, String::new, &mut self.faults)
            else {
                continue;
            };
            let start = pin.start.as_ref().map(|start| self.time(Some(start)));
            let crew = pin.crew.as_deref().map(|crew| self.crew(crew));
            let news = &mut self.station.operations[index].news;
            (news.pinned_start, news.crew) = (start, crew.or(news.crew.take()));
        }
    }
}
