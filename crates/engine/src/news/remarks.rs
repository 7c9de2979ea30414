//! Warnings about news that is missing, or that goes against the station.

use super::reader::{Reader, Report};
use crate::fault::listing;
use crate::station::{Link, Time};

impl Reader<'_> {
    pub fn warnings(&self, now: Time) -> Vec<String> {
        let operations = &self.station.operations;
        let entry = |index: usize| self.previous.entries[index].as_ref();
        let unfinished = |index: usize| self.reports.get(&index).filter(|own| own.end.is_none());
        let silent = |index: usize| unfinished(index).filter(|own| !own.is_news);
        let unstarted = |index: usize| {
            !self.reports.contains_key(&index)
                && entry(index).is_some_and(|entry| entry.start < now)
                && !operations[index].is_milestone()
        };
        let overdue = |index: usize| {
            silent(index).is_some_and(|own| !own.is_paused)
                && entry(index).is_some_and(|own| own.end < now)
        };
        let unresumed = |index: usize| {
            silent(index).is_some()
                && entry(index).and_then(|own| own.resume).is_some_and(|at| at < now)
        };
        let deserted = |index: usize| {
            unfinished(index)
                .is_some_and(|own| own.crew.iter().any(|&at| self.station.workers[at].has_left))
        };
        let cases: [(&dyn Fn(usize) -> bool, &str); 4] = [
            (&unstarted, "planned to start before now and not reported, so taken as not begun"),
            (&overdue, "due to have ended and not reported again, so taken as ending now"),
            (&unresumed, "due to have resumed and not reported again, so taken as still paused"),
            (&deserted, "still with a worker whom the station no longer has; report the new crew"),
        ];
        let of_operations = cases.into_iter().filter_map(|(holds, cause)| {
            listing(
                cause,
                (0..operations.len()).filter(|&at| holds(at)).map(|at| operations[at].id.clone()),
            )
        });
        let cause = "done out of sequence; it stands, and what follows still waits for unfinished work before it";
        of_operations.chain(listing(cause, self.broken_links(now))).collect()
    }

    /// The links that begun work has broken, while that is news or their predecessor is unfinished.
    fn broken_links(&self, now: Time) -> Vec<String> {
        let operations = &self.station.operations;
        let describe = |index: usize, report: &Report, link: Link| {
            let target = link.target((Some(report.start), report.end))?;
            let known = self.known_bound(link);
            let is_news =
                report.is_news || self.reports.get(&link.other).is_some_and(|own| own.is_news);
            let is_broken = match known {
                Some(bound) => bound > target && is_news,
                None => link.bound((now, now), &self.station.calendars) >= target,
            };
            let (id, other, verb) = (
                &operations[index].id,
                &operations[link.other].id,
                link.target(("began", "ended")),
            );
            is_broken
                .then(|| format!("{id} {verb} too soon for its {:?} link from {other}", link.kind))
        };
        let links = self.reports.iter().flat_map(|(&index, report)| {
            operations[index].links.iter().filter_map(move |&link| describe(index, report, link))
        });
        links.collect()
    }
}
