"""What plans really cost: `robust`, `two_level_tabu` and the peer, executed in the true plant.

    python3 benchmarks/robust.py                                     seed 1, 1,000 serials
    python3 benchmarks/robust.py --seeds 2 3 4 --serials 1000 80 --physics plant thresholds slips
    python3 benchmarks/robust.py --stations 302 --serials 200 --seconds 60 --scenarios 300

The planners see only the station and its history. The peer plans for expected rework.
"""

import argparse
import itertools
import tempfile
from pathlib import Path
from statistics import fmean

from physics import PHYSICS
from runner import Document, heading, parser, plan, row, run
from yardsticks import PEER, plant

RIVALS = ("two_level_tabu", "peer")


def make_plan(binary: Path, folder: Path, planner: str, seconds: float) -> Document:
    station, history = folder / "station.json", ("--history", folder / "history.csv")
    if planner == "peer":
        return run(*PEER, "plan", station, *history, "--seconds", seconds).document
    return plan(binary, station, seconds, *history, "--method", planner).document


def case(
    arguments: argparse.Namespace, physics: str, serials: int, size: int, seed: int
) -> dict[str, float]:
    """Prints a row, and gives robust's cost against each rival's and its forecast's errors."""
    with tempfile.TemporaryDirectory() as name:
        folder, law = Path(name), PHYSICS[physics]
        plant.make(size, folder, seed, serials, law)
        plans = {
            planner: make_plan(arguments.binary, folder, planner, arguments.seconds)
            for planner in ("robust", *arguments.rivals)
        }
        true = {
            planner: plant.summarise(plant.run(folder, own, arguments.scenarios, law), size)
            for planner, own in plans.items()
        }
    ours, risk = true["robust"], plans["robust"]["risk"]
    figures = {rival: ours["cost"] / true[rival]["cost"] - 1 for rival in arguments.rivals}
    figures["mean"] = risk["mean"] / ours["mean_makespan"] - 1
    figures["P80"] = risk["p80"] / ours["p80_makespan"] - 1
    row(
        physics,
        f"{serials:,}",
        f"s{size}",
        seed,
        *(f"{own['cost']:,.0f} ({own['mean_makespan']:,.0f})" for own in true.values()),
        f"{risk['mean']:,.0f} ({figures['mean']:+.1%})",
        f"{risk['p80']:,} ({figures['P80']:+.1%})",
    )
    return figures


def summarise(rivals: list[str], groups: dict[tuple[str, int], list[dict[str, float]]]) -> None:
    errors = ("error of the mean: average, worst", "error of P80: average, worst")
    heading("physics", "serials", "cases", *(f"cost against {own}" for own in rivals), *errors)
    for (physics, serials), cases in groups.items():
        cells = []
        for rival in rivals:
            gaps = [figures[rival] for figures in cases]
            cells.append(f"{fmean(gaps):+.1%}, lower in {sum(gap < 0 for gap in gaps)}")
        for figure in ("mean", "P80"):
            misses = [figures[figure] for figures in cases]
            cells.append(f"{fmean(misses):+.1%}, {max(misses, key=abs):+.1%}")
        row(physics, f"{serials:,}", len(cases), *cells)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--stations", nargs="+", type=int, default=[21, 32, 42], help="sizes")
    options.add_argument("--seeds", nargs="+", type=int, default=[1])
    options.add_argument("--serials", nargs="+", type=int, default=[1000])
    options.add_argument("--physics", nargs="+", choices=PHYSICS, default=["plant"])
    options.add_argument("--rivals", nargs="*", choices=RIVALS, default=list(RIVALS))
    options.add_argument("--seconds", type=float, default=10, help="for each plan")
    options.add_argument("--scenarios", type=int, default=2000, help="true executions of each")
    arguments = options.parse_args()
    costs = (f"{planner}: cost (mean makespan)" for planner in ("robust", *arguments.rivals))
    reported = ("reported mean (error)", "reported P80 (error)")
    heading("physics", "serials", "station", "seed", *costs, *reported)
    groups = {
        (physics, serials): [
            case(arguments, physics, serials, size, seed)
            for size, seed in itertools.product(arguments.stations, arguments.seeds)
        ]
        for physics, serials in itertools.product(arguments.physics, arguments.serials)
    }
    summarise(arguments.rivals, groups)


if __name__ == "__main__":
    main()
