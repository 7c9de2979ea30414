"""What replanning after a large rework gains over plain right shift, in the true plant.

    python3 benchmarks/replanning.py [--stations 21 32 42] [--events 8]

All goes as planned until one operation in the first half fails its inspection badly enough to
take as long again. From then on the old plan and the new one meet the same scenarios. The script
starts its own server and database, and stops them.
"""

import argparse
import json
import random
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from load import Service, serving
from physics import Law
from runner import THREADS, Document, checked_makespan, heading, note, parser, read, row
from yardsticks import plant, rules

# The failed characteristics, in half tolerances.
FAULT = 2.5


@dataclass
class Event:
    """The moment at which `operation` fails, under the plan `before`."""

    station: Document
    truth: Document
    before: Document
    operation: Document

    @property
    def now(self) -> int:
        slot = next(own for own in self.before["operations"] if own["id"] == self.operation["id"])
        return int(slot["start"] + self.operation["duration"])

    @property
    def values(self) -> dict[str, float]:
        pairs = zip(
            self.operation["quality"]["characteristics"],
            self.truth[self.operation["id"]],
            strict=True,
        )
        return {own["name"]: FAULT * law["sign"] * own["upper"] for own, law in pairs}

    @property
    def reworks(self) -> dict[str, int]:
        """Of the operations that have begun."""
        slots, now = self.before["operations"], self.now
        known = {own["id"]: own["rework"] for own in slots if own["start"] < now}
        failed = rules.rework_time(self.operation["quality"], self.values)
        return known | {self.operation["id"]: failed}

    def news(self) -> Document:
        name, now, reworks = self.operation["id"], self.now, self.reworks
        others = [own for own in self.before["operations"] if own["id"] in reworks.keys() - {name}]
        failed = {"id": name, "remaining": reworks[name], "values": self.values}
        return {
            "now": now,
            "finished": [{"id": own["id"]} for own in others if own["end"] <= now],
            "running": [failed, *({"id": own["id"]} for own in others if own["end"] > now)],
        }

    def physics(
        self,
        law: Law,
        levels: Sequence[int],
        parts: Sequence[float],
        upstream: Sequence[float],
        rng: random.Random,
    ) -> float:
        usual = plant.respond(law, levels, parts, upstream, rng)
        failed = any(law is own for own in self.truth[self.operation["id"]])
        return float(FAULT * law["sign"] if failed else usual)

    def outcome(self, plan: Document, scenarios: int) -> Document:
        checked_makespan(self.station, plan)
        skills = {worker["id"]: worker["skills"] for worker in self.station["workers"]}
        crews = {
            own["id"]: [skills[seat["worker"]][seat["skill"]] for seat in own.get("crew", [])]
            for own in plan["operations"]
        }
        rng, execute, known = random.Random(7), rules.right_shift(self.station, plan), self.reworks
        outcomes = []
        for _ in range(scenarios):
            unit = plant.build_unit(self.station, self.truth, crews, rng, self.physics)
            drawn = {own["id"]: rules.rework_time(own["quality"], found) for own, found in unit}
            outcomes.append(execute(drawn | known))
        summary: Document = plant.summarise(outcomes, len(plan["operations"]))
        return summary


def result(service: Service, path: str, **options: object) -> Document:
    job = service.post(path, **options)
    service.wait(job, "succeeded")
    document: Document = service.call(service.call(f"/v1/jobs/{job}")["result_url"])
    return document


def measure(service: Service, folder: Path, size: int, arguments: argparse.Namespace) -> None:
    plant.make(size, folder, arguments.seed, arguments.serials)
    station, truth = read(folder / "station.json"), read(folder / "truth.json")
    project = service.project(json.dumps(station).encode())
    service.call(f"{project}/quality-records", (folder / "history.csv").read_bytes())
    result(service, f"{project}/models")
    limits = {"time_limit_s": arguments.seconds, "threads": THREADS}
    before = result(service, f"{project}/plans", **limits)
    early = {own["id"] for own in before["operations"] if 2 * own["end"] <= before["makespan"]}
    candidates = [own for own in plant.quality_operations(station) if own["id"] in early]
    pairs, changes, seconds = [], [], []
    for operation in random.Random(1).sample(candidates, min(arguments.events, len(candidates))):
        event = Event(station, truth, before, operation)
        after = result(service, f"/v1/plans/{before['id']}/replans", **event.news(), **limits)
        old, new = (event.outcome(own, arguments.scenarios) for own in (before, after))
        note(f"s{size}, {operation['id']}: {old['mean_makespan']} to {new['mean_makespan']}")
        pairs.append((old, new))
        changes += after["changes"]
        seconds.append(after["search"]["seconds"])
    gains = [1 - new["mean_makespan"] / old["mean_makespan"] for old, new in pairs]
    means = (
        f"{fmean(pair[side][figure] for pair in pairs):,.0f}"
        for figure in ("mean_makespan", "mean_start_deviation", "cost")
        for side in (0, 1)
    )
    spread = f"{fmean(gains):.1%} ({min(gains):.1%} to {max(gains):.1%})"
    changed = (
        f"{sum(own[f'old_{what}'] != own[f'new_{what}'] for own in changes) / len(pairs):.1f}"
        for what in ("start", "crew")
    )
    row(f"s{size}", len(pairs), *means, spread, *changed, f"{max(seconds):.1f} s")


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--stations", nargs="+", type=int, default=[21, 32, 42], help="sizes")
    options.add_argument("--seed", type=int, default=1)
    options.add_argument("--serials", type=int, default=1000)
    options.add_argument("--events", type=int, default=8, help="failures tried on each station")
    options.add_argument("--seconds", type=float, default=3, help="for each plan and replan")
    options.add_argument("--scenarios", type=int, default=500, help="true executions of each")
    arguments = options.parse_args()
    makespans = ("mean makespan, right shift", "replanned")
    deviations = ("start deviation, right shift", "from the new plan")
    costs = ("cost, right shift", "replanned")
    changed = ("starts moved", "crews changed", "longest replan")
    heading("station", "events", *makespans, *deviations, *costs, "makespan gained", *changed)
    with serving(arguments.binary) as service, tempfile.TemporaryDirectory() as folder:
        for size in arguments.stations:
            measure(service, Path(folder), size, arguments)


if __name__ == "__main__":
    main()
