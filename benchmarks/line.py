"""Several aircraft that share their people: one joint plan, beside planning them one after another.

    python3 benchmarks/line.py --data DATA [--parts assembly plant]

`assembly` needs DATA and ortools. CP-SAT and the one-by-one plan get each trade as an anonymous pool,
which is the easier problem. `plant` executes both plans under the true physics of `plant.py`.
"""

import json
import random
import tempfile
from collections import Counter
from pathlib import Path
from statistics import fmean

from pools import WORKING_DAY, by_cp_sat, on_the_clock
from runner import Document, heading, parser, plan, read, row
from shop_floor import accepted
from yardsticks import plant, rules, shifts

# Longer than any plan here, in working minutes.
HORIZON = 400 * WORKING_DAY


def written(folder: Path, name: str, document: object) -> Path:
    path = folder / name
    path.write_text(json.dumps(document))
    return path


def as_pools(station: Document) -> Document:
    """The assembly in working minutes, with a pool for each trade that is smaller on the late shift."""
    heads = Counter(
        (skill, worker["calendar"]) for worker in station["workers"] for skill in worker["skills"]
    )
    pools = []
    for trade in sorted({skill for skill, _ in heads}):
        gone = heads[trade, "early"] - heads[trade, "late"]
        lates = range(WORKING_DAY // 2, HORIZON, WORKING_DAY)
        outages = [{"from": at, "to": at + WORKING_DAY // 2, "units": gone} for at in lates]
        pools.append({"id": trade, "capacity": heads[trade, "early"], "outages": outages})
    operations = [
        {key: own[key] for key in ("id", "duration", "predecessors") if key in own}
        | {
            "resources": own.get("resources", {})
            | {seat["skill"]: seat["count"] for seat in own.get("crew", [])}
        }
        for own in station["operations"]
    ]
    return {"name": "pools", "resources": station["resources"] + pools, "operations": operations}


def one_by_one(
    binary: Path,
    folder: Path,
    station: Document,
    units: list[Document],
    seconds: float,
    *flags: object,
) -> list[Document]:
    """Each aircraft's operations, planned in what the plans of those before it leave free."""
    left, planned = json.loads(json.dumps(station)), []
    shared = {own["id"]: own for own in left["resources"] if not own.get("per_unit")}
    workers = {own["id"]: own for own in left.get("workers", [])}
    demands = {own["id"]: own.get("resources", {}) for own in station["operations"]}
    for unit in units:
        for own in left["operations"]:
            own["release"] = unit["release"]
        found = plan(binary, written(folder, "left.json", left), seconds, *flags)
        for slot in found.document["operations"]:
            planned.append(
                slot | {"id": f"{unit['serial']}/{slot['id']}", "serial": unit["serial"]}
            )
            span = {"from": slot["start"], "to": slot["end"]}
            if slot["start"] == slot["end"]:
                continue
            for seat in slot["crew"]:
                workers[seat["worker"]].setdefault("absences", []).append(span)
            for name, count in demands[slot["id"]].items():
                if name in shared and count:
                    shared[name].setdefault("outages", []).append(span | {"units": count})
    return planned


def mean_flow(units: list[Document], ends: dict[str, int]) -> str:
    """`ends` has those of all operations, on the clock."""
    last = [
        max(end for name, end in ends.items() if name.startswith(f"{unit['serial']}/"))
        for unit in units
    ]
    return f"{fmean(end - unit['release'] for end, unit in zip(last, units, strict=True)):,.0f}"


def assembly(binary: Path, data: Path, folder: Path, seconds: float, seeds: int) -> None:
    station, units = read(data / "line.json"), json.loads((data / "line-units.json").read_text())
    heading("planner", "labour", "mean of end minus release", "peak memory")
    for seed in range(seeds):
        flags = "--units", data / "line-units.json", "--seed", seed
        own = plan(binary, data / "line.json", seconds, *flags)
        found = accepted(shifts.with_units(station, units), own.document)
        ends = {slot["id"]: slot["end"] for slot in found["operations"]}
        memory = f"{own.peak_megabytes:.0f} MB"
        row(f"firstpass, seed {seed}", "named", mean_flow(units, ends), memory)
    pools = as_pools(station)
    working = [own | {"release": own["release"] // (24 * 60) * WORKING_DAY} for own in units]
    slots = one_by_one(binary, folder, pools, working, seconds / len(units))
    ends = {slot["id"]: on_the_clock(slot["end"]) for slot in slots}
    row("firstpass, one by one", "pools", mean_flow(units, ends), "")
    theirs = by_cp_sat(shifts.with_units(pools, working), seconds)
    ends = {name: on_the_clock(end) for name, end in theirs.items()}
    row("CP-SAT", "pools", mean_flow(units, ends) if ends else "no plan", "")


def executed(
    folder: Path, units: list[Document], slots: list[Document], scenarios: int
) -> tuple[float, list[float]]:
    """The true cost of a line's plan, and each aircraft's true mean end."""
    station, truth = read(folder / "station.json"), read(folder / "truth.json")
    line = shifts.with_units(station, units)
    found = accepted(line, {"operations": slots, "makespan": max(own["end"] for own in slots)})
    for own in line["operations"]:
        del own["release"]
    execute, rng = rules.right_shift(line, found), random.Random(7)
    crews: dict[str, dict[str, list[int]]] = {unit["serial"]: {} for unit in units}
    for slot in slots:
        serial, name = slot["id"].split("/")
        crews[serial][name] = [seat["level"] for seat in slot["crew"]]
    ends, delays, far = [], [], 10**9
    for _ in range(scenarios):
        rework = {
            f"{serial}/{own['id']}": rules.rework_time(own["quality"], values)
            for serial, levels in crews.items()
            for own, values in plant.build_unit(station, truth, levels, rng)
        }
        # The tool gives only the last end, so each aircraft's closing milestone is made that in turn.
        ends.append([execute(rework | {f"{serial}/end": far})[0] - far for serial in crews])
        delays.append(execute(rework)[1] / len(slots))
    means = [fmean(own) for own in zip(*ends, strict=True)]
    return fmean(means) - fmean(unit["release"] for unit in units) + fmean(delays), means


def in_the_plant(binary: Path, folder: Path, seconds: float, seeds: int) -> None:
    units: list[Document] = [{"serial": f"U{n + 1}", "release": 1500 * n} for n in range(5)]
    station, history = folder / "station.json", ("--history", folder / "history.csv")
    errors = "worst error of an aircraft's mean, from its release"
    heading("s42, seed", "joint", "one by one", errors, "one unit", "no units")
    for seed in range(1, seeds + 1):
        plant.make(42, folder, seed)
        listed = "--units", written(folder, "units.json", units)
        joint = plan(binary, station, seconds, *history, *listed).document
        cost, truths = executed(folder, units, joint["operations"], 1000)
        misses = [
            (own["mean"] - true) / (true - own["release"])
            for own, true in zip(joint["units"], truths, strict=True)
        ]
        each = seconds / len(units)
        in_turn = one_by_one(binary, folder, read(station), units, each, *history)
        listed = "--units", written(folder, "units.json", units[:1])
        one = plan(binary, station, each, *history, *listed).document["operations"]
        costs = (
            executed(folder, units, in_turn, 1000)[0],
            executed(folder, units[:1], one, 1000)[0],
            executed(folder, units[:1], in_turn[: len(one)], 1000)[0],
        )
        one_after_another, *alone = (f"{own:,.0f}" for own in costs)
        row(seed, f"{cost:,.0f}", one_after_another, f"{max(misses, key=abs):+.1%}", *alone)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--data", type=Path)
    options.add_argument("--parts", nargs="+", choices=["assembly", "plant"])
    options.add_argument(
        "--seconds", type=float, help="default: 60 for the assembly, and 10 in the plant"
    )
    options.add_argument("--seeds", type=int, default=3)
    arguments = options.parse_args()
    parts = arguments.parts or ["assembly"] * bool(arguments.data) + ["plant"]
    with tempfile.TemporaryDirectory() as name:
        binary, folder, seeds = arguments.binary, Path(name), arguments.seeds
        if "assembly" in parts:
            assembly(binary, arguments.data / "assembly", folder, arguments.seconds or 60, seeds)
        if "plant" in parts:
            in_the_plant(binary, folder, arguments.seconds or 10, seeds)


if __name__ == "__main__":
    main()
