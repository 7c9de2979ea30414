"""Holds plans of MS Project and XER files, with resources unlimited, to MPXJ's dates.

A task may differ only if the reader has named it in one of the warnings that the manual lists as
differences, or if it follows a task that does.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from random import Random
from typing import Any

import mpxj_bridge as bridge
import mpxj_sample_xer
import mpxj_sample_xml
from mpxj_samples import sample

# Words of the reader's warnings.
DIFFERENCES = [
    "resources have different hours",
    "no hours in common",
    "a link holds the finish",
    "date constraints become due dates",
    "manually scheduled tasks are kept to working time",
    "start nothing before the project",
    "as late as possible",
    "links to a finish meet actual dates",
    "a lag ends while its calendar is closed",
    "does its own levelling",
    "a lag to the finish counts in other hours",
    "start while their own calendar is closed",
    "delayed or contoured assignments",
    "a summary's start is the release",
]
# This one names the summaries, not their tasks.
SUMMARY_LINKS = "bind all of its first or last tasks"
# If fewer generated tasks than this agree, warnings are hiding too much.
LEAST_SAME = 0.8


def run(binary: str, *arguments: str, given: str = "") -> tuple[Any, list[str]]:
    command = [binary, *arguments]
    done = subprocess.run(command, input=given, capture_output=True, text=True, check=False)
    if done.returncode:
        raise ValueError(done.stderr.strip())
    return json.loads(done.stdout), done.stderr.splitlines()


def our_dates(binary: str, station: Any) -> dict[str, bridge.Dates]:
    def wall(stamp: str) -> datetime:
        return datetime.fromisoformat(stamp).replace(tzinfo=None)

    for resource in station["resources"]:
        resource.update(capacity=1_000_000, outages=[])
    options = ["--json", "--iterations", "1", "--threads", "1"]
    plan, _ = run(binary, "plan", "-", *options, given=json.dumps(station))
    return {
        own["id"]: bridge.Dates(wall(own["start_at"]), wall(own["end_at"]))
        for own in plan["operations"]
    }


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


def is_impossible(task: Any, dates: bridge.Dates, operation: Any) -> bool:
    """MPXJ miscounts some negative lags, and lets P6's constraints break durations and links."""

    default = task.getParentFile().getDefaultCalendar()

    def is_miscounted(link: Any) -> bool:
        lag, source = link.getLag(), link.getPredecessorTask()
        if lag.getDuration() >= 0 or str(lag.getUnits()) != "h":
            return False
        origin = source.getStart() if str(link.getType()) in ("SS", "SF") else source.getFinish()
        return any(
            work(own, bridge.moment(own.getDate(origin, lag)), bridge.moment(origin))
            != -60 * lag.getDuration()
            for own in (task.getEffectiveCalendar(), source.getEffectiveCalendar(), default)
        )

    def is_broken(link: Any) -> bool:
        is_plain = str(link.getType()) == "FS" and link.getLag().getDuration() >= 0
        return is_plain and bridge.moment(link.getPredecessorTask().getFinish()) > dates.start

    longest = max(work(own, dates.start, dates.finish) for own in calendars_of(task))
    is_short = dates.finish < dates.start or longest < operation["duration"]
    is_long = operation["duration"] == 0 and longest > 0
    links = list(task.getPredecessors())
    if task.getConstraintDate() is not None and bridge.is_primavera(task.getParentFile()):
        return is_short or is_long or any(map(is_broken, links))
    return any(map(is_miscounted, links))


def agree(task: Any, ours: bridge.Dates, theirs: bridge.Dates) -> bool:
    """To the minute. An operation that has begun stands for the rest, so only its end counts."""

    may_move = task.getConstraintDate() is not None or ours.start == ours.finish

    def is_same(here: datetime, there: datetime) -> bool:
        if abs((here - there).total_seconds()) < 60:
            return True
        # Friday evening and Monday morning are one moment of working time. MPXJ shows a
        # constraint's date as it stands, and a milestone at either.
        return may_move and any(work(own, here, there) == 0 for own in calendars_of(task))

    starts_alike = task.getActualStart() is not None or is_same(ours.start, theirs.start)
    return starts_alike and is_same(ours.finish, theirs.finish)


