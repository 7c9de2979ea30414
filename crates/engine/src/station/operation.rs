//! One piece of work, and what is known of it on the aircraft in hand.

use super::{Inspection, Link, Need, Time};
use crate::document::Continuity;

/// Once it has begun, an operation stands for the work that is left of it. A finished one is a
/// milestone at its end, a running one starts now, and a paused one starts when it resumes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Operation {
    pub id: String,
    pub name: Option<String>,
    /// Its place among the station's aircraft.
    pub unit: usize,
    /// The least working time that a plan gives it. Where times are learnt, this is not the stated one.
    pub duration: Time,
    pub stated: Time,
    /// The median of its learnt time, or 0.
    pub usual: Time,
    /// The ends of its three-point estimate.
    pub range: Option<(f64, f64)>,
    /// From its predecessors. A milestone's all hold its start.
    pub links: Vec<Link>,
    /// Units of each resource. A milestone has none.
    pub demands: Vec<(usize, i32)>,
    /// The crew. Its seats are these needs in order, each repeated `count` times.
    pub needs: Vec<Need>,
    /// Its entry in the station's crewings.
    pub crewing: usize,
    pub inspection: Option<Inspection>,
    pub release: Time,
    pub due: Option<Time>,
    pub uninterrupted: bool,
    pub continuity: Continuity,
    /// Whether the document states that, for it or for the station.
    pub is_continuity_stated: bool,
    /// Whether it can change hands. Its "crew" is then a relay: several crews, one after another.
    pub is_relay: bool,
    /// When it can advance whoever does it, by its own calendar and its resources'. One without a
    /// crew always has one.
    pub calendar: Option<usize>,
    /// The same, less the outages that it pauses over.
    pub usable: Option<usize>,
    /// What the shop floor has reported. Only replans set it.
    pub news: News,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct News {
    pub begun: Option<Begun>,
    pub pinned_start: Option<Time>,
    /// By seat, the workers who had it last, or are pinned to begin it.
    pub crew: Option<Vec<usize>>,
    /// Inspected values, by characteristic. Empty when there are none.
    pub measured: Vec<Option<f64>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Begun {
    /// When it really started.
    pub start: Time,
    pub stage: Stage,
    /// The work that was planned for it.
    pub standard: Time,
    /// The working time spent on it so far.
    pub worked: Time,
    /// Of finished work whose times were reported.
    pub clocked: Option<Clocked>,
    /// Whether what is left of it follows from a report, and not from the plan alone.
    pub is_estimated: bool,
    /// The stretches so far in which it could advance, if it was not on hold.
    pub stretches: Vec<(Time, Time)>,
    /// When that passed the standard, if it has.
    pub overrun_from: Option<Time>,
    /// The calendars in whose common hours it goes on.
    pub calendars: Vec<usize>,
    /// Who has done what of it, if it may have changed hands.
    pub turns: Vec<Turn>,
    /// Running work gets its workers in this order.
    pub rank: usize,
    /// The workers who cannot take it over, as they are on running work of a later rank.
    pub barred: Vec<usize>,
}

/// The working time that finished work took, less any rework that is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clocked {
    pub work: Time,
    pub may_hold_rework: bool,
}

/// Which learnt time becomes an operation's `duration`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Basis {
    Usual,
    /// That of a fast crew on a good day. Planned starts then decide how much more it gets.
    Short,
    /// The same, or less if a plan has given it less.
    ShortOrPlanned,
}

/// A stint that lies in the past.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Turn {
    pub from: Time,
    pub to: Time,
    pub crew: Vec<usize>,
    /// The working time in it.
    pub work: Time,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Finished,
    /// It lets go of `workers` and its resources when its work is done, even if a link holds its end.
    Running {
        workers: Vec<usize>,
    },
    /// Its resources may stay taken from now until it resumes.
    Paused {
        keeps_resources: bool,
    },
}

