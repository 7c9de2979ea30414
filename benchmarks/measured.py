"""The quality model on real measurements: its error beside three peers, and its chance of rework.

    python3 benchmarks/measured.py DATA

Each set under DATA/quality has rows to learn from and rows to test on, split at random or by time.
The peers' errors are read from `peers.csv` there. The chance of rework is that of a plan's
evaluation, which never sees the test rows, and is set against the share of them that fail.
"""

import csv
import json
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, geometric_mean

from runner import THREADS, Document, heading, note, parser, read, row, run

PEERS = ("ridge", "svr", "lightgbm")
SCENARIOS = 20_000


@dataclass
class Shares:
    """Of one operation's inspections, the share that fails."""

    actual: float
    past: float
    stated: float
    unstated: float


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def failing_share(operation: Document, rows: list[dict[str, str]]) -> float:
    def fails(own: dict[str, str], limits: Document) -> bool:
        value = float(own[limits["name"]])
        return bool(value < limits.get("lower", value) or value > limits.get("upper", value))

    every = operation["quality"]["characteristics"]
    found = [
        [fails(own, limits) for limits in every if own[limits["name"]]]
        for own in rows
        if own["operation"] == operation["id"]
    ]
    return fmean(any(own) for own in found if own)


def chances(binary: Path, station: Document, history: Path) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        file, report = Path(name) / "station.json", Path(name) / "report.json"
        file.write_text(json.dumps(station))
        planning = ("--history", history, "--iterations", 3, "--threads", THREADS, "--json")
        run(binary, "plan", file, *planning, "--report", report, "--scenarios", SCENARIOS)
        return {own["id"]: own["rework_probability"] for own in read(report)["operations"]}


def shares(binary: Path, folder: Path) -> dict[str, Shares]:
    station = read(folder / "station.json")
    stated = chances(binary, station, folder / "train.csv")
    for operation in station["operations"]:
        operation["quality"]["parts"] = [
            {"name": part["name"]} for part in operation["quality"].get("parts", [])
        ]
    unstated = chances(binary, station, folder / "train.csv")
    later, earlier = rows_of(folder / "test.csv"), rows_of(folder / "train.csv")
    return {
        own["id"]: Shares(
            failing_share(own, later),
            failing_share(own, earlier),
            stated[own["id"]],
            unstated[own["id"]],
        )
        for own in station["operations"]
    }


def calibration(binary: Path, folders: list[Path]) -> None:
    forecasts = ("forecast, means and sds stated", "not stated", "past share")
    heading("set", "operation", "test rows that fail", *forecasts)
    misses = []
    for folder in folders:
        for name, own in shares(binary, folder).items():
            said = (own.stated, own.unstated, own.past)
            row(folder.name, name, *(f"{share:.1%}" for share in (own.actual, *said)))
            misses.append([abs(share - own.actual) for share in said])
    points = (f"{100 * fmean(column):.1f}" for column in zip(*misses, strict=True))
    row("mean miss, in points", "", "", *points)


def errors(binary: Path, folders: list[Path], peers: list[dict[str, str]]) -> None:
    heading("set", "characteristics", "training", *PEERS, "the best of them", "predicted by")
    to_best = []
    for folder in folders:
        files = ("--history", folder / "train.csv", "--test", folder / "test.csv")
        found = run(binary, "fit", folder / "station.json", *files, "--json").document
        ours = {(own["operation"], own["characteristic"]): own["rmse"] for own in found["test"]}
        ratios = [
            [ours[own["operation"], own["characteristic"]] / float(own[peer]) for peer in PEERS]
            for own in peers
            if own["set"] == folder.name
        ]
        note(f"{folder.name}: {ours}")
        to_best += [max(own) for own in ratios]
        columns = [*zip(*ratios, strict=True), to_best[-len(ratios) :]]
        learners = {it["learner"] for own in found["operations"] for it in own["characteristics"]}
        row(
            folder.name,
            len(ratios),
            f"{found['seconds']:.1f} s",
            *(f"{geometric_mean(column):.3f}" for column in columns),
            ", ".join(f"`{learner}`" for learner in sorted(learners)),
        )
    row("all", len(to_best), *[""] * (1 + len(PEERS)), f"{geometric_mean(to_best):.3f}", "")


def main() -> None:
    options = parser(__doc__)
    options.add_argument("data", type=Path)
    parts = ["errors", "random", "time"]
    options.add_argument("--parts", nargs="+", choices=parts, default=parts)
    options.add_argument("--sets", default="*", help="a pattern, such as concrete")
    arguments = options.parse_args()
    quality = arguments.data / "quality"
    for part in arguments.parts:
        split = "time" if part == "time" else "random"
        folders = sorted(quality.glob(f"{arguments.sets}-{split}"))
        if part == "errors":
            errors(arguments.binary, folders, rows_of(quality / "peers.csv"))
        elif folders:
            calibration(arguments.binary, folders)


if __name__ == "__main__":
    main()
