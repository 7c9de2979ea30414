//! What each column of a history table holds.

use firstpass_engine::Fault;

use super::catalogue::{Candidates, Catalogue};
use super::values::verdict;
use crate::formats::names::{among, key, split_unit};
use crate::formats::report::quoted;
use crate::formats::table::{Cell, Header, Row};
use crate::formats::tolerance::{DEVIATION, LOWER, NOMINAL, UPPER, heading_key};

// The headings of each role, likeliest first.
const SERIAL: &str = "serial serialnumber serialno serialnr serialid sn msn shipset aircraft \
    linenumber seriennummer seriennr numérodesérie 序列号 架次 架次号 产品编号 序列 partnb";
const OPERATION: &str = "operation operationid operationno operationnumber op opid opno task taskid \
    activity activityid job jobid operationname taskname arbeitsgang vorgang opération 工序 工序号 \
    工序编号 作业 作业编号 工序名称 planid";
const LEVELS: &str = "crewlevels crewlevel levels level skilllevels skilllevel workerlevels \
    workerlevel operatorlevel qualifikation 等级 技能等级 人员等级 工人等级 班组等级 级别";
const WORKERS: &str = "workers worker workerids workerid operators operator operatorid crew \
    technician technicians mitarbeiter werker 工人 人员 操作者 操作员 工号";
const NAME: &str = "name characteristic characteristicname feature featurename parameter variable \
    measurement measure dimension merkmal caractéristique 名称 特性 特性名称 测量项 参数";
const VALUE: &str = "value measuredvalue actualvalue actual measured meas reading result \
    measurement messwert istwert ist wert valeur 值 数值 实测值 测量值";
const VERDICT: &str = "result status verdict passfail ergebnis résultat 结果 判定";
const UNIT: &str = "unit units uom einheit unité 单位";
const AT: &str = "at inspectedat measuredat checkedat recordedat timestamp datetime dateandtime \
    inspectiondatetime inspectiondate inspectedon inspected measurementdate measuredon date \
    prüfdatum zeitstempel zeitpunkt datum dateheure horodatage fecha 检验日期 检测日期 测量日期 日期";
/// Alone, these hold the date too. Beside a date, they hold the time of day.
const CLOCK: &str = "inspectiontime measurementtime timeofday time uhrzeit zeit heure hora \
    检验时间 检测时间 测量时间 时间";
const ATTEMPT: &str = "attempt attemptno attemptnumber inspectionattempt inspectionround try \
    versuch prüfdurchlauf tentative intento 检验次数 检验轮次";
const POINT: &str = "point pointid pointno pointnumber measuringpoint measurementpoint hole holeid \
    holeno holenumber readingno readingnumber messpunkt messstelle 测点 测量点 孔号";
/// What numbered columns of readings are called, besides the headings of a value.
const READING: &str = "sample point hole messung mesure lectura 读数 测点";
/// Of the work and of its rework: the headings, and the words that a unit may follow.
const TIMES: [(&str, &str); 2] = [
    (
        "worktime workingtime actualtime actualduration labourtime labortime clockedtime \
         arbeitszeit istzeit tempsdetravail 实际工时 作业时间 工时",
        "work actual labour labor clocked",
    ),
    ("reworktime reworkduration nacharbeitszeit tempsderetouche 返工时间 返工工时", "rework"),
];

pub fn is_heading(text: &str) -> bool {
    let text = key(text);
    [SERIAL, OPERATION, LEVELS, WORKERS, NAME, VALUE, UNIT, AT, ATTEMPT, POINT, NOMINAL, DEVIATION]
        .iter()
        .chain(&[LOWER, UPPER, TIMES[0].0, TIMES[1].0])
        .any(|words| among(&text, words))
}

/// A column of a wide table.
pub struct Named {
    pub column: usize,
    pub title: String,
    pub candidates: Candidates,
    pub unit: Option<String>,
    /// The 2 of `gap 2`.
    pub point: Option<String>,
}

/// The columns of a table with a row for each characteristic.
#[derive(Default)]
pub struct Long {
    /// `None` where an operation has only one characteristic to mean.
    pub name: Option<usize>,
    pub value: Option<usize>,
    /// `Reading 1`, `Reading 2` and so on, with their numbers.
    pub readings: Vec<(usize, String)>,
    pub unit: Option<usize>,
    /// Stands in for the value of a characteristic that only passes or fails.
    pub verdict: Option<usize>,
    pub nominal: Option<usize>,
    pub deviation: Option<usize>,
    pub tolerance: [Option<usize>; 2],
}

impl Long {
    pub fn is_from_machine(&self) -> bool {
        self.nominal.or(self.deviation).is_some()
    }

    /// The columns that hold what was found.
    pub fn findings(&self) -> impl Iterator<Item = usize> {
        self.readings.iter().map(|it| it.0).chain(self.value).chain(self.deviation)
    }
}

/// What a long table's row may give in place of a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Levels,
    Workers,
    /// Of the work (0) or of its rework (1).
    Time(usize),
}

