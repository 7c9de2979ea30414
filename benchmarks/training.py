"""Training time and held-out error, beside scikit-learn's SVR with a 5-fold grid search.

    python3 benchmarks/training.py [--data DATA] [--parts peer cnc growth]

`peer` is s42 with 1,000 serials, on which the peer takes minutes. `cnc` needs the folder DATA,
with quality/cnc-turning in it. `growth` trains firstpass alone on ever longer histories.
The peer's time includes starting its two worker processes, which dominates on cnc-turning.
"""

import argparse
import random
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from physics import PHYSICS
from runner import THREADS, Run, heading, parser, row, run
from yardsticks import PEER, plant

SPLITS = 10


@dataclass
class Match:
    """The seconds of training and the mean RMSE on the test rows, ours and then the peer's."""

    seconds: tuple[float, float]
    rmse: tuple[float, float]


def fit(binary: Path, station: Path, folder: Path) -> Run:
    rows = ("--history", folder / "history.csv", "--test", folder / "test.csv")
    return run(binary, "fit", station, *rows, "--threads", THREADS, "--json")


def mean_rmse(found: Run) -> float:
    return fmean(score["rmse"] for score in found.document["test"])


def match(binary: Path, station: Path, folder: Path) -> Match:
    ours = fit(binary, station, folder)
    peer = run(*PEER, "fit", station, folder / "history.csv", folder / "test.csv").document
    errors = [error for own in peer["rmse"].values() for error in own]
    if len(errors) != len(ours.document["test"]):
        raise SystemExit(f"{station}: the two did not score the same characteristics")
    return Match((ours.document["seconds"], peer["seconds"]), (mean_rmse(ours), fmean(errors)))


def report(label: str, matches: list[Match]) -> None:
    ours, theirs = (fmean(own.seconds[side] for own in matches) for side in (0, 1))
    error, rival = (fmean(own.rmse[side] for own in matches) for side in (0, 1))
    speed = (f"{ours:.2f} s", f"{theirs:.2f} s", f"{theirs / ours:.0f}")
    row(label, *speed, f"{error:.4g}", f"{rival:.4g}", f"{error / rival:.3f}")


def split(source: Path, folder: Path, seed: int) -> None:
    """Three quarters of the rows to learn from, and a quarter to test on."""
    header, *lines = source.read_text().splitlines(keepends=True)
    random.Random(seed).shuffle(lines)
    cut = len(lines) * 3 // 4
    (folder / "history.csv").write_text(header + "".join(lines[:cut]))
    (folder / "test.csv").write_text(header + "".join(lines[cut:]))


def against_peer(arguments: argparse.Namespace, folder: Path) -> None:
    times = ("firstpass", "scikit-learn", "times faster")
    heading("history", *times, "RMSE, firstpass", "RMSE, scikit-learn", "ratio")
    if "peer" in arguments.parts:
        plant.make(42, folder, 1, arguments.serials, PHYSICS[arguments.physics])
        found = match(arguments.binary, folder / "station.json", folder)
        report(f"s42, {arguments.serials:,} serials, {arguments.physics}", [found])
    if "cnc" in arguments.parts:
        source, matches = arguments.data / "quality/cnc-turning", []
        for seed in range(SPLITS):
            split(source / "history.csv", folder, seed)
            matches.append(match(arguments.binary, source / "station.json", folder))
        report(f"cnc-turning, mean of {SPLITS} splits", matches)


def growth(arguments: argparse.Namespace, folder: Path) -> None:
    heading("serials of s42", "training", "whole command, CPU", "peak memory", "RMSE")
    for serials in (100, 1000, 10_000):
        plant.make(42, folder, 1, serials, PHYSICS[arguments.physics])
        found = fit(arguments.binary, folder / "station.json", folder)
        times = (f"{found.document['seconds']:.2f} s", f"{found.cpu_seconds:.2f} s")
        row(f"{serials:,}", *times, f"{found.peak_megabytes:.0f} MB", f"{mean_rmse(found):.4g}")


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--data", type=Path)
    options.add_argument("--parts", nargs="+", choices=["peer", "cnc", "growth"])
    options.add_argument("--serials", type=int, default=1000, help="for the part `peer`")
    options.add_argument("--physics", choices=PHYSICS, default="plant")
    arguments = options.parse_args()
    arguments.parts = arguments.parts or ["peer", "growth", *(["cnc"] if arguments.data else [])]
    if "cnc" in arguments.parts and not arguments.data:
        options.error("the part cnc needs --data")
    with tempfile.TemporaryDirectory() as folder:
        if {"peer", "cnc"} & set(arguments.parts):
            against_peer(arguments, Path(folder))
        if "growth" in arguments.parts:
            growth(arguments, Path(folder))


if __name__ == "__main__":
    main()
