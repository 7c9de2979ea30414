//! A measuring machine's file, whatever its format.

use std::collections::HashMap;

use crate::formats::tolerance::{Sides, sum};

#[derive(Default)]
pub struct Results {
    pub features: Vec<Feature>,
    pub runs: Vec<Run>,
}

/// Something that the machine checks.
#[derive(Clone, Default)]
pub struct Feature {
    /// What it may be called, likeliest first. Never empty.
    pub names: Vec<String>,
    /// The operation that the file states.
    pub operation: Option<String>,
    pub unit: Option<String>,
    pub nominal: Option<f64>,
    /// For the actual value.
    pub limits: Sides,
    pub is_pass_fail: bool,
    /// The verdict on the whole piece, from a file that holds nothing finer.
    pub is_overall: bool,
    pub line: usize,
}

impl Feature {
    /// The limits, as deviations from the nominal.
    pub fn tolerance(&self) -> Sides {
        self.limits.map(|limit| Some(sum(limit?, -self.nominal?)))
    }
}

/// One piece, measured once.
#[derive(Default)]
pub struct Run {
    pub serial: Option<String>,
    /// What tells it from the runs of other files, to stand in for a serial.
    pub label: Option<String>,
    /// As written, with its line.
    pub at: Option<(String, usize)>,
    pub readings: Vec<Reading>,
}

pub struct Reading {
    pub feature: usize,
    pub value: Option<f64>,
    /// The machine's own verdict.
    pub failed: Option<bool>,
    pub line: usize,
}

/// Programs call many features "Diameter". Those get their number too, as their first name.
pub fn tell_apart(features: &mut [Feature]) {
    let mut counts: HashMap<String, usize> = HashMap::new();
    features.iter().for_each(|it| *counts.entry(it.names[0].clone()).or_default() += 1);
    for feature in features {
        if let [name, number, ..] = &feature.names[..]
            && counts[name] > 1
            && name != number
        {
            feature.names = vec![format!("{name} {number}"), number.clone(), name.clone()];
        }
    }
}
