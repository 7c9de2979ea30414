"""The public assembly with labour as anonymous pools, in working minutes, and CP-SAT on that."""

from runner import THREADS, Document
from yardsticks import rules

# The assembly works this many minutes from the same hour of each day. Its pools count only those.
WORKING_DAY = 900


def on_the_clock(end: int) -> int:
    return end + (end - 1) // WORKING_DAY * (24 * 60 - WORKING_DAY)


def by_cp_sat(pools: Document, seconds: float) -> dict[str, int]:
    """The end of each operation, if it finds a plan. It minimises the sum of the aircraft's ends."""
    from ortools.sat.python import cp_model

    model, operations = cp_model.CpModel(), pools["operations"]
    horizon = max(
        own["to"] for resource in pools["resources"] for own in resource.get("outages", [])
    )
    starts = {
        own["id"]: model.new_int_var(own.get("release", 0), horizon, "") for own in operations
    }
    ends = {own["id"]: starts[own["id"]] + own["duration"] for own in operations}
    serials = {name: name.rpartition("/")[0] for name in ends}
    last = {serial: model.new_int_var(0, horizon, "") for serial in sorted(set(serials.values()))}
    for own in operations:
        model.add(last[serials[own["id"]]] >= ends[own["id"]])
        for before, lag in rules.links(own):
            model.add(starts[own["id"]] >= ends[before] + lag)
    for resource in pools["resources"]:
        uses = [
            (starts[own["id"]], own["duration"], own.get("resources", {}).get(resource["id"], 0))
            for own in operations
        ]
        uses += [
            (own["from"], own["to"] - own["from"], own["units"])
            for own in resource.get("outages", [])
        ]
        uses = [use for use in uses if use[2]]
        spans = [model.new_fixed_size_interval_var(start, length, "") for start, length, _ in uses]
        model.add_cumulative(spans, [use[2] for use in uses], resource["capacity"])
    model.minimize(sum(last.values()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, THREADS
    is_solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return {name: int(solver.value(end)) for name, end in ends.items()} if is_solved else {}
