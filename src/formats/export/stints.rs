//! An operation as the turns that crews take at it. Work that never changes hands is one turn.

use firstpass_engine::document::Seat;

use super::Step;
use super::work::Stage;

/// A time since the plan's start, and its timestamp if the plan has dates.
pub type Moment<'a> = (i64, Option<&'a String>);

pub struct Turn<'a> {
    pub from: Moment<'a>,
    pub to: Moment<'a>,
    pub crew: &'a [Seat],
    /// Working time, rework included.
    pub work: i64,
    pub rework: i64,
    pub stage: Stage,
}

pub fn turns<'a>(Step { planned, work, .. }: &Step<'a>) -> Vec<Turn<'a>> {
    let stints = planned.stints.iter().map(|stint| {
        ((stint.from, stint.from_at.as_ref()), (stint.to, stint.to_at.as_ref()), &stint.crew)
    });
    let (start, end) =
        ((planned.start, planned.start_at.as_ref()), (planned.end, planned.end_at.as_ref()));
    let all = stints.chain(planned.stints.is_empty().then_some((start, end, &planned.crew)));
    // Rework comes last, so it is shared out from the end.
    let mut rework_left = planned.rework;
    let turns = all.rev().map(|(from, to, crew)| {
        let stage = if to.0 <= work.now && to.0 < planned.end {
            Stage::Finished
        } else if from.0 < work.now || from.0 == planned.start || work.is_finished() {
            work.stage
        } else {
            Stage::Planned
        };
        let work = work.within((from.0, to.0));
        let rework = work.min(rework_left);
        rework_left -= rework;
        Turn { from, to, crew, work, rework, stage }
    });
    let mut turns: Vec<Turn> = turns.collect();
    turns.reverse();
    turns
}
