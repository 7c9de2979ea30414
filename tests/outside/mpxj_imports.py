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
from datetime import datetime
from pathlib import Path
from random import Random
from typing import Any

import mpxj_bridge as bridge
import mpxj_habits as habits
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
    habits.pass_links_across_inactive_tasks(project)
    habits.fill_in_durations(project)
    bridge.schedule(project)
    tasks, theirs = bridge.tasks(project), bridge.dates(project)
    if odd := ours.keys() ^ theirs.keys():
        raise ValueError(f"only one reader has the tasks {sorted(odd)}")
    operations = {own["id"]: own for own in station["operations"]}
    left = [name for name in ours if tasks[name].getActualFinish() is None]
    differing = {name for name in left if not habits.agree(tasks[name], ours[name], theirs[name])}
    moved = {it for it in left if habits.is_shown_otherwise(tasks[it], ours[it], theirs[it])}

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
        elif habits.is_impossible(tasks[name], theirs[name], operations[name]["duration"]):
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
