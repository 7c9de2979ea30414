//! Rows of an operation's parts as its history has them, from which scenarios draw.
//!
//! Whole rows keep what no fitted distribution would: skew, clusters, and which values go together.

use serde::{Deserialize, Serialize};

use super::drift::Series;
use super::features::{CREW_FEATURES, Input, Source};
use super::linear::moments;
use super::normal::normal;
use super::training_set::{TrainingSet, spread};
use crate::station::Part;

/// The most rows that are kept of one operation, and the most values of a whole station.
const MOST_ROWS: usize = 1024;
const MOST_VALUES: usize = 1 << 20;
/// Parts are drawn only from the time since their last change if that has this many rows.
const LEAST_ROWS: usize = 20;
/// Stated moments this near those of the history, in its standard deviations, are taken to be them.
const SAME: f64 = 0.02;
/// Those this near leave a row what it was, for all that a model can tell.
const NEAR: f64 = 0.1;
/// A stated mean this many standard deviations off, or an sd off by this factor, gets a warning.
const FAR: (f64, f64) = (1.0, 2.5);

/// One part's column of the rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct PartColumn {
    pub name: String,
    mean: f64,
    sd: f64,
    /// The mean and sd with the values that were set aside, if any were.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    raw: Option<(f64, f64)>,
    /// In standard deviations from the mean; of a category, its code. `None` was not recorded.
    pub rows: Vec<Option<f32>>,
}

/// The first of a table's rows from which its parts have not changed, and the part that last did.
pub(super) fn settled_from<'t>(table: &'t TrainingSet) -> Option<(usize, &'t String)> {
    let dated = table.times.partition_point(Option::is_none)..table.times.len();
    let changes = (CREW_FEATURES..).zip(&table.layout.inputs).filter_map(|(feature, input)| {
        let part = input.source.part()?;
        // That a part begins or ceases to be recorded is no change in it.
        let is_recorded = |&row: &usize| {
            let record = table.records[row];
            record.part(part).is_some() || record.category(part).is_some()
        };
        let rows = Vec::from_iter(dated.clone().filter(is_recorded));
        let values = &Vec::from_iter(rows.iter().map(|&row| f64::from(table.row(row)[feature])));
        let is_later = &|at: usize| table.times[rows[at]] > table.times[rows[at - 1]];
        let from =
            Series { values, factors: &vec![1.0; rows.len()], is_later }.drift().settled_from();
        (from > 0).then(|| (rows[from.min(rows.len().saturating_sub(LEAST_ROWS))], part))
    });
    changes.max()
}

/// The rows to keep of those from `first` on, evenly spread from the best result to the worst.
pub(super) fn chosen_rows(table: &TrainingSet, first: usize, station_parts: usize) -> Vec<usize> {
    let mut excess = vec![f64::MIN; table.records.len()];
    for target in &table.targets {
        let rows = target.rows.iter().zip(&target.measured);
        rows.for_each(|(&row, &value)| excess[row] = excess[row].max(target.limits.excess(value)));
    }
    let mut rows: Vec<usize> = (first..excess.len()).collect();
    rows.sort_by(|&a, &b| excess[a].total_cmp(&excess[b]));
    let most = (MOST_VALUES / station_parts.max(1)).clamp(64, MOST_ROWS);
    let half_step = rows.len() / most / 2;
    spread(rows.len(), most).map(|at| rows[at + half_step]).collect()
}

/// A column for each part that the table's model reads.
pub(super) fn columns(table: &TrainingSet, first: usize, rows: &[usize]) -> Vec<PartColumn> {
    let inputs = &table.layout.inputs;
    let mut names: Vec<&String> = inputs.iter().filter_map(|input| input.source.part()).collect();
    names.dedup();
    let column = |name: &String| {
        let Some(input) =
            inputs.iter().find(|own| matches!(&own.source, Source::Part(part) if part == name))
        else {
            let code = |row: &usize| {
                Some(code_of(inputs, name, table.records[*row].category(name)?) as f32)
            };
            return PartColumn {
                name: name.clone(),
                mean: 0.0,
                sd: 1.0,
                raw: None,
                rows: rows.iter().map(code).collect(),
            };
        };
        let values: Vec<f64> =
            table.records[first..].iter().filter_map(|own| own.part(name)).collect();
        let believed = || values.iter().copied().filter(|value| input.believes(*value));
        let (mean, sd) =
            if believed().next().is_some() { moments(believed()) } else { (input.mean, input.sd) };
        let score = |&row: &usize| {
            let value = table.records[row].part(name).filter(|value| input.believes(*value))?;
            Some(if sd > 0.0 { (((value - mean) / sd * 1e5).round() / 1e5) as f32 } else { 0.0 })
        };
        let raw = (believed().count() < values.len()).then(|| moments(values.iter().copied()));
        let raw = raw.filter(|own| own.0.is_finite() && own.1.is_finite());
        PartColumn { name: name.clone(), mean, sd, raw, rows: rows.iter().map(score).collect() }
    };
    names.into_iter().map(column).collect()
}

