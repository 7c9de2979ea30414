//! A scheduling problem with nothing but start times to choose (RCPSP), and what is found of it.

/// Minimise the latest end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rcpsp {
    pub durations: Vec<i32>,
    pub releases: Vec<i32>,
    /// `(from, to, gap)`: `start[to] >= start[from] + gap`. The gap may be negative.
    pub links: Vec<(usize, usize, i32)>,
    pub resources: Vec<Cumulative>,
}

/// A resource of several units.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cumulative {
    pub capacity: i32,
    /// `(operation, units)`.
    pub demands: Vec<(usize, i32)>,
    /// `(from, to, units)` that are not to be had. They never exceed the capacity in sum.
    pub blocks: Vec<(i32, i32, i32)>,
}

/// What the solver added to what was known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Outcome {
    /// Only if shorter than the incumbent.
    pub starts: Option<Vec<i32>>,
    /// Proven. It equals the best makespan when that is optimal.
    pub lower_bound: i32,
}

impl Rcpsp {
    pub(super) fn makespan(&self, starts: &[i32]) -> i32 {
        let ends = starts.iter().zip(&self.durations).map(|(at, span)| at.saturating_add(*span));
        ends.max().unwrap_or(0)
    }

    /// The greatest common divisor of all times that matter up to `horizon`.
    pub(super) fn grid(&self, horizon: i32) -> i32 {
        let blocks = self.resources.iter().flat_map(|resource| &resource.blocks);
        let points = blocks.flat_map(|block| [block.0, block.1]).chain(self.releases.clone());
        let gaps = self.links.iter().map(|link| link.2).filter(|&gap| gap > -horizon);
        let times = points.filter(|time| (0..=horizon).contains(time)).chain(gaps);
        let divisor = |mut a: i32, mut b: i32| {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a.abs()
        };
        times.chain(self.durations.clone()).fold(0, divisor).max(1)
    }

    /// The problem in steps of `grid`, without what cannot bind a plan that ends by `horizon`.
    pub(super) fn on_grid(&self, grid: i32, horizon: i32) -> Self {
        let step = |time: i32| time.clamp(0, horizon) / grid;
        let resource = |own: &Cumulative| {
            let blocks = own.blocks.iter().map(|&(from, to, units)| (step(from), step(to), units));
            let demands = own.demands.iter().filter(|&&(at, _)| self.durations[at] > 0);
            Cumulative {
                capacity: own.capacity,
                demands: demands.copied().filter(|demand| demand.1 > 0).collect(),
                blocks: blocks.filter(|&(from, to, units)| from < to && units > 0).collect(),
            }
        };
        let binding = self.links.iter().filter(|&&(from, to, gap)| from != to && gap > -horizon);
        Self {
            durations: self.durations.iter().map(|duration| duration / grid).collect(),
            releases: self.releases.iter().map(|&release| step(release)).collect(),
            links: binding.map(|&(from, to, gap)| (from, to, gap / grid)).collect(),
            resources: self.resources.iter().map(resource).filter(Cumulative::can_bind).collect(),
        }
    }

    /// Whether the starts keep every rule.
    pub(super) fn allows(&self, starts: &[i32]) -> bool {
        let fits = |resource: &Cumulative| {
            let held =
                |&(at, units): &(usize, i32)| (starts[at], starts[at] + self.durations[at], units);
            let spans = resource.demands.iter().map(held).chain(resource.blocks.iter().copied());
            let mut changes: Vec<_> =
                spans.flat_map(|(from, to, units)| [(from, units), (to, -units)]).collect();
            changes.sort_unstable();
            let mut load = 0;
            changes.iter().all(|change| {
                load += change.1;
                load <= resource.capacity
            })
        };
        starts.iter().zip(&self.releases).all(|(start, &release)| *start >= release.max(0))
            && self.links.iter().all(|&(from, to, gap)| starts[to] >= starts[from] + gap)
            && self.resources.iter().all(fits)
    }
}

impl Cumulative {
    fn can_bind(&self) -> bool {
        let units = self.demands.iter().map(|demand| demand.1);
        let total: i64 = units.chain(self.blocks.iter().map(|block| block.2)).map(i64::from).sum();
        !self.demands.is_empty() && total > i64::from(self.capacity)
    }
}