impl Detail {
    pub fn named(name: &str) -> Option<Self> {
        let names = [
            ("crew_levels", Self::Levels),
            ("crew levels", Self::Levels),
            ("workers", Self::Workers),
            ("work_time", Self::Time(0)),
            ("work time", Self::Time(0)),
            ("rework_time", Self::Time(1)),
            ("rework time", Self::Time(1)),
        ];
        names.into_iter().find(|it| it.0.eq_ignore_ascii_case(name)).map(|it| it.1)
    }
}

pub struct Columns {
    /// `None` when the whole table is about one serial, and likewise one operation.
    pub serial: Option<usize>,
    pub operation: Option<usize>,
    pub at: Option<usize>,
    pub clock: Option<usize>,
    pub attempt: Option<usize>,
    pub point: Option<usize>,
    /// One column for the whole crew, or one for each seat.
    pub levels: Vec<usize>,
    pub workers: Vec<usize>,
    /// Each with the unit that its heading states.
    pub times: [Option<(usize, Option<String>)>; 2],
    pub long: Option<Long>,
    pub named: Vec<Named>,
    pub unknown: Vec<usize>,
    /// A row of units under the header, which come before those of the headings.
    units: Row,
}

/// The headings that have no role yet, with their keys.
#[derive(Clone)]
struct Free(Vec<(usize, String)>);

impl Free {
    fn take(&mut self, words: &str) -> Option<usize> {
        let position = |word| self.0.iter().position(|it| it.1 == word);
        let at = words.split_whitespace().find_map(position)?;
        Some(self.0.remove(at).0)
    }

    /// Columns such as `level 1` and `level 2`, in the order of their numbers.
    fn numbered(&mut self, is_stem: impl Fn(&str) -> bool) -> Vec<(usize, String)> {
        let is_numbered = |word: &str| numbered(word).is_some_and(|it| is_stem(it.0));
        let found = self.0.extract_if(.., |it| is_numbered(&it.1));
        let mut found: Vec<_> = found.filter_map(|it| Some((numbered(&it.1)?.1, it.0))).collect();
        found.sort();
        found.into_iter().map(|(number, column)| (column, number.to_string())).collect()
    }

    /// The crew's column, or else its numbered columns.
    fn seats(&mut self, words: &str) -> Vec<usize> {
        match self.take(words) {
            Some(column) => vec![column],
            None => self.numbered(|stem| among(stem, words)).into_iter().map(|it| it.0).collect(),
        }
    }

    /// `work_time`, `Work time (h)`, `work_time_h` or `work hours`.
    fn time(&mut self, (words, stems): (&str, &str), row: &Row) -> Option<(usize, Option<String>)> {
        if let Some(column) = self.take(words) {
            return Some((column, split_unit(&row.get(column)?.text()).1.map(Into::into)));
        }
        ["h", "hrs", "hours", "min", "mins", "minutes"].into_iter().find_map(|unit| {
            let is_stem = |stem: &str| among(stem, words) || among(stem, stems);
            let at = self.0.iter().position(|it| it.1.strip_suffix(unit).is_some_and(is_stem))?;
            Some((self.0.remove(at).0, Some(unit.into())))
        })
    }

    fn long(&mut self, is_wide: bool) -> Option<Long> {
        let mut rest = self.clone();
        let (nominal, deviation) = (rest.take(NOMINAL), rest.take(DEVIATION));
        let name = rest.take(NAME).or_else(|| nominal.or(deviation).and_then(|_| rest.take("id")));
        // Among a wide table's columns, "Value 1" could be anything.
        let readings = rest.numbered(|stem| match is_wide && name.is_none() {
            true => stem == "reading",
            false => among(stem, VALUE) || among(stem, READING),
        });
        let value = if readings.is_empty() { rest.take(VALUE) } else { None };
        if readings.is_empty() && name.and(value.or(deviation)).is_none() {
            return None;
        }
        let (unit, verdict) = (rest.take(UNIT), rest.take(VERDICT));
        let tolerance =
            [LOWER, UPPER].map(|words| nominal.or(deviation).and_then(|_| rest.take(words)));
        *self = rest;
        Some(Long { name, value, readings, unit, verdict, nominal, deviation, tolerance })
    }

    /// `gap 1`, `gap 2` and so on, where the table has no `gap`.
    fn points(&mut self, row: &Row, catalogue: &Catalogue, named: &mut Vec<Named>) {
        let stem = |word: &str| numbered(word).map(|it| it.0.to_owned());
        let stems: Vec<String> = self.0.iter().filter_map(|it| stem(&it.1)).collect();
        let plain: Vec<String> = named.iter().map(|it| key(split_unit(&it.title).0)).collect();
        let is_series = |stem: &str| {
            !catalogue.candidates(stem).is_empty()
                && !plain.iter().any(|it| it == stem)
                && stems.iter().filter(|it| *it == stem).nth(1).is_some()
        };
        for (column, point) in self.numbered(is_series) {
            let title = row.get(column).map(|cell| cell.text()).unwrap_or_default();
            let (name, unit) = split_unit(&title);
            named.push(Named {
                column,
                title: title.to_string(),
                candidates: catalogue.candidates(&stem(&key(name)).unwrap_or_default()),
                unit: unit.map(Into::into),
                point: Some(point),
            });
        }
    }
}

