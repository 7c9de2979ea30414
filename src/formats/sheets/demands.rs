//! The resources that operations need, from a task list's column or from a sheet of assignments.

use std::collections::HashSet;

use firstpass_engine::Fault;
use firstpass_engine::document::ResourceDocument;

use super::Reader;
use super::layout::Kind;
use super::notation::{self, Name};
use super::sheet::{Line, Sheet};
use crate::formats::names::{Lookup, key};
use crate::formats::report::{Report, quoted};

const OR: [&str; 9] =
    [" or ", " and/or ", " oder ", " bzw. ", " ou ", " o ", " oppure ", " или ", "或"];
/// These may also be part of one name, as in `A/C jig`.
const JOINS: [&str; 7] = ["/", " and ", " und ", " et ", " y ", " & ", "+"];
const POOL: &str = "for a choice, give like machines one name and a capacity";

pub struct Pool {
    ids: Lookup,
    /// The resources after these have no stated capacity, and grow to the largest demand.
    stated: usize,
    /// The keys of the names that some row gives.
    named: HashSet<String>,
}

impl Pool {
    fn knows(&self, text: &str) -> bool {
        let name = notation::demand(text).0.text;
        self.named.contains(&key(&name)) || self.ids.find(&name).is_some()
    }

    /// Whether an item can only be one resource: it is in quotes, or the station lists it.
    fn is_one(&self, item: &str, listed: usize) -> bool {
        let name = notation::demand(item).0;
        let is_listed = |text: &str| self.ids.candidates(text).iter().any(|at| *at < listed);
        name.is_exact || is_listed(item) || is_listed(&name.text)
    }

    /// The resources that an item such as `m1 or m2` or `m1/m2` is to hold. A station has no choice
    /// between resources, so this takes what is sure to be enough, and says so.
    fn parts<'t>(
        &self,
        item: &'t str,
        line: Line,
        report: &mut Report,
    ) -> Result<Vec<&'t str>, Fault> {
        let mut warn =
            |warning: &str| report.list(warning, format_args!("{item} in {}", line.name()));
        let inner = item.strip_prefix('(').and_then(|it| it.strip_suffix(')')).unwrap_or(item);
        // A capital O is a word of many a name.
        let lower = inner.replace(" O ", " 0 ").to_ascii_lowercase();
        if let Some(at) = OR.iter().filter_map(|word| lower.find(word)).min().filter(|at| *at > 0) {
            let either =
                ["either ", "entweder "].iter().find(|word| lower[..at].starts_with(**word));
            let first = inner[either.map_or(0, |word| word.len())..at].trim();
            if first.is_empty()
                || first.matches(['(', '[']).count() > first.matches([')', ']']).count()
            {
                let detail =
                    format!("{} leaves open which resource is needed; {POOL}", quoted(item));
                return Err(Fault::new("ambiguous_name", detail));
            }
            warn(&format!("of alternative resources the first is taken ({POOL})"));
            return Ok(vec![first]);
        }
        let Some(join) = JOINS.iter().find(|join| inner.contains(**join)) else {
            return Ok(vec![item]);
        };
        let parts: Vec<&str> = inner.split(join).map(str::trim).collect();
        if parts.iter().all(|part| !part.is_empty()) && parts.iter().any(|part| self.knows(part)) {
            warn(&format!("resources that are named together are all held ({POOL})"));
            return Ok(parts);
        }
        warn("these are read as one resource each; part several with a semicolon");
        Ok(vec![item])
    }
}

/// MS Project lists materials as `rivets[50 kg]`, and costs as `travel[$80]`.
fn is_consumed(units: &str) -> bool {
    units.contains(char::is_numeric)
        && units.contains(|c: char| c.is_alphabetic() || "$€£¥".contains(c))
}

