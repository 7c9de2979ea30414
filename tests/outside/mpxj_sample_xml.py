"""A sample as MS Project XML, with more of what only that format has."""

from datetime import date, datetime, timedelta
from random import Random

from mpxj_samples import SHIFTS, Calendar, Hours, Link, Sample, Task, clock, moment

LINK_TYPES = ["FF", "FS", "SF", "SS"]
HOURS, ELAPSED_HOURS, PERCENT = 5, 6, 19
SUMMARY = 100


def element(name: str, *children: str, **fields: object) -> str:
    def text(value: object) -> str:
        return value.isoformat() if isinstance(value, datetime) else str(value)

    own = "".join(f"<{k}>{text(v)}</{k}>" for k, v in fields.items() if v is not None)
    return f"<{name}>{own}{''.join(children)}</{name}>\n"


def length(minutes: float) -> str:
    return f"PT{int(minutes) // 60}H{int(minutes) % 60}M{round(minutes % 1 * 60)}S"


def day(name: str, hours: Hours, *children: str, **fields: object) -> str:
    times = (
        element("WorkingTime", FromTime=f"{clock(start)}:00", ToTime=f"{clock(end)}:00")
        for start, end in hours
    )
    working = element("WorkingTimes", *times) if hours else ""
    return element(name, *children, working, **fields, DayWorking=int(bool(hours)))


def week_days(week: list[Hours]) -> str:
    days = (day("WeekDay", hours, DayType=(at + 1) % 7 + 1) for at, hours in enumerate(week))
    return element("WeekDays", *days)


def period(first: date, last: date) -> str:
    return element("TimePeriod", FromDate=f"{first}T00:00:00", ToDate=f"{last}T23:59:00")


def recurring(random: Random, start: date) -> str:
    first = start + timedelta(days=random.randint(1, 9))
    rules: list[dict[str, int]] = [
        {"Type": 7, "Period": random.randint(3, 9)},
        {"Type": 6, "Period": random.randint(1, 2), "DaysOfWeek": 2 << random.randrange(6)},
        {"Type": 4, "Period": 1, "MonthDay": random.randint(1, 31)},
        {
            "Type": 5,
            "Period": 1,
            "MonthItem": random.randint(4, 8),
            "MonthPosition": random.randrange(5),
        },
        {"Type": 2, "Month": first.month - 1, "MonthDay": min(first.day + 3, 28)},
        {"Type": 3, "Month": first.month % 12, "MonthItem": 4, "MonthPosition": 0},
    ]
    hours, dates = random.choice([[], [], SHIFTS[5]]), period(first, first + timedelta(days=400))
    return day("Exception", hours, dates, EnteredByOccurrences=0, **random.choice(rules))


def calendar(random: Random, own: Calendar, start: date) -> str:
    exceptions = [
        day("Exception", hours, period(when, when), Occurrences=1, Type=1)
        for when, hours in own.dates.items()
    ]
    work_week = ""
    if own.dates and random.random() < 0.5:
        exceptions.insert(random.randint(0, len(exceptions)), recurring(random, start))
    if own.dates and random.random() < 0.4:
        first = start + timedelta(days=random.randint(2, 20))
        week = week_days([random.choice(SHIFTS[:3])] * 6 + [[]])
        work_week = element("WorkWeek", period(first, first + timedelta(days=11)), week)
    return element(
        "Calendar",
        week_days(own.week) if own.week else "",
        element("Exceptions", *exceptions),
        element("WorkWeeks", work_week),
        UID=own.key,
        Name=f"Calendar {own.key}",
        IsBaseCalendar=int(own.base is None),
        BaseCalendarUID=own.base or -1,
    )


def link(random: Random, own: Link, percent_allowed: bool) -> str:
    lag, unit = own.lag * 10, random.choice([HOURS, HOURS, ELAPSED_HOURS])
    if own.lag > 0 and percent_allowed and random.random() < 0.2:
        lag, unit = 50, PERCENT
    kind = LINK_TYPES.index(own.kind)
    return element(
        "PredecessorLink", PredecessorUID=own.source, Type=kind, LinkLag=lag, LagFormat=unit
    )


