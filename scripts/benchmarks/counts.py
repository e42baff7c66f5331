"""The instructions, cache misses and allocations of one request. Unlike times, they hardly change with load.

valgrind counts them, since few virtual machines have hardware counters. It sees the process, and not the kernel.
"""

import http.client
import re
import signal
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks import peers
from benchmarks.servers import Server, Workload, as_guarded, launched
from benchmarks.store import GUARDED, WORKLOADS, keys_and_token
from support import expect, table
from support.daemons import installed

FIRST_REQUESTS = 20
COUNTED_REQUESTS = 300


@dataclass(frozen=True)
class Tool:
    counts: str
    options: Sequence[str]
    total: str
    """A pattern for the number in its last words."""


TOOLS = [
    Tool("instructions", ["--tool=cachegrind", "--cache-sim=no"], r"I\s+refs:\s+([\d,]+)"),
    # In a simulated cache of 32 KiB, in lines of 64 bytes.
    Tool(
        "instruction cache misses",
        ["--tool=cachegrind", "--cache-sim=yes", "--I1=32768,8,64"],
        r"I1\s+misses:\s+([\d,]+)",
    ),
    # A `realloc` counts as one.
    Tool("allocations", ["--tool=memcheck", "--undef-value-errors=no", "--leak-check=no"], r"([\d,]+) allocs"),
]


@dataclass(frozen=True)
class Subject:
    name: str
    program: Path
    settings: Mapping[str, str] = field(default_factory=dict)
    token: str = ""


def per_request(chosen: Collection[str]) -> None:
    installed("valgrind", "valgrind")
    programs = peers.rust_servers(chosen)
    subjects = [Subject(name, program) for name, program in programs.items()]
    subjects.insert(1, Subject(GUARDED, programs["Sestina"], *keys_and_token()))

    for tool in TOOLS:
        rows = [[subject.name, *count_each(subject, tool)] for subject in subjects]
        table([f"{tool.counts} for each request", *(workload.name for workload in WORKLOADS)], rows)


def count_each(subject: Subject, tool: Tool) -> list[str]:
    """All runs have the same start, first requests and stop, so these cancel out in a difference."""
    baseline = count_run(subject, tool, None)
    differences = [count_run(subject, tool, workload) - baseline for workload in WORKLOADS]
    return [f"{difference / COUNTED_REQUESTS:,.0f}" for difference in differences]


def count_run(subject: Subject, tool: Tool, counted: Workload | None) -> int:
    command: list[str | Path] = [installed("valgrind", "valgrind"), "--vgdb=no", *tool.options, subject.program]
    with launched(subject.name, command, subject.settings) as server:
        requests = WORKLOADS * FIRST_REQUESTS
        if counted:
            requests += [counted] * COUNTED_REQUESTS
        send_in_turn(as_guarded(server, subject.token), requests)

        server.daemon.stop(signal.SIGTERM)
        log = server.daemon.log.read_text()

    totals = re.findall(tool.total, log)
    if not totals:
        expect(False, f"valgrind counts the {tool.counts} of {subject.name}", log)
    return int(totals[0].replace(",", ""))


def send_in_turn(server: Server, requests: Sequence[Workload]) -> None:
    """On one connection. wrk can't be told how many requests to send."""
    connection = http.client.HTTPConnection("127.0.0.1", server.client.port, timeout=60)
    credentials = {"Authorization": f"Bearer {server.client.token}"} if server.client.token else {}
    for request in requests:
        content_type = {"Content-Type": "application/json"} if request.body else {}
        connection.request(request.method, server.prefix + request.path, request.text, credentials | content_type)
        response = connection.getresponse()
        text = response.read()
        if response.status >= 300:
            expect(False, f"{server.name} answers every request of {request.name}", text)
    connection.close()
