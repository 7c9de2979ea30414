"""Seeded stations that mix every kind of working time, and news of their plans."""

from datetime import datetime, timedelta
from random import Random
from typing import Any
from zoneinfo import ZoneInfo

Json = dict[str, Any]

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
# Most lie a few days before the clocks go forward or back.
STARTS = [
    ("2027-01-04", None),
    ("2027-06-09", "Asia/Kolkata"),
    ("2027-03-25", "Europe/Paris"),
    ("2027-10-29", "Europe/Paris"),
    ("2027-03-12", "America/Chicago"),
    ("2027-11-05", "America/Chicago"),
]
HOURS = {
    "early": ["06:00-14:00"],
    "late": ["14:00-22:00"],
    "night": ["22:00-06:00"],
    "day": ["08:00-12:00", "13:00-17:00"],
    "long": ["05:00-23:00"],
    "always": ["00:00-24:00"],
    "breaks": ["06:00-08:00", "09:00-11:00", "12:00-14:00", "15:00-17:00", "18:00-20:00"]
    + ["21:00-22:00", "23:00-03:00"],
}
CALENDARS = [*HOURS, "turns"]


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        day, self.zone = self.random.choice(STARTS)
        wall = datetime.fromisoformat(day).replace(hour=self.random.choice([0, 6, 10, 22]))
        self.start = wall.replace(tzinfo=ZoneInfo(self.zone or "UTC"))
        self.hour = 1 if self.chance(0.15) else 60
        self.has_calendars = self.chance(0.9)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def time(self, least: int, most: int) -> int:
        """Between so many hours. Whole ones are common, since they meet the ends of shifts."""
        minutes = self.random.randrange(self.hour) if self.chance(0.4) else 0
        return self.random.randint(least, most) * self.hour + minutes

    def spans(self, probability: float, after: int = 0) -> list[Json]:
        count = self.random.randint(1, 2) if self.chance(probability) else 0
        starts = sorted({after + self.time(0, 120) for _ in range(count)})
        return [{"from": start, "to": start + self.time(1, 30)} for start in starts]

    def date(self) -> str:
        return str(self.start.date() + timedelta(days=self.random.randint(-1, 9)))

    def calendar_field(self, probability: float, choices: list[str] = CALENDARS) -> Json:
        has_one = self.has_calendars and self.chance(probability)
        return {"calendar": self.random.choice(choices)} if has_one else {}

    def calendar(self, name: str) -> Json:
        def hours(of: str) -> list[Json]:
            return [{"from": span[:5], "to": span[6:]} for span in HOURS[of]]

        days = DAYS if name == "always" else DAYS[: self.random.choice([5, 5, 6, 7])]
        calendar: Json = {"id": name, "holidays": [self.date()] if self.chance(0.4) else []}
        if name == "turns":
            turns = self.random.sample(["early", "late", "night", None], self.random.randint(2, 4))
            length = self.random.choice([2, 7])
            calendar["rotation"] = {"start": self.date(), "days": length, "calendars": turns}
        else:
            calendar["shifts"] = [{"days": days, **span} for span in hours(name)]
        if self.chance(0.3):
            other = hours(self.random.choice(list(HOURS)))
            calendar["exceptions"] = [{"from": self.date(), "shifts": other}]
        return calendar

    def link(self, predecessor: int) -> Json:
        kind = self.random.choice(["FS", "FS", "SS", "FF", "SF"])
        link: Json = {"id": f"T{predecessor}", "type": kind}
        if self.chance(0.6):
            link["lag"] = self.time(-6, 16)
            link |= {"elapsed": True} if self.chance(0.3) else self.calendar_field(0.3)
        return link

    def operation(self, number: int) -> Json:
        earlier = self.random.sample(range(number), min(number, self.random.randint(0, 2)))
        operation: Json = {
            "id": f"T{number}",
            "duration": 0 if self.chance(0.12) else self.time(1, 24),
            "predecessors": [self.link(other) for other in earlier],
            "crew": [{"skill": skill} for skill in "ab" if self.chance(0.55)],
            "resources": {name: 1 for name in ("jig", "oven") if self.chance(0.25)},
            "continuity": self.random.choice(["same_crew", "pause", "hand_over", "hand_over"]),
        }
        if self.chance(0.15):
            operation["release"] = self.time(0, 72)
        return operation | self.calendar_field(0.15, ["long", "always", "breaks", "day"])

    def station(self) -> Json:
        workers = [
            {
                "id": f"W{number}",
                "skills": {"ab"[number % 2]: 2},
                "absences": self.spans(0.3),
                "overtime": self.spans(0.25),
                **self.calendar_field(0.85, CALENDARS + ["early", "late", "night"]),
            }
            for number in range(self.random.randint(4, 8))
        ]
        resources = [
            {"id": name, "capacity": capacity, "outages": self.spans(0.4)}
            | self.calendar_field(0.3, ["long", "always", "breaks"])
            for name, capacity in (("jig", 2), ("oven", 1))
        ]
        return {
            "name": "Generated",
            "time_unit": "hour" if self.hour == 1 else "minute",
            "start": self.start.isoformat(),
            **({"time_zone": self.zone} if self.zone else {}),
            **self.calendar_field(0.6, ["long", "always", "always", "breaks"]),
            "calendars": [self.calendar(name) for name in CALENDARS if self.has_calendars],
            "workers": workers,
            "resources": resources,
            "operations": [self.operation(number) for number in range(self.random.randint(4, 9))],
        }

    def news(self, station: Json, plan: Json) -> Json:
        """Some way into what is left of a plan: most as planned, and some slow or set aside."""
        since = plan.get("shop_floor", {}).get("now", 0)
        now = self.random.randint(since, max(since, (since + 2 * plan["makespan"]) // 3))
        news: Json = {"now": now, "finished": [], "running": [], "paused": []}
        for planned in plan["operations"]:
            is_due = planned["start"] < min(now, planned["end"])
            if not is_due or planned.get("status") == "finished":
                continue
            report = {"id": planned["id"]}
            if planned["end"] <= now and self.chance(0.85):
                early = self.random.randint(max(since, planned["start"]), planned["end"])
                news["finished"].append(report | ({"end": early} if self.chance(0.2) else {}))
            else:
                left = {"remaining": self.time(0, 12)} if self.chance(0.5) else {}
                news["paused" if self.chance(0.3) else "running"].append(report | left)
        for field in ("absences", "overtime"):
            worker = self.random.choice(station["workers"])["id"]
            news[field] = [{"worker": worker, **span} for span in self.spans(0.4, now)]
        news["outages"] = [{"resource": "oven", **span} for span in self.spans(0.3, now)]
        return news
