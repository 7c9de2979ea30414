"""`robust` beside every other method, on random stations with all link types, lags and shifts.

    python3 benchmarks/mixed.py --stations 300

Every method gets the same model and time limit, and every plan is evaluated on the same scenarios.
"""

import json
import random
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

from runner import THREADS, Document, heading, note, parser, read, row, run

RIVALS = ("two_level_tabu", "static", "static_random", "static_tabu")
SHIFTS = {"early": (6, 14), "late": (12, 22), "night": (22, 6), "plant": (5, 23)}
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
SERIALS = 60
SCENARIOS = 8000


def spans(rng: random.Random) -> list[Document]:
    starts = [rng.randrange(2500) for _ in range(rng.choice([0, 0, 1, 2]))]
    return [{"from": start, "to": start + rng.randint(20, 500)} for start in starts]


def operation(number: int, rng: random.Random, has_shifts: bool) -> Document:
    duration = rng.choice([0, 30, 30, 200, 200, 480, 700])
    links = [
        {
            "id": f"O{other}",
            "type": rng.choice(["FS", "FS", "SS", "FF", "SF"]),
            "lag": rng.choice([0, 0, 0, 60, 480, -60, -480]),
            "elapsed": rng.random() < 0.4,
        }
        for other in rng.sample(range(number), min(number, rng.randint(0, 2)))
    ]
    skills = rng.sample("ab", rng.randint(0, 2))
    made: Document = {
        "id": f"O{number}",
        "duration": duration,
        "predecessors": links,
        "resources": {"jig": rng.randint(0, 2)},
        "crew": [{"skill": skill, "count": rng.choice([1, 1, 2])} for skill in skills],
        "uninterrupted": has_shifts and duration <= 200 and rng.random() < 0.25,
    }
    if duration and rng.random() < 0.8:
        made["quality"] = {
            "characteristics": [{"name": "gap", "lower": -1, "upper": 1}],
            "parts": [{"name": "part", "sd": 0.1}],
            "rework": {"fixed": rng.choice([30, 300]), "per_excess": 100},
        }
    return made


def station(rng: random.Random) -> Document:
    """The first four workers follow the plant's own hours, so that every crew can be staffed."""
    has_shifts = rng.random() < 0.6
    workers = [
        {
            "id": f"W{number}",
            "skills": {skill: rng.randint(int(number < 4), 3) for skill in "ab"},
            "absences": spans(rng),
            "calendar": rng.choice([None, *SHIFTS]) if has_shifts and number >= 4 else None,
        }
        for number in range(rng.randint(4, 8))
    ]
    outages = [span | {"units": rng.randint(1, 2)} for span in spans(rng)]
    return {
        "name": "mixed",
        "start": "2027-03-25T06:00:00+01:00",
        "time_zone": "Europe/Paris",
        "calendar": "plant" if has_shifts else None,
        "calendars": [
            {"id": name, "shifts": [{"days": WEEKDAYS, "from": f"{a}:00", "to": f"{b}:00"}]}
            for name, (a, b) in SHIFTS.items()
        ],
        "resources": [{"id": "jig", "capacity": rng.randint(2, 4), "outages": outages}],
        "workers": workers,
        "operations": [operation(n, rng, has_shifts) for n in range(rng.randint(4, 16))],
    }


def history(made: Document, rng: random.Random) -> str:
    lines = ["serial,operation,crew_levels,part,gap"]
    for own in (own for own in made["operations"] if "quality" in own):
        seats, hardness = sum(need["count"] for need in own["crew"]), rng.uniform(1.0, 1.5)
        for serial in range(SERIALS):
            levels, part = [rng.randint(1, 3) for _ in range(seats)], rng.gauss(0, 0.1)
            gap = hardness - 0.2 * fmean(levels or [2]) + part + rng.gauss(0, 0.1)
            lines.append(f"S{serial},{own['id']},{'|'.join(map(str, levels))},{part:.3f},{gap:.3f}")
    return "\n".join(lines) + "\n"


def costs(binary: Path, seed: int, seconds: float) -> dict[str, float]:
    rng = random.Random(seed)
    made = station(rng)
    rows = history(made, rng)
    with tempfile.TemporaryDirectory() as name:
        files = Path(name) / "station.json", Path(name) / "history.csv"
        files[0].write_text(json.dumps(made))
        files[1].write_text(rows)
        learn = ("--history", files[1]) if rows.count("\n") > 1 else ()
        report = Path(name) / "report.json"
        flags = (*learn, "--time-limit", seconds, "--threads", 1, "--json")
        found = {}
        for method in ("robust", *RIVALS):
            evaluation = ("--report", report, "--scenarios", SCENARIOS)
            run(binary, "plan", files[0], "--method", method, *flags, *evaluation)
            found[method] = float(read(report)["cost"])
        return found


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--stations", type=int, default=300)
    options.add_argument("--first-seed", type=int, default=0)
    options.add_argument("--seconds", type=float, default=0.5, help="for each plan, on one thread")
    arguments = options.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.stations)
    with ThreadPoolExecutor(THREADS) as pool:
        found = list(pool.map(lambda seed: costs(arguments.binary, seed, arguments.seconds), seeds))
    heading("against", "stations", "cost of `robust`: mean", "worst", "over 1% worse")
    for rival in RIVALS:
        gaps = [own["robust"] / own[rival] - 1 if own[rival] else 0.0 for own in found]
        lost = {seed: f"{gap:+.1%}" for seed, gap in zip(seeds, gaps, strict=True) if gap > 0.01}
        row(f"`{rival}`", len(gaps), f"{fmean(gaps):+.1%}", f"{max(gaps):+.1%}", len(lost))
        if lost:
            note(f"seeds: {lost}")


if __name__ == "__main__":
    main()
