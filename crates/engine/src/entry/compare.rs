//! The paper's experiment: methods side by side over groups of part quality, with shared disturbances.

use std::borrow::Cow;

use indexmap::IndexSet;

use crate::control::{Budget, Observer, Signal, Slice, Spent, on_threads};
use crate::document::{
    Comparison, ComparisonGroup, ComparisonOptions, Method, MethodResult, Objective, PlanOptions,
    out_of_range,
};
use crate::fault::Error;
use crate::planning::{basis_of, cautions, run_method, static_schedule};
use crate::quality::{Forecast, Model, retimed};
use crate::random::{Random, mix};
use crate::search::baselines::Bounded;
use crate::simulate::{Outcomes, RightShift, Scenarios, rounded};
use crate::station::Station;

const DEFAULT_GROUPS: u32 = 10;
const DEFAULT_SCENARIOS: u32 = 50;
const DEFAULT_SECONDS: f64 = 1.0;

/// Runs the paper's experiment. Finishing early keeps the groups that are complete, and at least one.
pub fn compare(
    station: &Station,
    model: Option<&Model>,
    options: &ComparisonOptions,
    observer: &dyn Observer,
) -> Result<Comparison, Error> {
    out_of_range(options).or(())?;
    let methods: IndexSet<Method> =
        if options.methods.is_empty() { Method::ALL } else { &options.methods }
            .iter()
            .copied()
            .collect();
    let (groups, scenarios) =
        (options.groups.unwrap_or(DEFAULT_GROUPS), options.scenarios.unwrap_or(DEFAULT_SCENARIOS));
    let options = ComparisonOptions {
        methods: methods.into_iter().collect(),
        groups: Some(groups),
        scenarios: Some(scenarios),
        time_limit_s: options
            .time_limit_s
            .or(options.iterations.is_none().then_some(DEFAULT_SECONDS)),
        ..options.clone()
    };
    on_threads(options.threads, || {
        let slices = 1 + groups as usize * options.methods.len();
        let (spent, slice) = (Spent::default(), Slice { whole: observer, index: 0, count: slices });
        let budget =
            Budget::new(options.time_limit_s, options.iterations, DEFAULT_SECONDS, &slice, &spent);
        // Parts do not change the plan without rework, so every group and baseline shares one.
        let usual = retimed(Cow::Borrowed(station), model, basis_of(Method::Static));
        let baseline = static_schedule(&usual, options.seed, &budget);
        let mut experiment = Experiment {
            options: &options,
            model,
            observer,
            baseline,
            baseline_seconds: budget.age(),
            slices,
            warnings: IndexSet::new(),
        };
        let mut done: Vec<ComparisonGroup> = Vec::new();
        for group in 1..=groups {
            let results = experiment.group(station, group, scenarios as usize)?;
            let cut_short = observer.signal() == Signal::Finish;
            if !cut_short || done.is_empty() {
                done.push(ComparisonGroup { group, results });
            }
            if cut_short {
                experiment
                    .warnings
                    .insert(format!("stopped early, after {} of {groups} groups", done.len()));
                break;
            }
        }
        let averages = (0..options.methods.len()).map(|method| average(&done, method)).collect();
        Ok(Comparison {
            averages,
            groups: done,
            warnings: experiment.warnings.into_iter().collect(),
            options: options.clone(),
        })
    })
}

struct Experiment<'a> {
    options: &'a ComparisonOptions,
    model: Option<&'a Model>,
    observer: &'a dyn Observer,
    baseline: Bounded,
    baseline_seconds: f64,
    slices: usize,
    warnings: IndexSet<String>,
}

impl Experiment<'_> {
    /// A group draws each part's mean from the part's own distribution, and keeps its scatter.
    fn group(
        &mut self,
        station: &Station,
        group: u32,
        scenarios: usize,
    ) -> Result<Vec<MethodResult>, Error> {
        let ComparisonOptions { methods, time_limit_s, iterations, noise, .. } = self.options;
        let seed = mix([self.options.seed, group.into()]);
        let usual = Forecast::new(station, self.model);
        self.warnings.extend(usual.warnings());
        let (mut station, random) = (station.clone(), &mut Random::new(&[seed]));
        for (index, operation) in station.operations.iter_mut().enumerate() {
            let parts = operation.inspection.iter_mut().flat_map(|own| &mut own.parts);
            for (part, (mean, sd)) in
                parts.zip(usual.part_moments(index)).filter(|own| !own.0.is_category)
            {
                part.learn(Some(mean + sd * random.normal()), Some(sd));
            }
        }
        let mut results = Vec::new();
        for (place, &method) in methods.iter().enumerate() {
            let station = &*retimed(Cow::Borrowed(&station), self.model, basis_of(method));
            let forecast = &Forecast::new(station, self.model);
            let index = 1 + (group as usize - 1) * methods.len() + place;
            let (spent, slice) =
                (Spent::default(), Slice { whole: self.observer, index, count: self.slices });
            let budget = Budget::new(*time_limit_s, *iterations, DEFAULT_SECONDS, &slice, &spent);
            let draft = run_method(
                station,
                forecast,
                &PlanOptions { method, seed, ..PlanOptions::default() },
                &budget,
                Some(&self.baseline),
            )?;
            draft.check(station)?;
            let uses_baseline =
                matches!(method, Method::Static | Method::StaticRandom | Method::StaticTabu);
            let seconds = budget.age() + if uses_baseline { self.baseline_seconds } else { 0.0 };
            let disturbances =
                Scenarios { station, forecast, seed: mix([seed, 0xD157]), noise: *noise };
            let outcomes = Outcomes::sample(
                disturbances,
                &RightShift::new(station, &draft.schedule),
                scenarios,
                &|| self.observer.signal() != Signal::Continue,
            );
            budget.check_cancelled()?;
            let (makespan, shortest) = (
                f64::from(draft.schedule.makespan()),
                f64::from(self.baseline.schedule.makespan()),
            );
            self.warnings.extend(draft.warnings.into_iter().chain(cautions(
                station,
                forecast,
                &draft.schedule,
            )));
            results.push(MethodResult {
                method,
                planned_makespan: makespan,
                gap_percent: rounded(100.0 * (makespan - shortest) / shortest.max(1.0)),
                seconds: rounded(seconds),
                mean_makespan: rounded(outcomes.mean_makespan()),
                mean_start_deviation: rounded(outcomes.mean_deviation()),
                cost: rounded(outcomes.cost(station, Objective::Mean, 1.0)),
            });
        }
        Ok(results)
    }
}

fn average(groups: &[ComparisonGroup], method: usize) -> MethodResult {
    let mean = |figure: fn(&MethodResult) -> f64| {
        rounded(
            groups.iter().map(|group| figure(&group.results[method])).sum::<f64>()
                / groups.len() as f64,
        )
    };
    MethodResult {
        method: groups[0].results[method].method,
        planned_makespan: mean(|result| result.planned_makespan),
        gap_percent: mean(|result| result.gap_percent),
        seconds: mean(|result| result.seconds),
        mean_makespan: mean(|result| result.mean_makespan),
        mean_start_deviation: mean(|result| result.mean_start_deviation),
        cost: mean(|result| result.cost),
    }
}
