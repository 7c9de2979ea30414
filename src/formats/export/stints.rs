//! An operation as the turns that crews take at it. Work that never changes hands is one turn.

use firstpass_engine::document::{PlannedOperation, Seat};

use super::Step;

/// A time since the plan's start, and its timestamp if the plan has dates.
pub type Moment<'a> = (i64, Option<&'a String>);

pub struct Turn<'a> {
    pub from: Moment<'a>,
    pub to: Moment<'a>,
    pub crew: &'a [Seat],
    /// Working time, rework included.
    pub work: i64,
    pub rework: i64,
}

pub fn turns<'a>((planned, stated): &Step<'a>) -> Vec<Turn<'a>> {
    if planned.stints.is_empty() {
        return vec![Turn {
            from: (planned.start, planned.start_at.as_ref()),
            to: (planned.end, planned.end_at.as_ref()),
            crew: &planned.crew,
            work: stated.duration + planned.rework,
            rework: planned.rework,
        }];
    }
    // Rework comes last, so it is shared out from the end.
    let mut rework_left = planned.rework;
    let turns = planned.stints.iter().rev().map(|stint| {
        let work = worked(planned, stint.from, stint.to);
        let rework = work.min(rework_left);
        rework_left -= rework;
        let (from, to) = ((stint.from, stint.from_at.as_ref()), (stint.to, stint.to_at.as_ref()));
        Turn { from, to, crew: &stint.crew, work, rework }
    });
    let mut turns: Vec<Turn> = turns.collect();
    turns.reverse();
    turns
}

fn worked(planned: &PlannedOperation, from: i64, to: i64) -> i64 {
    let later = &planned.pauses[planned.pauses.partition_point(|pause| pause.to <= from)..];
    let within = later.iter().take_while(|pause| pause.from < to);
    to - from - within.map(|pause| pause.to.min(to) - pause.from.max(from)).sum::<i64>()
}
