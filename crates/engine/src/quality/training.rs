//! The steps of training, from observations to a model and its report.

use std::collections::HashSet;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::calibration::Replay;
use super::correlation::Correlation;
use super::history::History;
use super::learnt::Learnt;
use super::linear::mean;
use super::model::Model;
use super::noise::{self, Evidence};
use super::report::{ModelReport, WorkerEffect};
use super::shape::Shapes;
use super::stored::{OperationModel, Output};
use super::target::Target;
use super::times::learn_times;
use super::training_set::TrainingSet;
use super::trend::{self, Trend};
use super::watch::Watch;
use super::{changes, parts, people, scoring, two_valued};
use crate::control::{Observer, on_threads};
use crate::document::Observation;
use crate::fault::{Error, Fault, Faults};
use crate::station::Station;

/// Fitting a characteristic takes about as long as this many rounds over its trend.
const FIT_STEPS: usize = 120;
/// Drift and workers' effects are found in what the trends leave, and the trends fitted again
/// without them, this often at most.
const BACKFITS: usize = 3;

/// The options of training. Each has a default.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct TrainOptions {
    /// Deals the rows into folds.
    #[serde(default)]
    pub seed: u64,
    /// Default: every core.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 4096)]
    pub threads: Option<u32>,
}

/// Trains a model for each operation that has enough history.
pub fn train(
    station: &Station,
    observations: &[Observation],
    options: &TrainOptions,
    observer: &dyn Observer,
) -> Result<Model, Error> {
    if options.threads == Some(0) {
        let fault = Fault::new("out_of_range", "threads must be at least 1").at("/threads");
        return Err(Faults::from(fault).into());
    }
    on_threads(options.threads, || {
        learn(&History::new(station, observations), options.seed, observer)
    })
}

/// Trains on the threads of the caller.
pub(super) fn learn(history: &History, seed: u64, observer: &dyn Observer) -> Result<Model, Error> {
    let (station, mut watch) = (history.station, Watch::new(observer));
    watch.check()?;
    let (mut tables, mut warnings) = tabulate(history, &watch)?;
    let varying =
        tables.iter().flat_map(|table| &table.targets).filter(|own| !own.constant).count();
    let is_dated = tables.iter().any(|table| table.times.last().is_some_and(Option::is_some));
    let backfits = if is_dated || station.learns_workers { BACKFITS } else { 0 };
    watch.steps += varying * ((backfits + 1) * trend::POOL_STEPS + FIT_STEPS);
    let workers = backfit(station, &mut tables, backfits, &watch)?;
    let trends = trend::pool(&tables, &watch)?;
    let mut learnt = watch.each(&trends, |trend| {
        Learnt::fit(trend, seed, &watch).inspect(|_| watch.advance(FIT_STEPS))
    })?;
    let curves = learnt.iter_mut().zip(&trends).filter_map(|(own, trend)| own.regression(trend));
    two_valued::fit(curves.collect());
    let shapes = learn_scatter(&trends, &mut learnt, seed, &watch)?;
    let (mut operations, mut reports, points) =
        (Vec::new(), Vec::new(), scoring::points_for(varying));
    let mut assembled = assemble(&tables, learnt, &watch)?;
    keep_parts(station, &tables, &mut assembled, &mut warnings);
    calibrate(&tables, &shapes, &mut assembled, &watch)?;
    for (table, (model, learnt)) in tables.iter().zip(assembled) {
        watch.check()?;
        if model.is_sound() {
            reports.push(scoring::operation(station, table, &model, &learnt, points));
            warnings.extend(scoring::unseen_levels(station, table));
            warnings.extend(
                table.targets.iter().filter_map(|target| changes::warning(station, table, target)),
            );
            warnings.extend(model.contradiction(&station.operations[table.operation]));
            operations.push(model);
        } else {
            warnings
                .push(format!("{} could not be fitted and is planned without rework", table.id));
        }
    }
    let forecast: HashSet<&str> = operations.iter().map(|own| own.id.as_str()).collect();
    let (times, time_report) =
        learn_times(history, &|id| forecast.contains(id), &mut warnings).unzip();
    watch.advance(1);
    let report = scoring::model(history.serials(), reports, workers, warnings);
    Ok(Model::new(operations, shapes, times, ModelReport { times: time_report, ..report }))
}

/// Takes drift out of the tables' targets, and credits their crews with the workers' own effects.
fn backfit(
    station: &Station,
    tables: &mut [TrainingSet],
    most: usize,
    watch: &Watch,
) -> Result<Vec<WorkerEffect>, Error> {
    let mut workers = Vec::new();
    for left in (0..most).rev() {
        let trends = trend::pool(tables, watch)?;
        let steps = trends.len() * trend::POOL_STEPS;
        let drifts = watch.each(&trends, |trend| Ok(changes::drift(trend)))?;
        workers = if station.learns_workers { people::effects(&trends) } else { workers };
        let is_steady = drifts.iter().all(|own| own.0.settled_from() == 0);
        let targets =
            tables.iter_mut().flat_map(|table| &mut table.targets).filter(|own| !own.constant);
        targets.zip(drifts).for_each(|(target, (drift, first))| target.follow(drift, first));
        for table in &mut *tables {
            table.keep_enough_telling();
            table.credit(|id| WorkerEffect::eighths_of(&workers, id));
        }
        if is_steady && workers.is_empty() {
            watch.advance(left * steps);
            break;
        }
    }
    Ok(workers)
}

