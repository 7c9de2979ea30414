//! The Q-DAS ASCII transfer format (`.dfq`): lines of a key such as `K2002/1` and its value, and
//! lines of measured values with no keys.

use std::collections::{BTreeMap, HashMap};

use firstpass_engine::Fault;
use indexmap::IndexMap;

use super::results::{Feature, Reading, Results, Run, tell_apart};
use crate::formats::names::clean;
use crate::formats::report::{Report, on_line, quoted};
use crate::formats::text::lines;
use crate::formats::tolerance::sum;

const BETWEEN_CHARACTERISTICS: char = '\x0f';
const BETWEEN_FIELDS: char = '\x14';
const MAX_CHARACTERISTICS: usize = 10_000;
const MAX_VALUES: usize = 5_000_000;

const VALUE: u16 = 1;
const ATTRIBUTE: u16 = 2;
const TIME: u16 = 4;
const PIECE: u16 = 14;
/// A thousand times the number of pieces that a count of defects is for.
const SUBGROUP: u16 = 20;
const DEFECTS: u16 = 21;
const SERIAL: u16 = 55;
const PART_NUMBER: u16 = 1001;
const OPERATION: u16 = 1086;
const NUMBER: u16 = 2001;
const NAME: u16 = 2002;
const TYPE: u16 = 2004;
const NOMINAL: u16 = 2101;
/// Each side's limit, its allowance from the nominal, and the type of the limit.
const SIDES: [[u16; 3]; 2] = [[2110, 2112, 2120], [2111, 2113, 2121]];
const UNIT: u16 = 2142;

/// Each key's text and line.
type Fields<'a> = HashMap<u16, (&'a str, usize)>;

#[derive(Default)]
struct Characteristic<'a> {
    part: usize,
    line: usize,
    fields: Fields<'a>,
    values: Vec<Value<'a>>,
}

#[derive(Default)]
struct Value<'a> {
    line: usize,
    /// The measured value, or the number of defects.
    number: &'a str,
    subgroup: &'a str,
    attribute: &'a str,
    time: &'a str,
    piece: &'a str,
    serial: &'a str,
}

impl<'a> Value<'a> {
    fn field(&mut self, key: u16) -> Option<&mut &'a str> {
        Some(match key {
            VALUE | DEFECTS => &mut self.number,
            SUBGROUP => &mut self.subgroup,
            ATTRIBUTE => &mut self.attribute,
            TIME => &mut self.time,
            PIECE => &mut self.piece,
            SERIAL => &mut self.serial,
            _ => return None,
        })
    }

    fn serial(&self) -> Option<&'a str> {
        [self.serial, self.piece].into_iter().find(|it| !it.is_empty())
    }
}

#[derive(Default)]
struct File<'a> {
    parts: HashMap<usize, Fields<'a>>,
    part: usize,
    /// What index 0 says of every characteristic.
    of_all: Fields<'a>,
    characteristics: BTreeMap<usize, Characteristic<'a>>,
    /// The characteristics of the latest values, and whether a key for all of them has followed.
    latest: Vec<usize>,
    is_latest_closed: bool,
    /// Fields read so far, where one that is for all characteristics counts for each.
    work: usize,
}

pub fn is_key_line(line: &str) -> bool {
    matches!(line.as_bytes(), [b'K', a, b, c, d, rest @ ..]
        if [a, b, c, d].iter().all(|it| it.is_ascii_digit())
            && matches!(rest.first(), None | Some(b' ' | b'/' | b'\t')))
}

pub fn read(text: &str, report: &mut Report) -> Result<Results, Fault> {
    let mut file = File { part: 1, ..File::default() };
    for (line, text) in lines(text) {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\x1a');
        let read = match text {
            "" => Ok(()),
            _ if is_key_line(text) => file.key_line(text, line),
            _ => file.value_line(text, line),
        };
        read.map_err(|fault| on_line(fault, line))?;
    }
    let mut by_part: BTreeMap<usize, Vec<(usize, &Characteristic)>> = BTreeMap::new();
    for (index, characteristic) in &file.characteristics {
        by_part.entry(characteristic.part).or_default().push((*index, characteristic));
    }
    let mut results = Results::default();
    for (part, characteristics) in by_part {
        let first = results.features.len();
        for (index, characteristic) in &characteristics {
            results.features.push(file.feature(*index, characteristic, report));
        }
        tell_apart(&mut results.features[first..]);
        let name = file.of_part(part, PART_NUMBER).unwrap_or_else(|| format!("part {part}"));
        let values: Vec<&[Value]> = characteristics.iter().map(|it| &it.1.values[..]).collect();
        let runs = runs(&name, &values, first, &results.features, report);
        results.runs.extend(runs);
    }
    Ok(results)
}

fn invalid(detail: impl Into<String>) -> Fault {
    Fault::new("invalid_dfq", detail)
}

