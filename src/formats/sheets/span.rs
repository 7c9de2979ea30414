//! Lengths of time as planners write them: `90`, `1.5h`, `2 days`, `1h 30m`, `1:30`, `1ed`.

use firstpass_engine::Fault;

use super::units::{Dialect, Size, Unit};
use crate::formats::report::quoted;
use crate::formats::table::Numbers;

/// A length of time before a bare number has been given a unit.
pub enum Span {
    Bare(f64),
    Stated { minutes: f64, elapsed: bool },
}

pub fn read(text: &str, numbers: &Numbers, hours_per_day: f64) -> Result<Span, Fault> {
    read_with(text, numbers, Dialect::of_stopwatch(), |unit| unit.minutes(hours_per_day))
}

/// `size` gives the minutes in a unit.
pub fn read_with(
    text: &str,
    numbers: &Numbers,
    dialect: &Dialect,
    size: impl Fn(Unit) -> f64,
) -> Result<Span, Fault> {
    // MS Project marks an estimate with a question mark, and Smartsheet a rounded time with a tilde.
    let plain = text.trim().trim_end_matches(['?', '？', ' ']).trim_start_matches('~');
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
    // Smartsheet writes `e2d` for two elapsed days.
    let on_the_clock = plain.strip_prefix('e');
    let iso = plain.strip_prefix("PT");
    let dialect = if iso.is_some() { Dialect::of_stopwatch() } else { dialect };
    let mut rest = iso.or(on_the_clock).unwrap_or(plain);
    let (mut minutes, mut last) = (0.0, None::<Unit>);
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(char::is_alphabetic).unwrap_or(rest.len()));
        let (word, after) = after.split_at(after.find(char::is_numeric).unwrap_or(after.len()));
        // In `1h30` the minutes go without saying, and after hours an `m` is no month.
        let unit = match (last, word.trim()) {
            (Some(last), "" | "m" | "M") if last.size == Size::Hour => {
                Some(Unit { size: Size::Minute, ..last })
            }
            (Some(last), "s") if last.size == Size::Minute => {
                Some(Unit { size: Size::Second, ..last })
            }
            _ => dialect.unit(word)?,
        };
        let unit = unit.map(|unit| if on_the_clock.is_some() { unit.on_the_clock() } else { unit });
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
