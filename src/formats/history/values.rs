//! What a record may hold: results in words, categories, attempts and clocked times.

use std::sync::Arc;

use firstpass_engine::Fault;
use firstpass_engine::document::TimeUnit;

use crate::formats::names::{among, key};
use crate::formats::report::quoted;
use crate::formats::sheets::span::{self, Span};
use crate::formats::sheets::units::Unit;
use crate::formats::table::{Cell, Numbers};

const MAX_LABEL: usize = 200;
const MAX_ATTEMPT: f64 = 1_000_000.0;
/// As for the times of a station.
const MAX_TIME: f64 = 1e9;

/// Yes, no, true and false are missing on purpose: under "leak" they mean the opposite of what
/// they mean under "tight".
const PASSED: &str = "pass passed p ok okay good go accept accepted acc conform conforms conforming \
    compliant intol intolerance sat satisfactory io inordnung gut bestanden conforme bon accepté \
    aprobado aceptado bueno aprovado 合格 通过 良 良品 符合";
const FAILED: &str = "fail failed f nok notok ko ng nogo bad reject rejected rej nc nonconform \
    nonconforming noncompliant outoftol outoftolerance oot unsat unsatisfactory rework scrap nio \
    nichtio nichtinordnung schlecht nichtbestanden ausschuss nacharbeit nonconforme mauvais refusé \
    noconforme rechazado nãoconforme reprovado 不合格 不通过 未通过 不良 不良品 不符合 超差";

/// Whether a word says that an inspection failed, if it says either.
pub fn verdict(text: &str) -> Option<bool> {
    match text.trim_end_matches('\u{fe0f}') {
        "✓" | "✔" | "√" | "✅" => return Some(false),
        "✗" | "✘" | "×" | "❌" => return Some(true),
        _ => {}
    }
    let word = key(text);
    let failed = among(&word, FAILED);
    (failed || among(&word, PASSED)).then_some(failed)
}

/// 1 for a failure and 0 for a pass, from a word or from those numbers.
pub fn pass_fail(text: &str) -> Result<f64, Fault> {
    let number = text.replace(',', ".").parse().ok().filter(|it| *it == 0.0 || *it == 1.0);
    verdict(text).map(f64::from).or(number).ok_or_else(|| {
        let advice = "write Pass or Fail, OK or NOK, or 0 for a pass and 1 for a failure";
        Fault::new("invalid_result", format!("{} is not a result; {advice}", quoted(text)))
    })
}

/// Says what to do about a result in words where the station expects a number.
pub fn explain(mut fault: Fault, text: &str, name: &str) -> Fault {
    if verdict(text).is_some() {
        fault.detail += &format!("; if {name} only passes or fails, give it the kind pass_fail");
    }
    fault
}

pub fn check_label(text: &str, what: &str) -> Result<(), Fault> {
    if text.len() > MAX_LABEL || text.contains('\0') {
        let detail = format!("{what} has at most {MAX_LABEL} bytes, and no U+0000");
        return Err(Fault::new("invalid_text", detail));
    }
    Ok(())
}

/// A name that is stored as it is written.
pub fn label(text: &str, what: &str) -> Result<Arc<str>, Fault> {
    check_label(text, what).map(|()| text.into())
}

/// Without the `.0` that a data frame puts after a whole number.
pub fn plain(text: &str) -> &str {
    text.strip_suffix(".0").filter(|it| it.parse::<u64>().is_ok()).unwrap_or(text)
}

pub fn attempt(text: &str) -> Result<u32, Fault> {
    let is_attempt = |it: &f64| it.fract() == 0.0 && (1.0..=MAX_ATTEMPT).contains(it);
    let number = text.replace(',', ".").parse().ok().filter(is_attempt);
    number.map(|it| it as u32).ok_or_else(|| {
        let detail = format!("{} is not an attempt; the first inspection is 1", quoted(text));
        Fault::new("invalid_attempt", detail)
    })
}

/// How a file's clocked times become the station's.
#[derive(Clone, Copy)]
pub struct TimeSheet {
    pub unit: TimeUnit,
    pub hours_per_day: f64,
}

impl TimeSheet {
    /// A bare number is in the unit that is `stated` for it, or else in the station's.
    pub fn read(self, cell: &Cell, stated: Option<&str>, numbers: &Numbers) -> Result<f64, Fault> {
        let span = match cell {
            Cell::Text(text) => span::read(text, numbers, self.hours_per_day)?,
            Cell::Clock(minutes) => Span::Stated { minutes: *minutes, elapsed: false },
            Cell::Number(_) | Cell::Date(_) => Span::Bare(numbers.cell(cell)?),
        };
        let size = self.unit.minutes() as f64;
        let time = match (span, stated) {
            (Span::Stated { minutes, .. }, _) => minutes / size,
            (Span::Bare(number), None) => number,
            (Span::Bare(number), Some(stated)) => {
                let unknown =
                    || Fault::new("wrong_unit", format!("{stated} is not a unit of time"));
                number * Unit::read(stated).ok_or_else(unknown)?.minutes(self.hours_per_day) / size
            }
        };
        if !(0.0..=MAX_TIME).contains(&time) {
            let detail = format!("{} is not a time from 0 to {MAX_TIME}", quoted(&cell.text()));
            return Err(Fault::new("out_of_range", detail));
        }
        Ok(time)
    }
}
