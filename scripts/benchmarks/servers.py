"""Load over loopback: each server on one core, and wrk on another, in interleaved rounds."""

import json
import os
import re
import signal
import statistics
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from support import expect, run
from support.daemons import Daemon, free_port, installed
from support.shop_client import Client, eventually

SERVER_CORE = min(os.sched_getaffinity(0))
LOAD_CORE = max(os.sched_getaffinity(0))
CONNECTIONS = 32
REPORT = """
done = function(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.status + errors.timeout
  print(string.format("RESULT %d %d %d %d", summary.requests, summary.duration, latency:percentile(99), failed))
end
"""


@dataclass(frozen=True)
class Workload:
    name: str
    path: str
    body: object = None
    script: str = ""
    """Lua for wrk, where one request must differ from the next."""

    @property
    def method(self) -> str:
        return "GET" if self.body is None else "POST"

    @property
    def text(self) -> bytes | None:
        return None if self.body is None else json.dumps(self.body, separators=(",", ":")).encode()


@dataclass(frozen=True)
class Round:
    per_second: float
    p99_millis: float
    busy: float
    """The share of its core that the server used. Below 1, wrk may have been the limit."""

    @property
    def cpu_micros(self) -> float:
        """What one request cost the server."""
        return self.busy / self.per_second * 1e6


@dataclass
class Server:
    name: str
    daemon: Daemon
    client: Client
    prefix: str = ""
    rounds: dict[str, list[Round]] = field(default_factory=dict)

    def status(self, workload: Workload) -> tuple[int, object]:
        answer = self.client.send(workload.method, self.prefix + workload.path, workload.text)
        return answer.status, json.loads(answer.text) if answer.status in (200, 201) and answer.text else None

    def load(self, workload: Workload, seconds: int, connections: int = CONNECTIONS) -> Round:
        script = self.daemon.log.with_suffix(".lua")
        body = f"wrk.body = [==[{workload.text.decode()}]==]\n" if workload.text else ""
        script.write_text(f'wrk.method = "{workload.method}"\n{body}{workload.script}{REPORT}')
        headers = ["-H", "Content-Type: application/json"] if body else []
        headers += ["-H", f"Authorization: Bearer {self.client.token}"] if self.client.token else []
        url = f"http://127.0.0.1:{self.client.port}{self.prefix}{workload.path}"
        wrk = [str(installed("wrk", "wrk")), "-t1", f"-c{connections}", f"-d{seconds}s", "-s", str(script)]

        before = self.cpu_seconds()
        output = run("taskset", "-c", str(LOAD_CORE), *wrk, *headers, url).stdout
        used = self.cpu_seconds() - before

        requests, micros, p99, failed = map(int, re.findall(r"RESULT (\d+) (\d+) (\d+) (\d+)", output)[0])
        if failed:
            expect(False, f"{self.name} answers every request of {workload.name}", output)
        return Round(requests / micros * 1e6, p99 / 1000, used / micros * 1e6)

    def cpu_seconds(self) -> float:
        """Of the whole process. `Daemon.cpu_seconds` adds up the living threads, and a JVM's come and go."""
        after_name = Path(f"/proc/{self.daemon.process.pid}/stat").read_text().rpartition(")")[2]
        user_ticks, system_ticks = after_name.split()[11:13]
        return (int(user_ticks) + int(system_ticks)) / os.sysconf("SC_CLK_TCK")

    def median(self, workload: Workload, measure: str) -> float:
        return float(statistics.median(getattr(own, measure) for own in self.rounds[workload.name]))

    def figures(self, workload: Workload) -> str:
        """Requests a second, and p99 in ms."""
        return f"{self.median(workload, 'per_second'):,.0f} / {self.median(workload, 'p99_millis'):.1f}"

    def ratio(self, other: "Server", workload: Workload) -> str:
        pairs = zip(self.rounds[workload.name], other.rounds[workload.name], strict=True)
        return with_quartiles(own.per_second / theirs.per_second for own, theirs in pairs)


def with_quartiles(ratios: Iterable[float]) -> str:
    low, middle, high = statistics.quantiles(ratios)
    return f"{middle:.2f} ({low:.2f} to {high:.2f})"


@contextmanager
def launched(
    name: str, command: Sequence[str | Path], settings: Mapping[str, str], ready: str = "is listening on"
) -> Iterator[Server]:
    """Runs a server that takes its port from PORT, and that writes `ready` once it listens."""
    port = free_port()
    pinned: list[str | Path] = ["/usr/bin/taskset", "-c", str(SERVER_CORE), *command]
    settings = {"PORT": str(port), "RUST_LOG": "warn", **settings}
    with (
        tempfile.TemporaryDirectory() as folder,
        Daemon(pinned, Path(folder, "log"), ready, signal.SIGKILL, settings=settings) as daemon,
    ):
        client = Client(port)
        eventually(f"{name} answers", lambda: client.send("GET", "/").status != 0)
        yield Server(name, daemon, client)


@contextmanager
def started(name: str, program: Path, settings: Mapping[str, str], token: str = "") -> Iterator[Server]:
    """Runs a Rust binary. With a token, requests go to `/guarded`, where `bench-sestina` has its rule."""
    with launched(name, [program], settings) as server:
        yield as_guarded(server, token)


def as_guarded(server: Server, token: str) -> Server:
    return replace(server, client=Client(server.client.port, token), prefix="/guarded" if token else "")


def measure(servers: Sequence[Server], workloads: Sequence[Workload], rounds: int, seconds: int) -> None:
    for workload in workloads:
        expect_alike(workload, [server.status(workload) for server in servers])
        take_turns(servers, workload, rounds, seconds)


def expect_alike(workload: Workload, answers: Sequence[tuple[int, object]]) -> None:
    is_alike = all(answer == answers[0] for answer in answers) and 200 <= answers[0][0] < 300
    expect(is_alike, f"all answer {workload.name} alike, for {len(workload.text or '')} bytes", answers)


def take_turns(servers: Sequence[Server], workload: Workload, rounds: int, seconds: int) -> None:
    for number in range(rounds):
        for server in servers if number % 2 else reversed(servers):
            server.rounds.setdefault(workload.name, []).append(server.load(workload, seconds))
