"""Runs firstpass or its peer as a process, checks its plans, and prints Markdown tables."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from yardsticks import rules

ROOT = Path(__file__).resolve().parent.parent
# The peer is fixed at two, so firstpass gets no more.
THREADS = 2

Document = dict[str, Any]


class Failed(Exception):
    """A command did not end well."""


@dataclass
class Run:
    """What a command printed, and what it cost."""

    document: Document
    seconds: float
    cpu_seconds: float
    peak_megabytes: float


def parser(description: str | None) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    default = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release/firstpass"
    made.add_argument("--binary", type=Path, default=default, help="the firstpass program")
    return made


def run(*command: object) -> Run:
    words = [str(word) for word in command]
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        process = subprocess.Popen(words, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise Failed(f"{' '.join(words)}: {errors.read().decode().strip()}")
        document = json.load(output)
    return Run(document, seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def plan(binary: Path, station: Path, seconds: float, *flags: object) -> Run:
    limits = ("--time-limit", seconds, "--threads", THREADS)
    return run(binary, "plan", station, *limits, "--json", *flags)


def checked_makespan(station: Document, found: Document) -> int:
    """Ends the benchmark if the plan breaks a rule."""
    if faults := rules.check_plan(station, found):
        raise SystemExit(f"infeasible plan for {station['name']}: {'; '.join(faults[:5])}")
    return int(found["makespan"])


def read(path: Path) -> Document:
    document: Document = json.loads(path.read_text())
    return document


def heading(*columns: str) -> None:
    print()
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def note(text: str) -> None:
    """Progress, kept out of the tables."""
    print(text, file=sys.stderr, flush=True)
