"""The service under load, on loopback, with PostgreSQL's own pgbench as the yardstick.

    cargo build --release && python3 benchmarks/load.py

Needs wrk and pgbench. It starts its own server and database, and stops them.
"""

import argparse
import json
import random
import re
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
STATION = ROOT / "examples/s42/station.json"
HISTORY = ROOT / "examples/s42/history.csv"
ONE_OPERATION = b'{"name": "One", "operations": [{"id": "a", "duration": 1}]}'
CLIENTS = 50
# What one poll asks of the database. The service asks it once for polls that arrive together.
POLL = """select id, kind, status, progress, best_makespan, result_url, error, project_id,
    stop_requested, attempts, created_at, started_at, finished_at from jobs where id = '{}';
"""
IN_TURN = """local paths, requests, turn = {PATHS}, {}, 0
function init() for n, path in ipairs(paths) do requests[n] = wrk.format("GET", path) end end
function request() turn = turn % #requests + 1 return requests[turn] end
"""


@contextmanager
def running(*command: str | Path) -> Iterator[subprocess.Popen[str]]:
    flags = ["--log-level", "warn"]
    with subprocess.Popen([*command, *flags], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def figure(pattern: str, text: str) -> str:
    found = re.search(pattern, text)
    if not found:
        raise SystemExit(f"no {pattern!r} in:\n{text}")
    return found[1]


@dataclass
class Service:
    binary: Path
    folder: Path
    url: str
    pid: int

    def call(self, path: str, body: bytes | None = None) -> Any:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(self.url + path, body, timeout=300) as answer:
            return json.load(answer)

    def post(self, path: str, **options: object) -> str:
        return str(self.call(path, json.dumps(options).encode())["id"])

    def project(self, station: bytes) -> str:
        return f"/v1/projects/{self.call('/v1/projects', station)['id']}"

    def wait(self, job: str, status: str) -> None:
        deadline = time.monotonic() + 600
        while (found := self.call(f"/v1/jobs/{job}"))["status"] != status:
            if found["finished_at"] or time.monotonic() > deadline:
                raise SystemExit(f"the job is not {status}: {found}")
            time.sleep(0.05)

    @property
    def database(self) -> str:
        return (self.folder / "database-url").read_text().strip()


@contextmanager
def serving(binary: Path, *flags: str) -> Iterator[Service]:
    with tempfile.TemporaryDirectory() as folder:
        where = ["--listen", "127.0.0.1:0", "--database-url", "", "--data-dir", folder]
        with running(binary, "serve", *where, *flags) as server:
            assert server.stdout
            url = figure(r"(http://\S+)", server.stdout.readline())
            yield Service(binary, Path(folder), url, server.pid)


def poll(service: Service, jobs: list[str], seconds: int) -> tuple[float, float, int]:
    """Polls a second, their p99 in milliseconds, and errors, from clients that never pause."""
    script = service.folder / "poll.lua"
    script.write_text(IN_TURN.replace("PATHS", ", ".join(f'"/v1/jobs/{job}"' for job in jobs)))
    flags = ["-t1", f"-c{CLIENTS}", f"-d{seconds}s", "--latency"]
    said = output("wrk", *flags, "-s", script, service.url)
    p99 = figure(r"99%\s+(\S+)", said)
    scale = {"us": 0.001, "ms": 1, "s": 1000}[p99.lstrip("0123456789.")]
    faults = re.findall(r"(?:connect|read|write|timeout|3xx responses:) (\d+)", said)
    rate = float(figure(r"Requests/sec:\s+(\S+)", said))
    return rate, float(p99.rstrip("ums")) * scale, sum(map(int, faults))


def polling(binary: Path, seconds: int) -> None:
    with serving(binary) as service:
        bare = service.project(ONE_OPERATION)
        jobs = [service.post(f"{bare}/plans") for _ in range(CLIENTS)]
        project = service.project(STATION.read_bytes())
        service.call(f"{project}/quality-records", HISTORY.read_bytes())
        service.wait(service.post(f"{project}/models"), "succeeded")

        flags = ["-n", "-M", "prepared", "-j2", f"-c{CLIENTS}", f"-T{seconds}"]
        for job in jobs:
            script = service.folder / f"{job}.sql"
            script.write_text(POLL.format(job))
            flags.append(f"--file={script}")
        said = output("pgbench", *flags, service.database)
        direct = float(figure(r"tps = (\S+)", said))
        rate, p99, errors = poll(service, jobs, seconds)
        print(f"| pgbench, the same query, prepared | {direct:,.0f} a second |")
        print(
            f"| job polls, idle | {rate:,.0f} a second, {rate / direct:.0%} of pgbench; "
            f"p99 {p99:.1f} ms; {errors} errors |"
        )

        job = service.post(f"{project}/plans", time_limit_s=10 * seconds)
        service.wait(job, "running")
        rate, p99, errors = poll(service, [job, *jobs[1:]], seconds)
        service.wait(job, "running")
        print(
            f"| job polls, every core planning | {rate:,.0f} a second; "
            f"p99 {p99:.1f} ms; {errors} errors |"
        )


def draining(binary: Path, count: int) -> None:
    with serving(binary, "--jobs", "0") as service, ExitStack() as workers:
        project = service.project(ONE_OPERATION)
        jobs = [service.post(f"{project}/plans") for _ in range(count)]
        began = time.monotonic()
        for _ in range(2):
            workers.enter_context(running(binary, "worker", "--database-url", service.database))
        service.wait(jobs[-1], "succeeded")
        while service.call("/v1/jobs?status=running")["items"]:
            time.sleep(0.01)
        seconds = time.monotonic() - began
        query = """select count(*) from jobs j where status = 'succeeded' and attempts = 1
            and (select count(*) from results where job_id = j.id) = 1"""
        once = int(output("psql", "-XAtc", query, service.database))
        print(f"| {count:,} jobs, two workers | {seconds:.1f} s; {once:,} ran exactly once |")


def loading(binary: Path, count: int) -> None:
    header, *rows = HISTORY.read_text().splitlines()
    by_operation: dict[str, list[str]] = {}
    for row in rows:
        _, operation, rest = row.split(",", 2)
        by_operation.setdefault(operation, []).append(rest)
    operations, draw = list(by_operation), random.Random(1)
    lines = [header]
    for number in range(count):
        serial, index = divmod(number, len(operations))
        rest = draw.choice(by_operation[operations[index]])
        lines.append(f"MSN{serial:06},{operations[index]},{rest}")
    table = "\n".join(lines).encode()
    with serving(binary) as service:
        project = service.project(STATION.read_bytes())
        began = time.monotonic()
        stored = service.call(f"{project}/quality-records", table)["records"]
        seconds = time.monotonic() - began
        peak = int(figure(r"VmHWM:\s+(\d+)", Path(f"/proc/{service.pid}/status").read_text()))
        print(
            f"| {stored:,} history rows, {len(table) / 1e6:.0f} MB of CSV | {seconds:.1f} s; "
            f"the server's peak memory {peak * 1024 / 1e6:.0f} MB |"
        )


def main() -> None:
    parts = ["polling", "draining", "loading"]
    parser = argparse.ArgumentParser(description="The service under load.")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/firstpass")
    parser.add_argument("--seconds", type=int, default=10, help="of each polling run")
    parser.add_argument("--only", choices=parts, action="append")
    arguments = parser.parse_args()
    chosen = arguments.only or parts
    print("| load | result |\n|---|---|")
    if "polling" in chosen:
        polling(arguments.binary, arguments.seconds)
    if "draining" in chosen:
        draining(arguments.binary, 1000)
    if "loading" in chosen:
        loading(arguments.binary, 1_000_000)


if __name__ == "__main__":
    main()