impl Operation {
    /// The need behind each seat.
    pub fn seats(&self) -> impl Iterator<Item = Need> + '_ {
        self.needs.iter().flat_map(|need| std::iter::repeat_n(*need, need.count))
    }

    #[inline]
    pub fn seat_count(&self) -> usize {
        self.needs.iter().map(|need| need.count).sum()
    }

    /// The crews of a relay, or the one crew of other work.
    #[inline]
    pub fn legs<'a>(&self, crew: &'a [usize]) -> std::slice::Chunks<'a, usize> {
        crew.chunks(if self.is_relay { self.seat_count() } else { crew.len().max(1) })
    }

    #[inline]
    pub fn leg<'a>(&self, crew: &'a [usize], leg: usize) -> &'a [usize] {
        self.legs(crew).nth(leg).unwrap_or_default()
    }

    /// Whether it pauses over absences and outages, rather than keep clear of them.
    #[inline]
    pub fn pauses(&self) -> bool {
        self.continuity != Continuity::SameCrew
    }

    /// Its stints so far.
    pub fn turns(&self) -> &[Turn] {
        self.news.begun.as_ref().map_or(&[], |begun| &begun.turns)
    }

    /// Finished and running work comes first in every list, in this order.
    pub fn rank(&self) -> usize {
        self.news.begun.as_ref().filter(|_| self.is_fixed()).map_or(usize::MAX, |begun| begun.rank)
    }

    /// The time by which an end is after its due date.
    #[inline]
    pub fn lateness(&self, end: Time) -> Time {
        self.due.map_or(0, |due| end.saturating_sub(due).max(0))
    }

    pub fn is_milestone(&self) -> bool {
        self.duration == 0 && !self.has_begun()
    }

    /// No plan makes it shorter than this.
    pub fn least_length(&self) -> Time {
        self.duration
    }

    /// The work that is likely to come.
    #[inline]
    pub fn usual_length(&self) -> Time {
        self.usual.max(self.duration)
    }

    /// The most work to come that the station or the shop floor states.
    pub fn longest_stated(&self) -> Time {
        let most = self.range.map_or(self.stated, |range| range.1.ceil() as Time);
        if self.has_begun() { self.duration } else { most }
    }

    /// The part of any rework that has been done already: the overrun, once no work is left.
    pub fn rework_done(&self) -> Time {
        let begun = self.news.begun.as_ref().filter(|_| self.duration == 0);
        begun.map_or(0, |begun| (begun.worked - begun.standard).max(0))
    }

    /// All its working time, if `left` is still to come.
    pub fn whole_length(&self, left: Time) -> Time {
        self.news.begun.as_ref().map_or(0, |begun| begun.worked) + left
    }

    /// By how much the work done and the work left pass what was planned.
    pub fn overrun(&self) -> Time {
        (self.whole_length(self.duration) - self.standard()).max(0)
    }

    /// Its whole duration, also once it has begun.
    pub fn standard(&self) -> Time {
        self.news.begun.as_ref().map_or(self.duration, |begun| begun.standard)
    }

    /// Its pinned start, or else its release.
    pub fn earliest_start(&self) -> Time {
        self.news.pinned_start.map_or(self.release, |pin| pin.max(self.release))
    }

    /// Whether a link holds back its end.
    pub fn is_held(&self) -> bool {
        self.links.iter().any(|link| link.holds_end())
    }

    pub fn stage(&self) -> Option<&Stage> {
        self.news.begun.as_ref().map(|begun| &begun.stage)
    }

    pub fn has_begun(&self) -> bool {
        self.news.begun.is_some()
    }

    pub fn is_running(&self) -> bool {
        matches!(self.stage(), Some(Stage::Running { .. }))
    }

    pub fn is_paused(&self) -> bool {
        matches!(self.stage(), Some(Stage::Paused { .. }))
    }

    /// Whether its place in time is a fact, and not for a search to choose.
    pub fn is_fixed(&self) -> bool {
        self.has_begun() && !self.is_paused()
    }

    /// Whether its first inspection is still to come.
    pub fn awaits_inspection(&self) -> bool {
        self.inspection.is_some()
            && self.stage() != Some(&Stage::Finished)
            && self.news.measured.iter().all(Option::is_none)
    }

    /// Those of its crew whom it keeps from other work.
    #[inline]
    pub fn held_workers<'a>(&'a self, crew: &'a [usize]) -> &'a [usize] {
        match self.stage() {
            Some(Stage::Finished) => &[],
            Some(Stage::Running { workers }) if !self.is_relay => workers,
            _ => crew,
        }
    }

    /// The units that it holds from now until it starts.
    #[inline]
    pub fn reserved(&self) -> &[(usize, i32)] {
        match self.stage() {
            Some(Stage::Paused { keeps_resources: true }) => &self.demands,
            _ => &[],
        }
    }

    /// When it really starts, given when a schedule has its remaining work start.
    #[inline]
    pub fn actual_start(&self, scheduled: Time) -> Time {
        self.news.begun.as_ref().map_or(scheduled, |begun| begun.start)
    }
}
