//! The station's working time, for callers that write it into files of their own.

use super::spans::{Spans, without};
use super::{FAR, Hours, Station, Time, merged};
use crate::document::Interval;

/// Whose working time is asked for. Each number is a place in a list of the station's document.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum HoursOf<'a> {
    Project,
    /// A calendar in use, by its id, as a plan's `non_working` has it.
    Calendar(&'a str),
    /// With their overtime, and less their absences.
    Worker(usize),
    /// Its calendar or else the project's, less the outages that take all of it.
    Resource(usize),
    /// When an operation can advance with these workers. One whom the station does not have keeps
    /// the project's hours.
    Operation(usize, &'a [usize]),
}

impl Station {
    /// The working time in `from..to`, in order and apart, unless the station has no such thing.
    /// Calendars count as open before time 0 and from [`Self::calendars_end`].
    pub fn open_hours(&self, of: HoursOf, from: i64, to: i64) -> Option<Vec<Interval>> {
        let [from, to] = [from, to].map(|time| time.clamp((1 - FAR).into(), FAR.into()) as Time);
        let open = |calendar: usize| -> Spans {
            let hours = Hours::One(&self.calendars[calendar]);
            let next = |last: &(Time, Time)| (last.1 < to).then(|| hours.stretch_from(last.1));
            let all = std::iter::successors(Some(hours.stretch_from(from)), next);
            merged(all.map(|own| (own.0, own.1.min(to))).collect())
        };
        let spans = match of {
            HoursOf::Project => open(0),
            HoursOf::Calendar(id) => open(self.calendar_ids.iter().find(|own| own.0 == id)?.1),
            HoursOf::Worker(at) => {
                let worker = self.workers.get(at)?;
                without(&open(worker.calendar), &worker.absences)
            }
            HoursOf::Resource(at) => {
                let resource = self.resources.get(at)?;
                let whole = resource.outages.iter().filter(|own| own.units >= resource.capacity);
                let out = merged(whole.map(|own| (own.from, own.to)).collect());
                without(&open(resource.calendar.unwrap_or(0)), &out)
            }
            HoursOf::Operation(at, crew) => self.advances(at, crew, from, to)?,
        };
        let interval = |(from, to): (Time, Time)| Interval { from: from.into(), to: to.into() };
        Some(spans.into_iter().map(interval).collect())
    }

    /// The time up to which the calendars are laid out. No plan passes it.
    pub fn calendars_end(&self) -> i64 {
        self.horizon.into()
    }

    fn advances(&self, index: usize, crew: &[usize], from: Time, to: Time) -> Option<Spans> {
        let operation = self.operations.get(index)?;
        let calendar = |&at: &usize| {
            self.workers.get(at).map_or(0, |own| own.calendar_for(operation.pauses()))
        };
        let calendars: Vec<usize> = crew.iter().map(calendar).chain(operation.usable).collect();
        let known: Vec<usize> =
            crew.iter().copied().filter(|at| *at < self.workers.len()).collect();
        let work = self.assign(index, &known).on_calendars(&self.calendars, &calendars);
        Some(merged(work.stretches(from, to).collect()))
    }
}
