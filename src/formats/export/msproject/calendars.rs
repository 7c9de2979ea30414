//! Which calendar each task, worker and resource has.
//!
//! MS Project lets each member of a crew work their own hours, and a plan only those that they
//! share. So a task has a calendar of the hours in which it advances, and one all to itself where
//! those would not give its dates: as when it waits for its next crew, or was set aside.

use std::collections::{BTreeSet, HashMap};

use firstpass_engine::HoursOf;
use firstpass_engine::document::StationDocument;
use indexmap::IndexSet;

use super::calendar_list::CalendarList;
use super::clock::{Clock, DAY};
use super::hours::WorkingDays;
use super::timing::Timing;
use crate::formats::export::spans::{Span, merged};
use crate::formats::export::stints::turns;
use crate::formats::export::{Step, Timesheet};

/// There can be a calendar for each task, so these keep their dates only for this long after the
/// work that they are for.
const TASK_MARGIN: i64 = 28 * DAY;

/// All that an operation's hours depend on: its calendar, its resources and its crews.
type Circumstances<'a> = (Option<&'a str>, Vec<(&'a str, i64)>, BTreeSet<Vec<usize>>);

pub struct Calendars<'a> {
    pub list: CalendarList,
    pub project: usize,
    /// Of the workers, and then of the resources.
    pub of_resources: Vec<usize>,
    /// The one that never closes.
    always: usize,
    of_operations: HashMap<Circumstances<'a>, usize>,
    timesheet: &'a Timesheet<'a>,
    clock: &'a Clock,
    /// From the plan's start until a while after its end.
    in_use: Span,
}

impl<'a> Calendars<'a> {
    pub fn new(
        station: &StationDocument,
        end: i64,
        timesheet: &'a Timesheet,
        clock: &'a Clock,
    ) -> Self {
        let time = |of| {
            let open = timesheet.open(of, clock.elapsed_window())?;
            Some(WorkingDays::of(&clock.hours(&open), clock.window))
        };
        let mut list = CalendarList::default();
        let always = list.add_base("24 Hours", WorkingDays::always());
        // The project's comes first, so that tasks with its hours find it.
        let ids = station.calendar.iter().chain(station.calendars.iter().map(|it| &it.id));
        let uids: HashMap<&String, usize> = IndexSet::<&String>::from_iter(ids)
            .into_iter()
            .filter_map(|id| Some((id, list.add_base(id, time(HoursOf::Calendar(id))?))))
            .collect();
        let uid = |id: &Option<String>| uids.get(id.as_ref()?).copied();
        let project = uid(&station.calendar).unwrap_or(always);
        let mut of_resources = Vec::new();
        for (at, id) in timesheet.workers.iter().enumerate() {
            let base = station.workers.get(at).and_then(|it| uid(&it.calendar)).unwrap_or(project);
            of_resources.push(list.derive(id, base, time(HoursOf::Worker(at))));
        }
        for (at, resource) in station.resources.iter().enumerate() {
            let base = uid(&resource.calendar).unwrap_or(project);
            of_resources.push(list.derive(&resource.id, base, time(HoursOf::Resource(at))));
        }
        let (of_operations, in_use) = (HashMap::new(), (clock.window.0, end + TASK_MARGIN));
        Self { list, project, of_resources, always, of_operations, timesheet, clock, in_use }
    }

    /// One on which the task's start and duration give its finish.
    pub fn of_task(&mut self, step: &Step<'a>, timing: &Timing) -> usize {
        let shared = self.of_operation(step);
        let time = self.list.time(shared);
        if timing.stretches.is_empty() {
            // A milestone would be moved out of closed time.
            return if time.is_open_at(timing.start) { shared } else { self.always };
        }
        if !timing.is_in_window || timing.follows_from(time) {
            return shared;
        }
        let mut own = time.cut_to((timing.start, timing.finish + TASK_MARGIN));
        own.keep_to(&timing.stretches, timing.span());
        self.list.find_or_add(&format!("Task {}", step.stated.id), own)
    }

    /// The hours in which any of its crews can work on it.
    fn of_operation(&mut self, step: &Step<'a>) -> usize {
        let Self { timesheet, clock, list, .. } = self;
        let turns = turns(step);
        let crews = step.planned.relay.iter().map(Vec::as_slice);
        let crews = crews
            .chain(turns.iter().map(|turn| turn.crew))
            .map(|crew| Vec::from_iter(BTreeSet::from_iter(timesheet.places(crew))));
        let held = step.held.iter().map(|it| (it.id, it.units)).collect();
        let key = (step.stated.calendar.as_deref(), held, crews.collect());
        *self.of_operations.entry(key).or_insert_with_key(|(calendar, held, crews)| {
            let open = crews.iter().flat_map(|crew| {
                let of = HoursOf::Operation(step.index, crew);
                timesheet.open(of, clock.elapsed_window()).unwrap_or_default()
            });
            let open = merged(open);
            let time = WorkingDays::of(&clock.hours(&open), clock.window);
            if open.is_empty() || time == *list.time(self.project) {
                return self.project;
            }
            let workers = BTreeSet::from_iter(crews.iter().flatten());
            let names = workers.into_iter().map(|at| timesheet.workers[*at]);
            let names: Vec<&str> =
                names.chain(*calendar).chain(held.iter().map(|it| it.0)).collect();
            let name = format!("Hours of {}", names.join(", "));
            list.find(&time).unwrap_or_else(|| list.find_or_add(&name, time.cut_to(self.in_use)))
        })
    }
}
