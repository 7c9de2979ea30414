//! From a plan and the news of it to the station of the work that is left.

use std::borrow::Cow;

use super::options::{check_units, checked_station, without_unknown_parts};
use crate::document::{Observation, Plan, PlanOptions, ReplanRequest, TimePoint, out_of_range};
use crate::fault::{Fault, Faults};
use crate::news::{self, Previous, Update, rolling};
use crate::quality::{Model, with_learnt_rework, with_work_times};
use crate::station::{Basis, Station};

/// A request that has been read and found sound.
pub(crate) struct Situation<'a> {
    /// The work that is left.
    pub station: Station,
    pub previous: Previous<'a>,
    /// Those of the old plan, as far as they fit the station, with the aircraft that are now in its line.
    pub options: PlanOptions,
    pub update: Update,
    /// What joins the history.
    pub observations: Vec<Observation>,
}

pub(crate) fn prepare<'a>(
    stated: &Station,
    model: Option<&Model>,
    plan: &'a Plan,
    request: &ReplanRequest,
) -> Result<Situation<'a>, Faults> {
    check(stated, plan, request)?;
    let (mut options, warnings) = options_after(stated, plan, request);
    let is_revised = request.revision.is_some() || options.units.len() > plan.options.units.len();
    let as_planned = |options: &PlanOptions, is_revised: bool| -> Result<_, Faults> {
        let station = news::with_former_workers(checked_station(stated, options)?, plan);
        let previous = Previous::new(&station, plan, is_revised)?;
        Ok((with_learnt_rework(previous.with_planned_work(station), model), previous))
    };
    let (before, mut previous) = as_planned(&options, is_revised)?;
    let mut update = news::read(&before, &previous, plan.shop_floor.as_ref(), request)?;
    let (mut station, clashes) = news::with_shop_floor(&before, &update.shop_floor)?;
    let Update { shop_floor, reported, .. } = &update;
    let observations =
        news::observations(&station, shop_floor, reported, request.serial.as_deref());
    let is_filed = station.is_line() || request.serial.is_some();
    let untold = is_filed.then(|| news::untold_rework(&station, shop_floor, reported)).flatten();
    update.warnings.extend(clashes.into_iter().chain(untold).chain(warnings));
    update.opens_choices |= options.units != plan.options.units;
    if station.is_line() {
        for new in &mut options.units[plan.options.units.len()..] {
            new.release.get_or_insert(TimePoint::Elapsed(update.shop_floor.now));
        }
        rolling::deliver(&mut options.units, &station, &mut update.shop_floor);
        let line;
        (line, previous) = as_planned(&options, true)?;
        rolling::forget(&mut update.shop_floor, &line);
        station = news::with_shop_floor(&line, &update.shop_floor)?.0;
    }
    let is_relearnt = request.revision.is_some() || request.model_id.is_some();
    let basis = if is_relearnt { Basis::Short } else { Basis::ShortOrPlanned };
    let station = with_work_times(Cow::Owned(station), model, basis).into_owned();
    let conflicts = news::conflicts(&station, request);
    conflicts.or(Situation { station, previous, options, update, observations })
}

fn check(station: &Station, plan: &Plan, request: &ReplanRequest) -> Result<(), Faults> {
    let mut faults = out_of_range(request);
    if request.revision.is_some()
        && !station.clock.counts_like(plan.time_unit, plan.start_at.as_deref())
    {
        let detail = "that revision has another `start` or `time_unit` than the plan, so their times do not compare; make a new plan";
        faults.push(Fault::new("revision_changes_clock", detail).at("/revision"));
    }
    if plan.options.units.is_empty() && !request.units.is_empty() {
        let detail =
            "aircraft can only join a plan that was made with `units`, even if with just one";
        faults.add("not_a_line", "/units", detail);
    }
    check_units(station, &request.units, &mut faults);
    faults.or(())
}

/// The plan's options as the request leaves them, and the warnings of that.
fn options_after(
    station: &Station,
    plan: &Plan,
    request: &ReplanRequest,
) -> (PlanOptions, Vec<String>) {
    let (mut options, dropped) = without_unknown_parts(station, &plan.options);
    options.model_id = request.model_id.clone().or(options.model_id);
    let delivered = plan.shop_floor.as_ref().map_or(&[][..], |own| &own.delivered);
    let mut warnings = Vec::from_iter(rolling::join(&mut options.units, &request.units, delivered));
    warnings.extend((!dropped.is_empty()).then(|| {
        format!("this revision does not have these of the plan's `parts`: {}", dropped.join(", "))
    }));
    warnings.extend((request.serial.is_some() && !options.units.is_empty()).then(|| {
        "`serial` is not used, as the news of a line is filed under the serial of each unit".into()
    }));
    (options, warnings)
}
