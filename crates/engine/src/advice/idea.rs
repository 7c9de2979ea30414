//! A change that may be worth making, and which of many go on.

use std::collections::HashMap;
use std::hash::Hash;

use serde_json::Value;

use crate::document::AdviceKind;
use crate::station::Time;

#[derive(Clone)]
pub(crate) struct Idea {
    pub(super) subject: Subject,
    pub(super) title: String,
    pub(super) patch: Value,
    /// A rough guess of its worth, which only ranks it among its like. At 0 it cannot help.
    pub(super) promise: f64,
}

/// What it changes. Workers, skills and resources are by their place in the station as it was stated.
#[derive(Clone)]
pub(super) enum Subject {
    Training { worker: usize, skill: usize },
    Hire { worker: usize, skill: usize },
    Resource { id: String },
    Overtime { spans: Vec<(usize, Time, Time)> },
    Part { operation: String },
    WhatIf,
}

impl Idea {
    pub(super) fn kind(&self) -> AdviceKind {
        match self.subject {
            Subject::Training { .. } => AdviceKind::Train,
            Subject::Hire { .. } => AdviceKind::Hire,
            Subject::Resource { .. } => AdviceKind::Resource,
            Subject::Overtime { .. } => AdviceKind::Overtime,
            Subject::Part { .. } => AdviceKind::Part,
            Subject::WhatIf => AdviceKind::WhatIf,
        }
    }
}

/// Those that may help, the most promising first.
pub(super) fn ranked(ideas: impl IntoIterator<Item = Idea>) -> Vec<Idea> {
    let mut ideas = Vec::from_iter(ideas.into_iter().filter(|own| own.promise > 0.0));
    ideas.sort_by(|a, b| b.promise.total_cmp(&a.promise));
    ideas
}

/// Merges groups that are each in order, giving each a share of the places by its weight.
pub(super) fn interleaved<T, G: Eq + Hash>(
    items: impl IntoIterator<Item = T>,
    group: impl Fn(&T) -> (G, f64),
) -> Vec<T> {
    let mut seen = HashMap::new();
    let keyed = items.into_iter().map(|item| {
        let (group, weight) = group(&item);
        let place = seen.entry(group).or_insert(-0.5);
        *place += 1.0;
        (*place / weight, item)
    });
    let mut keyed = Vec::from_iter(keyed);
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    keyed.into_iter().map(|own| own.1).collect()
}

/// The first `most` with a fair share of each kind, and all of the caller's own. Kinds differ in price, so
/// a hire that gains more must not crowd out every training. Those of one kind must be in order.
pub(super) fn shortlist<T>(items: Vec<T>, most: usize, kind: impl Fn(&T) -> AdviceKind) -> Vec<T> {
    let weight = |kind: AdviceKind| match kind {
        AdviceKind::WhatIf => f64::INFINITY,
        AdviceKind::Train => 4.0,
        AdviceKind::Hire | AdviceKind::Overtime => 1.5,
        AdviceKind::Resource | AdviceKind::Part => 1.0,
    };
    let own = items.iter().filter(|item| kind(item) == AdviceKind::WhatIf).count();
    let mut items = interleaved(items, |item| (kind(item), weight(kind(item))));
    items.truncate(own + most);
    items
}
