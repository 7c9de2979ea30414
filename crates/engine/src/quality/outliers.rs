//! Values so far from all the others that they are slips of the pen.

use super::history::Record;

/// How many times the span of the middle nine tenths a value may lie beyond them.
const SPANS: f64 = 10.0;
/// Fewer values than this cannot say what is usual.
const MIN_VALUES: usize = 20;

/// The bounds of what is believable. They are at least `least_span × SPANS` beyond the usual.
fn fences(values: &[Option<f64>], least_span: f64) -> Option<(f64, f64)> {
    let mut known: Vec<f64> = values.iter().flatten().copied().collect();
    let (last, cut) = (known.len().checked_sub(1)?, known.len() / MIN_VALUES);
    let low = *known.select_nth_unstable_by(cut, f64::total_cmp).1;
    let high = *known.select_nth_unstable_by(last - cut, f64::total_cmp).1;
    let reach = SPANS * (high - low).max(least_span);
    (reach > 0.0).then_some((low - reach, high + reach))
}

/// Takes such values out and says so. One of them would set the scale for the whole column.
pub(super) fn set_aside(
    values: &mut [Option<f64>],
    least_span: f64,
    records: &[Record],
) -> Option<String> {
    let (low, high) = fences(values, least_span)?;
    let mut found = Vec::new();
    for (value, record) in values.iter_mut().zip(records) {
        found.extend(value.take_if(|value| !(low..=high).contains(value)).zip(Some(record)));
    }
    let (value, record) = found.first()?;
    let others = match found.len() - 1 {
        0 => String::new(),
        more => format!(", like {more} more,"),
    };
    Some(format!("{value} on {}{others} is too far from the rest and is not used", record.serial()))
}
