//! Values so far from all the others that they are slips of the pen.

use super::history::Record;

/// How many times the span of the middle nine tenths a value may lie beyond them.
const SPANS: f64 = 10.0;
/// Values beyond one fence recur if there are this many, and this share of all.
const RECURRING: (usize, f64) = (3, 0.005);
/// One value in this many, at each end, is not counted as usual. Of fewer, none is set aside.
const TAIL: usize = 20;

/// The bounds of what is believable. They are at least `least_span × SPANS` beyond the usual.
fn fences(values: &[Option<f64>], least_span: f64) -> Option<(f64, f64)> {
    let mut known: Vec<f64> = values.iter().flatten().copied().collect();
    let (last, cut) = (known.len().checked_sub(1)?, known.len() / TAIL);
    let low = *known.select_nth_unstable_by(cut, f64::total_cmp).1;
    let high = *known.select_nth_unstable_by(last - cut, f64::total_cmp).1;
    let reach = SPANS * (high - low).max(least_span);
    (reach > 0.0).then_some((low - reach, high + reach))
}

/// Takes such values out, and gives the fences and a remark. One of them would set the scale for
/// the whole column. Where they recur they are the process itself, and stay.
pub(super) fn set_aside(
    values: &mut [Option<f64>],
    least_span: f64,
    records: &[Record],
) -> (Option<(f64, f64)>, Option<String>) {
    let Some((mut low, mut high)) = fences(values, least_span) else { return (None, None) };
    let known = || values.iter().flatten().copied();
    let recurring = RECURRING.0.max((RECURRING.1 * known().count() as f64) as usize);
    for (fence, sign) in [(&mut low, -1.0), (&mut high, 1.0)] {
        let mut beyond: Vec<f64> =
            known().map(|value| sign * (value - *fence)).filter(|own| *own > 0.0).collect();
        beyond.sort_unstable_by(|a, b| b.total_cmp(a));
        *fence += sign * beyond.get(recurring - 1).map_or(0.0, |distance| SPANS * distance);
    }
    let mut found = Vec::new();
    for (value, record) in values.iter_mut().zip(records) {
        found.extend(value.take_if(|value| !(low..=high).contains(value)).zip(Some(record)));
    }
    let remark = found.first().map(|(value, record)| {
        let others = match found.len() - 1 {
            0 => String::new(),
            more => format!(", like {more} more,"),
        };
        format!("{value} on {}{others} is too far from the rest and is not used", record.serial())
    });
    (Some((low, high)), remark)
}
