//! The precedence network: its order, its cycles and its ancestors.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Operation;
use crate::fault::Faults;

/// A longer cycle is spelled out only this far.
const LONGEST_SPELLED: usize = 100;

/// The operations with predecessors first, else in document order. Each cycle is a fault.
pub(super) fn order(operations: &[Operation], faults: &mut Faults) -> Vec<usize> {
    let count = operations.len();
    let mut successors = vec![Vec::new(); count];
    for (index, operation) in operations.iter().enumerate() {
        operation.links.iter().for_each(|link| successors[link.other].push(index));
    }
    let mut waiting: Vec<usize> =
        operations.iter().map(|operation| operation.links.len()).collect();
    let mut taken: Vec<bool> = waiting.iter().map(|links| *links == 0).collect();
    let mut ready: BinaryHeap<_> = (0..count).filter(|&index| taken[index]).map(Reverse).collect();
    let mut order = Vec::with_capacity(count);
    let mut stuck = 0;
    loop {
        while let Some(Reverse(index)) = ready.pop() {
            order.push(index);
            for &next in &successors[index] {
                waiting[next] -= 1;
                if waiting[next] == 0 && !std::mem::replace(&mut taken[next], true) {
                    ready.push(Reverse(next));
                }
            }
        }
        let Some(first) = (stuck..count).find(|&index| !taken[index]) else { return order };
        stuck = first;
        let cycle = cycle_behind(first, operations, &taken);
        let mut ids: Vec<&str> = cycle
            .iter()
            .take(LONGEST_SPELLED)
            .map(|&index| operations[index].id.as_str())
            .collect();
        ids.extend((cycle.len() > LONGEST_SPELLED).then_some("..."));
        ids.push(ids[0]);
        let detail = format!("the links form a cycle: {}; remove one of them", ids.join(" -> "));
        faults.add("cycle", format!("/operations/{}/predecessors", cycle[0]), detail);
        for index in cycle {
            taken[index] = true;
            ready.push(Reverse(index));
        }
    }
}

/// A cycle among the operations not yet taken, in link order from its first in the document.
fn cycle_behind(mut at: usize, operations: &[Operation], taken: &[bool]) -> Vec<usize> {
    let mut path = indexmap::IndexSet::new();
    while path.insert(at) {
        let mut before = operations[at].links.iter().map(|link| link.other);
        at = before.find(|&other| !taken[other]).unwrap_or(at);
    }
    let mut cycle: Vec<usize> = path.into_iter().skip_while(|&index| index != at).collect();
    cycle.reverse();
    let first = (0..cycle.len()).min_by_key(|&place| cycle[place]).unwrap_or(0);
    cycle.rotate_left(first);
    cycle
}

/// Those of `wanted` that are not ancestors of `of`. `rank` is the place of each in the order.
pub(super) fn strangers(
    of: usize,
    wanted: &[usize],
    operations: &[Operation],
    rank: &[usize],
) -> Vec<usize> {
    let mut missing: Vec<usize> = wanted.to_vec();
    missing.retain(|&index| operations[of].links.iter().all(|link| link.other != index));
    let Some(earliest) = missing.iter().map(|&index| rank[index]).min() else { return missing };
    let (mut seen, mut stack) = (vec![false; operations.len()], vec![of]);
    while let Some(index) = stack.pop() {
        for link in &operations[index].links {
            if rank[link.other] >= earliest && !std::mem::replace(&mut seen[link.other], true) {
                stack.push(link.other);
            }
        }
    }
    missing.retain(|&index| !seen[index]);
    missing
}

/// The inspected finish-to-start predecessors of `of`, looking through milestones.
pub(super) fn default_upstream(of: usize, operations: &[Operation]) -> Vec<usize> {
    let (mut seen, mut stack, mut found) = (std::collections::HashSet::new(), vec![of], Vec::new());
    while let Some(index) = stack.pop() {
        let links =
            operations[index].links.iter().filter(|link| link.follows_end() && !link.holds_end());
        for other in links.map(|link| link.other).filter(|&other| seen.insert(other)) {
            if operations[other].inspection.is_some() {
                found.push(other);
            } else if operations[other].is_milestone() {
                stack.push(other);
            }
        }
    }
    found
}
