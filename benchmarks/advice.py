"""Whether the first training that advice names is the best one, and whether its stated gain is true.

    python3 benchmarks/advice.py                           ten stations of 42 operations
    python3 benchmarks/advice.py --seeds 1 2 --keep DIR    keeps the true costs for the next run
    python3 benchmarks/advice.py --seeds --large 1502      only whether it ends within its limit

Every single training is planned briefly from nothing and executed in the true plant. The best few
of those, and the advised ones, are then planned in full. The advice sees only the history. A level
above any that the plant has is counted apart: its formula goes on there, but no history shows it.
"""

import argparse
import json
import tempfile
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from runner import THREADS, Document, Run, heading, parser, plan, read, row, run
from yardsticks import plant

SIZE = 42
PLANNED_IN_FULL = 3
TOP_LEVEL = 3


@dataclass
class Truth:
    """The true costs of one station under patches, each worked out once."""

    binary: Path
    folder: Path

    def cost(self, patch: Document, seconds: float) -> float:
        path, key = self.folder / "costs.json", json.dumps([patch, seconds], sort_keys=True)
        known = read(path) if path.exists() else {}
        if key not in known:
            known[key] = self.execute(patch, seconds)
            path.write_text(json.dumps(known))
        return float(known[key])

    def execute(self, patch: Document, seconds: float) -> float:
        with tempfile.TemporaryDirectory() as name:
            own = Path(name)
            station = patched(read(self.folder / "station.json"), patch)
            (own / "station.json").write_text(json.dumps(station))
            (own / "truth.json").symlink_to(self.folder.resolve() / "truth.json")
            history = ("--history", self.folder / "history.csv")
            found = plan(self.binary, own / "station.json", seconds, *history).document
            return float(plant.summarise(plant.run(own, found), SIZE)["cost"])


def patched(station: Document, patch: Document) -> Document:
    station = deepcopy(station)
    for name, items in patch.items():
        known = {item["id"]: item for item in station[name]}
        for item in items:
            known.setdefault(item["id"], {}).update(item)
        station[name] = list(known.values())
    return station


def trainings(station: Document) -> Iterator[Document]:
    for worker in station["workers"]:
        for skill in plant.SKILLS:
            skills = worker["skills"] | {skill: worker["skills"].get(skill, 0) + 1}
            yield {"workers": [{"id": worker["id"], "skills": skills}]}


def is_unseen(patch: Document) -> bool:
    return bool(max(patch["workers"][0]["skills"].values()) > TOP_LEVEL)


def advise(arguments: argparse.Namespace, folder: Path) -> Run:
    files = (folder / "station.json", "--history", folder / "history.csv")
    limits = ("--time-limit", arguments.seconds, "--threads", THREADS)
    return run(arguments.binary, "advise", *files, *limits, "--json")


def case(arguments: argparse.Namespace, folder: Path) -> dict[str, float]:
    """Prints a row, and gives its figures."""
    items, truth = advise(arguments, folder).document["items"], Truth(arguments.binary, folder)
    unchanged = truth.cost({}, arguments.full)

    def gain(patch: Document) -> float:
        return unchanged - truth.cost(patch, arguments.full)

    every = trainings(read(folder / "station.json"))
    ranked = sorted(every, key=lambda patch: truth.cost(patch, arguments.brief))
    likely = [patch for patch in ranked if not is_unseen(patch)][:PLANNED_IN_FULL]
    train = next((item for item in items if item["kind"] == "train"), None)
    advised = gain(train["patch"]) if train else 0.0
    best = max(advised, *map(gain, likely))
    best_unseen = gain(next(filter(is_unseen, ranked)))
    # The first of each kind.
    judged = list({item["kind"]: item for item in reversed(items)}.values())
    pairs = [(item["gain"], gain(item["patch"])) for item in judged]
    row(
        folder.name,
        train["title"] if train else "none",
        "{gain:.0f} ({interval[lower]:.0f} to {interval[upper]:.0f})".format(**train)
        if train
        else "",
        f"{advised:.0f}",
        f"{best:.0f}",
        f"{best_unseen:.0f}",
        ", ".join(
            f"{own['kind']} {a:.0f}/{b:.0f}" for own, (a, b) in zip(judged, pairs, strict=True)
        ),
    )
    stated = train["gain"] if train else 0.0
    return {
        "share": advised / best if best > 0 else 1.0,
        "share of any": advised / max(best, best_unseen) if max(best, best_unseen) > 0 else 1.0,
        "training error": abs(stated - advised),
        "training": advised,
        "error": sum(abs(a - b) for a, b in pairs),
        "all": sum(b for _, b in pairs),
    }


def accuracy(arguments: argparse.Namespace, root: Path) -> None:
    best = ("best true", "best to an unseen level")
    heading("station", "first training", "stated", "true", *best, "each kind: stated/true")
    cases = []
    for seed in arguments.seeds:
        folder = root / f"seed-{seed}"
        plant.make(SIZE, folder, seed, arguments.serials)
        cases.append(case(arguments, folder))
    mean = {key: fmean(own[key] for own in cases) for key in cases[0]}
    shares = ("share of the best training", "with unseen levels")
    heading(*shares, "error of its gain", "error of the first of each kind")
    errors = (mean["training error"] / mean["training"], mean["error"] / mean["all"])
    row(*(f"{own:.0%}" for own in (mean["share"], mean["share of any"], *errors)))


def size(arguments: argparse.Namespace, root: Path) -> None:
    heading("station", "limit", "advice took", "weighed", "planned", "listed", "peak memory")
    for operations in arguments.large:
        plant.make(operations, root / "large", 1, 60)
        made = advise(arguments, root / "large")
        advice = made.document
        row(
            f"s{operations}",
            f"{advice['options']['time_limit_s']:.1f} s",
            f"{advice['seconds']:.1f} s",
            *(advice[key] for key in ("considered", "planned")),
            len(advice["items"]),
            f"{made.peak_megabytes:.0f} MB",
        )


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--seeds", nargs="*", type=int, default=list(range(1, 11)))
    options.add_argument("--large", nargs="*", type=int, default=[1502], help="sizes")
    options.add_argument("--serials", type=int, default=1000)
    options.add_argument("--seconds", type=float, default=30, help="for the advice")
    options.add_argument("--brief", type=float, default=1, help="seconds for each training")
    options.add_argument("--full", type=float, default=10, help="seconds for a plan in full")
    options.add_argument("--keep", type=Path, help="a folder for the stations and true costs")
    arguments = options.parse_args()
    with tempfile.TemporaryDirectory() as name:
        if arguments.seeds:
            accuracy(arguments, arguments.keep or Path(name))
        if arguments.large:
            size(arguments, Path(name))


if __name__ == "__main__":
    main()
