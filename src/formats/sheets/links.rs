//! Links as planners write them: `3`, `3FS+2h`, `7SS-30m`, `4FS+1ed`, `5FS+50%`,
//! `6FS+8h on oven max 12h`, and GanttProject's `2-SS` and `1-FS=P-1D`.

use firstpass_engine::Fault;
use firstpass_engine::document::{LinkDocument, LinkType, OperationDocument, Predecessor};

use super::notation::{self, Name};
use super::values::Values;
use crate::formats::names::{Lookup, among, key};
use crate::formats::report::quoted;
use crate::formats::table::Cell;

/// With the abbreviations of MS Project in German, French, Spanish, Italian, Portuguese and Russian.
const TYPES: [(LinkType, &str); 4] = [
    (LinkType::FS, "fs ea fd fc fi ti он finishtostart finishstart"),
    (LinkType::SS, "ss aa dd cc ii нн starttostart startstart"),
    (LinkType::FF, "ff ee tt оо finishtofinish finishfinish"),
    (LinkType::SF, "sf ae df cf if it но starttofinish startfinish"),
];
/// A type and a lag take no more bytes than this.
const LONGEST_SUFFIX: usize = 48;
/// Before the sign of a percentage that counts on the clock.
const ELAPSED: [char; 3] = ['e', 'f', 'é'];
/// Before the calendar on which a lag counts.
const ON: &str = " on ";
/// Before the longest gap.
const MAX: &str = " max";
/// A calendar's name holds the word `on` less often than this.
const MOST_ONS: usize = 16;

pub fn link_type(text: &str) -> Result<LinkType, Fault> {
    let word = key(text);
    let found = TYPES.iter().find(|(_, words)| among(&word, words)).map(|found| found.0);
    found.ok_or_else(|| {
        Fault::new("unknown_value", format!("{} is not FS, SS, FF or SF", quoted(text)))
    })
}

/// A predecessor as a cell writes it, so that it reads back the same.
pub fn write(predecessor: &Predecessor, unit: &str) -> String {
    let LinkDocument { id, kind, lag, elapsed, calendar, max_lag } = predecessor.link();
    let id = notation::item(&id);
    let mut text = match (predecessor, lag, elapsed) {
        (Predecessor::Id(_), ..) => id,
        (_, 0, false) => format!("{id} {kind:?}"),
        _ => format!("{id} {kind:?}{lag:+}{}{unit}", if elapsed { "e" } else { "" }),
    };
    if let Some(calendar) = calendar {
        let has_words = calendar.contains(' ') || key(&calendar).starts_with(MAX.trim_start());
        text += ON;
        text +=
            &if has_words { notation::json(&calendar.into()) } else { notation::item(&calendar) };
    }
    text.extend(max_lag.map(|gap| format!("{MAX} {gap}{unit}")));
    text
}

/// Reads links against the operations that they may name.
pub struct Links<'a> {
    pub operations: &'a [OperationDocument],
    pub ids: &'a Lookup,
    pub values: &'a Values,
    /// The unit of a bare lag, where a heading gives one.
    pub unit: Option<&'a str>,
    /// In a list of successors, the operation that they follow.
    pub leader: Option<usize>,
}