fn tabulate<'a>(
    history: &'a History<'a>,
    watch: &Watch,
) -> Result<(Vec<TrainingSet<'a>>, Vec<String>), Error> {
    let ladder = history.ladder();
    let operations: Vec<usize> = (0..history.station.operations.len()).collect();
    let found = watch.each(&operations, |&operation| {
        let mut warnings = Vec::new();
        Ok((TrainingSet::new(history, ladder, operation, &mut warnings), warnings))
    })?;
    let (tables, warnings): (Vec<_>, Vec<_>) = found.into_iter().unzip();
    let warnings = history.warnings.iter().cloned().chain(warnings.into_iter().flatten());
    Ok((tables.into_iter().flatten().collect(), warnings.collect()))
}

/// The size and shape of each characteristic's scatter, from its out-of-fold residuals.
fn learn_scatter(
    trends: &[Trend],
    learnt: &mut [Learnt],
    seed: u64,
    watch: &Watch,
) -> Result<Shapes, Error> {
    let pairs: Vec<_> = trends.iter().zip(&*learnt).collect();
    let evidence = watch.each(&pairs, |(trend, own)| {
        Ok(Evidence::new(trend.table, trend.target, &own.residuals(trend.target)))
    })?;
    let each = learnt.par_iter_mut().zip(trends).zip(noise::pool(&evidence)).with_max_len(1);
    let residuals = each.map(|((own, trend), noise)| own.standardise(trend, noise, seed, watch));
    let residuals = residuals.collect::<Result<Vec<_>, Error>>()?;
    watch.check()?;
    let (shapes, own_shapes) = Shapes::pool(&residuals);
    learnt.iter_mut().zip(own_shapes).for_each(|(own, shape)| own.output.shape = shape);
    Ok(shapes)
}

/// Gathers the characteristics of each table, constant ones included, and correlates them.
fn assemble(
    tables: &[TrainingSet],
    varying: Vec<Learnt>,
    watch: &Watch,
) -> Result<Vec<(OperationModel, Vec<Learnt>)>, Error> {
    let mut varying = varying.into_iter();
    let mut gathered = Vec::new();
    for table in tables {
        let own = table.targets.iter().filter_map(|target| match target.constant {
            true => Some(Learnt::constant(table, target)),
            false => varying.next(),
        });
        gathered.push((table, own.collect::<Vec<_>>()));
    }
    let correlations = watch.each(&gathered, |(table, learnt)| {
        let rows = |(own, target): (&Learnt, &Target)| {
            Vec::from_iter(own.telling.iter().map(|&at| target.rows[at]))
        };
        let rows: Vec<Vec<usize>> = learnt.iter().zip(&table.targets).map(rows).collect();
        let columns =
            learnt.iter().zip(&rows).map(|(own, rows)| (&rows[..], &own.standardised[..]));
        Ok(Correlation::new(table.led_by.len(), &columns.collect::<Vec<_>>()))
    })?;
    let usual = mean(correlations.iter().filter_map(Correlation::signal));
    let finish = |((table, learnt), correlation): ((&TrainingSet, Vec<Learnt>), Correlation)| {
        let mixed = learnt.iter().zip(correlation.mixing(usual));
        let model = OperationModel {
            id: table.id.clone(),
            signature: table.signature.clone(),
            layout: table.layout.clone(),
            experience: table.experience.clone(),
            parts: Vec::new(),
            calibration: 0.0,
            outputs: mixed.map(|(own, mixing)| Output { mixing, ..own.output.clone() }).collect(),
        };
        (model, learnt)
    };
    Ok(gathered.into_iter().zip(correlations).map(finish).collect())
}

/// Gives each model the rows of parts that scenarios will draw from.
fn keep_parts(
    station: &Station,
    tables: &[TrainingSet],
    models: &mut [(OperationModel, Vec<Learnt>)],
    warnings: &mut Vec<String>,
) {
    let all_parts: usize = tables.iter().map(|table| table.signature.parts.len()).sum();
    let remarks = models.par_iter_mut().zip(tables).filter_map(|((model, learnt), table)| {
        let change = parts::settled_from(table);
        let first = change.map_or(0, |change| change.0);
        let rows = parts::chosen_rows(table, first, all_parts);
        model.parts = parts::columns(table, first, &rows);
        let rows = &rows[..model.part_rows()];
        for ((output, own), target) in model.outputs.iter_mut().zip(&*learnt).zip(&table.targets) {
            output.forgetting = own.forgetting(table, target, rows);
        }
        let (part, day) = (change?.1, changes::day(station, table, first));
        Some(format!(
            "{}: {part} has changed, so its parts are drawn as they have been since {day}",
            table.id
        ))
    });
    warnings.extend(remarks.collect::<Vec<_>>());
}

fn calibrate(
    tables: &[TrainingSet],
    shapes: &Shapes,
    models: &mut [(OperationModel, Vec<Learnt>)],
    watch: &Watch,
) -> Result<(), Error> {
    let pairs: Vec<_> = tables.iter().zip(&*models).collect();
    // A replay is made twice, as all of them at once would take much memory.
    let replay = |at: &usize| Replay::new(&pairs[*at].1.0, shapes, pairs[*at].0, &pairs[*at].1.1);
    let all: Vec<usize> = (0..pairs.len()).collect();
    let misses = watch.each(&all, |at| Ok(replay(at).miss()))?;
    let usual = mean(misses.iter().map(|miss| miss.min(Replay::WILDEST_MISS)));
    let widenings = watch.each(&all, |at| {
        Ok(Replay::real_miss(misses[*at], usual).map_or(0.0, |real| replay(at).widening(real)))
    })?;
    models.iter_mut().zip(widenings).for_each(|(own, widening)| own.0.calibration = widening);
    Ok(())
}