/// The code of a category's value. Those that the model does not read share −1.
pub(super) fn code_of(inputs: &[Input], name: &str, wanted: &str) -> f64 {
    let code = inputs.iter().find_map(|input| match &input.source {
        Source::Category { part, code, value } if part == name && value == wanted => {
            Some(*code as f64)
        }
        _ => None,
    });
    code.unwrap_or(-1.0)
}

/// How one of a station's parts is drawn.
pub(super) struct PartDraw<'a> {
    pub mean: f64,
    pub sd: f64,
    /// Empty for a model of format 1, which draws from a normal distribution.
    rows: &'a [Option<f32>],
    is_category: bool,
    /// Whether it is drawn just about as the history has it.
    pub is_as_learnt: bool,
    /// The history's mean and sd, if the station states quite others.
    pub contradicted: Option<(f64, f64)>,
}

impl<'a> PartDraw<'a> {
    pub fn new(part: &Part, columns: &'a [PartColumn], inputs: &[Input]) -> Self {
        let column = columns.iter().find(|column| column.name == part.name);
        let input = inputs.iter().find(|input| input.source.part() == Some(&part.name));
        let learnt = column.map(|own| (own.mean, own.sd)).or(input.map(|own| (own.mean, own.sd)));
        let (learnt_mean, learnt_sd) = learnt.unwrap_or_default();
        let stated = (part.mean.unwrap_or(learnt_mean), part.sd.unwrap_or(learnt_sd));
        let is_within = |(mean, sd): (f64, f64), share: f64| {
            (stated.0 - mean).abs().max((stated.1 - sd).abs()) <= share * sd
        };
        let is_same = learnt
            .into_iter()
            .chain(column.and_then(|own| own.raw))
            .any(|own| is_within(own, SAME));
        let (mean, sd) = if is_same { (learnt_mean, learnt_sd) } else { stated };
        let is_far = (mean - learnt_mean).abs() > FAR.0 * learnt_sd
            || sd > FAR.1 * learnt_sd
            || sd * FAR.1 < learnt_sd;
        Self {
            mean,
            sd,
            rows: column.filter(|own| own.sd > 0.0).map_or(&[], |own| &own.rows),
            is_category: part.is_category,
            is_as_learnt: is_same || learnt.is_none_or(|own| is_within(own, NEAR)),
            contradicted: learnt.filter(|_| is_far && !part.is_of_this_aircraft),
        }
    }

    /// Its value in a point prediction. A category then has none.
    pub fn typical(&self) -> f64 {
        if self.is_category { f64::NAN } else { self.mean }
    }

    /// Its value in one of the rows, or at a normal draw of its own `number` if there are none.
    pub fn value(&self, row: usize, draw: u64, number: usize) -> f64 {
        match self.rows.get(row) {
            Some(&Some(score)) => self.mean + self.sd * f64::from(score),
            Some(None) => self.typical(),
            None => self.typical() + self.sd * normal(draw, PART_DRAWS + number),
        }
    }
}

/// The normal numbers of a draw from this one on are for parts. Those before are for residuals.
const PART_DRAWS: usize = 1 << 20;

/// Sets the choice of a row apart from the normal numbers of the same draw, which are mixed alike.
const ROW_DRAWS: u64 = 0x2057;

/// Which of `count` rows a draw stands for. It has nothing to do with the draw's residuals.
pub(super) fn row_of(draw: u64, count: usize) -> usize {
    ((u128::from(crate::random::mix([ROW_DRAWS, draw])) * count as u128) >> 64) as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    /// Rows are in the order of their results, so any tie would bias every forecast.
    #[test]
    fn the_row_of_a_draw_says_nothing_of_its_residuals() {
        let mut random = Random::new(&[1]);
        let draws: Vec<u64> = (0..10_000).map(|_| random.bits()).collect();
        for number in 0..16 {
            let signed = draws
                .iter()
                .map(|&draw| (2.0 * row_of(draw, 2) as f64 - 1.0) * normal(draw, number));
            assert!(moments(signed).0.abs() < 0.04, "residual {number}");
        }
    }
}
