"""Random small schedules, with what MS Project and Primavera have in common."""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from random import Random

Hours = list[tuple[int, int]]

OFFICE: Hours = [(8 * 60, 12 * 60), (13 * 60, 17 * 60)]
ALL_DAY: Hours = [(0, 24 * 60)]
SHIFTS: list[Hours] = [
    OFFICE,
    [(6 * 60, 14 * 60)],
    [(7 * 60, 11 * 60 + 30), (12 * 60, 17 * 60 + 30)],
    [(14 * 60, 22 * 60)],
    [(0, 6 * 60), (22 * 60, 24 * 60)],
    [(8 * 60, 12 * 60)],
]


@dataclass
class Calendar:
    key: int
    # From Monday. A derived calendar has none of its own.
    week: list[Hours] | None
    base: int | None = None
    dates: dict[date, Hours] = field(default_factory=dict)


@dataclass
class Link:
    source: int
    kind: str
    lag: int


@dataclass
class Task:
    key: int
    minutes: int
    calendar: int | None
    links: list[Link]
    # Each resource's key, which is also its calendar's, with the units.
    resources: dict[int, float]
    actual_start: datetime | None = None
    actual_finish: datetime | None = None
    done: int = 0


@dataclass
class Sample:
    start: datetime
    # Progress is recorded up to here.
    now: datetime
    # The first is the project's.
    calendars: list[Calendar]
    resources: list[int]
    tasks: list[Task]


def clock(minutes: int) -> str:
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"


def moment(random: Random, start: datetime, days: int = 25) -> datetime:
    """A time of day on one of the days after the start."""
    day = start + timedelta(days=random.randint(1, days))
    return day.replace(hour=random.choice([8, 8, 10, 14, 17]))


def week(random: Random) -> list[Hours]:
    hours, days = random.choice(SHIFTS[:5]), random.choice([4, 5, 5, 5, 6, 7])
    return [hours if day < days else [] for day in range(7)]


def special_dates(random: Random, start: datetime) -> dict[date, Hours]:
    days = [start.date() + timedelta(days=day) for day in random.sample(range(1, 30), 4)]
    return {day: random.choice([[], [], *SHIFTS[:3], SHIFTS[5]]) for day in days}


def calendars(random: Random, start: datetime) -> list[Calendar]:
    """The project's, two for tasks, and four for resources."""
    plant = week(random) if random.random() < 0.4 else [OFFICE] * 5 + [[], []]
    return [
        Calendar(1, plant, dates=special_dates(random, start)),
        Calendar(2, week(random), dates=special_dates(random, start)),
        Calendar(3, [ALL_DAY] * 7),
        Calendar(4, None, base=1),
        Calendar(5, None, base=1, dates=special_dates(random, start)),
        Calendar(6, None, base=random.choice([1, 2]), dates=special_dates(random, start)),
        Calendar(7, week(random), base=1),
    ]


def links(random: Random, key: int) -> list[Link]:
    sources = random.sample(range(1, key), min(key - 1, random.choice([0, 1, 1, 1, 2, 2])))
    kinds = ["FS"] * 12 + ["SS"] * 4 + ["FF"] * 3 + ["SF"]
    lags = [0] * 6 + [30, 240, 480, 1440, 2880, -120]
    return [Link(source, random.choice(kinds), random.choice(lags)) for source in sources]


def add_progress(random: Random, sample: Sample) -> None:
    """The first tasks are finished or running, mostly in the order of their links."""
    finished: set[int] = set()
    for task in sample.tasks[:5]:
        if random.random() < (0.2 if all(it.source in finished for it in task.links) else 0.8):
            continue
        task.actual_start = moment(random, sample.start, 5).replace(hour=9)
        if task.minutes == 0 or random.random() < 0.6:
            days = timedelta(days=random.randint(1, 4), hours=2) if task.minutes else timedelta()
            task.actual_finish, task.done = task.actual_start + days, task.minutes
            finished.add(task.key)
        else:
            task.done = task.minutes // random.choice([2, 3])


def sample(random: Random) -> Sample:
    start = datetime(2027, 1, 4, 8) + timedelta(days=random.randrange(365))
    resources, tasks = [4, 5, 6, 7], []
    for key in range(1, random.randint(8, 14) + 1):
        minutes = random.choice([0, 90, 240, 480, 480, 960, 1500, 2400])
        count = random.choice([0, 0, 0, 1, 1, 1, 1, 2]) if minutes else 0
        demands = {it: random.choice([1, 1, 2, 0.5]) for it in random.sample(resources, count)}
        calendar = random.choice([None, None, None, None, 2, 3])
        tasks.append(Task(key, minutes, calendar, links(random, key), demands))
    made = Sample(start, start, calendars(random, start), resources, tasks)
    if random.random() < 0.4:
        made.now = start + timedelta(days=random.randint(10, 14))
        add_progress(random, made)
    return made
