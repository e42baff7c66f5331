"""Throughput over loopback: each server on one core, and wrk on another, in interleaved rounds."""

import json
import os
import re
import signal
import statistics
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import jwt
from cryptography.hazmat.primitives.asymmetric import ec
from jwt.algorithms import ECAlgorithm

from benchmarks.peers import build_servers
from support import ROOT, expect, release, run, table
from support.daemons import Daemon, free_port, installed
from support.shop_client import Client, eventually

ID = "0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64"
PRODUCT = f"/products/{ID}?currency=EUR&quantity=3&gift=true"
CONNECTIONS = "32"
REPORT = """
done = function(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.status + errors.timeout
  print(string.format("RESULT %d %d %d %d", summary.requests, summary.duration, latency:percentile(99), failed))
end
"""


def order(lines: int, email: str = "ann@example.com", **changes: object) -> dict[str, object]:
    line = {
        "productId": ID,
        "sku": "KETTLE-RED-2L",
        "quantity": 2,
        "cents": 1999,
        "note": "Wrap it in paper",
        **changes,
    }
    return {"customer": {"name": "Ann Example", "email": email}, "lines": [line] * lines}


@dataclass(frozen=True)
class Workload:
    name: str
    path: str
    body: object = None

    @property
    def method(self) -> str:
        return "GET" if self.body is None else "POST"

    @property
    def text(self) -> bytes | None:
        return None if self.body is None else json.dumps(self.body, separators=(",", ":")).encode()


WORKLOADS = [
    Workload("GET", PRODUCT),
    Workload("POST 1.4 KB", "/orders", order(10)),
    Workload("POST 14 KB", "/orders", order(109)),
    Workload("Page of 100", "/products?page=2&size=100"),
]
INVALID = [
    Workload("a parameter's pattern", PRODUCT.replace("EUR", "eur")),
    Workload("a parameter's range", PRODUCT.replace("=3", "=0")),
    Workload("a UUID without hyphens", PRODUCT.replace("-", "")),
    Workload("a field's pattern", "/orders", order(1, sku="?")),
    Workload("a field's range", "/orders", order(1, quantity=0)),
    Workload("`format: email`", "/orders", order(1, email="nobody")),
    Workload("null for a string", "/orders", order(1, note=None)),
    Workload("a number for a string", "/orders", order(1, note=12345)),
    Workload("an array for an object", "/orders", order(1) | {"customer": ["Ann", "ann@example.com"]}),
]


@dataclass(frozen=True)
class Round:
    per_second: float
    p99_millis: float
    busy: float
    """The share of its core that the server used. Below 1, wrk may have been the limit."""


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

    def load(self, workload: Workload, seconds: int) -> Round:
        script = self.daemon.log.with_suffix(".lua")
        body = f"wrk.body = [==[{workload.text.decode()}]==]\n" if workload.text else ""
        script.write_text(f'wrk.method = "{workload.method}"\n{body}{REPORT}')
        headers = ["-H", "Content-Type: application/json"] if body else []
        headers += ["-H", f"Authorization: Bearer {self.client.token}"] if self.client.token else []
        url = f"http://127.0.0.1:{self.client.port}{self.prefix}{workload.path}"
        wrk = [
            str(installed("wrk", "wrk")),
            "-t1",
            f"-c{CONNECTIONS}",
            f"-d{seconds}s",
            "-s",
            str(script),
            *headers,
            url,
        ]
        before = self.daemon.cpu_seconds()
        output = run("taskset", "-c", str(max(os.sched_getaffinity(0))), *wrk).stdout
        requests, micros, p99, failed = map(int, re.findall(r"RESULT (\d+) (\d+) (\d+) (\d+)", output)[0])
        if failed:
            expect(False, f"{self.name} answers every request of {workload.name}", output)
        return Round(requests / micros * 1e6, p99 / 1000, (self.daemon.cpu_seconds() - before) / micros * 1e6)

    def median(self, workload: Workload, measure: str) -> float:
        return float(statistics.median(getattr(own, measure) for own in self.rounds[workload.name]))

    def ratio(self, other: "Server", workload: Workload) -> str:
        pairs = zip(self.rounds[workload.name], other.rounds[workload.name], strict=True)
        low, middle, high = statistics.quantiles(own.per_second / theirs.per_second for own, theirs in pairs)
        return f"{middle:.2f} ({low:.2f} to {high:.2f})"


