//! States a problem to Pumpkin, and closes the gap from both sides.

use pumpkin_conflict_resolvers::resolvers::ResolutionResolver;
use pumpkin_constraints::{cumulative_with_options, less_than_or_equals};
use pumpkin_core::branching::branchers::autonomous_search::AutonomousSearch;
use pumpkin_core::branching::branchers::independent_variable_value_brancher::IndependentVariableValueBrancher;
use pumpkin_core::branching::value_selection::InDomainMin;
use pumpkin_core::branching::variable_selection::Smallest;
use pumpkin_core::options::{LearningOptions, SolverOptions};
use pumpkin_core::predicates::Predicate;
use pumpkin_core::results::{ProblemSolution, SatisfactionResultUnderAssumptions as Answer};
use pumpkin_core::termination::TerminationCondition;
use pumpkin_core::variables::{DomainId, TransformableVariable};
use pumpkin_core::{Solver, predicate};
use pumpkin_propagators::cumulative::options::{CumulativeOptions, CumulativePropagationMethod};
use pumpkin_propagators::cumulative::time_table::CumulativeExplanationType;

use super::{Cumulative, Outcome, Rcpsp};

/// Solver steps for each attempt to raise the bound, before the main search begins.
const PROBE_STEPS: u64 = 1500;
/// Pointwise explanations learn best, but cross a long operation in steps of a short one.
const POINTWISE_RATIO: i32 = 64;

/// Conflict-driven, and before any conflict the earliest operation as early as it can go.
type Brancher = AutonomousSearch<
    IndependentVariableValueBrancher<DomainId, Smallest<DomainId, InOrder>, InDomainMin>,
>;
type InOrder = pumpkin_core::branching::tie_breaking::InOrderTieBreaker<DomainId, i32>;

/// Improves `found` for as long as it may. `guide` is the best plan known.
pub(super) fn search(
    problem: &Rcpsp,
    guide: &[i32],
    found: &mut Outcome,
    stop: &mut dyn FnMut() -> bool,
) {
    let mut best = problem.makespan(guide);
    if found.lower_bound >= best {
        return;
    }
    let mut budget = StepLimit { stop, stopped: false, steps: u64::MAX };
    let Some(mut model) = Model::new(problem, best, &mut budget) else { return };
    // Replaying the known plan makes it the solver's first guess at every later decision. It also
    // shows the model to be satisfiable, without which a refutation would prove nothing.
    let replay = model.starts.iter().zip(guide).map(|(&start, &at)| predicate![start == at]);
    if !matches!(model.ask(&replay.collect::<Vec<_>>(), &mut budget), Verdict::Plan(_)) {
        return;
    }
    // Bounds that are quick to refute come first, so that running out of time still leaves one.
    let mut ceiling = best - 1;
    while found.lower_bound < best && !budget.stopped {
        let probing = found.lower_bound < ceiling;
        let limit = if probing { found.lower_bound.midpoint(ceiling - 1) } else { best - 1 };
        budget.steps = if probing { PROBE_STEPS } else { u64::MAX };
        let verdict = match probing {
            true => model.ask(&[model.ends_by(limit)], &mut budget),
            false => model.insist(limit, &mut budget),
        };
        match verdict {
            Verdict::Plan(starts) if problem.allows(&starts) => {
                best = problem.makespan(&starts);
                ceiling = ceiling.min(best - 1);
                found.starts = Some(starts);
            }
            Verdict::Plan(_) => return,
            Verdict::Refuted => found.lower_bound = limit + 1,
            Verdict::Open => ceiling = limit,
        }
    }
}

/// Ends a call to the solver when the caller says so, or after some steps.
struct StepLimit<'a> {
    stop: &'a mut dyn FnMut() -> bool,
    stopped: bool,
    steps: u64,
}

impl TerminationCondition for StepLimit<'_> {
    fn should_stop(&mut self) -> bool {
        self.stopped = self.stopped || (self.stop)();
        self.steps = self.steps.saturating_sub(1);
        self.stopped || self.steps == 0
    }
}

enum Verdict {
    Plan(Vec<i32>),
    Refuted,
    Open,
}

struct Model {
    solver: Solver,
    brancher: Brancher,
    resolver: ResolutionResolver,
    starts: Vec<DomainId>,
    makespan: DomainId,
}

