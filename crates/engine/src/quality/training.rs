//! The steps of training, from observations to a model and its report.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::fitting::{self, Fitted};
use super::history::History;
use super::learnt::Learnt;
use super::linear::mean;
use super::model::Model;
use super::noise::{self, Evidence};
use super::scoring;
use super::shape::{Correlation, Shapes};
use super::stored::{OperationModel, Output};
use super::training_set::TrainingSet;
use super::trend::{self, Trend};
use super::watch::Watch;
use crate::control::{Observer, on_threads};
use crate::document::Observation;
use crate::fault::{Error, Fault, Faults};
use crate::station::Station;

/// Fitting a characteristic takes about as long as this many passes over its trend.
const FIT_STEPS: usize = 20;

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
        let mut watch = Watch::new(observer);
        watch.check()?;
        let history = History::new(station, observations);
        let (tables, mut warnings) = tabulate(&history, &watch)?;
        let targets = tables.iter().flat_map(|table| &table.targets);
        watch.steps += targets.filter(|own| !own.constant).count() * (trend::PASSES + FIT_STEPS);

        let trends = trend::pool(&tables, &watch)?;
        let fits = watch.each(&trends, |trend| {
            fitting::fit(trend, options.seed, &watch).inspect(|_| watch.advance(FIT_STEPS))
        })?;
        let (shapes, learnt) = learn_scatter(&trends, fits, &watch)?;
        let (mut operations, mut reports) = (Vec::new(), Vec::new());
        let points = scoring::points_for(learnt.len());
        for (table, (model, learnt)) in tables.iter().zip(assemble(&tables, learnt, &watch)?) {
            watch.check()?;
            if model.is_sound() {
                reports.push(scoring::operation(table, &model, &learnt, points));
                warnings.extend(scoring::unseen_levels(station, table));
                operations.push(model);
            } else {
                let id = &table.id;
                warnings.push(format!("{id} could not be fitted and is planned without rework"));
            }
        }
        watch.advance(1);
        let report = scoring::model(history.serials(), reports, warnings);
        Ok(Model::new(operations, shapes, report))
    })
}

fn tabulate(history: &History, watch: &Watch) -> Result<(Vec<TrainingSet>, Vec<String>), Error> {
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
    fits: Vec<Fitted>,
    watch: &Watch,
) -> Result<(Shapes, Vec<Learnt>), Error> {
    let begun = trends.iter().zip(fits).map(|(own, fit)| Learnt::new(own.table, own.target, fit));
    let mut learnt: Vec<Learnt> = begun.collect();
    let pairs: Vec<_> = trends.iter().zip(&learnt).collect();
    let evidence = watch.each(&pairs, |(trend, own)| {
        Ok(Evidence::new(trend.table, trend.target, &own.residuals(trend.target)))
    })?;
    let each = learnt.iter_mut().zip(trends).zip(noise::pool(&evidence));
    let residuals: Vec<_> =
        each.map(|((own, trend), noise)| own.standardise(trend, noise)).collect();
    watch.check()?;
    let (shapes, own_shapes) = Shapes::pool(&residuals);
    learnt.iter_mut().zip(own_shapes).for_each(|(own, shape)| own.output.shape = shape);
    Ok((shapes, learnt))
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
        let columns = learnt.iter().map(|own| (&own.telling[..], &own.standardised[..]));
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
            outputs: mixed.map(|(own, mixing)| Output { mixing, ..own.output.clone() }).collect(),
        };
        (model, learnt)
    };
    Ok(gathered.into_iter().zip(correlations).map(finish).collect())
}
