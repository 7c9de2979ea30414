"""A sample as Primavera XER, with more of what only that format has."""

from collections.abc import Iterable
from datetime import date, datetime
from random import Random

from mpxj_samples import Calendar, Hours, Sample, Task, clock, moment

Row = dict[str, object]

LAG_CALENDARS = ["rcal_Predecessor", "rcal_Successor", "rcal_24Hour", "rcal_ProjDefault"]
CONSTRAINTS = ["CS_MSOA"] * 3 + [
    "CS_MEOA",
    "CS_MSO",
    "CS_MEO",
    "CS_MSOB",
    "CS_MEOB",
    "CS_MANDSTART",
]


def table(name: str, rows: list[Row]) -> str:
    def text(value: object) -> str:
        if isinstance(value, datetime):
            return f"{value:%Y-%m-%d %H:%M}"
        return "" if value is None else str(value)

    if not rows:
        return ""
    lines = [["%T", name], ["%F", *rows[0]], *(["%R", *map(text, row.values())] for row in rows)]
    return "".join("\t".join(line) + "\r\n" for line in lines)


def node(name: object, fields: str = "", children: Iterable[str] = ()) -> str:
    return f"(0||{name}({fields})({''.join(children)}))"


def times(hours: Hours) -> list[str]:
    return [node(at, f"s|{clock(a)}|f|{clock(b)}") for at, (a, b) in enumerate(hours)]


def calendar(own: Calendar, sample: Sample, default: int) -> Row:
    """P6 writes a derived calendar's week in full, but not its base's exceptions."""
    week = own.week or sample.calendars[(own.base or 1) - 1].week or []
    days = [node(day, "", times(week[(day + 5) % 7])) for day in range(1, 8)]
    exceptions = [
        node(at, f"d|{(when - date(1899, 12, 30)).days}", times(hours))
        for at, (when, hours) in enumerate(sorted(own.dates.items()))
    ]
    data = node(
        "CalendarData", "", [node("DaysOfWeek", "", days), node("Exceptions", "", exceptions)]
    )
    return {
        "clndr_id": own.key,
        "default_flag": "Y" if own.key == default else "N",
        "clndr_name": f"Calendar {own.key}",
        "base_clndr_id": own.base,
        "clndr_type": "CA_Rsrc" if own.base else "CA_Base",
        "day_hr_cnt": 8,
        "clndr_data": data,
    }


def activity(random: Random, own: Task, start: datetime) -> Row:
    # MPXJ plans all of a running resource-dependent activity from its actual start, as P6 does not.
    kinds = ["TT_Task", "TT_Rsrc"] if own.resources and not own.done else ["TT_Task"]
    status = "TK_Complete" if own.actual_finish else "TK_Active" if own.actual_start else None
    is_constrained = random.random() < 0.15 and not status
    estimate = own.minutes * random.choice([1, 1, 1, 1, 2])
    return {
        "task_id": own.key,
        "proj_id": 1,
        "wbs_id": 100,
        "clndr_id": own.calendar or 1,
        "task_type": random.choice(kinds if own.minutes else ["TT_Mile", "TT_FinMile"]),
        "duration_type": "DT_FixedDrtn",
        "complete_pct_type": "CP_Drtn",
        "status_code": status or "TK_NotStart",
        "task_code": f"A{own.key}",
        "task_name": f"Task {own.key}",
        "target_drtn_hr_cnt": estimate / 60,
        "remain_drtn_hr_cnt": (own.minutes - own.done) / 60,
        "target_start_date": start,
        "act_start_date": own.actual_start,
        "act_end_date": own.actual_finish,
        "cstr_type": random.choice(CONSTRAINTS) if is_constrained else None,
        "cstr_date": moment(random, start, 35) if is_constrained else None,
    }


def links(sample: Sample) -> list[Row]:
    return [
        {
            "task_pred_id": 100 * own.key + link.source,
            "task_id": own.key,
            "pred_task_id": link.source,
            "proj_id": 1,
            "pred_proj_id": 1,
            "pred_type": f"PR_{link.kind}",
            "lag_hr_cnt": link.lag / 60,
        }
        for own in sample.tasks
        for link in own.links
    ]


def assignments(sample: Sample) -> list[Row]:
    return [
        {
            "taskrsrc_id": 10 * own.key + resource,
            "task_id": own.key,
            "proj_id": 1,
            "rsrc_id": resource,
            "target_qty": own.minutes * units / 60,
            "act_reg_qty": own.done * units / 60,
            "remain_qty": (own.minutes - own.done) * units / 60,
            "target_qty_per_hr": units,
            "remain_qty_per_hr": units,
        }
        for own in sample.tasks
        for resource, units in own.resources.items()
    ]


def write(random: Random, sample: Sample) -> str:
    default = random.choice([1, 1, 2])
    project: Row = {
        "proj_id": 1,
        "proj_short_name": "P",
        "clndr_id": default,
        "plan_start_date": sample.start,
        "last_recalc_date": sample.now,
        "export_flag": "Y",
    }
    options: Row = {
        "schedoptions_id": 1,
        "proj_id": 1,
        "sched_retained_logic": "Y",
        "sched_calendar_on_relationship_lag": random.choice(LAG_CALENDARS),
    }
    resources: list[Row] = [
        {"rsrc_id": key, "clndr_id": key, "rsrc_short_name": f"R{key}", "rsrc_type": "RT_Labor"}
        for key in sample.resources
    ]
    tables = [
        table("PROJECT", [project]),
        table("CALENDAR", [calendar(own, sample, default) for own in sample.calendars]),
        table("SCHEDOPTIONS", [options]),
        table("PROJWBS", [{"wbs_id": 100, "proj_id": 1, "proj_node_flag": "Y", "wbs_name": "P"}]),
        table("RSRC", resources),
        table("TASK", [activity(random, own, sample.start) for own in sample.tasks]),
        table("TASKPRED", links(sample)),
        table("TASKRSRC", assignments(sample)),
    ]
    head = "ERMHDR\t19.12\t2026-12-01\tProject\tadmin\tadmin\tdb\tProject Management\tUSD\r\n"
    return head + "".join(tables) + "%E\r\n"
