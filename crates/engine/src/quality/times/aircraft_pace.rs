//! What the finished work of an aircraft says of its pace.

/// The paces that are weighed, as logarithms: this many steps of this size to either side.
const STEPS: i32 = 200;
const STEP: f64 = 0.005;
/// The chance that an aircraft is unlike any in the history, and how far its pace may then lie.
const UNLIKE: (f64, f64) = (0.03, 0.25);
/// The chance that one time says nothing of the others, and how far it may then lie.
const MISHAP: (f64, f64) = (0.1, 0.6);
/// The chance that a time holds rework of which nobody has told.
const UNTOLD_REWORK: f64 = 0.2;

/// One finished operation.
pub(super) struct Clue {
    /// The logarithm of its time, less that which was expected.
    pub miss: f64,
    /// The same without the rework that it may have had.
    pub miss_after_rework: Option<f64>,
    pub sd: f64,
    pub loading: f64,
}

fn density(value: f64, sd: f64) -> f64 {
    (-(value / sd).powi(2) / 2.0).exp() / sd
}

impl Clue {
    fn likelihood(&self, pace: f64) -> f64 {
        let at = |miss: f64| density(miss - self.loading * pace, self.sd.max(STEP));
        let plain = at(self.miss);
        let told =
            self.miss_after_rework.map_or(plain, |own| plain + UNTOLD_REWORK * (at(own) - plain));
        (1.0 - MISHAP.0) * told + MISHAP.0 * density(self.miss, MISHAP.1) + f64::MIN_POSITIVE
    }
}

/// What is known of the logarithm of one aircraft's pace.
pub(super) struct Aircraft {
    pub mean: f64,
    pub sd: f64,
    /// The share of its variance that it has in common with the others of its line.
    shared: f64,
    pub has_clues: bool,
}

impl Aircraft {
    /// From its standard deviation and that share before any clue.
    pub fn new((sd, shared): (f64, f64), clues: &[Clue]) -> Self {
        let (mean, sd) = after(clues, sd);
        Self { mean, sd, shared, has_clues: !clues.is_empty() }
    }

    /// At a standard normal score.
    pub fn at(&self, score: f64) -> f64 {
        self.mean + self.sd * score
    }

    /// At one that all aircraft share, and one of its own.
    pub fn beside_others(&self, shared: f64, own: f64) -> f64 {
        self.at(self.shared.sqrt() * shared + (1.0 - self.shared).sqrt() * own)
    }
}

/// The mean and standard deviation of the pace, which before any clue are 0 and `sd`.
fn after(clues: &[Clue], sd: f64) -> (f64, f64) {
    if clues.is_empty() {
        return (0.0, sd);
    }
    let score = |pace: f64| {
        let prior = (1.0 - UNLIKE.0) * density(pace, sd.max(STEP / 2.0))
            + UNLIKE.0 * density(pace, UNLIKE.1.max(2.0 * sd));
        prior.ln() + clues.iter().map(|own| own.likelihood(pace).ln()).sum::<f64>()
    };
    let paces = (-STEPS..=STEPS).map(|step| f64::from(step) * STEP);
    let scores = Vec::from_iter(paces.map(|pace| (pace, score(pace))));
    let best = scores.iter().map(|own| own.1).fold(f64::MIN, f64::max);
    let [all, first, second] = [0, 1, 2].map(|power| {
        scores.iter().map(|(pace, score)| (score - best).exp() * pace.powi(power)).sum::<f64>()
    });
    (first / all, (second / all - (first / all).powi(2)).max(0.0).sqrt())
}
