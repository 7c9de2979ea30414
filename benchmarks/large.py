"""Robust plans of thousands of operations: true cost against seconds, also on shifts.

    python3 benchmarks/large.py --plot docs/images/cost-by-time.png
    python3 benchmarks/large.py --parts s1502 --seconds 2 10 --peer-seconds

The plot needs matplotlib.
"""

import argparse
import json
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import greedy
from plants_on_shifts import WEEKDAYS
from runner import Document, Failed, heading, note, parser, plan, read, row, run
from shop_floor import accepted
from yardsticks import PEER, plant, works

PARTS = ("s302", "s1502", "s6002", "shifts")

# For each planner, its seconds and what the plan of each truly costs.
Curves = dict[str, list[tuple[float, float]]]


def costs(arguments: argparse.Namespace, folder: Path, size: int, serials: int) -> Curves:
    plant.make(size, folder, arguments.seed, serials)
    station, history = folder / "station.json", ("--history", folder / "history.csv")
    curves: Curves = defaultdict(list)

    def show(planner: str, limit: float, found: Document, *spent: str) -> None:
        builds = plant.run(folder, found, arguments.executed // size)
        curves[planner].append((limit, plant.summarise(builds, size)["cost"]))
        row(f"s{size}", planner, f"{limit:.3g} s", f"{curves[planner][-1][1]:,.0f}", *spent)

    for seconds in arguments.seconds:
        own = plan(arguments.binary, station, seconds, *history)
        took = own.document["search"]["seconds"]
        spent = f"{took:.2f} s", f"{own.seconds - took:.1f} s", f"{own.peak_megabytes:.0f} MB"
        show("robust", seconds, own.document, *spent)
    document = read(station)
    reworks = greedy.true_reworks(document, read(folder / "truth.json"))
    began = time.perf_counter()
    found = greedy.plan(document, reworks)
    show("greedy pass", time.perf_counter() - began, found, "", "", "")
    for seconds in arguments.peer_seconds if size < 2000 else ():
        try:
            theirs = run(*PEER, "plan", station, *history, "--seconds", seconds)
            show("peer", seconds, theirs.document, "", f"{theirs.seconds - seconds:.0f} s", "")
        except Failed as failure:
            note(str(failure))
            row(f"s{size}", "peer", f"{seconds:.3g} s", "no plan", "", "", "")
    return curves


def draw(stations: dict[str, Curves], path: Path) -> None:
    from matplotlib import pyplot

    figure, panels = pyplot.subplots(1, len(stations), figsize=(11, 3.4), squeeze=False)
    for panel, (name, curves) in zip(panels[0], stations.items(), strict=True):
        for (planner, points), mark in zip(curves.items(), "os^", strict=False):
            panel.plot(*zip(*points, strict=True), marker=mark, label=planner)
        panel.set(title=f"{name} (synthetic)", xscale="log", xlabel="seconds", ylabel="true cost")
        panel.xaxis.set_major_formatter("{x:g}")
        panel.grid(alpha=0.3)
        panel.legend()
    figure.tight_layout()
    figure.savefig(path, dpi=110)


def on_two_shifts(station: Document) -> Document:
    hours = {"early": ("06:00", "14:00"), "late": ("14:00", "22:00")}
    for at, worker in enumerate(station["workers"]):
        worker["calendar"] = list(hours)[at // 3 % 2]
    calendars = [
        {"id": name, "shifts": [{"days": WEEKDAYS, "from": opens, "to": closes}]}
        for name, (opens, closes) in hours.items()
    ]
    clock = {"start": "2027-03-01T06:00:00+01:00", "time_zone": "Europe/Paris"}
    return station | clock | {"calendars": calendars, "continuity": "hand_over"}


def on_shifts(arguments: argparse.Namespace, folder: Path) -> None:
    works.make(1502, folder, arguments.seed, 30)
    path, report = folder / "station.json", folder / "report.json"
    station = on_two_shifts(read(path))
    path.write_text(json.dumps(station))
    heading("on two shifts", "cost", "mean makespan", "planning took")
    for seconds in arguments.shift_seconds:
        flags = "--history", folder / "history.csv", "--report", report
        found = accepted(station, plan(arguments.binary, path, seconds, *flags).document)
        own, took = read(report), found["search"]["seconds"]
        row(
            f"{seconds:g} s", f"{own['cost']:,.0f}", f"{own['mean_makespan']:,.0f}", f"{took:.2f} s"
        )


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    options.add_argument("--seed", type=int, default=1)
    options.add_argument("--seconds", nargs="+", type=float, default=[1, 2, 5, 10, 30])
    options.add_argument("--peer-seconds", nargs="*", type=float, default=[10, 60])
    options.add_argument("--shift-seconds", nargs="+", type=float, default=[1, 10, 300])
    options.add_argument(
        "--executed", type=int, default=450_000, help="operations, for each true cost"
    )
    options.add_argument("--plot", type=Path, help="where to draw cost against seconds")
    arguments = options.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, stations = Path(name), {}
        for size, serials in ((302, 60), (1502, 60), (6002, 30)):
            if f"s{size}" in arguments.parts:
                spent = "planning took", "reading and training", "peak memory"
                heading("station", "planner", "limit", "true cost", *spent)
                stations[f"s{size}"] = costs(arguments, folder, size, serials)
        if arguments.plot:
            draw(stations, arguments.plot)
        if "shifts" in arguments.parts:
            on_shifts(arguments, folder)


if __name__ == "__main__":
    main()
