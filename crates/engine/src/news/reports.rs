//! Reads reports of finished, running and paused work, and fills in their defaults.

use indexmap::IndexMap;

use super::as_reported::with_crew;
use super::directory::worker_id;
use super::reader::{Reader, Report, Told, Unfinished};
use crate::document::{
    CrewMember, FinishedOperation, Pin, ReportedStint, RunningOperation, ShopFloor, TimePoint,
};
use crate::fault::{Faults, step, suggestion};
use crate::station::{FAR, LARGEST_VALUE, Time, Turn};

/// What every kind of report says.
struct Common<'a> {
    id: &'a str,
    start: Option<&'a TimePoint>,
    crew: Option<&'a [CrewMember]>,
    stints: &'a [ReportedStint],
    values: &'a IndexMap<String, f64>,
}

impl<'a> From<&'a FinishedOperation> for Common<'a> {
    fn from(own: &'a FinishedOperation) -> Self {
        Self {
            id: &own.id,
            start: own.start.as_ref(),
            crew: own.crew.as_deref(),
            stints: &own.stints,
            values: &own.values,
        }
    }
}

impl<'a> From<&'a RunningOperation> for Common<'a> {
    fn from(own: &'a RunningOperation) -> Self {
        Self {
            id: &own.id,
            start: own.start.as_ref(),
            crew: own.crew.as_deref(),
            stints: &own.stints,
            values: &own.values,
        }
    }
}

