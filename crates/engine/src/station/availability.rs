//! Works out who and what can work when: the calendars that follow from overtime, absences and
//! outages, and the crews that each operation can have in them. News makes it necessary again.

use std::collections::{BTreeSet, HashMap};

use indexmap::IndexSet;

use super::crewing::{Demand, View};
use super::spans::{Spans, overlap, without};
use super::{Calendar, Crewing, Operation, Station, Time, merged};
use crate::document::Continuity;

/// The stretches of each calendar: those that were laid out, and then each new set of them once.
struct Calendars<'a> {
    laid_out: Vec<&'a Spans>,
    derived: IndexSet<Spans>,
}

impl Calendars<'_> {
    fn spans(&self, index: usize) -> &[(Time, Time)] {
        match index.checked_sub(self.laid_out.len()) {
            Some(derived) => &self.derived[derived],
            None => self.laid_out[index],
        }
    }

    fn add(&mut self, spans: Spans) -> usize {
        let known = self.laid_out.iter().position(|own| **own == spans);
        known.unwrap_or_else(|| self.laid_out.len() + self.derived.insert_full(spans).0)
    }

    /// A calendar that is open when any of these is.
    fn either(&mut self, set: BTreeSet<usize>) -> usize {
        match set.first() {
            Some(&only) if set.len() == 1 => only,
            _ => self.add(merged(set.iter().flat_map(|&at| self.spans(at)).copied().collect())),
        }
    }

    fn both(&mut self, first: usize, second: usize) -> usize {
        if first == second {
            first
        } else {
            self.add(overlap(self.spans(first), self.spans(second)))
        }
    }
}

impl Station {
    /// Sets the calendars and the crewings. Gives each operation that no crew can do, with the longest
    /// stretch that any has.
    pub(crate) fn work_out_availability(&mut self) -> Vec<(usize, Time)> {
        let patterns = self.patterns.clone();
        let laid_out = patterns.iter().map(|own| &own.dated).collect();
        let mut calendars = Calendars { laid_out, derived: IndexSet::new() };
        self.find_worker_calendars(&mut calendars);
        self.find_usable_times(&mut calendars);
        let (mut known, mut unstaffed) = (HashMap::new(), Vec::new());
        self.crewings.clear();
        for index in 0..self.operations.len() {
            let own = &self.operations[index];
            let unbroken = if own.uninterrupted { own.stated } else { 0 };
            let key = (own.needs.clone(), unbroken, own.calendar, own.usable, own.continuity);
            let found = *known.entry(key).or_insert_with(|| {
                let crewing = self.crewing(&self.operations[index], unbroken, &mut calendars)?;
                self.crewings.push(crewing);
                Ok(self.crewings.len() - 1)
            });
            let operation = &mut self.operations[index];
            match found {
                Ok(at) => {
                    (operation.crewing, operation.is_relay) = (at, self.crewings[at].legs.len() > 1)
                }
                Err(longest) => unstaffed.push((index, longest)),
            }
        }
        let alone = self
            .operations
            .iter()
            .filter(|own| own.needs.is_empty())
            .filter_map(|own| own.calendar);
        self.any_hours = calendars
            .either(self.workers.iter().map(|own| own.calendar).chain(alone).chain([0]).collect());
        let all = calendars.laid_out.iter().copied().chain(&calendars.derived);
        self.calendars = all.map(|open| Calendar::new(open, self.horizon)).collect();
        unstaffed
    }

    fn find_worker_calendars(&mut self, calendars: &mut Calendars) {
        let anything_pauses =
            self.operations.iter().any(|own| own.pauses() && !own.needs.is_empty());
        for worker in &mut self.workers {
            worker.calendar = worker.shifts;
            if worker.overtime.iter().any(|span| span.0 < span.1) {
                let open = merged([calendars.spans(worker.shifts), &worker.overtime].concat());
                worker.calendar = calendars.add(overlap(&open, &[(0, self.horizon)]));
            }
            worker.presence = worker.calendar;
            if anything_pauses && !worker.absences.is_empty() {
                worker.presence =
                    calendars.add(without(calendars.spans(worker.calendar), &worker.absences));
            }
        }
    }

    /// For work that pauses, an outage that leaves it too few units is closed time.
    fn find_usable_times(&mut self, calendars: &mut Calendars) {
        let (resources, always, mut known) = (&self.resources, [(0, self.horizon)], HashMap::new());
        for operation in &mut self.operations {
            let stops =
                operation.demands.iter().filter(|_| operation.pauses()).flat_map(|&(at, units)| {
                    let outages = resources[at].outages.iter();
                    outages
                        .filter(move |own| own.units + units > resources[at].capacity)
                        .map(|own| (own.from, own.to))
                });
            let stops = merged(stops.collect());
            operation.usable = if stops.is_empty() {
                operation.calendar
            } else {
                Some(*known.entry((operation.calendar, stops)).or_insert_with_key(
                    |(calendar, stops)| {
                        calendars
                            .add(without(calendar.map_or(&always, |at| calendars.spans(at)), stops))
                    },
                ))
            };
        }
    }

    fn crewing(
        &self,
        operation: &Operation,
        unbroken: Time,
        calendars: &mut Calendars,
    ) -> Result<Crewing, Time> {
        let (patterns, needs) = (&self.patterns, &operation.needs[..]);
        let (own, sample) = (operation.calendar.map(|at| &patterns[at]), patterns[0].sample);
        let always = [[(0, sample)], [(0, self.horizon)]];
        let ordinary = View {
            calendar_of: |worker| worker.shifts,
            spans: &|at| &patterns[at].ordinary,
            usable: own.map_or(&always[0], |own| &own.ordinary),
            whole: sample,
        };
        let dated = View {
            calendar_of: |worker| worker.calendar,
            spans: &|at| calendars.spans(at),
            usable: own.map_or(&always[1], |own| &own.dated),
            whole: self.horizon,
        };
        let mut able =
            self.workers.iter().filter(|worker| needs.iter().any(|need| worker.can_fill(*need)));
        let has_extra_hours = own.is_some_and(|own| own.has_extra_hours)
            || able.any(|worker| {
                worker.calendar != worker.shifts || patterns[worker.shifts].has_extra_hours
            });
        let hands_over = operation.continuity == Continuity::HandOver && !needs.is_empty();
        let demand = Demand { needs, unbroken, hands_over };
        let crewing =
            Crewing::find(demand, &self.workers, &ordinary, has_extra_hours.then_some(&dated))?;
        let mut hours = operation.usable;
        for need in needs {
            let able = self.workers.iter().filter(|worker| worker.can_fill(*need));
            let anyone = calendars
                .either(able.map(|worker| worker.calendar_for(operation.pauses())).collect());
            hours = Some(calendars.both(hours.unwrap_or(anyone), anyone));
        }
        Ok(Crewing { hours: hours.unwrap_or(0), ..crewing })
    }
}
