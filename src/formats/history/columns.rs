//! What each column of a history table holds.

use firstpass_engine::Fault;

use super::collector::{Candidates, Collector};
use super::crew::Crew;
use crate::formats::names::{among, key, split_unit};
use crate::formats::report::quoted;
use crate::formats::table::{Header, Row};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Serial,
    Operation,
    Levels,
    Workers,
    Name,
    Value,
    Unit,
}

/// The headings of each role, likeliest first.
const HEADINGS: [(Role, &str); 7] = [
    (
        Role::Serial,
        "serial serialnumber serialno serialnr serialid sn msn shipset aircraft linenumber \
         seriennummer seriennr numérodesérie 序列号 架次 架次号 产品编号 序列",
    ),
    (
        Role::Operation,
        "operation operationid operationno operationnumber op opid opno task taskid activity \
         activityid job jobid operationname taskname arbeitsgang vorgang opération 工序 工序号 \
         工序编号 作业 作业编号 工序名称",
    ),
    (
        Role::Levels,
        "crewlevels crewlevel levels level skilllevels skilllevel workerlevels workerlevel \
         operatorlevel qualifikation 等级 技能等级 人员等级 工人等级 班组等级 级别",
    ),
    (
        Role::Workers,
        "workers worker workerids workerid operators operator operatorid crew technician \
         technicians mitarbeiter werker 工人 人员 操作者 操作员 工号",
    ),
    (
        Role::Name,
        "name characteristic characteristicname feature featurename parameter variable \
         measurement measure dimension merkmal caractéristique 名称 特性 特性名称 测量项 参数",
    ),
    (
        Role::Value,
        "value measuredvalue actualvalue actual measured meas reading result measurement \
         messwert istwert wert valeur 值 数值 实测值 测量值",
    ),
    (Role::Unit, "unit units uom einheit unité 单位"),
];

pub fn is_heading(text: &str) -> bool {
    let text = key(text);
    HEADINGS.iter().any(|(_, words)| among(&text, words))
}

/// A column of a wide table.
pub struct Measure {
    pub column: usize,
    pub title: String,
    pub candidates: Candidates,
    pub unit: Option<String>,
}

pub struct Columns {
    pub serial: usize,
    /// `None` when the whole table is about one operation.
    pub operation: Option<usize>,
    /// One column for the whole crew, or one for each seat.
    levels: Vec<usize>,
    workers: Vec<usize>,
    /// The name and value of a long table.
    pub long: Option<(usize, usize)>,
    pub unit: Option<usize>,
    pub measures: Vec<Measure>,
    pub unknown: Vec<usize>,
}

impl Columns {
    /// Reads `row` as a header, if it could be one.
    pub fn find(row: &Row, collector: &Collector) -> Option<Self> {
        let mut free: Vec<(usize, String)> = row
            .cells
            .iter()
            .map(|(column, cell)| (*column, key(split_unit(&cell.text()).0)))
            .collect();
        let has = |word: &str| free.iter().any(|it| it.1 == word);
        let reserved = match has("name") && has("value") {
            true => "serial operation crewlevels workers name value",
            false => "serial operation crewlevels workers",
        };
        // A characteristic may well be called "level" or "result", so the station's names come
        // before all but the documented headings.
        let mut measures = Vec::new();
        free.retain(|(column, word)| {
            let title = row.get(*column).map(|cell| cell.text()).unwrap_or_default();
            let measure = measure(*column, &title, collector).filter(|_| !among(word, reserved));
            measure.map(|measure| measures.push(measure)).is_none()
        });
        let serial = take(&mut free, Role::Serial)?;
        let operation = take(&mut free, Role::Operation);
        let (levels, workers) = (seats(&mut free, Role::Levels), seats(&mut free, Role::Workers));
        let mut rest = free.clone();
        let long = take(&mut rest, Role::Name).zip(take(&mut rest, Role::Value));
        let unit = long.and_then(|_| take(&mut rest, Role::Unit));
        let unknown = if long.is_some() { rest } else { free }.iter().map(|it| it.0).collect();
        let found = operation.is_some() || long.is_some() || !measures.is_empty();
        found.then_some(Self { serial, operation, levels, workers, long, unit, measures, unknown })
    }

    /// The columns that give a row's crew. In a long table the crew may be a row of its own.
    pub fn of_crew(&self, crew: Crew, row: &Row) -> Vec<usize> {
        let is_named =
            |name: usize| row.get(name).and_then(|it| crew_named(&it.text())) == Some(crew);
        match self.long.filter(|long| is_named(long.0)) {
            Some((_, value)) => vec![value],
            None if crew == Crew::Levels => self.levels.clone(),
            None => self.workers.clone(),
        }
    }

    /// The columns that hold numbers.
    pub fn numeric(&self) -> impl Iterator<Item = usize> {
        self.measures.iter().map(|it| it.column).chain(self.long.map(|long| long.1))
    }

    /// A fault for each heading in use that stands twice, since either column could be meant.
    pub fn repeats(&self, header: &Header) -> Vec<Fault> {
        let mut seen = std::collections::HashMap::new();
        let mut faults = Vec::new();
        for (column, cell) in &header.row.cells {
            let first = *seen.entry(cell.text()).or_insert(*column);
            if first != *column && self.unknown.binary_search(&first).is_err() {
                let detail = format!("the heading {} stands twice", quoted(&cell.text()));
                let fault = Fault::new("repeated_column", detail);
                faults.push(header.place(fault, header.row.number, Some(*column)));
            }
        }
        faults
    }
}

/// The part or characteristic that a heading names, with or without a unit after it.
pub fn measure(column: usize, title: &str, collector: &Collector) -> Option<Measure> {
    [(title, None), split_unit(title)].into_iter().find_map(|(name, unit)| {
        let candidates = Some(collector.candidates(name)).filter(|it| !it.is_empty())?;
        Some(Measure { column, title: title.into(), candidates, unit: unit.map(Into::into) })
    })
}

pub fn crew_named(name: &str) -> Option<Crew> {
    let names =
        [("crew_levels", Crew::Levels), ("crew levels", Crew::Levels), ("workers", Crew::Workers)];
    names.into_iter().find(|it| it.0.eq_ignore_ascii_case(name)).map(|it| it.1)
}

fn words(role: Role) -> &'static str {
    HEADINGS.iter().find(|it| it.0 == role).map_or("", |it| it.1)
}

fn take(free: &mut Vec<(usize, String)>, role: Role) -> Option<usize> {
    let at =
        words(role).split_whitespace().find_map(|word| free.iter().position(|it| it.1 == word))?;
    Some(free.remove(at).0)
}

/// The crew's column, or else its numbered columns: `level 1`, `level 2`.
fn seats(free: &mut Vec<(usize, String)>, role: Role) -> Vec<usize> {
    if let Some(column) = take(free, role) {
        return vec![column];
    }
    let stem = |word: &str| word.trim_end_matches(|c: char| c.is_ascii_digit()).len();
    let numbered = free.extract_if(.., |(_, word)| among(&word[..stem(word)], words(role)));
    let mut numbered: Vec<(usize, String)> = numbered.collect();
    numbered.sort_by_key(|(_, word)| word[stem(word)..].parse::<u32>().ok());
    numbered.into_iter().map(|it| it.0).collect()
}