fn number(text: &str, line: usize, report: &mut Report) -> Option<f64> {
    let number = text.replace(',', ".").parse().ok().filter(|it: &f64| it.is_finite());
    let fault = || Fault::new("not_a_number", format!("{} is not a number", quoted(text)));
    report.keep(number.ok_or_else(|| on_line(fault(), line)))
}

impl<'a> File<'a> {
    fn key_line(&mut self, text: &'a str, line: usize) -> Result<(), Fault> {
        let (head, content) = text.split_once([' ', '\t']).unwrap_or((text, ""));
        let numbers: Option<Vec<usize>> = head[1..].split('/').map(|it| it.parse().ok()).collect();
        let numbers = numbers.ok_or_else(|| invalid(format!("{} is not a key", quoted(head))))?;
        let (key, index, nth) =
            (numbers[0] as u16, numbers.get(1).copied(), numbers.get(2).copied());
        match (key, index) {
            (1000..2000, _) => {
                let part = index.unwrap_or(1);
                self.is_latest_closed = true;
                self.part = if part == 0 { self.part } else { part };
                self.parts.entry(part).or_default().insert(key, (content.trim(), line));
            }
            (100..1000 | 3000.., _) => {}
            (2000.., Some(0)) => drop(self.of_all.insert(key, (content.trim(), line))),
            (_, Some(0)) => {
                let indices = match nth {
                    Some(_) => self.characteristics.keys().copied().collect(),
                    None => self.latest.clone(),
                };
                self.is_latest_closed = true;
                for index in indices {
                    self.set(key, index, nth, (content, line), true)?;
                }
            }
            (_, Some(index)) => self.set(key, index, nth, (content, line), false)?,
            (_, None) => {
                for (index, content) in (1..).zip(content.split(BETWEEN_CHARACTERISTICS)) {
                    self.set(key, index, None, (content, line), false)?;
                }
            }
        }
        Ok(())
    }

    fn value_line(&mut self, text: &'a str, line: usize) -> Result<(), Fault> {
        for (index, fields) in
            (1..).zip(text.trim_end_matches('\x0f').split(BETWEEN_CHARACTERISTICS))
        {
            let Some(characteristic) = self.characteristics.get(&index) else {
                return Err(invalid(format!(
                    "the line has a value for characteristic {index}, which is not described above"
                )));
            };
            // The third field of a count is always 0.
            let keys: &[u16] = match self.is_counted(characteristic) {
                true => &[SUBGROUP, DEFECTS, 0, ATTRIBUTE, TIME],
                false => &[VALUE, ATTRIBUTE, TIME],
            };
            for (key, field) in keys.iter().zip(fields.split(BETWEEN_FIELDS)) {
                self.set(*key, index, None, (field, line), false)?;
            }
        }
        Ok(())
    }

