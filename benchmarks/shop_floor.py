"""Plans on shifts: a public two-shift assembly beside CP-SAT, and random stations under `shifts.py`.

    python3 benchmarks/shop_floor.py --data DATA [--parts assembly mixed windows]

`assembly` needs DATA and ortools. `mixed` has every rule of the shop floor at once, and `windows` has
300 operations with a window on a tenth of the links. Windows are planted from a known plan.
"""

import itertools
import json
import random
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

from plants_on_shifts import plant_windows, station
from pools import by_cp_sat, on_the_clock
from runner import THREADS, Document, Failed, heading, note, parser, plan, read, row, run
from yardsticks import shifts

METHODS = ("robust", "two_level_tabu", "static")
UNSTAFFED = ("crew_cannot_be_filled", "no_common_hours", "no_stretch_long_enough", "beyond_horizon")


def accepted(made: Document, found: Document) -> Document:
    """Ends the benchmark if the plan breaks a rule."""
    if faults := shifts.check_plan(made, found):
        raise SystemExit(f"infeasible plan: {'; '.join(faults[:5])}\n{json.dumps(made)}")
    return found


def planned(binary: Path, made: Document, *flags: object) -> Document | None:
    """None if no plan was found that keeps the windows."""
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(made, file)
        file.flush()
        try:
            return accepted(
                made, run(binary, "plan", file.name, "--json", "--threads", 1, *flags).document
            )
        except Failed as failure:
            if "window_not_kept" not in str(failure):
                raise
            return None


def with_windows(
    binary: Path, seed: int, shape: tuple[int, bool, bool], slack: float
) -> tuple[Document, Document]:
    """A station that can be staffed, and the plan from which its windows were taken."""
    rng = random.Random(seed)
    while True:
        made = station(rng, *shape)
        try:
            method = ("--method", rng.choice(METHODS[:2]), "--seed", seed)
            known = planned(binary, made, *method, "--iterations", 1)
        except Failed as failure:
            if not any(code in str(failure) for code in UNSTAFFED):
                raise
            continue
        assert known is not None
        plant_windows(made, known, rng, slack)
        return made, accepted(made, known)


def mixed(binary: Path, count: int) -> None:
    def plans(seed: int) -> list[Document | None]:
        made, _ = with_windows(binary, seed, (5 + seed % 36, True, True), 0.2)
        return [
            planned(binary, made, "--method", method, "--time-limit", 0.2) for method in METHODS
        ]

    with ThreadPoolExecutor(THREADS) as pool:
        found = list(pool.map(plans, range(count)))
    heading("method", "stations", "plans, all accepted", "with work that changes hands")
    for method, own in zip(METHODS, zip(*found, strict=True), strict=True):
        made = [one for one in own if one]
        relayed = sum(any("stints" in slot for slot in one["operations"]) for one in made)
        row(f"`{method}`", count, len(made), relayed)


def windows(binary: Path, count: int, seconds: float) -> None:
    kinds = {
        "no calendars": (False, False),
        "two shifts": (True, False),
        "everything": (True, True),
    }
    heading("stations", "to spare", "planned", "makespan against the known plan")
    for (name, kind), slack in itertools.product(kinds.items(), (0.2, 0.0)):

        def ratio(seed: int, kind: tuple[bool, bool] = kind, slack: float = slack) -> float | None:
            made, known = with_windows(binary, seed, (300, *kind), slack)
            found = planned(binary, made, "--time-limit", seconds)
            if not found:
                note(f"no plan for seed {seed}")
            return found["makespan"] / known["makespan"] - 1 if found else None

        with ThreadPoolExecutor(THREADS) as pool:
            ratios = [own for own in pool.map(ratio, range(count)) if own is not None]
        row(name, f"{slack:.0%}", f"{len(ratios)} of {count}", f"{fmean(ratios or [0]):+.1%}")


def assembly(binary: Path, folder: Path, seconds: float, seeds: int) -> None:
    made = read(folder / "two-shifts.json")
    heading("planner", "labour", "minutes on the clock", "lower bound")
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(made | {"continuity": "same_crew"}, file)
        file.flush()
        one_crew = accepted(made, plan(binary, Path(file.name), seconds).document)
    runs = (
        plan(binary, folder / "two-shifts.json", seconds, "--seed", seed) for seed in range(seeds)
    )
    found = [accepted(made, own.document) for own in runs]
    row(
        "firstpass",
        "named, `hand_over`",
        ", ".join(f"{own['makespan']:,}" for own in found),
        f"{found[0]['lower_bound']:,}",
    )
    row("firstpass", "named, `same_crew`", f"{one_crew['makespan']:,}", "")
    pooled = plan(binary, folder / "pools.json", seconds).document
    row("firstpass", "pools", f"{on_the_clock(pooled['makespan']):,}", "")
    ends = by_cp_sat(read(folder / "pools.json"), seconds).values()
    row("CP-SAT", "pools", f"{on_the_clock(max(ends)):,}" if ends else "no plan", "")


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--data", type=Path)
    options.add_argument("--parts", nargs="+", choices=["assembly", "mixed", "windows"])
    options.add_argument(
        "--stations", type=int, help="default: 300 mixed, and 20 of each kind with windows"
    )
    options.add_argument(
        "--seconds", type=float, help="default: 10 for the assembly, and 3 with windows"
    )
    options.add_argument("--seeds", type=int, default=5, help="for the assembly")
    arguments = options.parse_args()
    parts = arguments.parts or ["assembly"] * bool(arguments.data) + ["mixed", "windows"]
    if "assembly" in parts:
        assembly(
            arguments.binary, arguments.data / "assembly", arguments.seconds or 10, arguments.seeds
        )
    if "mixed" in parts:
        mixed(arguments.binary, arguments.stations or 300)
    if "windows" in parts:
        windows(arguments.binary, arguments.stations or 20, arguments.seconds or 3)


if __name__ == "__main__":
    main()
