//! Links from the columns of a task list, and from a sheet of their own.

use firstpass_engine::Fault;
use firstpass_engine::document::{LinkDocument, LinkType, Predecessor};

use super::links::{Links, link_type};
use super::sheet::{Line, Sheet};
use super::{Reader, find};
use crate::formats::outline;
use crate::formats::report::quoted;

impl Reader<'_> {
    pub(super) fn listed_links(&mut self, rows: &[(usize, Line)]) {
        let ids = self.operation_ids();
        for field in ["predecessors", "successors"] {
            for &(at, line) in rows {
                let operations = &self.station.operations;
                let links = Links {
                    operations,
                    ids: &ids,
                    values: &self.values,
                    unit: line.sheet.unit("duration"),
                    leader: (field == "successors").then_some(at),
                };
                let Some(list) = line.read(field, self.report, |cell| links.list(cell)) else {
                    continue;
                };
                if field == "predecessors" {
                    self.station.operations[at].predecessors = list;
                    continue;
                }
                let (id, mut stated) = (self.station.operations[at].id.clone(), Vec::new());
                for link in list.iter().map(Predecessor::link) {
                    match ids.exact(&link.id) {
                        Some(to) => stated.push((to, LinkDocument { id: id.clone(), ..link })),
                        None => {
                            let detail = format!("there is no operation {}", quoted(&link.id));
                            self.report
                                .fault(line.at(field, Fault::new("unknown_operation", detail)));
                        }
                    }
                }
                stated.sort_by_key(|own| own.0);
                for links in stated.chunk_by(|a, b| a.0 == b.0) {
                    let known = &mut self.station.operations[links[0].0].predecessors;
                    add_untold(known, &Vec::from_iter(links.iter().map(|own| &own.1)));
                }
            }
        }
    }

    /// A summary ends with whichever of its tasks ends last, which links between tasks cannot say.
    pub(super) fn refuse_summary_windows(
        &mut self,
        rows: &[(usize, Line)],
        is_summary: impl Fn(usize) -> bool,
    ) {
        let ids = self.operation_ids();
        for &(at, line) in rows {
            let operation = &mut self.station.operations[at];
            operation.predecessors.retain(|stated| {
                let link = stated.link();
                let is_refused = link.max_lag.is_some()
                    && (is_summary(at) || ids.exact(&link.id).is_some_and(&is_summary));
                if is_refused {
                    let detail = format!(
                        "the link from {} has a longest gap, which a summary task cannot pass on; \
                         link the two tasks that it holds between",
                        quoted(&link.id)
                    );
                    self.report.fault(line.at("predecessors", Fault::new("invalid_link", detail)));
                }
                !is_refused
            });
        }
    }

    pub(super) fn links(&mut self, sheet: &Sheet) {
        let ids = self.operation_ids();
        for line in sheet.lines() {
            let calendar = self.calendar_of(line);
            let Self { station, values, report, places, .. } = self;
            let operations = &station.operations;
            let links =
                Links { operations, ids: &ids, values, unit: sheet.unit("lag"), leader: None };
            let successor =
                find(line, "operation", &ids, operations.iter().map(|it| &it.id), report);
            let list = line
                .required("predecessors", report)
                .and_then(|_| line.read("predecessors", report, |it| links.list(it)));
            let kind = line.read("type", report, |cell| link_type(&cell.text()));
            let max_lag =
                line.read("max_lag", report, |it| values.limit(it, sheet.unit("max_lag")));
            let Some((successor, mut list)) = successor.zip(list) else { continue };
            let has_terms =
                ["type", "lag", "max_lag", "calendar"].iter().any(|it| line.cell(it).is_some());
            for stated in list.iter_mut().filter(|_| has_terms) {
                let mut link = stated.link();
                let lag = ids
                    .exact(&link.id)
                    .and_then(|from| line.read("lag", report, |it| links.lag(from, it)));
                link.kind = kind.unwrap_or(link.kind);
                (link.lag, link.elapsed) = lag.unwrap_or((link.lag, link.elapsed));
                link.max_lag = max_lag.or(link.max_lag);
                link.calendar = calendar.clone().or(link.calendar);
                *stated = outline::predecessor(link);
            }
            let known = &mut station.operations[successor].predecessors;
            for link in list {
                if !(self.is_addition && known.contains(&link)) {
                    places.insert(
                        format!("/operations/{successor}/predecessors/{}", known.len()),
                        line.place(),
                    );
                    known.push(link);
                }
            }
        }
    }
}

/// Adds the links that one task's Successors give to another. A list with both columns gives each link
/// twice, perhaps once without its type and lag.
fn add_untold(known: &mut Vec<Predecessor>, links: &[&LinkDocument]) {
    let is_bare = |link: &LinkDocument| link.kind == LinkType::FS && link.lag == 0;
    let is_told = |link: &LinkDocument| {
        known.iter().map(Predecessor::link).any(|known| {
            known.id == link.id
                && (is_bare(link) || (link.kind == known.kind && !is_bare(&known)))
                && (link.max_lag.is_none() || link.max_lag == known.max_lag)
                && (link.calendar.is_none() || link.calendar == known.calendar)
        })
    };
    let untold = Vec::from_iter(links.iter().copied().filter(|link| !is_told(link)));
    if !untold.is_empty() && !links.iter().any(|link| is_bare(link)) {
        known.retain(|it| !matches!(it, Predecessor::Id(bare) if *bare == links[0].id));
    }
    for link in untold.into_iter().cloned().map(outline::predecessor) {
        if !known.contains(&link) {
            known.push(link);
        }
    }
}
