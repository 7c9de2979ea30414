//! Stations from tables: the workbook, a plain task list, or sheets added to a station.

mod calendars;
mod dated;
mod demands;
mod exceptions;
mod ganttproject;
mod header;
mod hierarchy;
mod layout;
mod linking;
mod links;
mod load;
mod measured;
pub mod news;
mod notation;
mod operations;
mod people;
mod periods;
mod project;
mod quality;
mod rotations;
mod sheet;
pub mod span;
mod task_list;
pub mod template;
pub mod units;
mod values;
mod worked;
pub mod writer;

use std::borrow::Cow;

use firstpass_engine::Fault;
use firstpass_engine::document::StationDocument;
use indexmap::IndexSet;
use layout::Kind;
use notation::Name;
use sheet::Sheet;
use units::Dialect;
use values::Values;

use super::ReadOptions;
use super::dates;
use super::detect::Source;
use super::names::{Lookup, split_unit, suggestion};
use super::options::DateOrder;
use super::places::Places;
use super::report::{Report, quoted};
use super::table::{Book, is_total};

/// The fields whose cells show the file's decimal mark.
const NUMERIC: &str = "duration lag max_lag lower upper nominal tolerance upper_tolerance lower_tolerance actual scale mean sd fixed per_excess max";

const DATED: &str =
    "release due start finish end actual_start actual_end from to until holidays value";

/// Builds a station sheet by sheet.
struct Reader<'a> {
    station: StationDocument,
    /// Whether the station was there before, so that rows may change what it has.
    is_addition: bool,
    /// The kinds of sheet that the file has.
    kinds: Vec<Kind>,
    /// How many of the station's resources a sheet lists, and how many with their capacities.
    listed_resources: usize,
    stated_resources: usize,
    skills: IndexSet<String>,
    skill_ids: Lookup,
    values: Values,
    options: &'a ReadOptions,
    places: &'a mut Places,
    report: &'a mut Report,
}

pub fn read(
    base: Option<&StationDocument>,
    source: &Source,
    options: &ReadOptions,
    places: &mut Places,
    report: &mut Report,
) -> Result<StationDocument, Fault> {
    let mut book = Book::open(source, &header::is_heading)?;
    let mut sheets = load::load(&mut book, base.is_some(), options, report)?;
    warn_of_short_years(&sheets, report);
    let mut station = base.cloned().unwrap_or_default();
    let mut values = Values::new(&station, book.numbers(options), options)?;
    values.dialect = dialect(&sheets);
    values.date_order = values.date_order.or_else(|| date_order(&sheets));
    for line in sheets.iter().flat_map(Sheet::lines) {
        NUMERIC
            .split(' ')
            .filter_map(|field| line.cell(field))
            .for_each(|it| values.numbers.learn(it));
    }
    if station.start.is_none() {
        station.time_zone = station.time_zone.or(options.time_zone.clone());
    }
    let mut reader = Reader {
        listed_resources: station.resources.len(),
        stated_resources: station.resources.len(),
        station,
        is_addition: base.is_some(),
        kinds: sheets.iter().map(|sheet| sheet.kind).collect(),
        skills: IndexSet::new(),
        skill_ids: Lookup::default(),
        values,
        options,
        places,
        report,
    };
    if let Some(base) = base {
        let needed = base.operations.iter().flat_map(|it| &it.crew).map(|need| &need.skill);
        for skill in needed.chain(base.workers.iter().flat_map(|worker| worker.skills.keys())) {
            reader.skill(Name { text: skill.clone(), is_exact: true });
        }
    }
    reader.values.dialect.remarks().for_each(|remark| reader.report.warn(remark));
    sheets.sort_by_key(|sheet| sheet.kind);
    for alike in sheets.chunk_by_mut(|a, b| a.kind == b.kind) {
        reader.read(alike)?;
    }
    reader.values.assumptions.take().into_iter().for_each(|warning| reader.report.warn(warning));
    Ok(reader.station)
}

fn dated_cells(sheets: &[Sheet]) -> impl Iterator<Item = Cow<'_, str>> {
    let lines = sheets.iter().flat_map(Sheet::lines);
    lines.flat_map(|line| DATED.split(' ').filter_map(move |field| Some(line.cell(field)?.text())))
}

/// The order of day and month, where the file's dates show one and not the other.
fn date_order(sheets: &[Sheet]) -> Option<DateOrder> {
    let mut shown = dated_cells(sheets).filter_map(|text| dates::order_shown(&text));
    shown.next().filter(|first| shown.all(|order| order == *first))
}

/// `27-03-01` may begin with its year.
fn warn_of_short_years(sheets: &[Sheet], report: &mut Report) {
    let is_short = |text: &Cow<str>| {
        let date = text.split(' ').next().unwrap_or_default();
        date.split('-').map(|part| part.len() == 2 && part.parse::<u8>().is_ok()).eq([true; 3])
    };
    if let Some(text) = dated_cells(sheets).find(is_short) {
        report.warn(format!("a year of two digits is taken to come last, as in {}", quoted(&text)));
    }
}