impl Links<'_> {
    pub fn list(&self, cell: &Cell) -> Result<Vec<Predecessor>, Fault> {
        if let Cell::Date(_) | Cell::Clock(_) = cell {
            let detail = "the spreadsheet has turned this into a date; format the column as text";
            return Err(Fault::new("invalid_link", detail));
        }
        let text = cell.text();
        // A name may hold a comma, and so may a lag.
        if text.contains(',')
            && !text.contains('"')
            && let Some(index) = self.ids.resolve(&text)?
        {
            return Ok(vec![Predecessor::Id(self.operations[index].id.clone())]);
        }
        let mut items = notation::items(&text).into_iter().peekable();
        let mut links = Vec::new();
        while let Some(item) = items.next() {
            let fraction = items.next_if(|next| self.is_fraction(item, next));
            let item = fraction.map_or(item.into(), |fraction| format!("{item},{fraction}"));
            if let Some(link) = self.with_window(&item)? {
                links.push(link);
                continue;
            }
            let words: Result<Option<Vec<_>>, Fault> =
                item.split_whitespace().map(|it| self.one(it)).collect();
            // An unknown id is kept for validation, which names it and suggests another.
            links.extend(words?.unwrap_or_else(|| vec![Predecessor::Id(item)]));
        }
        Ok(links)
    }

    /// Whether `next` is the rest of a lag that a decimal comma split: `3FS+1` and `5h`.
    fn is_fraction(&self, item: &str, next: &str) -> bool {
        let digit = |c: char| c.is_ascii_digit();
        let unit = next.trim_start_matches(digit);
        let before = item.trim_end_matches(digit).trim_end();
        item.ends_with(digit)
            && (before.ends_with(['+', '-']) || before.to_ascii_lowercase().ends_with(MAX))
            && unit.len() < next.len()
            && (unit == "%" || super::units::is_unit(unit))
            && [item, next].iter().all(|part| self.ids.find(part).is_none())
    }

    /// A link that may end in `max 4h`. Those words may also be part of a name, which comes first.
    fn with_window(&self, item: &str) -> Result<Option<Predecessor>, Fault> {
        let at = item.to_ascii_lowercase().rfind(MAX).filter(|_| self.ids.find(item).is_none());
        let (head, gap) = at.map_or((item, ""), |at| (&item[..at], &item[at + MAX.len()..]));
        let gap = gap.trim_start_matches([' ', ':']);
        if gap.starts_with(|c: char| !c.is_alphabetic())
            && !gap.contains('"')
            && let Some(link) = self.with_calendar(head.trim_end())?
        {
            let max_lag = Some(self.values.limit(&Cell::Text(gap.into()), self.unit)?);
            return Ok(Some(Predecessor::Link(LinkDocument { max_lag, ..link.link() })));
        }
        self.with_calendar(item)
    }

    /// A link that may have `on oven` after its type or lag. That is cut off first, since a lag
    /// ignores spaces, and `2m on 24h` would read as two months and a day.
    fn with_calendar(&self, item: &str) -> Result<Option<Predecessor>, Fault> {
        let lower = item.to_ascii_lowercase();
        let cuts = lower.rmatch_indices(ON).take(MOST_ONS);
        for (at, _) in cuts.filter(|_| self.ids.find(item).is_none()) {
            let calendar = Name::read(&item[at + ON.len()..]);
            if (calendar.is_exact || !calendar.text.contains('"'))
                && let Some(Predecessor::Link(link)) = self.one(item[..at].trim_end())?
            {
                let calendar = Some(calendar.text);
                return Ok(Some(Predecessor::Link(LinkDocument { calendar, ..link })));
            }
        }
        self.one(item)
    }

    fn one(&self, item: &str) -> Result<Option<Predecessor>, Fault> {
        if let Some((id, suffix)) = notation::leading_literal(item) {
            return match self.ids.exact(&id) {
                Some(index) if !suffix.is_empty() => self.with_suffix(index, suffix),
                _ => Ok(Some(Predecessor::Id(id))),
            };
        }
        // `A FS` is a link to A even where another operation is called AFS.
        let cuts = (item.len().saturating_sub(LONGEST_SUFFIX).max(1)..=item.len()).rev();
        let cuts = cuts.filter_map(|at| item.split_at_checked(at));
        let any = |ids: &Lookup, id: &str| ids.candidates(id).first().copied();
        for find in [Lookup::exact, any] {
            for (id, suffix) in cuts.clone() {
                let Some(index) = find(self.ids, id) else { continue };
                let link = match suffix {
                    "" => Some(Predecessor::Id(self.operations[index].id.clone())),
                    _ => self.with_suffix(index, suffix)?,
                };
                if link.is_some() {
                    return self.ids.resolve(id).map(|_| link);
                }
            }
        }
        Ok(None)
    }

    /// `None` when `suffix` is no type or lag, and so more of some other id.
    fn with_suffix(&self, index: usize, suffix: &str) -> Result<Option<Predecessor>, Fault> {
        let suffix = suffix.trim_matches([' ', ':', '(', ')', '[', ']']);
        let dashed = suffix
            .strip_prefix('-')
            .filter(|it| ["FS", "SS", "FF", "SF"].iter().any(|kind| it.starts_with(kind)));
        let suffix = dashed.unwrap_or(suffix);
        let letters = suffix.find(|c: char| !c.is_alphabetic()).unwrap_or(suffix.len());
        let (kind, lag) = (link_type(&suffix[..letters]).ok(), suffix[letters..].trim());
        // GanttProject draws a task up to a link with `=`, and not with `>`. Either is a least gap.
        let days = lag.strip_prefix(['=', '>']).and_then(|it| it.strip_prefix('P'));
        let lag = days.filter(|it| it.ends_with('D')).unwrap_or(lag);
        // Without a type, `1-3` might be a range or an id, so a lag must show its unit.
        let is_lone_lag = letters == 0
            && lag.starts_with(['+', '-', '−'])
            && (lag.starts_with('+') || !lag.ends_with(char::is_numeric));
        if kind.is_none() && !is_lone_lag {
            return Ok(None);
        }
        let mut link = LinkDocument {
            id: self.operations[index].id.clone(),
            kind: kind.unwrap_or_default(),
            ..LinkDocument::default()
        };
        if !lag.is_empty() {
            match self.lag(index, &Cell::Text(lag.into())) {
                Ok(lag) => (link.lag, link.elapsed) = lag,
                Err(_) if kind.is_none() => return Ok(None),
                Err(fault) => return Err(fault),
            }
        }
        Ok(Some(Predecessor::Link(link)))
    }

    /// A length of time, or a percentage of the predecessor's duration.
    pub fn lag(&self, predecessor: usize, cell: &Cell) -> Result<(i64, bool), Fault> {
        let text = cell.text().replace(' ', "");
        let Some(percent) = text.strip_suffix('%') else {
            let cell = if let Cell::Text(_) = cell { &Cell::Text(text) } else { cell };
            return self.values.length(cell, self.unit);
        };
        let share = self.values.numbers.read(percent.trim_end_matches(ELAPSED))? / 100.0;
        let predecessor = self.leader.unwrap_or(predecessor);
        let lag = self.values.round_up(share * self.operations[predecessor].duration as f64)?;
        Ok((lag, percent.ends_with(ELAPSED)))
    }
}