impl Reader<'_> {
    /// Takes in what earlier replans were told.
    pub fn recall(&mut self, earlier: &ShopFloor) {
        let finished =
            earlier.finished.iter().map(|own| (Common::from(own), own.end.as_ref(), None));
        let unfinished = [(&earlier.running, false), (&earlier.paused, true)].into_iter().flat_map(
            |(list, was_paused)| {
                list.iter().map(move |own| {
                    let remaining = own.remaining.unwrap_or(0) as Time;
                    (Common::from(own), None, Some(Unfinished { remaining, was_paused }))
                })
            },
        );
        for (common, end, unfinished) in finished.chain(unfinished) {
            let Some(index) = self.directory.operations.get(common.id) else { continue };
            let workers = &self.directory.workers;
            let known = |crew: &[CrewMember]| {
                Vec::from_iter(crew.iter().filter_map(|member| workers.get(worker_id(member))))
            };
            let time = |point: Option<&TimePoint>| {
                self.station.clock.read(point?, "", &mut Faults::default())
            };
            let turn = |own: &ReportedStint| {
                Some(Turn {
                    from: time(Some(&own.from))?,
                    to: time(own.to.as_ref())?,
                    crew: known(&own.crew),
                    work: 0,
                })
            };
            let (crew, turns) = (
                known(common.crew.unwrap_or_default()),
                common.stints.iter().filter_map(turn).collect(),
            );
            let report = Report {
                start: self.time(common.start, "").unwrap_or(0),
                end: self.time(end, ""),
                is_paused: unfinished.is_some_and(|own| own.was_paused),
                crew,
                turns,
                values: common.values.clone(),
                earlier: unfinished,
                on_hold: earlier.time_on_hold.get(common.id).map_or(0, |time| *time as Time),
                ..Report::default()
            };
            self.reports.insert(index, report);
        }
        for id in &earlier.clocked {
            self.recalled(id).into_iter().for_each(|report| report.is_clocked = true);
        }
        for own in &earlier.finished {
            let time = own.rework_time.map(|time| time as Time);
            self.recalled(&own.id).into_iter().for_each(|report| report.rework_time = time);
        }
    }

    fn recalled(&mut self, id: &str) -> Option<&mut Report> {
        self.reports.get_mut(&self.directory.operations.get(id)?)
    }

    /// The operation, and what was known of it with the report laid over that.
    fn begin(&mut self, common: Common, pointer: &str) -> Option<(usize, Report)> {
        let id = common.id;
        let index =
            self.directory.operations.find(id, || format!("{pointer}/id"), &mut self.faults)?;
        let known_start = self.reports.get(&index).map(|report| report.start);
        let planned_start = self.previous.entries[index].as_ref().map(|entry| entry.start);
        if self.reports.get(&index).is_some_and(|report| report.is_news) {
            self.faults.add(
                "duplicate_id",
                format!("{pointer}/id"),
                format!("operation {id} is reported twice"),
            );
        }
        self.check_values(index, common.values, pointer);
        let stints = self.stints(index, common.stints, pointer);
        let start = self
            .time(common.start, &format!("{pointer}/start"))
            .or(stints.first().map(|first| first.from));
        let start = start.or(known_start).or(planned_start);
        let crew = match common.crew {
            _ if !stints.is_empty() => Some(stints[0].crew.clone()),
            Some(crew) => Some(self.crew(index, crew, &format!("{pointer}/crew"))),
            None if self.station.operations[index].needs.is_empty() && known_start.is_none() => {
                Some(Vec::new())
            }
            None => self.known_crew(index).map(<[usize]>::to_vec),
        };
        for (field, is_missing) in
            [("start", start.is_none() && common.start.is_none()), ("crew", crew.is_none())]
        {
            if is_missing {
                let detail = format!(
                    "the plan has no {field} for operation {id} that fits this revision; give it"
                );
                self.faults.add("missing_field", format!("{pointer}/{field}"), detail);
            }
        }
        let mut report = self.reports.remove(&index).unwrap_or_default();
        for (name, &value) in common.values {
            let is_new = report.values.insert(name.clone(), value) != Some(value);
            let mut inspected = self.station.operations[index]
                .inspection
                .iter()
                .flat_map(|own| &own.characteristics);
            report.is_newly_inspected |= is_new && inspected.any(|own| own.name == *name);
            self.has_measurements |= is_new;
        }
        report.told = match common.crew {
            _ if !stints.is_empty() => Told::Stints,
            Some(_) => Told::Crew,
            None => Told::Nothing,
        };
        let is_corrected =
            start != known_start || (report.told == Told::Crew && report.end.is_some());
        if report.told == Told::Stints || is_corrected {
            report.turns = stints;
        }
        // An earlier estimate of what is left does not outlive a change of start.
        let earlier = report.earlier.filter(|_| start == known_start);
        Some((
            index,
            Report {
                start: start?,
                crew: crew?,
                earlier,
                is_news: true,
                end: None,
                is_paused: false,
                ..report
            },
        ))
    }

    fn check_values(&mut self, index: usize, values: &IndexMap<String, f64>, pointer: &str) {
        let operation = &self.station.operations[index];
        let names = operation.inspection.iter().flat_map(|inspection| {
            let characteristics = inspection.characteristics.iter().map(|own| own.name.as_str());
            characteristics.chain(
                inspection.parts.iter().filter(|own| !own.is_category).map(|own| own.name.as_str()),
            )
        });
        for (name, &value) in values {
            let pointer = format!("{pointer}/values/{}", step(name));
            if !names.clone().any(|known| known == name) {
                let hint = suggestion(name, names.clone());
                let detail = format!(
                    "operation {} has no characteristic or measured part {name:?}{hint}",
                    operation.id
                );
                self.faults.add("unknown_value", pointer, detail);
            } else if value.abs() > LARGEST_VALUE {
                let detail = format!("{value:e} is too large; the limit is {LARGEST_VALUE:e}");
                self.faults.add("overflow", pointer, detail);
            }
        }
    }

    pub fn finished(&mut self, news: &FinishedOperation, now: Option<Time>, pointer: &str) {
        let known =
            self.recalled(&news.id).map(|own| (own.start, own.end.filter(|_| own.is_clocked)));
        let Some((index, report)) = self.begin(news.into(), pointer) else { return };
        let (id, start, entry) = (&news.id, report.start, self.previous.entries[index].as_ref());
        let usual = entry
            .filter(|entry| entry.start == start)
            .map(|entry| entry.end)
            .unwrap_or_else(|| {
                let length = self.station.length(index, entry.map_or(0, |entry| entry.rework));
                match self.relay_from(index, &report.crew) {
                    Some(relay) => self.station.assign(index, &relay).finish(start, length),
                    None => with_crew(self.station, index, &report.crew).finish(start, length),
                }
            });
        let end = self.time(news.end.as_ref(), &format!("{pointer}/end"));
        let last_stint =
            report.turns.last().filter(|last| report.told == Told::Stints && last.to < FAR);
        let stated = end.or(last_stint.map(|last| last.to));
        let end = stated.unwrap_or(usual.min(now.unwrap_or(usual)));
        // A planned start that its predecessors have overtaken was not the real one.
        let is_start_known = news.start.is_some()
            || !news.stints.is_empty()
            || known.is_some()
            || self.station.operations[index].links.iter().all(|&link| {
                link.holds_end() || self.known_bound(link).is_none_or(|bound| bound <= start)
            });
        let is_clocked = (stated.is_some() && is_start_known) || known == Some((start, Some(end)));
        let rework_time = news.rework_time.map(|time| time as Time).or(report.rework_time);
        if let Some(time) = rework_time.filter(|time| end >= start && *time > end - start) {
            let detail =
                format!("operation {id} has {time} of rework, but took only {}", end - start);
            self.faults.add("out_of_range", format!("{pointer}/rework_time"), detail);
        }
        if end < start {
            let advice = if news.start.is_none() { "; give its actual `start`" } else { "" };
            let detail =
                format!("operation {id} ends at {end}, before it starts at {start}{advice}");
            self.faults.add("reversed_interval", pointer, detail);
        }
        if let Some(now) = now.filter(|now| end > *now) {
            let detail = format!("operation {id} is finished at {end}, which is after now, {now}");
            self.faults.add("in_the_future", format!("{pointer}/end"), detail);
        }
        self.reports.insert(index, Report { end: Some(end), is_clocked, rework_time, ..report });
    }

    pub fn unfinished(
        &mut self,
        news: &RunningOperation,
        is_paused: bool,
        now: Option<Time>,
        pointer: &str,
    ) {
        let Some((index, report)) = self.begin(news.into(), pointer) else { return };
        if let Some(now) = now.filter(|now| report.start > *now) {
            let (id, start, state) =
                (&news.id, report.start, if is_paused { "paused" } else { "running" });
            let detail = format!(
                "operation {id} is {state} but starts at {start}, after now, {now}; give its actual `start`"
            );
            self.faults.add("in_the_future", format!("{pointer}/start"), detail);
        }
        let remaining = news.remaining.map(|work| work as Time);
        let is_clocked = remaining.is_some() || (report.is_clocked && report.earlier.is_some());
        self.reports.insert(
            index,
            Report { is_paused, remaining, is_clocked, rework_time: None, ..report },
        );
    }

    /// Nobody reports a milestone. One whose time has come, with all that it waits for behind it, is passed.
    pub fn pass_milestones(&mut self, now: Time, pins: &[Pin]) {
        // Whether anything unfinished stands behind an operation's start, and behind its end.
        let mut waits = vec![(false, false); self.station.operations.len()];
        for &index in &self.station.order {
            let operation = &self.station.operations[index];
            let entry = self.previous.entries[index].as_ref();
            let mut time =
                entry.map_or(operation.release, |entry| entry.start.max(operation.release));
            for &link in &operation.links {
                let bound = self.known_bound(link).filter(|_| !link.origin(waits[link.other]));
                waits[index].0 |= bound.is_none() && !link.holds_end();
                waits[index].1 |= bound.is_none();
                time = time.max(bound.unwrap_or(time));
            }
            let is_pinned = || pins.iter().any(|pin| pin.id == operation.id);
            if operation.is_milestone() && !waits[index].1 && time < now && !is_pinned() {
                self.reports.entry(index).or_insert(Report {
                    start: time,
                    end: Some(time),
                    ..Report::default()
                });
            }
        }
    }
}