@contextmanager
def started(name: str, program: Path, settings: Mapping[str, str], token: str = "") -> Iterator[Server]:
    port, command = free_port(), ["/usr/bin/taskset", "-c", str(min(os.sched_getaffinity(0))), str(program)]
    settings = {"PORT": str(port), "RUST_LOG": "warn", **settings}
    with (
        tempfile.TemporaryDirectory() as folder,
        Daemon(command, Path(folder, "log"), "is listening on", signal.SIGKILL, settings=settings) as daemon,
    ):
        client = Client(port, token)
        eventually(f"{name} answers", lambda: client.send("GET", "/").status != 0)
        yield Server(name, daemon, client, "/guarded" if token else "")


def measure(servers: Sequence[Server], workloads: Sequence[Workload], rounds: int, seconds: int) -> None:
    for workload in workloads:
        answers = [server.status(workload) for server in servers]
        is_alike = all(answer == answers[0] for answer in answers) and 200 <= answers[0][0] < 300
        expect(is_alike, f"all answer {workload.name} alike, for {len(workload.text or '')} bytes", answers)
        for number in range(rounds):
            for server in servers if number % 2 else reversed(servers):
                server.rounds.setdefault(workload.name, []).append(server.load(workload, seconds))


def throughput(rounds: int, seconds: int, with_peers: bool) -> None:
    names = {"Sestina": "bench-sestina", "bare poem": "bench-poem", "poem-openapi": "bench-poem-openapi"}
    programs = dict(zip(names, release(*names.values()), strict=True))
    if with_peers:
        peers = build_servers(ROOT / "benches/http/store.yaml")
        programs |= {name: peers / f"bench-{name}" for name in ("rust-axum", "openapi-to-rust")}
    key = ec.generate_private_key(ec.SECP256R1())
    claims = {"iss": "bench", "aud": "bench", "sub": ID, "exp": int(time.time()) + 86400, "roles": ["BUYER", "USER"]}
    keys = {"JWKS": json.dumps({"keys": [ECAlgorithm.to_jwk(key.public_key(), as_dict=True)]})}
    with ExitStack() as stack:
        servers = [stack.enter_context(started(name, program, {})) for name, program in programs.items()]
        guarded = started(
            "Sestina, with a token and a rule", programs["Sestina"], keys, jwt.encode(claims, key, "ES256")
        )
        servers.insert(1, stack.enter_context(guarded))
        measure(servers, WORKLOADS, rounds, seconds)
        memory = [f"{server.daemon.mebibytes():.1f}" for server in servers]
        skipped = [", ".join(own.name for own in INVALID if server.status(own)[0] < 300) for server in servers]
    columns, bare = [workload.name for workload in WORKLOADS], servers[2]

    def figures(server: Server, workload: Workload) -> str:
        return f"{server.median(workload, 'per_second'):,.0f} / {server.median(workload, 'p99_millis'):.1f}"

    rows = [
        [own.name, *(figures(own, load) for load in WORKLOADS), peak] for own, peak in zip(servers, memory, strict=True)
    ]
    table(["requests a second / p99 in ms", *columns, "peak MiB"], rows)
    pairs = [(servers[0], bare), (servers[1], bare), *((servers[0], other) for other in servers[3:])]
    rows = [[f"{own.name} to {other.name}", *(own.ratio(other, load) for load in WORKLOADS)] for own, other in pairs]
    table(["throughput", *columns], rows)
    table(["server", "accepts"], [[own.name, text] for own, text in zip(servers, skipped, strict=True) if text])
    least = min(server.median(workload, "busy") for server in servers for workload in WORKLOADS)
    print(f"Each server used at least {least:.0%} of its core.")


def routing(rounds: int, seconds: int) -> None:
    [program] = release("bench-routing")
    workload = Workload("routing", "/api/v1/things7/42")
    with ExitStack() as stack:
        few, many = (stack.enter_context(started(size, program, {"OPERATIONS": size})) for size in ("10", "1000"))
        expect(many.client.send("GET", "/api/v1/things999/1").status == 204, "there are 1,000 operations")
        measure([few, many], [workload], rounds, seconds)
    busy = min(server.median(workload, "busy") for server in (few, many))
    print(f"1,000 operations to 10: {many.ratio(few, workload)}. Each server used at least {busy:.0%} of its core.")