def how_scheduled(random: Random, own: Task, start: datetime) -> dict[str, object]:
    """An elapsed duration, manual dates or a constraint."""
    draw, when = random.random(), moment(random, start)
    if draw < 0.1 and not own.resources:
        return {"DurationFormat": ELAPSED_HOURS}
    if own.actual_start or draw > 0.35:
        return {"Deadline": when if draw > 0.9 else None}
    if draw < 0.18:
        own.minutes, when = min(own.minutes, 90), when.replace(hour=9)
        return {"Manual": 1, "Start": when, "Finish": when + timedelta(minutes=own.minutes)}
    return {"ConstraintType": random.choice([4, 4, 4, 6, 6, 2, 3, 5, 7]), "ConstraintDate": when}


def task(own: Task, links: list[str], fields: dict[str, object]) -> str:
    usual: dict[str, object] = {"Active": 1, "Manual": 0, "DurationFormat": HOURS}
    return element(
        "Task",
        *links,
        UID=own.key,
        Name=f"Task {own.key}",
        **(usual | {"ConstraintType": 0} | fields),
        Duration=length(own.minutes),
        Milestone=int(own.minutes == 0),
        PercentComplete=100 if own.actual_finish else 100 * own.done // max(own.minutes, 1),
        ActualStart=own.actual_start,
        ActualFinish=own.actual_finish,
        ActualDuration=length(own.done),
        RemainingDuration=length(own.minutes - own.done),
        CalendarUID=own.calendar or -1,
    )


def tasks(random: Random, sample: Sample) -> list[str]:
    """Tasks 6 and 7 lie under a summary, and task 8 may be inactive."""
    fields = {own.key: how_scheduled(random, own, sample.start) for own in sample.tasks}
    exact = {key for key, own in fields.items() if own.keys() & {"DurationFormat", "Manual"}}
    if random.random() < 0.5:
        fields[8] = {"Active": 0}
        for own in sample.tasks:
            own.links = [
                Link(it.source, "FS", 0) if 8 in (own.key, it.source) else it for it in own.links
            ]
    if len(sample.tasks) > 8:
        sample.tasks[-1].links.append(Link(SUMMARY, "FS", random.choice([0, 480])))
    written = []
    for own in sample.tasks:
        if own.key == 6:
            into = [link(random, Link(5, "FS", 60), False)] * random.randint(0, 1)
            row: dict[str, object] = {"ID": 6, "OutlineLevel": 1, "Summary": 1}
            written.append(task(Task(SUMMARY, 480, None, [], {}), into, row))
        links = [link(random, it, it.source not in exact | {SUMMARY}) for it in own.links]
        row = {
            "ID": len(written) + 1,
            "OutlineLevel": 2 if own.key in (6, 7) else 1,
            "Type": random.choice([0, 0, 0, 1, 2]),
            "IgnoreResourceCalendar": int(own.calendar is not None and random.random() < 0.5),
        }
        written.append(task(own, links, row | fields[own.key]))
    return written


def assignments(sample: Sample) -> list[str]:
    return [
        element(
            "Assignment",
            UID=10 * own.key + resource,
            TaskUID=own.key,
            ResourceUID=resource,
            ActualWork=length(own.done * units),
            RemainingWork=length((own.minutes - own.done) * units),
            Units=units,
            Work=length(own.minutes * units),
        )
        for own in sample.tasks
        for resource, units in own.resources.items()
    ]


def write(random: Random, sample: Sample) -> str:
    start = sample.start.date()
    resources = (
        element("Resource", UID=key, ID=key, Name=f"R{key}", Type=1, MaxUnits=2, CalendarUID=key)
        for key in sample.resources
    )
    project = element(
        "Project",
        element("Calendars", *(calendar(random, own, start) for own in sample.calendars)),
        element("Tasks", *tasks(random, sample)),
        element("Resources", *resources),
        element("Assignments", *assignments(sample)),
        SaveVersion=14,
        ScheduleFromStart=1,
        StartDate=sample.start,
        CalendarUID=1,
        MinutesPerDay=480,
        MinutesPerWeek=2400,
        DaysPerMonth=20,
        StatusDate=sample.now,
    )
    root = '<Project xmlns="http://schemas.microsoft.com/project">'
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + project.replace("<Project>", root)
