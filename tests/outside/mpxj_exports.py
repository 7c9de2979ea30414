"""Holds the MS Project export to MPXJ: it must read each file, and schedule it to the plan's dates.

Plans and replans come from a server that this starts. The stations are those of
tests/cases/exports, and generated ones.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

import mpxj_bridge
from mpxj_stations import Generator, Json

CASES = Path(__file__).parent.parent / "cases" / "exports"
SEARCH = {"iterations": 1, "threads": 1}
MINUTE = timedelta(minutes=1)


class Refused(Exception):
    """The service will not plan this."""


class Service:
    def __init__(self, url: str) -> None:
        self.url = url
        self.opener = build_opener(ProxyHandler({}))

    def send(self, path: str, body: bytes | None = None) -> bytes:
        request = Request(self.url + path, body, {"Content-Type": "application/json"})
        try:
            with self.opener.open(request) as answer:
                return bytes(answer.read())
        except HTTPError as error:
            if error.code == 422 and body is not None:
                raise Refused(error.read().decode()) from error
            raise

    def job(self, path: str, options: Json) -> Json:
        job = json.loads(self.send(path, json.dumps(options | SEARCH).encode()))
        while not job.get("finished_at"):
            time.sleep(0.02)
            job = json.loads(self.send(f"/v1/jobs/{job['id']}"))
        if not job.get("result_url"):
            raise (Refused if job["error"]["code"] == "invalid_input" else RuntimeError)(
                job["error"]
            )
        return dict(json.loads(self.send(job["result_url"])))

    def plan(self, file: bytes) -> tuple[Json, Json]:
        """The station that a file gives, and its plan."""
        project = f"/v1/projects/{json.loads(self.send('/v1/projects', file))['id']}"
        station = json.loads(self.send(project))
        return station, self.job(f"{project}/plans", {})

    def export(self, plan: Json) -> bytes:
        return self.send(f"/v1/plans/{plan['id']}/export?format=xml")

    def replan(self, plan: Json, news: Json) -> Json:
        return self.job(f"/v1/plans/{plan['id']}/replans", news)


@contextmanager
def serving(binary: Path, folder: Path) -> Iterator[Service]:
    command = [str(binary), "serve", "--listen", "127.0.0.1:0", "--log-level", "error"]
    command += ["--data-dir", str(folder / "data")]
    environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            line = next(line for line in server.stdout or [] if "http://" in line)
            yield Service(line[line.index("http://") :].strip())
        finally:
            server.terminate()


def minutes(duration: Any, project: Any) -> float:
    if duration is None:
        return 0
    unit = mpxj_bridge.java("TimeUnit").MINUTES
    return round(
        float(duration.convertUnits(unit, project.getProjectProperties()).getDuration()), 2
    )


def units(path: Path) -> list[float]:
    """Of each resource and each assignment, in percent."""
    project = mpxj_bridge.read(path)
    limits = [float(it.getMaxUnits()) for it in project.getResources()]
    return limits + [float(it.getUnits()) for it in project.getResourceAssignments()]


class Export:
    """A plan beside what MPXJ makes of its export."""

    def __init__(self, station: Json, plan: Json, path: Path) -> None:
        self.station, self.plan, self.path = station, plan, path
        self.unit = 60 if plan["time_unit"] == "hour" else 1
        self.start = datetime.fromisoformat(plan["start_at"])
        self.zone = ZoneInfo(station["time_zone"]) if "time_zone" in station else self.start.tzinfo
        self.project = mpxj_bridge.read(path)
        self.tasks = mpxj_bridge.tasks(self.project)

    def walls(self, elapsed: int) -> set[datetime]:
        """The ways to write a time: two as the clocks go forward, and its end for a repeated hour."""
        moment = self.start + elapsed * self.unit * MINUTE
        local = moment.astimezone(self.zone).replace(tzinfo=None)
        if local.fold:
            return {local.replace(minute=0, fold=0) + 60 * MINUTE}
        before = (moment - MINUTE).astimezone(self.zone).replace(tzinfo=None)
        return {local, before + MINUTE}

    def differences(self) -> Iterator[str]:
        for day in ElementTree.parse(self.path).iterfind(".//{*}WorkingTimes"):
            if len(day) > 5:
                yield f"a day has {len(day)} working times"
        for stated, planned in zip(
            self.station["operations"], self.plan["operations"], strict=True
        ):
            task = self.tasks[stated["id"]]
            for check in (self.progress, self.links, self.assignments):
                yield from (f"{stated['id']}: {it}" for it in check(stated, planned, task))
        yield from self.dates("read")
        try:
            mpxj_bridge.schedule(self.project)
        except mpxj_bridge.java("cpm.CpmException") as error:
            yield f"MPXJ cannot schedule it: {error}"
        else:
            yield from self.dates("scheduled")

    def dates(self, how: str) -> Iterator[str]:
        dates = mpxj_bridge.dates(self.project)
        for planned in self.plan["operations"]:
            found = dates[planned["id"]]
            for edge, date in (("start", found.start), ("end", found.finish)):
                if date not in self.walls(planned[edge]):
                    yield f"{planned['id']}: {edge} {how} as {date}, not {planned[f'{edge}_at']}"

    def progress(self, stated: Json, planned: Json, task: Any) -> Iterator[str]:
        status, percent = planned.get("status"), float(task.getPercentageComplete() or 0)
        for name, date, edge, is_actual in (
            ("start", task.getActualStart(), "start", status is not None),
            ("finish", task.getActualFinish(), "end", status == "finished"),
        ):
            right = self.walls(planned[edge]) if is_actual else {None}
            if (date and mpxj_bridge.moment(date)) not in right:
                yield f"the actual {name} is {date}"
        whole, done, left = (
            minutes(duration, self.project)
            for duration in (
                task.getDuration(),
                task.getActualDuration(),
                task.getRemainingDuration(),
            )
        )
        news = self.plan.get("shop_floor", {})
        reports = news.get("running", []) + news.get("paused", [])
        remaining = (report["remaining"] for report in reports if report["id"] == stated["id"])
        to_do = 0 if status == "finished" else next(remaining, stated["duration"])
        if left != to_do * self.unit and "The clocks go back" not in str(task.getNotes()):
            yield f"{left} minutes remain, not {to_do * self.unit}"
        share = 100 if status == "finished" else 100 * done / max(whole, 1)
        if done + left != whole or abs(percent - share) > 1 or (done and not status):
            yield f"{done} done and {left} left of {whole} minutes, at {percent}%"

    def links(self, stated: Json, _: Json, task: Any) -> Iterator[str]:
        """A lag that is too short moves no date, so each must be the station's or have a note."""
        written = {it.getPredecessorTask(): it for it in task.getPredecessors()}
        for link in stated.get("predecessors", []):
            link = {"id": link} if isinstance(link, str) else link
            relation = written[self.tasks[link["id"]]]
            lag = relation.getLag()
            found = (str(relation.getType()), minutes(lag, self.project))
            is_same = found == (link.get("type", "FS"), link.get("lag", 0) * self.unit)
            is_same &= not found[1] or lag.getUnits().isElapsed() == link.get("elapsed", False)
            if not is_same and f"The lag from {link['id']} is" not in str(task.getNotes()):
                yield f"the link from {link['id']} is {found[0]} {lag}, with no note"

    def assignments(self, stated: Json, planned: Json, task: Any) -> Iterator[str]:
        """Every seat is filled throughout, by workers whose own calendars have the hours."""
        in_percent = (self.station.get("metadata") or {}).get("counted_in_percent", [])
        work: Counter[str] = Counter()
        for assignment in task.getResourceAssignments():
            resource, units = assignment.getResource(), float(assignment.getUnits())
            name, own = str(resource.getName()), minutes(assignment.getWork(), self.project)
            if name in stated.get("resources", {}):
                if units != stated["resources"][name] * (1 if name in in_percent else 100):
                    yield f"{name} is assigned at {units}%"
                continue
            work.update(whole=int(own), done=int(minutes(assignment.getActualWork(), self.project)))
            unit = mpxj_bridge.java("TimeUnit").MINUTES
            hours = resource.getCalendar().getWork(
                assignment.getStart(), assignment.getFinish(), unit
            )
            if hours.getDuration() < own and not self.is_folded(resource):
                yield f"{name} works {own} minutes, and their calendar has {hours}"
        for kind, duration in (("whole", task.getDuration()), ("done", task.getActualDuration())):
            if work[kind] != len(planned["crew"]) * minutes(duration, self.project):
                yield f"its crew's work ({kind}) is {work[kind]} minutes in {duration}"

    def is_folded(self, resource: Any) -> bool:
        """Whether a calendar has a day at the limit of working times, whose breaks may have moved."""
        calendar = resource.getCalendar()
        first = self.project.getProjectProperties().getStartDate().toLocalDate()
        days = range(self.plan["makespan"] * self.unit // 1440 + 2)
        return any(calendar.getHours(first.plusDays(day)).size() == 5 for day in days)


def plans(service: Service, seeds: range, tally: Counter[str]) -> Iterator[tuple[str, Json, Json]]:
    for path in sorted(CASES.iterdir()):
        station, plan = service.plan(path.read_bytes())
        yield path.stem, station, plan
        if path.stem == "replan":
            news = {"now": 600, "finished": [{"id": "A", "end": 500}]}
            news["running"] = [{"id": "B", "start": 540}]
            yield "replan-2", station, service.replan(plan, news)
    for seed in seeds:
        generator = Generator(seed)
        try:
            station, plan = service.plan(json.dumps(generator.station()).encode())
            yield f"seed-{seed}", station, plan
            for number in range(seed % 3):
                plan = service.replan(plan, generator.news(station, plan))
                yield f"seed-{seed}-replan-{number + 1}", station, plan
        except Refused:
            tally["refused"] += 1


def notices_a_wrong_calendar(service: Service, path: Path) -> bool:
    """Only the scheduler can tell that a mixed crew's task was put on the project's calendar."""
    station, plan = service.plan((CASES / "crew-calendars.json").read_bytes())
    path.write_bytes(
        re.sub(rb"\d+(</CalendarUID>\s*<ConstraintDate>)", rb"-1\1", service.export(plan))
    )
    return any("end scheduled as" in it for it in Export(station, plan, path).differences())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--stations", type=int, default=30, help="how many to generate")
    parser.add_argument("--seed", type=int, default=0, help="that of the first")
    parser.add_argument("--keep", type=Path, help="a folder for the files that differ")
    arguments = parser.parse_args()
    seeds = range(arguments.seed, arguments.seed + arguments.stations)
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as name, serving(arguments.binary, Path(name)) as service:
        path = Path(name) / "plan.xml"
        can_fail = notices_a_wrong_calendar(service, path)
        for label, station, plan in plans(service, seeds, tally):
            path.write_bytes(service.export(plan))
            differences = list(Export(station, plan, path).differences())
            source = CASES / f"{label}.xml"
            if source.exists() and units(source) != units(path):
                differences.append(f"the units are {units(path)}, and were {units(source)}")
            operations = plan["operations"]
            tally.update(plans=1, replans="shop_floor" in plan, wrong=bool(differences))
            tally.update(tasks=len(operations), relays=sum("stints" in it for it in operations))
            for difference in differences:
                print(f"{label}: {difference}")
            if differences and arguments.keep:
                arguments.keep.mkdir(parents=True, exist_ok=True)
                (arguments.keep / f"{label}.xml").write_bytes(path.read_bytes())
                (arguments.keep / f"{label}.json").write_text(json.dumps([station, plan]))
    print(
        f"{tally['wrong']} of {tally['plans']} exports differ. {tally['replans']} are of replans, "
        f"and {tally['relays']} of their {tally['tasks']} tasks change hands. "
        f"{tally['refused']} generated stations or news were refused."
    )
    if not can_fail:
        sys.exit("A file that was spoilt on purpose was not scheduled to other dates.")
    # Refusals must not leave it with little to check.
    sys.exit(tally["wrong"] > 0 or tally["refused"] > len(seeds) / 2 + 1)


if __name__ == "__main__":
    main()
