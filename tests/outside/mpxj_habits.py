"""What MPXJ's schedulers need, how they show dates, and where they break a file's own rules."""

from datetime import datetime, timedelta
from typing import Any

import mpxj_bridge as bridge
from mpxj_bridge import Dates


def pass_links_across_inactive_tasks(project: Any) -> None:
    """MPXJ drops them, as Project 2010 did. Later versions pass them on."""
    for task in project.getTasks():
        if not task.getActive():
            for after in list(task.getSuccessors()):
                for before in list(task.getPredecessors()):
                    link = bridge.java("Relation").Builder()
                    link.predecessorTask(before.getPredecessorTask())
                    after.getSuccessorTask().addPredecessor(link)


def fill_in_durations(project: Any) -> None:
    """MPXJ's schedulers need figures that a file may leave out, or have from an earlier run."""
    minutes, now = bridge.java("TimeUnit").MINUTES, project.getProjectProperties().getStatusDate()
    for task in bridge.tasks(project).values():
        begun = task.getActualStart()
        if not bridge.is_primavera(project):
            task.setActualDuration(task.getActualDuration() or duration(0))
            task.setRemainingDuration(task.getRemainingDuration() or task.getDuration())
        elif begun is not None and task.getActualFinish() is None and now is not None:
            done = task.getEffectiveCalendar().getWork(begun, now, minutes).getDuration()
            left = task.getRemainingDuration().convertUnits(minutes, project.getProjectProperties())
            task.setDuration(duration(done + left.getDuration()))


def duration(minutes: float) -> Any:
    return bridge.java("Duration").getInstance(float(minutes), bridge.java("TimeUnit").MINUTES)


def calendars_of(task: Any) -> list[Any]:
    resources = (own.getResource() for own in task.getResourceAssignments())
    theirs = (own.getCalendar() for own in resources if own is not None)
    shared = (own.getEffectiveCalendar() for own in task.getResourceAssignments())
    return [own for own in (task.getEffectiveCalendar(), *theirs, *shared) if own is not None]


def work(calendar: Any, *span: datetime) -> float:
    """The working minutes between two times."""
    times = map(bridge.local, sorted(span))
    return float(calendar.getWork(*times, bridge.java("TimeUnit").MINUTES).getDuration())


def origin(link: Any) -> datetime:
    source = link.getPredecessorTask()
    return bridge.moment(source.getStart() if str(link.getType())[0] == "S" else source.getFinish())


def holds_finish(link: Any) -> bool:
    return str(link.getType())[1] == "F"


def agree(task: Any, ours: Dates, theirs: Dates) -> bool:
    """To the minute. An operation that has begun stands for the rest, so only its end counts."""

    def is_same(here: datetime, there: datetime, may_move: bool) -> bool:
        if abs((here - there).total_seconds()) < 60:
            return True
        return may_move and any(work(own, here, there) == 0 for own in calendars_of(task))

    # Friday evening and Monday morning are one moment of working time. MPXJ shows either for a
    # milestone, for a constraint's date, and for a finish that a link holds.
    may_move = task.getConstraintDate() is not None or ours.start == ours.finish
    is_held = any(map(holds_finish, task.getPredecessors()))
    starts_alike = task.getActualStart() is not None or is_same(ours.start, theirs.start, may_move)
    return starts_alike and is_same(ours.finish, theirs.finish, may_move or is_held)


def is_shown_otherwise(task: Any, ours: Dates, theirs: Dates) -> bool:
    """MPXJ counts lags from the dates that it shows, even if nobody works then. Of a milestone,
    that is excused only at the start of a break, which MPXJ does not take for the end of a shift."""
    if ours.start != ours.finish or task.getConstraintDate() is not None:
        return ours.finish != theirs.finish or (ours != theirs and not task.getActualStart())
    last_minute = work(task.getEffectiveCalendar(), ours.finish - timedelta(minutes=1), ours.finish)
    return ours != theirs and ours.finish.date() == theirs.finish.date() and last_minute > 0


def miscounts(task: Any, link: Any, length: int) -> bool:
    """Counting back from a midnight, MPXJ can miss by a day."""
    lag, start = link.getLag(), origin(link)
    lead = -60 * lag.getDuration() if str(lag.getUnits()) == "h" else 0
    others = (
        link.getPredecessorTask().getEffectiveCalendar(),
        task.getParentFile().getDefaultCalendar(),
    )
    return any(
        work(own, bridge.moment(own.getDate(bridge.local(start), duration(-back))), start) != back
        for own in (*calendars_of(task), *others)
        for back in (lead, length if holds_finish(link) else 0)
        if back > 0 and start.time() == datetime.min.time()
    )


def is_impossible(task: Any, dates: Dates, length: int) -> bool:
    """Besides miscounts, MPXJ lets P6's constraints break durations, links and the data date."""
    project, links = task.getParentFile(), list(task.getPredecessors())
    if any(miscounts(task, link, length) for link in links):
        return True
    if task.getConstraintDate() is None or not bridge.is_primavera(project):
        return False
    longest = max(work(own, dates.start, dates.finish) for own in calendars_of(task))
    now = project.getProjectProperties().getStatusDate()
    return (
        dates.finish < dates.start
        or longest < length
        or (length == 0 and longest > 0)
        or (now is not None and not task.getActualStart() and dates.start < bridge.moment(now))
        or any(
            origin(link) > (dates.finish if holds_finish(link) else dates.start)
            for link in links
            if link.getLag().getDuration() >= 0
        )
    )
