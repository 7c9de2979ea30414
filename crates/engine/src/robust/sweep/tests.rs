//! The slack that sweeps may spend.

use serde_json::json;

use super::axis::Axis;
use super::slack::{Slack, pass_backwards, pass_forwards, share_slack};
use crate::document::Noise;
use crate::quality::Forecast;
use crate::robust::flat::{FlatStation, Lists};
use crate::robust::surrogate::Surrogate;
use crate::robust::vector::EXPECTED;
use crate::robust::{Candidate, Goal};
use crate::schedule::Jagged;
use crate::simulate::Scenarios;
use crate::station::Time;
use crate::tests::station;

/// The slack of each operation once it is shared, where two of 10 in a row run beside one of 100.
fn shared(kept: f32, shares: usize) -> Vec<Time> {
    let station = &station(json!({"operations": [
        {"id": "long", "duration": 100},
        {"id": "first", "duration": 10},
        {"id": "second", "duration": 10, "predecessors": ["first"]},
    ]}));
    let forecast = &Forecast::new(station, None);
    let scenarios = Scenarios { station, forecast, seed: 0, noise: Noise::All };
    let nobody = |_| Jagged::new([[0usize; 0]; 3]);
    let goal = Goal { objective: Default::default(), stability: 1.0, anchor: None };
    let (flat, axis) = (FlatStation::new(station, &goal, Lists::Local), Axis::new(station, 400));
    let surrogate = Surrogate::new(scenarios, nobody, usize::MAX, true);
    let candidate = Candidate::new(vec![0, 1, 2], nobody(0), Vec::new());
    let slack = &mut Slack::new(&flat, &surrogate, &axis, &candidate);
    slack.chains.follow(&candidate);
    pass_forwards(slack);
    pass_backwards(slack, 1.0);
    share_slack(slack, &candidate.list, kept, shares);
    (0..3).map(|at| slack.latest_start[at].0[EXPECTED] - slack.start(at).0[EXPECTED]).collect()
}

#[test]
fn sweeps_side_by_side_share_the_slack_of_a_path_beyond_what_each_keeps() {
    assert_eq!(shared(0.0, 1), [0, 80, 80]);
    assert_eq!(shared(0.0, 2), [0, 40, 40]);
    assert_eq!(shared(20.0, 4), [0, 35, 35]);
    assert_eq!(shared(100.0, 4), [0, 80, 80]);
}
