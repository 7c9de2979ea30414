//! A task's links, each with a lag that leaves the task where it is planned.
//!
//! MS Project counts a lag on the successor's calendar or on the clock, and a plan on the project's
//! calendar or on the link's own. Where that would move the task, the lag is written another way.

use std::collections::{HashMap, HashSet};

use firstpass_engine::document::{LinkDocument, LinkType, Predecessor};

use super::clock::Clock;
use super::hours::WorkingDays;
use super::timing::Timing;
use crate::formats::export::Step;
use crate::formats::export::spans::{Span, total};
use crate::formats::outline::{is_from_start, is_to_finish};

#[derive(Clone, Copy)]
pub enum Lag {
    Working(i64),
    Elapsed(i64),
}

pub struct Link {
    /// The predecessor's UID.
    pub from: usize,
    pub kind: LinkType,
    /// In minutes.
    pub lag: Lag,
}

/// A task as its links see it.
pub struct Successor<'a> {
    pub step: &'a Step<'a>,
    pub timing: &'a Timing,
    pub calendar: &'a WorkingDays,
    /// The project's calendar.
    pub project: &'a WorkingDays,
}

impl Successor<'_> {
    /// `others` has each operation's UID, start and finish. What a link cannot say goes to `notes`.
    pub fn links(
        &self,
        others: &HashMap<&str, (usize, Span)>,
        clock: &Clock,
        notes: &mut Vec<String>,
    ) -> Vec<Link> {
        let (mut links, mut linked) = (Vec::new(), HashSet::new());
        for link in self.step.stated.predecessors.iter().map(Predecessor::link) {
            let (LinkDocument { id, kind, .. }, minutes) = (&link, link.lag * clock.minutes);
            let Some(&(from, span)) = others.get(id.as_str()) else { continue };
            // MS Project allows one link between two tasks.
            if linked.insert(from) {
                let lag = self.lag(&link, minutes, span, clock);
                let is_as_stated = match lag {
                    Lag::Working(0) | Lag::Elapsed(0) => minutes == 0,
                    Lag::Working(own) => {
                        own == minutes && !link.elapsed && self.calendar == self.project
                    }
                    Lag::Elapsed(own) => own == minutes && link.elapsed,
                };
                if !is_as_stated {
                    notes.push(restated(&link, minutes, lag));
                }
                links.push(Link { from, kind: *kind, lag });
            } else {
                notes.push(format!("Also {kind:?} from {id}, lag {minutes} min."));
            }
            let (calendar, longest) = (&link.calendar, link.max_lag.map(|gap| gap * clock.minutes));
            notes.extend(
                calendar.iter().map(|it| format!("The lag from {id} counts on calendar {it}.")),
            );
            notes.extend(
                longest.map(|it| format!("{kind:?} from {id} within {it} min on the clock.")),
            );
        }
        links
    }

    /// The first way to write it that leaves the task in place, or else the longest lag that does.
    fn lag(&self, link: &LinkDocument, minutes: i64, (start, finish): Span, clock: &Clock) -> Lag {
        let origin = if is_from_start(link.kind) { start } else { finish };
        let holds_finish = is_to_finish(link.kind);
        let target = if holds_finish { self.timing.finish } else { self.timing.start };
        // On the clock a lag is no longer than on any calendar.
        let has_hours_alone = self.project.is_always_open() && !self.calendar.is_always_open();
        let is_foreign = minutes > 0 && (link.calendar.is_some() || has_hours_alone);
        let (working, elapsed) = (Lag::Working(minutes), Lag::Elapsed(minutes));
        let choices = match link.elapsed || is_foreign {
            true => vec![elapsed],
            false if minutes > 0 => vec![working, elapsed],
            false => vec![working],
        };
        let (first, last) = clock.window;
        let reach = (origin - target).abs().max(minutes.abs());
        let is_far = !self.timing.is_in_window || reach > 2 * (last - first);
        if self.step.work.has_begun() || is_far || (minutes == 0 && origin <= target) {
            return choices[0];
        }
        let room = self.between(origin, target);
        let fits = |lag: &Lag| match *lag {
            Lag::Working(minutes) => minutes <= room && (minutes != 0 || origin <= target),
            // MPXJ finds the start that ends with the predecessor, and adds the lag to that.
            Lag::Elapsed(minutes) if holds_finish => {
                let ahead = self.between(self.timing.start - minutes, origin);
                origin + minutes <= target
                    && (ahead < self.timing.duration()
                        || (ahead == self.timing.duration()
                            && self.calendar.is_open_at(self.timing.start - minutes)))
            }
            Lag::Elapsed(minutes) => origin + minutes <= target,
        };
        choices.into_iter().find(fits).unwrap_or_else(|| {
            let worked =
                if link.elapsed { self.between(origin, origin + minutes) } else { minutes };
            match worked.min(room) {
                0.. if origin > target => Lag::Elapsed(target - origin),
                shorter => Lag::Working(shorter),
            }
        })
    }

    /// The working time on its calendar from one moment to another, which may be earlier.
    fn between(&self, from: i64, to: i64) -> i64 {
        total(&self.calendar.within((from, to))) - total(&self.calendar.within((to, from)))
    }
}

fn restated(link: &LinkDocument, minutes: i64, written: Lag) -> String {
    let stated = if link.elapsed { "on the clock" } else { "of working time" };
    let written = match written {
        Lag::Working(minutes) => format!("{minutes} min on this task's calendar"),
        Lag::Elapsed(minutes) => format!("{minutes} min on the clock"),
    };
    format!("The lag from {} is {minutes} min {stated}, and is written as {written}.", link.id)
}
