"""Plans where work times vary: their true cost in `works.py`, and whether their forecasts come true.

    python3 benchmarks/work_times.py                       ten seeds, each physics, 80 and 15 serials
    python3 benchmarks/work_times.py --seeds 1 2 3 --serials 80 --physics works

The planner sees only the station and its history, as the plant wrote them.
"""

import argparse
import csv
import itertools
import math
import random
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from physics import Law, Slips, thresholds
from runner import heading, parser, plan, row
from yardsticks import plant, works

SIZE = 42


class Setbacks(works.Physics):  # type: ignore[misc]
    """Has the kinds of trouble that the model of times allows for, by other formulas, and more.

    Learning levels off, and a design change throws it back. One aircraft in eight waits for parts.
    The weakest member sets the pace in steps and widens its scatter, which is a gamma's, and work
    is now and then interrupted.
    """

    def deviation(
        self,
        law: Law,
        abilities: Sequence[float],
        parts: Sequence[float],
        upstream: Sequence[float],
        rng: random.Random,
    ) -> float:
        return thresholds(law, [round(own) for own in abilities], parts, upstream, rng)

    def learning(self, serial: int, serials: int) -> float:
        since_change = serial - 0.6 * serials
        setback = 0.15 * math.exp(-since_change / 4) if since_change > 0 else 0.0
        return 1 + 0.6 * math.exp(-serial / 7) + setback

    def mood(self, rng: random.Random) -> float:
        return rng.uniform(1.1, 1.25) if rng.random() < 0.125 else rng.uniform(0.96, 1.04)

    def work_factor(self, law: Law, abilities: Sequence[float], rng: random.Random) -> float:
        weakest = min(abilities)
        pace = 1.25 if weakest < 1.5 else 1.0 if weakest < 2.5 else 0.95
        shape = (law["scatter"] * (1.3 if weakest < 1.5 else 0.8)) ** -2
        interruption = rng.uniform(0.3, 1.0) if rng.random() < 0.04 else 0.0
        return float(pace * rng.gammavariate(shape, 1 / shape) + interruption)


class Seasons(works.Physics):  # type: ignore[misc]
    """Shares no formula with the model of times, which was not tuned on it.

    Most of the work cannot be learnt (De Jong's curve), and the pace follows the seasons. The members
    of a crew add their rates of work, and no work goes faster than a floor, above which it is a Weibull's.
    """

    def __init__(self) -> None:
        self.deviation = Slips()

    def learning(self, serial: int, serials: int) -> float:
        season = 0.04 * math.sin(2 * math.pi * serial / 91)
        return float(0.85 + 0.5 * serial**-0.32 + season)

    def mood(self, rng: random.Random) -> float:
        return rng.triangular(0.92, 1.12, 0.98)

    def work_factor(self, law: Law, abilities: Sequence[float], rng: random.Random) -> float:
        rate = fmean(1 + 0.2 * math.tanh(own - 1.7) for own in abilities)
        share = min(0.6, 1.5 * law["scatter"])
        return float((1 - share + rng.weibullvariate(1.1 * share, 1.5)) / rate)


PHYSICS = {"works": works.Physics(), "setbacks": Setbacks(), "seasons": Seasons()}


def forget_to_clock_off(history: Path, rng: random.Random) -> None:
    """One time in a hundred runs on until the next morning."""
    with history.open(newline="") as file:
        rows = list(csv.DictReader(file))
    for own in rows:
        if own["work_time"] and rng.random() < 0.01:
            own["work_time"] = str(int(own["work_time"]) + rng.randrange(700, 1000))
    with history.open("w", newline="") as file:
        table = csv.DictWriter(file, list(rows[0]))
        table.writeheader()
        table.writerows(rows)


@dataclass
class Outcome:
    cost: float
    error: float
    p50_held: float
    p80_held: float


def case(arguments: argparse.Namespace, physics: str, serials: int, seed: int) -> Outcome:
    with tempfile.TemporaryDirectory() as name:
        folder, law = Path(name), PHYSICS[physics]
        works.make(SIZE, folder, seed, serials, law)
        if physics == "setbacks":
            forget_to_clock_off(folder / "history.csv", random.Random(seed))
        files = folder / "station.json", folder / "history.csv"
        found = plan(arguments.binary, files[0], arguments.seconds, "--history", files[1]).document
        builds = works.run(folder, found, arguments.scenarios, law)
    true, risk = plant.summarise(builds, SIZE), found["risk"]
    held = [fmean(makespan <= risk[name] for makespan, _ in builds) for name in ("p50", "p80")]
    own = Outcome(true["cost"], risk["mean"] / true["mean_makespan"] - 1, *held)
    shares = (f"{share:.0%}" for share in held)
    row(physics, serials, seed, f"{own.cost:,.0f}", f"{own.error:+.1%}", *shares)
    return own


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--seeds", nargs="+", type=int, default=list(range(1, 11)))
    options.add_argument("--serials", nargs="+", type=int, default=[80, 15])
    options.add_argument("--physics", nargs="+", choices=PHYSICS, default=list(PHYSICS))
    options.add_argument("--seconds", type=float, default=10, help="for each plan")
    options.add_argument("--scenarios", type=int, default=2000, help="true executions of each")
    arguments = options.parse_args()
    held = "P50 held", "P80 held"
    heading("physics", "serials", "seed", "true cost", "error of the forecast mean", *held)
    groups = {
        (physics, serials): [case(arguments, physics, serials, seed) for seed in arguments.seeds]
        for physics, serials in itertools.product(arguments.physics, arguments.serials)
    }
    heading("physics", "serials", "mean cost", "error of the mean: size, signed, worst", *held)
    for (physics, serials), cases in groups.items():
        errors = [own.error for own in cases]
        row(
            physics,
            serials,
            f"{fmean(own.cost for own in cases):,.0f}",
            f"{fmean(map(abs, errors)):.1%}, {fmean(errors):+.1%}, {max(errors, key=abs):+.1%}",
            f"{fmean(own.p50_held for own in cases):.0%}",
            f"{fmean(own.p80_held for own in cases):.0%}",
        )


if __name__ == "__main__":
    main()
