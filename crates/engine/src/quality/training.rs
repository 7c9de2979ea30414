//! The steps of training, from observations to a model and its report.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::features::put_crew;
use super::fitting::{self, Fitted};
use super::history::History;
use super::linear::mean;
use super::noise::{self, Evidence, Noise};
use super::report::{self, ModelReport};
use super::shape::{Bend, Correlation, Residuals, Shapes};
use super::stored::{Curve, OperationModel, Output};
use super::svr::Loss;
use super::table::{Table, Target, nominal};
use super::trend::{self, Trend};
use super::{Model, TrainOptions};
use crate::control::on_threads;
use crate::document::Observation;
use crate::{Error, Fault, Faults, Observer, Progress, Signal, Station};

/// Fitting a characteristic takes about as long as this many passes over its trend.
const FIT_STEPS: usize = 20;
/// Residuals are cut at this many standard deviations, as other characteristics share their shape.
const WILDEST: f64 = 30.0;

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
        let mut watch = Watch { observer, done: AtomicUsize::new(0), steps: 1 };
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
        let points = report::points_for(learnt.len());
        for (table, (model, learnt)) in tables.iter().zip(assemble(&tables, learnt, &watch)?) {
            watch.check()?;
            if model.is_sound() {
                reports.push(report::operation(table, &model, &learnt, points));
                warnings.extend(report::unseen_levels(station, table));
                operations.push(model);
            } else {
                let id = &table.id;
                warnings.push(format!("{id} could not be fitted and is planned without rework"));
            }
        }
        watch.advance(1);
        let report = ModelReport::new(history.serials(), reports, warnings);
        Ok(Model::new(operations, shapes, report))
    })
}

/// Tells the observer of progress, and hears of a cancellation.
pub(super) struct Watch<'a> {
    observer: &'a dyn Observer,
    done: AtomicUsize,
    steps: usize,
}

impl Watch<'_> {
    pub fn check(&self) -> Result<(), Error> {
        if self.observer.signal() == Signal::Cancel { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub fn advance(&self, steps: usize) {
        let done = self.done.fetch_add(steps, Ordering::Relaxed) + steps;
        let fraction = done as f64 / self.steps as f64;
        self.observer.report(Progress { fraction, ..Progress::default() });
    }

    /// Works on all threads. Results keep their order, so the number of threads changes nothing.
    pub fn each<T: Sync, U: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> Result<U, Error> + Sync,
    ) -> Result<Vec<U>, Error> {
        items
            .par_iter()
            .with_max_len(1)
            .map(|item| self.check().and_then(|()| work(item)))
            .collect()
    }
}

fn tabulate(history: &History, watch: &Watch) -> Result<(Vec<Table>, Vec<String>), Error> {
    let ladder = history.ladder();
    let operations: Vec<usize> = (0..history.station.operations.len()).collect();
    let found = watch.each(&operations, |&operation| {
        let mut warnings = Vec::new();
        Ok((Table::new(history, ladder, operation, &mut warnings), warnings))
    })?;
    let (tables, warnings): (Vec<_>, Vec<_>) = found.into_iter().unzip();
    let warnings = history.warnings.iter().cloned().chain(warnings.into_iter().flatten());
    Ok((tables.into_iter().flatten().collect(), warnings.collect()))
}

/// A characteristic's model, with what training saw on the way.
pub(super) struct Learnt {
    pub output: Output,
    pub loss: Loss,
    pub out_of_fold: Vec<f64>,
    /// The rows that tell of the scatter, and their residuals in standard deviations.
    telling: Vec<usize>,
    standardised: Vec<f64>,
}

impl Learnt {
    fn new(table: &Table, target: &Target, fitted: Fitted) -> Self {
        let limits = &target.limits;
        let mut weakest = vec![0.0; table.layout.width()];
        put_crew(&mut weakest, table.experience.weakest);
        let expected = target.measured(fitted.curve.at(&table.layout, &weakest).into());
        let upwards = match (limits.lower.is_finite(), limits.upper.is_finite()) {
            (true, true) => expected >= nominal(limits),
            (_, has_upper) => has_upper,
        };
        let output = Output {
            name: limits.name.clone(),
            origin: target.origin,
            unit: target.unit,
            scale: (limits.scale / target.unit).min(1e6) as f32,
            outward: if upwards { 1.0 } else { -1.0 },
            curve: fitted.curve,
            uncertainty: Default::default(),
            noise: None,
            shape: Bend::default(),
            mixing: Vec::new(),
        };
        Self {
            output,
            loss: fitted.loss,
            out_of_fold: fitted.out_of_fold,
            telling: Vec::new(),
            standardised: Vec::new(),
        }
    }

    fn constant(table: &Table, target: &Target) -> Self {
        let (loss, out_of_fold) = (Loss { c: 0.0, epsilon: 0.0 }, target.values.clone());
        Self::new(table, target, Fitted { curve: Curve::default(), loss, out_of_fold })
    }

    fn residuals(&self, target: &Target) -> Vec<f64> {
        target.values.iter().zip(&self.out_of_fold).map(|(value, guess)| value - guess).collect()
    }

    fn standardise(&mut self, trend: &Trend, noise: Noise) -> Residuals {
        let Trend { table, target, belief, .. } = trend;
        let standardised = |(&row, residual): (&usize, f64)| {
            let sd = noise.sd(table.layout.ladder, table.crew(row));
            table.complete[row].then(|| (row, (residual / sd).clamp(-WILDEST, WILDEST)))
        };
        let rows = target.rows.iter().zip(self.residuals(target));
        (self.telling, self.standardised) = rows.filter_map(standardised).unzip();
        self.output.noise = Some(noise);
        self.output.uncertainty =
            std::array::from_fn(|i| std::array::from_fn(|j| belief.covariance[(i, j)] as f32));
        Residuals {
            values: self.standardised.clone(),
            led_by: self.telling.iter().map(|&row| table.led_by[row]).collect(),
            outward: self.output.outward.into(),
        }
    }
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
    tables: &[Table],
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
    let finish = |((table, learnt), correlation): ((&Table, Vec<Learnt>), Correlation)| {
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
