"""A few lines of greedy dispatch that know the true physics of `plant.py`: a rival on large stations."""

import itertools
import random
from collections import defaultdict
from statistics import fmean

from runner import Document
from yardsticks import plant, rules

DRAWS = 30

# For each operation, the mean rework of each crew, by its levels in rising order.
Reworks = dict[str, dict[tuple[int, ...], int]]


def true_reworks(station: Document, truth: Document) -> Reworks:
    """Upstream work is done at level 2."""
    rng, inspected = random.Random(3), plant.quality_operations(station)
    usual = {own["id"]: [2] * own["crew"][0]["count"] for own in inspected}
    builds = [
        {own["id"]: (own, values) for own, values in plant.build_unit(station, truth, usual, rng)}
        for _ in range(DRAWS)
    ]

    def rework(name: str, levels: tuple[int, ...], build: Document) -> int:
        quality, values = build[name][0]["quality"], build[name][1]
        parts = [values[own["name"]] / plant.PART_SCALE for own in quality["parts"]]
        upstream = [
            max(-1.0, min(1.0, build[source][1][own["name"]] / own["upper"]))
            for source in quality["upstream"]
            for own in build[source][0]["quality"]["characteristics"]
        ]
        found = {
            own["name"]: own["upper"] * plant.respond(law, levels, parts, upstream, rng)
            for own, law in zip(quality["characteristics"], truth[name], strict=True)
        }
        return int(rules.rework_time(quality, found))

    return {
        name: {
            levels: round(fmean(rework(name, levels, build) for build in builds))
            for levels in itertools.combinations_with_replacement((1, 2, 3), len(crew))
        }
        for name, crew in usual.items()
    }


def by_longest_path(operations: list[Document]) -> list[Document]:
    tails = {own["id"]: own["duration"] for own in operations}
    durations = dict(tails)
    for own in reversed(operations):
        for before, lag in rules.links(own):
            tails[before] = max(tails[before], durations[before] + lag + tails[own["id"]])
    return sorted(operations, key=lambda own: -tails[own["id"]])


def plan(station: Document, reworks: Reworks) -> Document:
    """Each operation gets the crew that ends it soonest with its mean rework. There are no buffers."""
    able = defaultdict(list)
    for worker in station["workers"]:
        for skill, level in worker["skills"].items():
            able[skill, level].append(worker["id"])
    free = {worker["id"]: 0 for worker in station["workers"]}
    units = {own["id"]: [0] * own["capacity"] for own in station["resources"]}
    slots: dict[str, Document] = {}
    for own in by_longest_path(station["operations"]):
        held = [units[name] for name in own.get("resources", {})]
        linked = (slots[before]["end"] + lag for before, lag in rules.links(own))
        ready = max([0, *linked, *map(min, held)])
        skill = own["crew"][0]["skill"] if "crew" in own else None
        # Of those who are free in time, whoever has waited least goes first.
        queues = {
            level: sorted(
                able[skill, level], key=lambda name: (max(free[name], ready), -free[name])
            )
            for level in (1, 2, 3)
        }
        options = []
        for levels, rework in reworks.get(own["id"], {(): 0}).items():
            crew = [name for at in queues for name in queues[at][: levels.count(at)]]
            if len(crew) == len(levels):
                start = max([ready, *(free[name] for name in crew)])
                options.append((start + own["duration"] + rework, start, rework, crew))
        end, start, rework, crew = min(options, key=lambda option: option[0])
        free |= dict.fromkeys(crew, end)
        for times in held:
            times[times.index(max(at for at in times if at <= start))] = end
        seats = [{"worker": name, "skill": skill} for name in crew]
        slots[own["id"]] = {
            "id": own["id"],
            "start": start,
            "end": end,
            "rework": rework,
            "crew": seats,
        }
    return {
        "makespan": max(own["end"] for own in slots.values()),
        "operations": list(slots.values()),
    }
