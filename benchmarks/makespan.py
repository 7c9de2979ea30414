"""firstpass and CP-SAT on the same files, with the same time limit and two threads each.

    python3 benchmarks/makespan.py DATA [--sets j30 j60] [--every 4] [--peer-every 2]

DATA holds a folder for each set, and best-known.csv. The peer does not cover the mspsp and b737
files, which are compared with their published values alone. The set `proofs` is j30 by `static`.
"""

import csv
import json
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from runner import Document, Failed, checked_makespan, heading, note, parser, plan, row, run
from yardsticks import PEER


@dataclass(frozen=True)
class Set:
    pattern: str
    seconds: float
    has_peer: bool = True
    method: str = "robust"


SETS = {
    "j30": Set("j30/*.sm", 1),
    "j60": Set("j60/*.sm", 2),
    "j120": Set("j120/*.sm", 5),
    "rg300": Set("rg300/*.rcp", 10),
    "mspsp": Set("mspsp/*.json", 2, has_peer=False),
    "b737-full": Set("aircraft/b737-full.json", 10, has_peer=False),
    "onera-628": Set("aircraft/onera-628.json", 10),
    "proofs": Set("j30/*.sm", 10, method="static"),
}


@dataclass
class Result:
    best_known: int | None
    ours: Document
    seconds: float
    # None when the peer was not run, and empty when it found no plan.
    peer: Document | None


def measure(
    binary: Path, path: Path, chosen: Set, published: dict[str, str], with_peer: bool
) -> Result:
    station = run(binary, "convert", path).document
    ours = plan(binary, path, chosen.seconds, "--method", chosen.method)
    makespan = checked_makespan(station, ours.document)
    best_known = int(published["best_known"]) if published else None
    if makespan < int(published.get("lower") or 0):
        raise SystemExit(f"{path}: {makespan} is below the published bound")
    if ours.document["lower_bound"] > min(makespan, best_known or makespan):
        raise SystemExit(f"{path}: the lower bound is above a known plan")
    peer = plan_by_peer(station, chosen.seconds) if with_peer else None
    theirs = f", CP-SAT {peer.get('makespan')}" if peer is not None else ""
    note(f"{path.name}: {makespan}, best known {best_known}{theirs}")
    return Result(best_known, ours.document, ours.seconds, peer)


def plan_by_peer(station: Document, seconds: float) -> Document:
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        # The peer knows no defaults.
        resources = [{"capacity": 1} | own for own in station.get("resources", [])]
        json.dump(station | {"resources": resources}, file)
        file.flush()
        try:
            found = run(*PEER, "plan", file.name, "--seconds", seconds).document
        except Failed as failure:
            if "no plan found" not in str(failure):
                raise
            return {}
    checked_makespan(station, found)
    return found


def summary(plans: list[tuple[Document, int | None]]) -> str:
    """The mean excess over the best known, or one file's own makespan, and the proofs."""
    if not plans:
        return ""
    found = [(own["makespan"], best) for own, best in plans if own]
    excesses = [makespan / best - 1 for makespan, best in found if best]
    parts = [f"{found[0][0]:,}"] if len(plans) == len(found) == 1 else []
    parts += [f"{fmean(excesses):+.2%}"] if excesses else []
    parts += [f"{sum(own['optimal'] for own, _ in plans if own)} proven"]
    parts += [f"{len(plans) - len(found)} with no plan"] if len(found) < len(plans) else []
    return ", ".join(parts)


def report(name: str, results: list[Result]) -> None:
    shared = [(own, own.peer) for own in results if own.peer is not None]
    efforts = [own.ours["search"] for own in results]
    rate = sum(own["schedules"] for own in efforts) / sum(own["seconds"] for own in efforts)
    row(
        name,
        f"{SETS[name].seconds:g} s",
        len(results),
        summary([(own.ours, own.best_known) for own in results]),
        len(shared) or "",
        summary([(own.ours, own.best_known) for own, _ in shared]),
        summary([(peer, own.best_known) for own, peer in shared]),
        f"{rate:,.0f}" if SETS[name].method != "static" else "",
        f"{max(own.seconds for own in results):.2f} s",
    )


def in_natural_order(path: Path) -> list[int | str]:
    return [int(part) if part.isdigit() else part for part in re.split(r"(\d+)", path.name)]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("data", type=Path)
    options.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    options.add_argument("--every", type=int, default=1, help="take every k-th file")
    options.add_argument(
        "--peer-every", type=int, default=1, help="run the peer on every k-th of those; 0 for none"
    )
    arguments = options.parse_args()
    with open(arguments.data / "best-known.csv", newline="") as file:
        published = {arguments.data / line["file"]: line for line in csv.DictReader(file)}
    ours = ("set", "limit", "files", "firstpass")
    shared = ("files with peer", "firstpass on those", "CP-SAT on those")
    heading(*ours, *shared, "schedules a second", "longest run")
    for name in arguments.sets:
        chosen, step = SETS[name], arguments.peer_every
        paths = sorted(arguments.data.glob(chosen.pattern), key=in_natural_order)
        if not paths:
            raise SystemExit(f"{arguments.data} has no {chosen.pattern}")
        results = []
        for at, path in enumerate(paths[:: arguments.every]):
            with_peer = chosen.has_peer and step > 0 and at % step == 0
            known = published.get(path, {})
            results.append(measure(arguments.binary, path, chosen, known, with_peer))
        report(name, results)


if __name__ == "__main__":
    main()