def is_shown_otherwise(task: Any, ours: bridge.Dates, theirs: bridge.Dates) -> bool:
    """MPXJ counts lags from a constraint's date even if nobody works then, and from the end of a
    break for a milestone at its start."""
    last_minute = ours.finish - timedelta(minutes=1), ours.finish
    is_in_break = (
        ours.start == ours.finish
        and ours.finish.date() == theirs.finish.date()
        and work(task.getEffectiveCalendar(), *last_minute) > 0
    )
    return ours != theirs and (task.getConstraintDate() is not None or is_in_break)


def named(warnings: list[str], operation: Any) -> str | None:
    """The difference of which the reader has warned for an operation."""
    label = operation["id"] + (f" ({operation['name']})" if "name" in operation else "")
    links = operation.get("predecessors", [])
    has_other_link = any("type" in link for link in links if isinstance(link, dict))
    if has_other_link and any(SUMMARY_LINKS in line for line in warnings):
        return SUMMARY_LINKS
    lines = [f"{line}," for line in warnings]
    lines = [line for line in lines if f" {label[:100]}," in line or line.endswith(" more,")]
    return next((words for words in DIFFERENCES if any(words in line for line in lines)), None)


def outcomes(binary: str, path: Path) -> Iterator[tuple[str, str]]:
    """Of each task that is not finished: what came of it, and its dates."""
    station, warnings = run(binary, "convert", str(path))
    ours, project = our_dates(binary, station), bridge.read(path)
    pass_links_across_inactive_tasks(project)
    fill_in_durations(project)
    bridge.schedule(project)
    tasks, theirs = bridge.tasks(project), bridge.dates(project)
    if odd := ours.keys() ^ theirs.keys():
        raise ValueError(f"only one reader has the tasks {sorted(odd)}")
    operations = {own["id"]: own for own in station["operations"]}
    left = [name for name in ours if tasks[name].getActualFinish() is None]
    differing = {name for name in left if not agree(tasks[name], ours[name], theirs[name])}

    moved = {it for it in left if is_shown_otherwise(tasks[it], ours[it], theirs[it])}

    def follows_one_that_differs(name: str) -> bool:
        links = operations[name].get("predecessors", [])
        before = [link if isinstance(link, str) else link["id"] for link in links]
        milestones = (it for it in before if operations[it]["duration"] == 0)
        return bool((differing | moved).intersection(before)) or any(
            map(follows_one_that_differs, milestones)
        )

    for name in left:
        if name not in differing:
            outcome = "same"
        elif words := named(warnings, operations[name]):
            outcome = f"warned: {words}"
        elif is_impossible(tasks[name], theirs[name], operations[name]):
            outcome = "impossible in MPXJ"
        else:
            outcome = "after one that differs" if follows_one_that_differs(name) else "wrong"
        here, there = ours[name], theirs[name]
        yield (
            outcome,
            f"{name} is {here.start} to {here.finish}, in MPXJ {there.start} to {there.finish}",
        )


def generated(folder: Path, seeds: range) -> Iterator[Path]:
    for seed in seeds:
        for suffix, write in ("xml", mpxj_sample_xml.write), ("xer", mpxj_sample_xer.write):
            random, path = Random(f"{suffix} {seed}"), folder / f"{seed}.{suffix}"
            path.write_text(write(random, sample(random)), newline="")
            yield path


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("files", nargs="*", type=Path, help="check these, and generate none")
    parser.add_argument("--count", type=int, default=60, help="files to generate of each format")
    parser.add_argument("--seed", type=int, default=0, help="that of the first file")
    parser.add_argument("--keep", type=Path, help="a folder to keep the generated files in")
    arguments = parser.parse_args()
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        seeds = range(arguments.seed, arguments.seed + arguments.count)
        for path in arguments.files or generated(arguments.keep or Path(scratch), seeds):
            try:
                results = list(outcomes(arguments.binary, path))
            except (ValueError, bridge.java("cpm.CpmException")) as error:
                results = [("not read" if arguments.files else "wrong", str(error))]
            for outcome, dates in results:
                counts[outcome] += 1
                if outcome == "wrong" or (arguments.files and outcome != "same"):
                    print(f"{path.name}: {dates} ({outcome})")
    for outcome, count in counts.most_common():
        print(f"{count:6} {outcome}")
    too_few = counts["same"] <= (0 if arguments.files else LEAST_SAME * counts.total())
    if too_few:
        print("Too few tasks are the same.")
    return int(too_few or counts["wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main())
