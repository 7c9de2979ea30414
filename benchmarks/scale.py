"""A station of 10,000 operations, what shifts cost in decoding speed, and a large evaluation.

python3 benchmarks/scale.py [--seconds 5]
"""

import json
import random
import tempfile
from pathlib import Path

from runner import ROOT, Document, checked_makespan, heading, parser, plan, read, row
from yardsticks import plant

WEEK = ["mon", "tue", "wed", "thu", "fri"]
TWO_SHIFTS = {
    "start": "2027-01-04T06:00:00Z",
    "time_zone": "UTC",
    "calendar": "two",
    "calendars": [
        {
            "id": "two",
            "shifts": [
                {"days": WEEK, "from": "06:00", "to": "14:00"},
                {"days": WEEK, "from": "14:30", "to": "22:30"},
            ],
        }
    ],
}


def huge_station() -> Document:
    station: Document = plant.make_station(10_000, random.Random(1))
    # A third of the teams and of the equipment, each team with its three levels.
    station["workers"] = [own for at, own in enumerate(station["workers"]) if at % 9 < 3][:500]
    for resource in station["resources"]:
        resource["capacity"] //= 3
    for operation in station["operations"]:
        operation.pop("quality", None)
    return station


def size(binary: Path, folder: Path, seconds: float) -> None:
    station, path = huge_station(), folder / "huge.json"
    path.write_text(json.dumps(station))
    heading(
        "10,000 operations, 500 workers", "whole command", "peak memory", "makespan", "lower bound"
    )
    for label, limit in (("first plan", 0.01), (f"{seconds:g} s of search", seconds)):
        found = plan(binary, path, limit)
        makespan, bound = checked_makespan(station, found.document), found.document["lower_bound"]
        cost = (f"{found.seconds:.2f} s", f"{found.peak_megabytes:.0f} MB")
        row(label, *cost, f"{makespan:,}", f"{bound:,}")


def shifts(binary: Path, folder: Path, seconds: float) -> None:
    example, shifted = ROOT / "examples/s42", folder / "shifts.json"
    shifted.write_text(json.dumps(read(example / "station.json") | TWO_SHIFTS))
    history = ("--history", example / "history.csv")
    heading("s42, schedules a second", "plain", "on two shifts", "share")
    for label, flags in (
        ("makespan search", ()),
        ("`two_level_tabu`", (*history, "--method", "two_level_tabu")),
        ("`robust`", history),
    ):
        paths = (example / "station.json", shifted)
        efforts = [plan(binary, path, seconds, *flags).document["search"] for path in paths]
        plain, shifting = (effort["schedules"] / effort["seconds"] for effort in efforts)
        row(label, f"{plain:,.0f}", f"{shifting:,.0f}", f"{shifting / plain:.0%}")


def evaluation(binary: Path, folder: Path) -> None:
    plant.make(42, folder, 1, 1000)
    flags = ("--history", folder / "history.csv", "--report", folder / "report.json")
    heading("s42, 1,000 serials: training, a short plan and an evaluation", "best of five")
    # Training takes most of the time, and varies by more than a small evaluation takes.
    for scenarios in (1, 10_000, 100_000):
        command = (binary, folder / "station.json", 0.2, *flags, "--scenarios", scenarios)
        row(f"{scenarios:,} scenarios", f"{min(plan(*command).seconds for _ in range(5)):.2f} s")


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--seconds", type=float, default=5, help="for each search")
    arguments = options.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        size(arguments.binary, Path(folder), arguments.seconds)
        shifts(arguments.binary, Path(folder), arguments.seconds)
        evaluation(arguments.binary, Path(folder))


if __name__ == "__main__":
    main()
