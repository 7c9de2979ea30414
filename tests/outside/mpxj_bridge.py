"""MPXJ, a Java library that reads MS Project and Primavera files and schedules them as those do."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import jpype
import mpxj  # noqa: F401 (puts its jars on the class path)


@dataclass(frozen=True)
class Dates:
    """A task's dates, on the file's wall clock."""

    start: datetime
    finish: datetime


def java(name: str) -> Any:
    """The class `org.mpxj.NAME`."""
    if not jpype.isJVMStarted():
        quiet = "-Dlog4j2.loggerContextFactory=org.apache.logging.log4j.simple.SimpleLoggerContextFactory"
        # A run is too short for the optimising compiler or a parallel collector to pay.
        jpype.startJVM(quiet, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")
    return jpype.JClass(f"org.mpxj.{name}")


def moment(date: Any) -> datetime:
    """A Java `LocalDateTime`."""
    return datetime.fromisoformat(str(date))


def local(date: datetime) -> Any:
    """The same as a Java `LocalDateTime`."""
    return jpype.JClass("java.time.LocalDateTime").parse(date.isoformat())


def read(path: Path) -> Any:
    """The file's `ProjectFile`."""
    project = java("reader.UniversalProjectReader")().read(str(path))
    if project is None:
        raise ValueError(f"MPXJ does not know the format of {path}")
    return project


def is_primavera(project: Any) -> bool:
    return str(project.getProjectProperties().getFileApplication()) == "Primavera"


def schedule(project: Any) -> None:
    """Works out every date anew, by the rules of the file's own program. Nothing is levelled."""
    properties = project.getProjectProperties()
    if is_primavera(project):
        start = properties.getPlannedStart() or properties.getStartDate()
        java("cpm.PrimaveraScheduler")().schedule(project, start)
    else:
        java("cpm.MicrosoftScheduler")().schedule(project, properties.getStartDate())


def tasks(project: Any) -> dict[str, Any]:
    """The tasks that are work, by the ids that firstpass gives them."""
    text_1 = java("TaskField").TEXT1
    field = project.getCustomFields().get(text_1)
    is_our_export = field is not None and str(field.getAlias()) == "firstpass id"

    def name(task: Any) -> str:
        own = task.get(text_1) if is_our_export else None
        return str(own or (task.getActivityID() if is_primavera(project) else task.getUniqueID()))

    def is_work(task: Any) -> bool:
        if str(task.getActivityType()) in ("LEVEL_OF_EFFORT", "WBS_SUMMARY"):
            return False
        return bool(task.getActive() and not task.getSummary() and not task.getNull())

    return {name(task): task for task in project.getTasks() if is_work(task)}


def dates(project: Any) -> dict[str, Dates]:
    """As the file states them or, after `schedule`, as MPXJ finds them."""
    return {
        name: Dates(moment(task.getStart()), moment(task.getFinish()))
        for name, task in tasks(project).items()
        if task.getStart() is not None and task.getFinish() is not None
    }
