//! The station with its crews relaxed to pools, for bounds and for the exact solver.

use indexmap::{IndexMap, IndexSet};

use crate::station::{Need, Operation, Outage, Station, Time, stacked};

/// With at most this many roles, every set of them gives a pool.
const EVERY_SUBSET: usize = 8;
const MOST_POOLS: usize = 400;

/// A resource, or all the workers who can fill some set of roles.
pub(crate) struct Pool {
    pub capacity: i32,
    /// Operations, each with the units that it can only take from this pool.
    pub demands: Vec<(usize, i32)>,
    pub blocks: Vec<Outage>,
    /// Empty for a resource.
    pub workers: Vec<usize>,
}

/// Every plan keeps within every pool. Work that has begun may have any crew, so it counts
/// only on resources.
pub(crate) fn pools(station: &Station) -> Vec<Pool> {
    let open =
        || station.operations.iter().enumerate().filter(|(_, operation)| !operation.has_begun());
    let of_resource = station.resources.iter().map(|resource| Pool {
        capacity: resource.capacity,
        demands: Vec::new(),
        blocks: resource.outages.clone(),
        workers: Vec::new(),
    });
    let mut pools: Vec<Pool> = of_resource.collect();
    for (index, operation) in
        station.operations.iter().enumerate().filter(|own| own.1.least_length() > 0)
    {
        operation
            .demands
            .iter()
            .for_each(|&(resource, units)| pools[resource].demands.push((index, units)));
    }
    let role = |need: &Need| Need { count: 1, ..*need };
    let mut roles: IndexMap<Need, Vec<usize>> = IndexMap::new();
    for need in open().flat_map(|(_, operation)| &operation.needs) {
        let able = |&worker: &usize| station.workers[worker].can_fill(*need);
        roles
            .entry(role(need))
            .or_insert_with(|| (0..station.workers.len()).filter(able).collect());
    }
    for workers in groups(&roles) {
        let inside: Vec<bool> = roles
            .values()
            .map(|able| able.iter().all(|worker| workers.binary_search(worker).is_ok()))
            .collect();
        let seats = |operation: &Operation| -> i32 {
            let confined = operation
                .needs
                .iter()
                .filter(|need| roles.get_index_of(&role(need)).is_some_and(|at| inside[at]));
            confined.map(|need| need.count as i32).sum()
        };
        let absences = workers.iter().flat_map(|&worker| &station.workers[worker].absences);
        pools.push(Pool {
            capacity: workers.len() as i32,
            demands: open()
                .map(|(index, operation)| (index, seats(operation)))
                .filter(|demand| demand.1 > 0)
                .collect(),
            blocks: stacked(
                absences.map(|&(from, to)| Outage { from, to, units: 1 }),
                workers.len() as i32,
            ),
            workers,
        });
    }
    pools.retain(|pool| !pool.demands.is_empty());
    pools
}

/// The distinct sets of workers that unions of roles give: all of them when roles are few, else
/// everyone, then single roles, then pairs that share a worker.
fn groups(roles: &IndexMap<Need, Vec<usize>>) -> IndexSet<Vec<usize>> {
    let count = roles.len();
    let union = |chosen: &mut dyn Iterator<Item = usize>| {
        let mut workers: Vec<usize> = chosen.flat_map(|role| &roles[role]).copied().collect();
        workers.sort_unstable();
        workers.dedup();
        workers
    };
    if count <= EVERY_SUBSET {
        return (1..1usize << count)
            .map(|set| union(&mut (0..count).filter(|role| set >> role & 1 == 1)))
            .collect();
    }
    let mut groups = IndexSet::from([union(&mut (0..count))]);
    groups.extend(roles.values().cloned());
    let pairs = (0..count.min(MOST_POOLS)).flat_map(|a| (0..a).map(move |b| (a, b)));
    for (a, b) in pairs.take(4 * MOST_POOLS) {
        let both = union(&mut [a, b].into_iter());
        if both.len() < roles[a].len() + roles[b].len() && groups.len() < MOST_POOLS {
            groups.insert(both);
        }
    }
    groups
}

/// The greatest common divisor of some times, and 1 if they are all 0.
pub(crate) fn common_step(times: impl IntoIterator<Item = Time>) -> Time {
    let mut step: Time = 0;
    for time in times {
        let mut other = time.abs();
        while other != 0 {
            (step, other) = (other, step % other);
        }
    }
    step.max(1)
}
