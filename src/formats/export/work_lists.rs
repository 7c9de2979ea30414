//! Each worker's own stints, with whom they take over from and hand over to.

use std::collections::HashMap;

use firstpass_engine::Fault;
use firstpass_engine::document::{Plan, StationDocument};
use indexmap::IndexSet;

use super::book::{BookWriter, Out, cannot_write};
use super::cells::{at, cut, due, moment, timed};
use super::stints::{Moment, Turn, turns};
use super::timesheet::workers;
use super::{Step, joined, resources};

/// Excel keeps no more page breaks in a sheet.
const MAX_BREAKS: usize = 1023;

/// A seat in one turn at an operation.
struct Duty<'a> {
    step: &'a Step<'a>,
    turns: &'a [Turn<'a>],
    turn: usize,
    seat: usize,
}

/// Page breaks print each worker's list on its own.
pub fn write(
    station: &StationDocument,
    plan: &Plan,
    steps: &[Step],
    book: &mut BookWriter,
) -> Result<(), Fault> {
    let turns: Vec<Vec<Turn>> = steps.iter().map(turns).collect();
    let mut lists: HashMap<&str, Vec<Duty>> = HashMap::new();
    for (step, turns) in steps.iter().zip(&turns) {
        for (turn, Turn { crew, .. }) in turns.iter().enumerate() {
            for (seat, member) in crew.iter().enumerate() {
                lists.entry(&member.worker).or_default().push(Duty { step, turns, turn, seat });
            }
        }
    }
    let (mut rows, mut breaks) = (Vec::new(), Vec::new());
    for (place, worker) in workers(station, plan).into_iter().enumerate() {
        let Some(list) = lists.get_mut(worker) else { continue };
        let name = station.workers.get(place).and_then(|it| it.name.as_ref());
        list.sort_by_key(|duty| duty.start().0);
        if !rows.is_empty() && breaks.len() < MAX_BREAKS {
            breaks.push(rows.len() as u32 + 1);
        }
        rows.extend(list.iter().map(|duty| duty.row(name)));
    }
    let headings = [
        "Worker",
        "Worker name",
        &moment(plan, "Start"),
        &moment(plan, "End"),
        "Operation",
        "Name",
        "Skill",
        &timed(plan, "Rework"),
        "With",
        "Resources",
        "Takes over from",
        "Hands over to",
        "Overrun goes to",
        &moment(plan, "Due"),
        "Status",
    ];
    let sheet = book.sheet("Work lists", headings, rows)?;
    sheet.set_page_breaks(&breaks).map(drop).map_err(cannot_write)
}

impl Duty<'_> {
    fn worker(&self) -> &String {
        &self.turns[self.turn].crew[self.seat].worker
    }

    /// Work that was set aside is listed where it is taken up again.
    fn start(&self) -> Moment<'_> {
        let (planned, turn) = (self.step.planned, &self.turns[self.turn]);
        let resume = planned.resume.filter(|time| (turn.from.0..=turn.to.0).contains(time));
        resume.map_or(turn.from, |time| (time, planned.resume_at.as_ref()))
    }

    /// Who has this seat in another turn, unless the worker is in that turn too.
    fn colleague(&self, turn: Option<usize>) -> Out {
        let crew = turn.and_then(|turn| self.turns.get(turn)).map_or(&[][..], |turn| turn.crew);
        let stays = crew.iter().any(|member| member.worker == *self.worker());
        crew.get(self.seat).filter(|_| !stays).map(|member| cut(member.worker.clone())).into()
    }

    /// Who else may have this seat if the last turn overruns, in the order in which they are asked.
    fn cover(&self) -> Out {
        let relay = self.step.planned.relay.iter().filter(|_| self.turn + 1 == self.turns.len());
        let seated = relay.filter_map(|crew| Some(&crew.get(self.seat)?.worker));
        let others: IndexSet<&String> = seated.filter(|id| *id != self.worker()).collect();
        cut(joined(others.into_iter().cloned()))
    }

    fn row(&self, name: Option<&String>) -> [Out; 15] {
        let Step { planned, stated, .. } = self.step;
        let (turn, start) = (&self.turns[self.turn], self.start());
        let others = turn.crew.iter().map(|it| &it.worker).filter(|id| *id != self.worker());
        [
            cut(self.worker().clone()),
            name.cloned().map(cut).into(),
            at(start.0, start.1),
            at(turn.to.0, turn.to.1),
            cut(planned.id.clone()),
            stated.name.clone().map(cut).into(),
            cut(turn.crew[self.seat].skill.clone()),
            turn.rework.into(),
            cut(joined(others.cloned())),
            cut(resources(self.step)),
            self.colleague(self.turn.checked_sub(1)),
            self.colleague(Some(self.turn + 1)),
            self.cover(),
            due(planned),
            turn.stage.name().into(),
        ]
    }
}