fn numbered(word: &str) -> Option<(&str, u32)> {
    let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((stem, word[stem.len()..].parse().ok()?))
}

impl Columns {
    /// Reads `row` as a header, if it could be one.
    pub fn find(row: &Row, catalogue: &Catalogue, needs_serial: bool) -> Option<Self> {
        let keys =
            row.cells.iter().map(|(at, cell)| (*at, heading_key(split_unit(&cell.text()).0)));
        let mut free = Free(keys.collect());
        let has = |word: &str| free.0.iter().any(|it| it.1 == word);
        let reserved = match has("name") && has("value") {
            true => "serial operation crewlevels workers name value",
            false => "serial operation crewlevels workers",
        };
        // A characteristic may well be called "level" or "result", so the station's names come
        // before all but these headings.
        let mut named = Vec::new();
        free.0.retain(|(column, word)| {
            let title = row.get(*column).map(|cell| cell.text()).unwrap_or_default();
            let found = name_in(*column, &title, catalogue).filter(|_| !among(word, reserved));
            found.map(|found| named.push(found)).is_none()
        });
        let serial = free.take(SERIAL);
        if serial.is_none() && needs_serial {
            return None;
        }
        free.points(row, catalogue, &mut named);
        let columns = Self {
            serial,
            operation: free.take(OPERATION),
            at: free.take(AT),
            clock: free.take(CLOCK),
            attempt: free.take(ATTEMPT),
            point: free.take(POINT),
            levels: free.seats(LEVELS),
            workers: free.seats(WORKERS),
            times: TIMES.map(|words| free.time(words, row)),
            long: free.long(!named.is_empty()),
            named,
            unknown: free.0.iter().map(|it| it.0).collect(),
            units: Row::default(),
        };
        let is_keyed = serial.and(columns.operation).is_some();
        (is_keyed || columns.numeric().next().is_some()).then_some(columns)
    }

    /// Takes the row under the header if it holds units: it names no record, and has only text where
    /// numbers belong, some of it a single word.
    pub fn take_units(&mut self, row: &Row) -> bool {
        let word = |column: usize| row.get(column).filter(|it| !it.is_missing()).map(Cell::text);
        let is_text = |word: &str| {
            word.contains(|c: char| c.is_alphabetic() || "%°".contains(c))
                && !word.starts_with(|c: char| c.is_ascii_digit() || "+-−.,".contains(c))
                && verdict(word).is_none()
        };
        let keys = Vec::from_iter(self.serial.into_iter().chain(self.operation));
        let words = Vec::from_iter(self.numeric().filter_map(word));
        let is_unnamed = !keys.is_empty() && keys.into_iter().all(|own| word(own).is_none());
        let is_of_units = is_unnamed
            && words.iter().all(|own| is_text(own))
            && words.iter().any(|own| !own.contains(' '));
        if is_of_units {
            self.units = row.clone();
        }
        is_of_units
    }

    pub fn unit_under(&self, column: usize) -> Option<String> {
        let cell = self.units.get(column).filter(|it| !it.is_missing())?;
        Some(cell.text().trim_matches(['(', ')', '[', ']']).to_owned())
    }

    /// The columns that hold numbers.
    pub fn numeric(&self) -> impl Iterator<Item = usize> {
        let times = self.times.iter().flatten().map(|it| it.0);
        let long = self.long.iter().flat_map(Long::findings);
        self.named.iter().map(|it| it.column).chain(long).chain(times)
    }

    /// A fault for each heading in use that stands twice, since either column could be meant.
    pub fn repeats(&self, header: &Header) -> Vec<Fault> {
        let mut seen = std::collections::HashMap::new();
        let mut faults = Vec::new();
        for (column, cell) in &header.row.cells {
            let first = *seen.entry(cell.text()).or_insert(*column);
            if first != *column && !self.unknown.contains(&first) {
                let detail = format!("the heading {} stands twice", quoted(&cell.text()));
                let fault = Fault::new("repeated_column", detail);
                faults.push(header.place(fault, header.row.number, Some(*column)));
            }
        }
        faults
    }
}

/// The part or characteristic that a heading names, with or without a unit after it.
pub fn name_in(column: usize, title: &str, catalogue: &Catalogue) -> Option<Named> {
    [(title, None), split_unit(title)].into_iter().find_map(|(name, unit)| {
        let candidates = Some(catalogue.candidates(name)).filter(|it| !it.is_empty())?;
        Some(Named {
            column,
            title: title.into(),
            candidates,
            unit: unit.map(Into::into),
            point: None,
        })
    })
}