/// What the file shows of the language of its units.
fn dialect(sheets: &[Sheet]) -> Dialect {
    let mut dialect = Dialect::default();
    for sheet in sheets.iter().filter(|sheet| sheet.kind == Kind::Operations) {
        for column in ["name", "duration", "predecessors"].iter().filter_map(|it| sheet.column(it))
        {
            dialect.learn_heading(split_unit(&sheet.header.title(column)).0);
        }
        dialect.learn_units(sheet.unit("duration").unwrap_or_default());
        for line in sheet.lines() {
            let links = line.text("predecessors").unwrap_or_default();
            let lags =
                notation::items(&links).into_iter().filter_map(|it| Some(it.rsplit_once('+')?.1));
            lags.for_each(|lag| dialect.learn_units(lag));
            ["duration", "unit"]
                .iter()
                .filter_map(|it| line.cell(it))
                .for_each(|it| dialect.learn_units(&it.text()));
        }
    }
    dialect
}

impl Reader<'_> {
    /// Reads the sheets of one kind.
    fn read(&mut self, sheets: &mut [Sheet]) -> Result<(), Fault> {
        if sheets[0].kind != Kind::Operations {
            self.refuse_defects(sheets)?;
        }
        match sheets[0].kind {
            Kind::Project => sheets.iter().for_each(|sheet| self.project(sheet)),
            Kind::Calendars => self.calendars(sheets),
            Kind::Rotations => self.rotations(sheets),
            Kind::Exceptions => self.exceptions(sheets),
            Kind::Resources => self.resources(sheets),
            // Its other columns may be skills, so it reports them itself.
            Kind::Workers => {
                self.workers(sheets);
                return Ok(());
            }
            Kind::Operations => self.operations(sheets)?,
            Kind::Assignments => sheets.iter().for_each(|sheet| self.assignments(sheet)),
            Kind::Links => sheets.iter().for_each(|sheet| self.links(sheet)),
            Kind::Quality => {
                sheets.iter_mut().for_each(Sheet::take_units_row);
                for sheet in sheets.iter_mut().filter(|it| !it.is_measured()) {
                    sheet.forget("actual");
                    sheet.forget("deviation");
                }
                sheets.sort_by_key(Sheet::is_measured);
                let (stated, measured) =
                    sheets.split_at(sheets.partition_point(|it| !it.is_measured()));
                self.quality(stated);
                stated.iter().for_each(|sheet| sheet.warn_of(&sheet.other_columns(), self.report));
                return measured.iter().try_for_each(|sheet| self.measured(sheet));
            }
            Kind::EarlierLevels => sheets.iter().for_each(|sheet| self.earlier_levels(sheet)),
            Kind::Absences | Kind::Overtime => sheets.iter().for_each(|it| self.attendance(it)),
            Kind::Outages => sheets.iter().for_each(|sheet| self.outages(sheet)),
            Kind::Progress | Kind::Units => {}
        }
        sheets.iter().for_each(|sheet| sheet.warn_of(&sheet.other_columns(), self.report));
        Ok(())
    }

    /// Stops at formulas with no result, from which all sorts of other faults would follow.
    fn refuse_defects(&mut self, sheets: &[Sheet]) -> Result<(), Fault> {
        let mut defects: Vec<Fault> = sheets.iter().flat_map(Sheet::defects).collect();
        let last = defects.pop();
        defects.into_iter().for_each(|fault| self.report.fault(fault));
        last.map_or(Ok(()), Err)
    }

    /// The skill in the spelling that the station already has, so that `Fitter` is `fitter`.
    fn skill(&mut self, name: Name) -> String {
        let known = if name.is_exact {
            self.skill_ids.exact(&name.text)
        } else {
            self.skill_ids.find(&name.text)
        };
        let index = known.unwrap_or_else(|| {
            self.skill_ids.add(self.skills.len(), &name.text, None);
            self.skills.insert_full(name.text).0
        });
        self.skills[index].clone()
    }

    fn operation_ids(&self) -> Lookup {
        Lookup::new(self.station.operations.iter().map(|it| (it.id.as_str(), it.name.as_deref())))
    }
}

/// The item of a list that a row names, or a fault that suggests another.
fn find<'a>(
    line: sheet::Line,
    field: &str,
    ids: &Lookup,
    known: impl Iterator<Item = &'a String>,
    report: &mut Report,
) -> Option<usize> {
    let id = line.required(field, report)?;
    let found = report.keep(ids.resolve(&id).map_err(|fault| line.at(field, fault)))?;
    if found.is_none() && is_total(&id) {
        report.list("notes and totals are left out", line.name());
    } else if found.is_none() && !report.is_full() {
        let near = suggestion(&id, known.map(String::as_str));
        let detail = format!("there is no {field} {}{near}", quoted(&id));
        report.fault(line.at(field, Fault::new(&format!("unknown_{field}"), detail)));
    }
    found
}
