//! Summary tasks are not work. Their links, dates and calendars pass to the tasks under them.

use std::collections::{HashMap, HashSet};
use std::mem::discriminant;

use chrono::DateTime;
use firstpass_engine::Fault;
use firstpass_engine::document::{
    LinkDocument, LinkType, OperationDocument, Predecessor, TimePoint,
};

use super::report::Report;

const MAX_DEPTH: usize = 64;
const MAX_LINKS: usize = 1_000_000;
/// A link that would become more than this many joins only the leaves that others do not imply.
const PLAIN_FAN: usize = 400;

/// A task's place in the outline.
#[derive(Clone, Copy, Default)]
pub struct Node {
    pub parent: Option<usize>,
    /// Marked as one by the file. A task with children is one anyway.
    pub is_summary: bool,
}

/// The parent of each task: the nearest one above it with a lower level.
pub fn parents(levels: impl IntoIterator<Item = i64>) -> Vec<Option<usize>> {
    let mut open: Vec<(i64, usize)> = Vec::new();
    let parent = |(index, level): (usize, i64)| {
        while open.pop_if(|above| above.0 >= level).is_some() {}
        open.push((level, index));
        open.iter().rev().nth(1).map(|above| above.1)
    };
    levels.into_iter().enumerate().map(parent).collect()
}

/// A task as warnings name it.
pub fn label(task: &OperationDocument) -> String {
    match &task.name {
        Some(name) => format!("{} ({name})", task.id),
        None => task.id.clone(),
    }
}

/// A link in its shortest form.
pub fn predecessor(link: LinkDocument) -> Predecessor {
    match (link.kind, link.lag, link.max_lag, &link.calendar) {
        (LinkType::FS, 0, None, None) => Predecessor::Id(link.id),
        _ => Predecessor::Link(link),
    }
}

/// The tasks that are work, each with its place in `tasks`.
pub fn flatten(
    tasks: Vec<OperationDocument>,
    nodes: &[Node],
    report: &mut Report,
) -> Result<Vec<(usize, OperationDocument)>, Fault> {
    let outline = Outline::new(&tasks, nodes)?;
    let mut inherited: Vec<Vec<Predecessor>> = vec![Vec::new(); tasks.len()];
    let mut links = 0;
    for (to, task) in tasks.iter().enumerate() {
        for stated in &task.predecessors {
            let link = stated.link();
            let from = outline.positions.get(link.id.as_str()).copied();
            if !outline.is_summary[to] && from.is_none_or(|from| !outline.is_summary[from]) {
                inherited[to].push(stated.clone());
                continue;
            }
            let (sources, targets) = outline.ends(from, to, &link, report);
            links += sources.len().max(1) * targets.len();
            if links > MAX_LINKS {
                let detail = format!("the links of summary tasks come to more than {MAX_LINKS}");
                return Err(Fault::new("too_large", detail));
            }
            for target in targets {
                // An unknown id is kept for validation to name.
                let ids = sources
                    .iter()
                    .map(|at| &tasks[*at].id)
                    .chain(from.is_none().then_some(&link.id));
                let each =
                    ids.map(|id| predecessor(LinkDocument { id: id.clone(), ..link.clone() }));
                inherited[target].extend(each);
            }
        }
    }
    let mut work = Vec::new();
    for (index, (task, mut predecessors)) in tasks.iter().zip(inherited).enumerate() {
        if outline.is_summary[index] {
            report
                .list("summary tasks are not work; their links pass to their leaves", label(task));
            if !task.resources.is_empty() || !task.crew.is_empty() {
                report.list("resources and crews of summary tasks are left out", label(task));
            }
            continue;
        }
        if links > 0 {
            let mut seen = HashSet::new();
            predecessors.retain(|it| {
                let LinkDocument { id, kind, lag, elapsed, calendar, max_lag } = it.link();
                seen.insert((id, kind, lag, elapsed, calendar, max_lag))
            });
        }
        let lineage: Vec<_> = outline.lineage(index).map(|at| &tasks[at]).collect();
        work.push((index, OperationDocument { predecessors, ..inheriting(&lineage, report) }));
    }
    Ok(work)
}

/// The first task with the strictest dates, and the nearest calendar and continuity, of them all.
fn inheriting(lineage: &[&OperationDocument], report: &mut Report) -> OperationDocument {
    let order = |point: &&TimePoint| match point {
        TimePoint::Elapsed(units) => *units,
        TimePoint::Timestamp(text) => {
            DateTime::parse_from_rfc3339(text).map_or(0, |it| it.timestamp())
        }
    };
    let mut comparable = |of: fn(&OperationDocument) -> Option<&TimePoint>,
                          warning: &'static str| {
        let all = Vec::from_iter(lineage.iter().filter_map(|it| of(it)));
        // Without the plan's start, a date and a time from the start cannot be compared.
        let like_nearest = Vec::from_iter(
            all.iter().copied().filter(|it| discriminant(*it) == discriminant(all[0])),
        );
        if like_nearest.len() < all.len() {
            report.list(warning, label(lineage[0]));
        }
        like_nearest.into_iter()
    };
    let releases = comparable(
        |it| it.release.as_ref(),
        "releases are both dates and times from the start, so the nearest holds for",
    );
    let dues = comparable(
        |it| it.due.as_ref(),
        "due dates are both dates and times from the start, so the nearest holds for",
    );
    OperationDocument {
        release: releases.max_by_key(order).cloned(),
        due: dues.min_by_key(order).cloned(),
        calendar: lineage.iter().find_map(|it| it.calendar.clone()),
        continuity: lineage.iter().find_map(|it| it.continuity),
        ..lineage[0].clone()
    }
}

