"""Random synthetic stations with shifts, hand-overs, overtime, ovens, due dates and windows."""

import random

from runner import Document

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
SKILLS = ["fitter", "riveter", "sealer"]
DAY = 24 * 60


def calendars(rng: random.Random) -> list[Document]:
    def weekly(*hours: tuple[str, str], days: list[str] = WEEKDAYS) -> list[Document]:
        return [{"days": days, "from": opens, "to": closes} for opens, closes in hours]

    overlap = rng.choice(["14:00", "14:30"])
    saturday = {"from": "2027-03-27", "shifts": [{"from": "08:00", "to": "12:00"}]}
    rotation = {
        "start": "2027-03-22",
        "days": rng.choice([2, 7]),
        "calendars": ["early", "late", None],
    }
    return [
        {
            "id": "plant",
            "shifts": weekly(("06:00", "22:00")),
            "holidays": ["2027-03-29"],
            "exceptions": [saturday],
        },
        {
            "id": "early",
            "shifts": weekly(("06:00", "10:00"), ("10:30", overlap)),
            "exceptions": [saturday],
        },
        {
            "id": "late",
            "shifts": weekly(("14:00", "22:00")),
            "exceptions": [{"from": "2027-03-31", "to": "2027-04-01"}],
        },
        {"id": "night", "shifts": weekly(("22:00", "06:00"))},
        {"id": "day", "shifts": weekly(("08:00", "17:00"))},
        {"id": "turns", "rotation": rotation},
        {"id": "always", "shifts": weekly(("00:00", "00:00"), days=[*WEEKDAYS, "sat", "sun"])},
        {"id": "x-ray", "shifts": weekly(("07:00", "19:00"), days=["tue", "thu"])},
    ]


def spans(rng: random.Random, chance: float, longest: int) -> list[Document]:
    starts = [30 * rng.randrange(300) for _ in range(2) if rng.random() < chance]
    return [{"from": start, "to": start + rng.randrange(30, longest, 30)} for start in starts]


def operation(index: int, rng: random.Random, reach: int, is_mixed: bool) -> Document:
    def link(other: int) -> Document:
        if not is_mixed or rng.random() < 0.7:
            return {"id": f"O{other}"}
        kind, lag = rng.choice(["FS", "SS", "FF", "SF"]), rng.choice([0, 30, 240, -60])
        return {"id": f"O{other}", "type": kind, "lag": lag, "elapsed": rng.random() < 0.5}

    before = range(max(0, index - reach), index)
    skills = rng.sample(SKILLS, rng.choice([0, 1, 1, 1, 1, 2]))
    return {
        "id": f"O{index}",
        "duration": rng.choice([0, 20, 45, 60, 90, 120, 180, 240, 300, 450, 700]),
        "predecessors": [
            link(other) for other in rng.sample(before, min(len(before), rng.randint(1, 2)))
        ],
        "crew": [{"skill": skill, "count": rng.choice([1, 1, 1, 2])} for skill in skills],
        "resources": {name: 1 for name in ("jig", "crane") if rng.random() < 0.25},
    }


def station(rng: random.Random, size: int, is_on_shifts: bool, is_mixed: bool) -> Document:
    """`is_mixed` adds all that can make a station awkward. Some of those cannot be staffed."""
    operations = [operation(index, rng, rng.choice([5, 30]), is_mixed) for index in range(size)]
    made: Document = {
        "name": "Synthetic shop floor",
        "resources": [{"id": "jig", "capacity": 2}, {"id": "crane", "capacity": rng.randint(1, 3)}],
        "workers": [
            {"id": f"W{at}", "skills": {SKILLS[at % 3]: rng.randint(1, 3), rng.choice(SKILLS): 2}}
            for at in range(12)
        ],
        "operations": operations,
    }
    if is_on_shifts:
        made |= {"start": "2027-03-24T06:00:00+01:00", "time_zone": "Europe/Paris"}
        made |= {
            "calendars": calendars(rng),
            "continuity": rng.choice(["hand_over", "hand_over", "pause", "same_crew"]),
        }
        for at, worker in enumerate(made["workers"]):
            worker["calendar"] = "early" if at < 6 else "late"
    if is_on_shifts and is_mixed:
        mix(made, rng)
    return made


def mix(made: Document, rng: random.Random) -> None:
    if rng.random() < 0.5:
        made["calendar"] = "plant"
    for worker in made["workers"]:
        if rng.random() < 0.4:
            worker["calendar"] = rng.choice(["night", "day", "turns"])
        worker |= {"absences": spans(rng, 0.2, DAY), "overtime": spans(rng, 0.2, 300)}
    for resource in made["resources"]:
        resource["outages"] = [own | {"units": 1} for own in spans(rng, 0.4, DAY)]
        if rng.random() < 0.15:
            resource["calendar"] = "x-ray"
    for own in made["operations"]:
        extras = {
            "continuity": rng.choice(["hand_over", "pause", "same_crew"]),
            "calendar": rng.choice(["always", "always", "day"]),
            "uninterrupted": own["duration"] <= 300 or rng.random() < 0.2,
            "release": rng.randrange(2 * DAY),
            "due": rng.randrange(7 * DAY),
        }
        own |= {field: value for field, value in extras.items() if rng.random() < 0.12}


def plant_windows(made: Document, known: Document, rng: random.Random, slack: float) -> int:
    """Gives a tenth of the links a window that `known` keeps, with this share of its gap to spare."""
    slots = {slot["id"]: slot for slot in known["operations"]}
    links = [(own, link) for own in made["operations"] for link in own["predecessors"]]
    chosen = rng.sample(links, round(len(links) / 10))
    for own, link in chosen:
        origin, target = ("end" if end == "F" else "start" for end in link.get("type", "FS"))
        gap = slots[own["id"]][target] - slots[link["id"]][origin]
        link["max_lag"] = gap + round(slack * abs(gap))
    return len(chosen)
