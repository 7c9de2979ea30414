//! Units of time in the languages of MS Project. Some letters are another unit in each, so a file's
//! headings and its other units must show which it means.

use std::collections::HashSet;
use std::sync::LazyLock;

use firstpass_engine::Fault;

use crate::formats::names::{among, key};
use crate::formats::options::DurationUnit;
use crate::formats::report::quoted;

#[derive(Clone, Copy, PartialEq)]
pub struct Unit {
    pub size: Size,
    /// Counted on the clock, so that a day has 24 hours.
    pub elapsed: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    Second,
    Minute,
    Hour,
    Day,
    Week,
    Month,
}

const WORDS: [(Size, &str); 6] = [
    (
        Size::Second,
        "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundos 秒",
    ),
    (
        Size::Minute,
        "m mn min mins minute minutes minuten minuto minutos minuti мин 分 分钟 分鐘 分钟工时",
    ),
    (
        Size::Hour,
        "h hr hrs hour hours std stunde stunden heure heures hora horas ora ore ч час часа часов 时 \
         小时 小時 个小时 工时 時間",
    ),
    (
        Size::Day,
        "d dy dys day days wd workday workdays workingday workingdays t tag tage arbeitstag \
         arbeitstage j jr jrs jour jours día días dia dias giorno giorni д дн день дня дней 天 日 \
         工作日 个工作日",
    ),
    (
        Size::Week,
        "w wk wks week weeks wo woche wochen sm sem sems semaine semaines semana semanas sett \
         settimana settimane нед недель 周 週 週間 星期",
    ),
    (
        Size::Month,
        "mo mon mons month months monat monate mois mes mês meses mese mesi мес 月 个月 か月 ヶ月",
    ),
];

const GERMAN: &str =
    "dauer vorgänger vorgangsname std stunde stunden tag tage woche wochen monat monate";
/// French, Spanish, Portuguese and Italian, whose word for a week begins with an s.
const ROMANCE: &str = "durée duración duração durata prédécesseurs predecesoras predecessoras \
    predecessori jr jrs jour jours heure heures día días dia dias hora horas giorno giorni mois";
const PRIMAVERA: &str = "originalduration remainingduration";

/// What a file shows of how it writes its units.
#[derive(Default)]
pub struct Dialect {
    /// The keys of its headings and units.
    keys: HashSet<String>,
    /// Its units as they are written.
    written: HashSet<String>,
    is_german: bool,
    is_romance: bool,
    is_primavera: bool,
}

impl Dialect {
    /// For times that were clocked, which are never months.
    pub fn of_stopwatch() -> &'static Self {
        static DIALECT: LazyLock<Dialect> = LazyLock::new(|| {
            let mut dialect = Dialect::default();
            dialect.learn_units("H");
            dialect
        });
        &DIALECT
    }

    pub fn learn_heading(&mut self, heading: &str) {
        let word = key(heading);
        self.is_german |= among(&word, GERMAN);
        self.is_romance |= among(&word, ROMANCE);
        self.is_primavera |= among(&word, PRIMAVERA);
        self.keys.insert(word);
    }

    pub fn learn_units(&mut self, text: &str) {
        for word in text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()) {
            if !self.written.contains(word) {
                self.written.insert(word.into());
                self.learn_heading(word);
            }
        }
    }

    fn has(&self, words: &str) -> bool {
        words.split(' ').any(|word| self.keys.contains(word))
    }

    /// How the letters that could have been another unit are read.
    pub fn remarks(&self) -> impl Iterator<Item = &'static str> {
        let remarks = [
            ("M", Size::Month, "in a German list M is read as months; write min for minutes"),
            ("m", Size::Minute, "in a German list m is read as minutes; write M for months"),
            ("s", Size::Week, "in this list's language s is read as weeks; write sec for seconds"),
        ];
        remarks.into_iter().filter_map(|(word, size, remark)| {
            let is_read_so = self.written.contains(word) && self.size(word).ok()? == Some(size);
            (is_read_so && (self.is_german || word == "s")).then_some(remark)
        })
    }

    fn size(&self, written: &str) -> Result<Option<Size>, Fault> {
        let ambiguous = |units: &str, advice: &str| {
            let detail = format!("{} could be {units}; write {advice}", quoted(written));
            Err(Fault::new("ambiguous_unit", detail))
        };
        let word = key(written);
        // A list in capitals says nothing by the case of its M.
        let is_in_capitals = self.written.contains("H");
        match &*word {
            "m" if written.contains('M') && self.is_german && !is_in_capitals => {
                Ok(Some(Size::Month))
            }
            // P6 has n for minutes, and shows a whole list in one unit.
            "m" if (written.contains('M') && (self.is_german || !is_in_capitals))
                || (self.is_primavera && !self.has("h")) =>
            {
                ambiguous("minutes or months", "min or mon")
            }
            "n" if self.is_primavera => Ok(Some(Size::Minute)),
            "s" if self.is_romance
                && self.has("j d g jr jour jours día días dia dias")
                && !self.has("min mn") =>
            {
                Ok(Some(Size::Week))
            }
            "s" if self.is_romance => ambiguous("seconds or weeks", "sec or sem"),
            "ms" if self.is_romance => Ok(Some(Size::Month)),
            "g" if self.is_romance => Ok(Some(Size::Day)),
            "j" if self.is_german => ambiguous("days or years", "Tage"),
            // In Scandinavia it is an hour.
            "t" if !self.is_german && self.has("d") => ambiguous("days or hours", "d or h"),
            _ => Ok(WORDS.iter().find(|it| among(&word, it.1)).map(|it| it.0)),
        }
    }

    /// `None` for a word that is no unit.
    pub fn unit(&self, written: &str) -> Result<Option<Unit>, Fault> {
        if let Some(size) = self.size(written)? {
            return Ok(Some(Unit { size, elapsed: false }));
        }
        let letters: String = written.chars().filter(|c| c.is_alphanumeric()).collect();
        let prefixes = ["elapsed", "calendar", "kalender", "e", "f"];
        let suffixes =
            ["écoulés", "écoulées", "écoulé", "é", "transcurridos", "transcurridas", "e", "t", "d"];
        let after = |prefix: &str| {
            let (head, rest) = letters.split_at_checked(prefix.len())?;
            (head.eq_ignore_ascii_case(prefix) && (prefix != "f" || self.is_german)).then_some(rest)
        };
        let before = |suffix: &str| {
            letters.strip_suffix(suffix).filter(|_| suffix.len() > 1 || self.is_romance)
        };
        for rest in
            prefixes.into_iter().filter_map(after).chain(suffixes.into_iter().filter_map(before))
        {
            if let Some(size) = self.size(rest)? {
                return Ok(Some(Unit { size, elapsed: true }));
            }
        }
        Ok(None)
    }
}

impl Unit {
    /// A word on its own, with no file to tell its language.
    pub fn read(word: &str) -> Option<Self> {
        Dialect::of_stopwatch().unit(word).ok().flatten()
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