impl Reader<'_> {
    pub(super) fn pool<'s>(&self, lines: impl Iterator<Item = Line<'s>>) -> Pool {
        let resources = &self.station.resources;
        let mut named = HashSet::new();
        for cell in lines.filter_map(|line| line.cell("resources")) {
            let text = cell.text();
            named.extend(notation::items(&text).iter().map(|it| key(&notation::demand(it).0.text)));
        }
        Pool {
            ids: Lookup::new(resources.iter().map(|it| (&*it.id, it.name.as_deref()))),
            stated: self.stated_resources,
            named,
        }
    }

    pub(super) fn demands(&mut self, at: usize, line: Line, pool: &mut Pool) {
        let Some(cell) = line.cell("resources") else { return };
        let text = cell.text();
        self.station.operations[at].resources.clear();
        // A listed name may hold a comma.
        let is_listed = |part: &&str| !part.contains('"') && pool.ids.exact(part).is_some();
        let whole: Vec<&str> = text.split(';').map(str::trim).collect();
        let items = if whole.iter().all(is_listed) { whole } else { notation::items(&text) };
        if text.contains('|') && !items.iter().any(|it| it.contains('|')) {
            let warning = format!("resources that are named together are all held ({POOL})");
            self.report.list(&warning, format_args!("{text} in {}", line.name()));
        }
        for item in items {
            let parts = match pool.is_one(item, self.listed_resources) {
                true => Ok(vec![item]),
                false => pool.parts(item, line, self.report),
            };
            let parts = self.report.keep(parts.map_err(|fault| line.at("resources", fault)));
            for part in parts.unwrap_or_default() {
                let bracket = part.strip_suffix(']').and_then(|it| it.rsplit_once('['));
                let (name, units) = match pool.ids.exact(part).filter(|_| !part.contains('"')) {
                    Some(_) => (Name::read(part), None),
                    None => match bracket.filter(|it| it.1.starts_with(['$', '€', '£', '¥'])) {
                        Some((name, cost)) => (Name::read(name), Some(cost)),
                        None => notation::demand(part),
                    },
                };
                let is_material = bracket.is_some() && units.is_some_and(is_consumed);
                if is_material {
                    self.report.list("materials and costs are left out", part);
                } else {
                    self.demand(at, name, units, line, pool);
                }
            }
        }
    }

    fn demand(&mut self, at: usize, name: Name, units: Option<&str>, line: Line, pool: &mut Pool) {
        let Self { station, values, report, .. } = self;
        let found = if name.is_exact {
            Ok(pool.ids.exact(&name.text))
        } else {
            pool.ids.resolve(&name.text)
        };
        let units = units.map_or(Ok(1.0), |units| values.amount(units));
        let both = found.and_then(|found| Ok((found, units?)));
        let Some((mut found, units)) = report.keep(both.map_err(|it| line.at("resources", it)))
        else {
            return;
        };
        if units.fract() != 0.0 {
            let item = format_args!("{} in {}", name.text, line.name());
            report.list("fractions of a resource are rounded up", item);
        }
        if found.is_none() && !self.kinds.contains(&Kind::Resources) {
            found = Some(station.resources.len());
            pool.ids.add(station.resources.len(), &name.text, None);
            station
                .resources
                .push(ResourceDocument { id: name.text.clone(), ..Default::default() });
        }
        let id = found.map_or(name.text, |at| station.resources[at].id.clone());
        let demand = station.operations[at].resources.entry(id).or_default();
        *demand = demand.saturating_add(units.ceil() as i64);
        if let Some(resource) =
            found.filter(|at| *at >= pool.stated).map(|at| &mut station.resources[at])
        {
            let warning = "resources with no stated capacity get the largest demand of one task";
            report.list(warning, &resource.id);
            resource.capacity = resource.capacity.max(*demand);
        }
    }

    /// The sheet on which MS Project and P6 export a row for each task and resource.
    pub(super) fn assignments(&mut self, sheet: &Sheet) {
        if self.station.operations.iter().any(|it| !it.resources.is_empty()) {
            let warning = "the tasks name their resources, so sheets of assignments are left out";
            return self.report.list(warning, sheet.header.sheet.as_deref().unwrap_or_default());
        }
        let (ids, mut pool) = (self.operation_ids(), self.pool(std::iter::empty()));
        for line in sheet.lines() {
            let found = line.read("operation", self.report, |cell| ids.resolve(&cell.text()));
            let units = line.text("units");
            match (found.flatten(), line.text("resources")) {
                (Some(at), Some(text)) if !units.as_deref().is_some_and(is_consumed) => self
                    .demand(at, Name { text, is_exact: false }, units.as_deref(), line, &mut pool),
                _ => self
                    .report
                    .list("assignments of materials, or to no work, are left out", line.name()),
            }
        }
    }
}
