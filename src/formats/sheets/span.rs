//! Lengths of time as planners write them: `90`, `1.5h`, `2 days`, `1h 30m`, `1:30`, `1ed`.

use firstpass_engine::Fault;

use crate::formats::names::{among, key};
use crate::formats::options::DurationUnit;
use crate::formats::report::quoted;
use crate::formats::table::Numbers;

#[derive(Clone, Copy, PartialEq)]
pub struct Unit {
    size: Size,
    /// Counted on the clock, so that a day has 24 hours.
    pub elapsed: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Size {
    Second,
    Minute,
    Hour,
    Day,
    Week,
    Month,
}

const WORDS: [(Size, &str); 6] = [
    (Size::Second, "s sec secs second seconds 秒"),
    (Size::Minute, "m min mins minute minutes minuten minuto minutos 分 分钟 分鐘 分钟工时"),
    (
        Size::Hour,
        "h hr hrs hour hours std stunde stunden heure heures hora horas ore 时 小时 小時 个小时 \
         工时 時間",
    ),
    (
        Size::Day,
        "d dy dys day days wd workday workdays workingday workingdays t tag tage j jr jrs jour \
         jours día días dia dias giorno giorni 天 日 工作日 个工作日",
    ),
    (Size::Week, "w wk wks week weeks woche wochen sem semaine semaines semana semanas 周 週 星期"),
    (Size::Month, "mo mon mons month months monat monate mois mes meses 月 个月"),
];

impl Unit {
    pub fn read(word: &str) -> Option<Self> {
        let word = key(word);
        let size = |word: &str| WORDS.iter().find(|it| among(word, it.1)).map(|it| it.0);
        let elapsed =
            || ["elapsed", "calendar", "e"].iter().find_map(|it| size(word.strip_prefix(it)?));
        let working = size(&word).map(|size| Self { size, elapsed: false });
        working.or_else(|| elapsed().map(|size| Self { size, elapsed: true }))
    }

    pub fn on_the_clock(self) -> Self {
        Self { elapsed: true, ..self }
    }

    /// A working week has 5 days and a month 20, as in MS Project.
    pub fn minutes(self, hours_per_day: f64) -> f64 {
        let day = if self.elapsed { 1440.0 } else { hours_per_day * 60.0 };
        match self.size {
            Size::Second => 1.0 / 60.0,
            Size::Minute => 1.0,
            Size::Hour => 60.0,
            Size::Day => day,
            Size::Week => day * if self.elapsed { 7.0 } else { 5.0 },
            Size::Month => day * if self.elapsed { 30.0 } else { 20.0 },
        }
    }
}

impl From<DurationUnit> for Unit {
    fn from(unit: DurationUnit) -> Self {
        let size = match unit {
            DurationUnit::Minute => Size::Minute,
            DurationUnit::Hour => Size::Hour,
            DurationUnit::Day => Size::Day,
            DurationUnit::Week => Size::Week,
        };
        Self { size, elapsed: false }
    }
}

pub fn is_unit(word: &str) -> bool {
    Unit::read(word).is_some()
}

/// A length of time before a bare number has been given a unit.
pub enum Span {
    Bare(f64),
    Stated { minutes: f64, elapsed: bool },
}

pub fn read(text: &str, numbers: &Numbers, hours_per_day: f64) -> Result<Span, Fault> {
    read_with(text, numbers, |unit| unit.minutes(hours_per_day))
}

/// `size` gives the minutes in a unit.
pub fn read_with(text: &str, numbers: &Numbers, size: impl Fn(Unit) -> f64) -> Result<Span, Fault> {
    // MS Project marks an estimate with a question mark.
    let plain = text.trim().trim_end_matches(['?', '？', ' ']);
    let invalid = || {
        let detail =
            format!("{} is not a length of time such as 90m, 1.5h or 2 days", quoted(text));
        Fault::new("invalid_duration", detail)
    };
    match numbers.read(plain) {
        Ok(number) => return Ok(Span::Bare(number)),
        Err(fault) if fault.code != "not_a_number" => return Err(fault),
        Err(_) => {}
    }
    let (sign, plain) = match plain.strip_prefix(['-', '−', '–']) {
        Some(size) => (-1.0, size.trim_start()),
        None => (1.0, plain.trim_start_matches(['+', ' '])),
    };
    if plain.contains(':') {
        let minutes = on_a_clock(plain).ok_or_else(invalid)?;
        return Ok(Span::Stated { minutes: sign * minutes, elapsed: false });
    }
    let mut rest = plain.strip_prefix("PT").unwrap_or(plain);
    let (mut minutes, mut last) = (0.0, None::<Unit>);
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(char::is_alphabetic).unwrap_or(rest.len()));
        let (word, after) = after.split_at(after.find(char::is_numeric).unwrap_or(after.len()));
        // In `1h30` the minutes go without saying.
        let implied = last.filter(|unit| word.is_empty() && unit.size == Size::Hour);
        let unit = Unit::read(word).or(implied.map(|unit| Unit { size: Size::Minute, ..unit }));
        let is_sum = !word.contains(['-', '–', '~', '/']) && last.is_none_or(|it| Some(it) != unit);
        let unit = unit.filter(|_| is_sum).ok_or_else(invalid)?;
        let number = numbers.read(number.trim());
        let number = number.map_err(|it| if it.code == "not_a_number" { invalid() } else { it })?;
        minutes += number * size(unit);
        (rest, last) = (after, Some(unit));
    }
    Ok(Span::Stated { minutes: sign * minutes, elapsed: last.ok_or_else(invalid)?.elapsed })
}

/// `h:mm` or `h:mm:ss`, in minutes.
fn on_a_clock(text: &str) -> Option<f64> {
    let parts: Vec<u32> = text.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    match parts[..] {
        [hours, minutes @ 0..60] => Some(f64::from(hours) * 60.0 + f64::from(minutes)),
        [hours, minutes @ 0..60, seconds @ 0..60] => {
            Some(f64::from(hours) * 60.0 + f64::from(minutes) + f64::from(seconds) / 60.0)
        }
        _ => None,
    }
}