impl Model {
    /// Nothing when stopped. Some plan must end by `horizon`.
    fn new(problem: &Rcpsp, horizon: i32, budget: &mut StepLimit) -> Option<Self> {
        let mut solver = Solver::with_options(SolverOptions {
            // Fewer clauses measure no slower, and keep the pauses to tidy them short.
            learning_options: LearningOptions {
                max_num_high_lbd_nogoods: 2000,
                max_num_mid_lbd_nogoods: 2000,
                ..LearningOptions::default()
            },
            memory_preallocated: 1,
            ..SolverOptions::default()
        });
        let tag = solver.new_constraint_tag();
        let windows = problem.releases.iter().zip(&problem.durations);
        let starts: Vec<DomainId> = windows
            .map(|(&release, duration)| solver.new_bounded_integer(release, horizon - duration))
            .collect();
        let makespan = solver.new_bounded_integer(0, horizon);
        let mut ends_last = vec![true; starts.len()];
        for &(from, to, gap) in &problem.links {
            // The strict order keeps two operations from each being excused by the other.
            let margin = gap + problem.durations[to] - problem.durations[from];
            ends_last[from] &= (margin, to) < (0, from);
        }
        let links = problem.links.iter().map(|&(from, to, gap)| (starts[from], starts[to], gap));
        let ends = (0..starts.len()).filter(|&at| ends_last[at]);
        let ends = ends.map(|at| (starts[at], makespan, problem.durations[at]));
        for (from, to, gap) in links.chain(ends) {
            if budget.should_stop() {
                return None;
            }
            let terms = [from.scaled(1), to.scaled(-1)];
            solver.add_constraint(less_than_or_equals(terms, -gap, tag)).post();
        }
        for resource in &problem.resources {
            if budget.should_stop() {
                return None;
            }
            post_resource(&mut solver, problem, &starts, resource);
        }
        let decided = [&starts[..], &[makespan]].concat();
        let earliest = IndependentVariableValueBrancher::new(Smallest::new(&decided), InDomainMin);
        let resolver = ResolutionResolver::default();
        Some(Self { solver, brancher: AutonomousSearch::new(earliest), resolver, starts, makespan })
    }

    fn ask(&mut self, assumptions: &[Predicate], budget: &mut StepLimit) -> Verdict {
        let Self { solver, brancher, resolver, starts, .. } = self;
        match solver.satisfy_under_assumptions(brancher, budget, resolver, assumptions) {
            Answer::Satisfiable(found) => {
                let solution = found.solution();
                Verdict::Plan(starts.iter().map(|&at| solution.get_integer_value(at)).collect())
            }
            Answer::UnsatisfiableUnderAssumptions(_) | Answer::Unsatisfiable(_) => Verdict::Refuted,
            Answer::Unknown(_) => Verdict::Open,
        }
    }

    fn ends_by(&self, limit: i32) -> Predicate {
        let makespan = self.makespan;
        predicate![makespan <= limit]
    }

    /// Asks with a limit that stays, and that learnt clauses therefore need not mention.
    fn insist(&mut self, limit: i32, budget: &mut StepLimit) -> Verdict {
        // The solver must not be asked again once it has been given a false clause.
        if self.solver.lower_bound(&self.makespan) > limit {
            return Verdict::Refuted;
        }
        let tag = self.solver.new_constraint_tag();
        self.solver.add_clause([self.ends_by(limit)], tag);
        self.ask(&[], budget)
    }
}

fn post_resource(solver: &mut Solver, problem: &Rcpsp, starts: &[DomainId], own: &Cumulative) {
    let mut tasks: Vec<(DomainId, i32, i32)> =
        own.demands.iter().map(|&(at, units)| (starts[at], problem.durations[at], units)).collect();
    for &(from, to, units) in &own.blocks {
        tasks.push((solver.new_bounded_integer(from, from), to - from, units));
    }
    let lengths = tasks.iter().map(|task| task.1);
    let (shortest, longest) =
        (lengths.clone().min().unwrap_or(1), lengths.clone().max().unwrap_or(1));
    let explanation = match longest / shortest <= POINTWISE_RATIO {
        true => CumulativeExplanationType::Pointwise,
        false => CumulativeExplanationType::BigStep,
    };
    // The cost of this propagator does not depend on the length of the horizon.
    let method = CumulativePropagationMethod::TimeTableOverIntervalIncremental;
    let tag = solver.new_constraint_tag();
    let constraint = cumulative_with_options(
        tasks.iter().map(|task| task.0),
        lengths,
        tasks.iter().map(|task| task.2),
        own.capacity,
        CumulativeOptions::new(false, explanation, false, method, false),
        tag,
    );
    solver.add_constraint(constraint).post();
}