    /// A value's further fields follow it, unless `nth` says which value they belong to.
    fn set(
        &mut self,
        key: u16,
        index: usize,
        nth: Option<usize>,
        (text, line): (&'a str, usize),
        is_for_all: bool,
    ) -> Result<(), Fault> {
        self.work += 1;
        if self.characteristics.len() > MAX_CHARACTERISTICS || self.work > MAX_VALUES {
            let detail = format!(
                "a Q-DAS file has at most {MAX_CHARACTERISTICS} characteristics and {MAX_VALUES} \
                 fields; send it in parts"
            );
            return Err(Fault::new("too_large", detail));
        }
        let new = || Characteristic { part: self.part, line, ..Characteristic::default() };
        let Characteristic { fields, values, .. } =
            self.characteristics.entry(index).or_insert_with(new);
        if key >= 2000 {
            fields.insert(key, (text.trim(), line));
            return Ok(());
        }
        let begins = match (key, nth.filter(|nth| *nth > 0)) {
            (_, Some(nth)) => nth == values.len() + 1,
            (DEFECTS, None) => values.last().is_none_or(|it| !it.number.is_empty()),
            _ => matches!(key, VALUE | SUBGROUP),
        };
        if begins {
            if std::mem::take(&mut self.is_latest_closed) {
                self.latest.clear();
            }
            self.latest.push(index);
            values.push(Value { line, ..Value::default() });
        }
        let at = nth.filter(|nth| *nth > 0).unwrap_or(values.len());
        match at.checked_sub(1).and_then(|at| values.get_mut(at)) {
            Some(value) => {
                // What a value says of itself comes before what is said of all.
                let field = value.field(key).filter(|it| !is_for_all || it.is_empty());
                field.into_iter().for_each(|field| *field = text.trim());
            }
            None if is_for_all || Value::default().field(key).is_none() => {}
            None => return Err(invalid(format!("K{key:04} comes before the value that it is of"))),
        }
        Ok(())
    }

    fn field(&self, characteristic: &Characteristic<'a>, key: u16) -> Option<(&'a str, usize)> {
        characteristic
            .fields
            .get(&key)
            .or(self.of_all.get(&key))
            .copied()
            .filter(|it| !it.0.is_empty())
    }

    fn of_part(&self, part: usize, key: u16) -> Option<String> {
        let field = [part, 0].iter().find_map(|part| self.parts.get(part)?.get(&key));
        field.map(|it| clean(it.0)).filter(|it| !it.is_empty())
    }

    /// Attributes and error log sheets count defects.
    fn is_counted(&self, characteristic: &Characteristic<'a>) -> bool {
        self.field(characteristic, TYPE).is_some_and(|it| matches!(it.0, "1" | "5" | "6"))
    }

    fn feature(&self, index: usize, own: &Characteristic<'a>, report: &mut Report) -> Feature {
        let text = |key| self.field(own, key).map(|it| clean(it.0));
        let mut number = |key| self.field(own, key).and_then(|it| number(it.0, it.1, report));
        let nominal = number(NOMINAL);
        let limits = SIDES.map(|[limit, allowance, kind]| {
            let limit =
                number(limit).or_else(|| Some(sum(nominal.unwrap_or(0.0), number(allowance)?)));
            // Type 2 is a natural bound, which nothing can pass. Type 0 is no limit, for which
            // programs write 0.
            limit.filter(|limit| match text(kind).as_deref() {
                Some("2") => false,
                Some("0") => *limit != 0.0,
                _ => true,
            })
        });
        let names: Vec<String> = [NAME, NUMBER].into_iter().filter_map(text).collect();
        Feature {
            names: if names.is_empty() { vec![index.to_string()] } else { names },
            operation: self.of_part(own.part, OPERATION),
            unit: text(UNIT),
            nominal,
            limits,
            is_pass_fail: self.is_counted(own),
            is_overall: false,
            line: own.line,
        }
    }
}

/// The nth value of each characteristic for one serial is that serial's nth run. `columns` are the
/// values of the features from `first` on.
fn runs(
    part: &str,
    columns: &[&[Value]],
    first: usize,
    features: &[Feature],
    report: &mut Report,
) -> Vec<Run> {
    // Programs may write a piece's serial beside only one of its values.
    let longest = columns.iter().map(|it| it.len()).max().unwrap_or(0);
    let full: Vec<&[Value]> = columns.iter().copied().filter(|it| !it.is_empty()).collect();
    let is_aligned = full.iter().all(|it| it.len() == longest);
    let shared: Vec<Option<&str>> = (0..longest)
        .map(|nth| is_aligned.then(|| full.iter().find_map(|it| it[nth].serial()))?)
        .collect();
    let mut runs: IndexMap<(Option<&str>, usize), Run> = IndexMap::new();
    for (feature, values) in (first..).zip(columns) {
        let mut seen: HashMap<Option<&str>, usize> = HashMap::new();
        for (value, shared) in values.iter().zip(&shared) {
            let serial = value.serial().or(*shared);
            let nth = seen.entry(serial).and_modify(|it| *it += 1).or_insert(1);
            let run = runs.entry((serial, *nth)).or_default();
            let Some(reading) = reading(value, feature, &features[feature], report) else {
                continue;
            };
            run.readings.push(reading);
            if run.at.is_none() && !value.time.is_empty() {
                run.at = Some((with_century(value.time), value.line));
            }
        }
    }
    let mut labels: HashMap<String, usize> = HashMap::new();
    for ((serial, _), run) in &mut runs {
        run.serial = serial.map(clean);
        if let Some((at, _)) = &run.at {
            run.label =
                Some(match labels.entry(at.clone()).and_modify(|it| *it += 1).or_insert(1) {
                    1 => format!("{part} {at}"),
                    nth => format!("{part} {at} #{nth}"),
                });
        }
    }
    runs.into_values().filter(|run| !run.readings.is_empty()).collect()
}

/// In this format a date with hyphens begins with its year, even one of two digits.
fn with_century(time: &str) -> String {
    let is_short = matches!(
        time.split(['/', ' ']).next().map(str::as_bytes),
        Some([_, _, b'-', _, _, b'-', _, _])
    );
    if is_short { format!("20{time}") } else { time.into() }
}

fn reading(value: &Value, index: usize, feature: &Feature, report: &mut Report) -> Option<Reading> {
    let (line, name) = (value.line, &feature.names[0]);
    match value.attribute {
        // An empty field, and one that only fills a gap.
        "255" | "256" => return None,
        _ if value.number.is_empty() => return None,
        "" | "0" => {}
        _ => {
            let warning = "values that K0002 marks as not valid are left out";
            report.list(warning, format_args!("{name} in row {line}"));
            return None;
        }
    }
    let read = number(value.number, line, report)?;
    if !feature.is_pass_fail {
        return Some(Reading { feature: index, value: Some(read), failed: None, line });
    }
    if !matches!(value.subgroup, "" | "1") && number(value.subgroup, line, report)? != 1000.0 {
        report.list("counts of defects among several pieces are left out, for", name);
        return None;
    }
    Some(Reading { feature: index, value: None, failed: Some(read > 0.0), line })
}
