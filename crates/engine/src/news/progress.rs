//! Works out how much of each begun operation is left, and how long it has stood on hold.

use super::as_reported::AsReported;
use super::directory::{elapsed, members};
use super::reader::{Reader, Report, Unfinished};
use super::turns::written;
use crate::document::{FinishedOperation, RunningOperation, ShopFloor};
use crate::station::{Assignment, Time};

/// One operation's account up to its end, or up to now.
struct Account<'a> {
    index: usize,
    report: &'a Report,
    work: Assignment<'a>,
    until: Time,
    /// The rework that its inspection calls for.
    rework: Time,
}

impl Reader<'_> {
    pub fn write_progress(&self, now: Time, shop_floor: &mut ShopFloor) {
        for (&index, report) in &self.reports {
            let reported = AsReported::new(self.station, index, &report.crew, &report.turns);
            let (remaining, on_hold) = self.settle(&Account {
                index,
                report,
                work: reported.assignment(),
                until: report.end.unwrap_or(now),
                rework: self.rework_for(index, report),
            });
            let (id, values) = (self.station.operations[index].id.clone(), report.values.clone());
            shop_floor.time_on_hold.extend((on_hold > 0).then(|| (id.clone(), on_hold.into())));
            shop_floor.clocked.extend(report.is_clocked.then(|| id.clone()));
            let (start, crew) =
                (Some(elapsed(report.start)), Some(members(self.station, &report.crew)));
            if let Some(end) = report.end {
                shop_floor.finished.push(FinishedOperation {
                    id,
                    start,
                    end: Some(elapsed(end)),
                    crew,
                    stints: written(self.station, &report.turns),
                    rework_time: report.rework_time.map(i64::from),
                    values,
                });
            } else {
                let list =
                    if report.is_paused { &mut shop_floor.paused } else { &mut shop_floor.running };
                list.push(RunningOperation {
                    id,
                    start,
                    remaining: Some(remaining.into()),
                    crew,
                    stints: written(self.station, &report.turns),
                    values,
                });
            }
        }
    }

    fn rework_for(&self, index: usize, report: &Report) -> Time {
        let Some(inspection) = &self.station.operations[index].inspection else { return 0 };
        inspection.excess_of(&report.values).map_or(0, |excess| inspection.rework(excess))
    }

    /// The work that is left, and all the time on hold so far.
    fn settle(&self, account: &Account) -> (Time, Time) {
        let Account { report, work, until, .. } = account;
        let whole = self.station.length(account.index, account.rework);
        let passed = work.working_time(report.start, *until) - report.on_hold;
        let idle = match (report.earlier, report.remaining) {
            (Some(earlier), _) => self.idle_since(account, earlier),
            // Nobody says when work was set aside, so it is taken to have kept its standard pace.
            (None, Some(left)) if report.is_paused => (passed - (whole - left).max(0)).max(0),
            (None, _) => 0,
        };
        let left = match report.earlier.filter(|_| !report.is_newly_inspected) {
            Some(earlier) => earlier.remaining - (work.working_time(self.since, *until) - idle),
            None => whole - (passed - idle),
        };
        (report.remaining.unwrap_or(left.max(0)), report.on_hold + idle)
    }

    /// The working time since the replan before in which an unfinished operation made no progress.
    fn idle_since(&self, account: &Account, earlier: Unfinished) -> Time {
        let Account { index, report, work, until, .. } = account;
        let passed = work.working_time(self.since, *until);
        let found = if report.is_newly_inspected { account.rework } else { 0 };
        let left = report.remaining.or(report.end.map(|_| 0));
        let unexplained =
            left.map(|left| (passed - (earlier.remaining + found - left).max(0)).max(0));
        match (earlier.was_paused, unexplained) {
            (true, Some(idle)) => idle,
            (true, None) if report.is_paused => passed,
            (true, None) => {
                let resume = self.previous.entries[*index].as_ref().and_then(|entry| entry.resume);
                work.working_time(self.since, resume.unwrap_or(*until).min(*until))
            }
            (false, Some(idle)) if report.is_paused => idle,
            (false, Some(idle)) => idle.min(self.planned_wait(account, earlier)),
            (false, None) => {
                let waited = self.time_in_outages(account).max(passed - earlier.remaining);
                waited.min(self.planned_wait(account, earlier))
            }
        }
    }

    /// How long the plan before had running work wait, for a link or for its turn at a resource.
    fn planned_wait(
        &self,
        Account { index, report, work, .. }: &Account,
        earlier: Unfinished,
    ) -> Time {
        let Some(entry) = &self.previous.entries[*index] else { return 0 };
        let done = work.working_time(report.start, self.since) - report.on_hold;
        let overrun = (done + earlier.remaining - work.length).max(0);
        let left = earlier.remaining + (entry.rework - overrun).max(0);
        (work.working_time(self.since, entry.end) - left).max(0)
    }

    /// The longest that any of its resources has been short of units since the replan before.
    fn time_in_outages(&self, Account { index, work, until, .. }: &Account) -> Time {
        let short = |&(resource, _): &(usize, i32)| -> Time {
            let outages = self.station.resources[resource].outages_after(self.since).iter();
            outages.map(|own| work.working_time(own.from.max(self.since), own.to.min(*until))).sum()
        };
        self.station.operations[*index].demands.iter().map(short).max().unwrap_or(0)
    }
}