struct Outline<'a> {
    tasks: &'a [OperationDocument],
    nodes: &'a [Node],
    positions: HashMap<&'a str, usize>,
    is_summary: Vec<bool>,
    /// Of each task: the work under it, or itself.
    leaves: Vec<Vec<usize>>,
}

impl<'a> Outline<'a> {
    fn new(tasks: &'a [OperationDocument], nodes: &'a [Node]) -> Result<Self, Fault> {
        let mut is_summary: Vec<bool> = nodes.iter().map(|node| node.is_summary).collect();
        nodes.iter().filter_map(|node| node.parent).for_each(|parent| is_summary[parent] = true);
        let positions = tasks.iter().enumerate().map(|(at, task)| (task.id.as_str(), at)).collect();
        let mut outline = Self { tasks, nodes, positions, is_summary, leaves: Vec::new() };
        let mut leaves = vec![Vec::new(); tasks.len()];
        for (index, task) in tasks.iter().enumerate() {
            if outline.lineage(index).nth(MAX_DEPTH).is_some() {
                let task = label(task);
                let detail =
                    format!("task {task} lies under itself, or more than {MAX_DEPTH} deep");
                return Err(Fault::new("too_deep", detail));
            }
            if !outline.is_summary[index] {
                outline.lineage(index).for_each(|above| leaves[above].push(index));
            }
        }
        outline.leaves = leaves;
        Ok(outline)
    }

    /// The task and those above it.
    fn lineage(&self, index: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(index), |at| self.nodes[*at].parent)
    }

    /// The leaves that a link joins.
    fn ends(
        &self,
        from: Option<usize>,
        to: usize,
        link: &LinkDocument,
        report: &mut Report,
    ) -> (Vec<usize>, Vec<usize>) {
        let Some(from) = from else { return (Vec::new(), self.leaves[to].clone()) };
        let named = || format!("{} to {}", self.tasks[from].id, self.tasks[to].id);
        let nested = self.lineage(from).any(|at| at == to) || self.lineage(to).any(|at| at == from);
        let fan = self.leaves[from].len() * self.leaves[to].len();
        if nested || fan == 0 {
            let warning = "links of a summary to its own tasks, or of an empty one, are left out";
            report.list(warning, named());
            return (Vec::new(), Vec::new());
        }
        let from_start = is_from_start(link.kind);
        let to_end = is_to_finish(link.kind);
        let sources = match (from_start, fan > PLAIN_FAN) {
            (false, false) => self.leaves[from].clone(),
            (first, _) => self.outermost(from, first),
        };
        let targets = match (to_end, fan > PLAIN_FAN) {
            (false, false) => self.leaves[to].clone(),
            (last, _) => self.outermost(to, !last),
        };
        if (from_start && sources.len() > 1) || (to_end && targets.len() > 1) {
            let warning = "links from a summary's start or to its finish bind all of its first or \
                           last tasks, which is stricter than the file";
            report.list(warning, named());
        }
        (sources, targets)
    }

    /// The leaves of a summary that follow no other leaf of it, or that no other follows.
    fn outermost(&self, summary: usize, first: bool) -> Vec<usize> {
        let leaves = &self.leaves[summary];
        let mut inner = HashSet::new();
        for &leaf in leaves {
            let within = self.lineage(leaf).take_while(|at| *at != summary);
            for link in within.flat_map(|at| &self.tasks[at].predecessors).map(Predecessor::link) {
                let Some(&from) = self.positions.get(link.id.as_str()) else { continue };
                let is_inside = self.lineage(from).skip(1).any(|at| at == summary);
                if is_inside && link.lag >= 0 && !self.lineage(leaf).any(|at| at == from) {
                    match (first, link.kind) {
                        (true, LinkType::FS | LinkType::SS) => inner.extend([leaf]),
                        (false, LinkType::FS | LinkType::FF) => inner.extend(&self.leaves[from]),
                        _ => {}
                    }
                }
            }
        }
        leaves.iter().copied().filter(|leaf| !inner.contains(leaf)).collect()
    }
}

pub fn is_from_start(kind: LinkType) -> bool {
    matches!(kind, LinkType::SS | LinkType::SF)
}

pub fn is_to_finish(kind: LinkType) -> bool {
    matches!(kind, LinkType::FF | LinkType::SF)
}
