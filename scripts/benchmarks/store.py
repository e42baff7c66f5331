"""The benchmarks of benches/http: one contract with no database, served by Sestina and by its peers."""

import json
import time
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from pathlib import Path

import jwt
from cryptography.hazmat.primitives.asymmetric import ec
from jwt.algorithms import ECAlgorithm

from benchmarks import chart, peers
from benchmarks.servers import Server, Workload, launched, measure, started
from benchmarks.warm_up import warm_up
from support import expect, release, spring, table

GUARDED = "Sestina, with a token and a rule"
ID = "0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64"
PRODUCT = f"/products/{ID}?currency=EUR&quantity=3&gift=true"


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


def keys_and_token() -> tuple[dict[str, str], str]:
    """The setting that makes `bench-sestina` trust a new key, and a token that passes its rule."""
    key = ec.generate_private_key(ec.SECP256R1())
    keys = {"keys": [ECAlgorithm.to_jwk(key.public_key(), as_dict=True)]}
    claims = {"iss": "bench", "aud": "bench", "sub": ID, "exp": int(time.time()) + 86400, "roles": ["BUYER", "USER"]}
    return {"JWKS": json.dumps(keys)}, jwt.encode(claims, key, "ES256")


def throughput(
    rounds: int, seconds: int, chosen: Collection[str], java: str, warm_up_seconds: int, chart_file: Path | None
) -> None:
    programs = peers.rust_servers(chosen)
    keys, token = keys_and_token()
    with ExitStack() as stack:
        servers = [stack.enter_context(started(name, program, {})) for name, program in programs.items()]
        servers.insert(1, stack.enter_context(started(GUARDED, programs["Sestina"], keys, token)))
        if "ogen" in chosen:
            servers.append(stack.enter_context(started("ogen", peers.ogen_server(), peers.OGEN_SETTINGS)))
        if "spring" in chosen:
            # No handler waits for anything, so more threads would only take turns.
            command = spring.at_its_best("store", java, threads=2)
            servers.append(stack.enter_context(launched("Spring Boot", command, {}, spring.READY)))
            warm_up(servers[-1], WORKLOADS, warm_up_seconds)

        measure(servers, WORKLOADS, rounds, seconds)
        report_speed(servers)
        report_accepted(servers)
    if chart_file:
        chart_file.write_text(chart.draw([own for own in servers if own.name != GUARDED], WORKLOADS))


def report_speed(servers: Sequence[Server]) -> None:
    columns = [workload.name for workload in WORKLOADS]
    rows = [[own.name, *map(own.figures, WORKLOADS), f"{own.daemon.mebibytes():.1f}"] for own in servers]
    table(["requests a second / p99 in ms", *columns, "peak MiB"], rows)

    sestina, guarded, bare, *others = servers
    pairs = [(sestina, bare), (guarded, bare), *((sestina, other) for other in others)]
    rows = [[f"{own.name} to {other.name}", *(own.ratio(other, load) for load in WORKLOADS)] for own, other in pairs]
    table(["throughput", *columns], rows)

    least = min(server.median(workload, "busy") for server in servers for workload in WORKLOADS)
    print(f"Each server used at least {least:.0%} of its core.")


def report_accepted(servers: Sequence[Server]) -> None:
    rows = []
    for server in servers:
        accepted = [workload.name for workload in INVALID if server.status(workload)[0] < 300]
        if accepted:
            rows.append([server.name, ", ".join(accepted)])
    table(["server", "accepts"], rows)


def access_log(rounds: int, seconds: int) -> None:
    """The log is a file."""
    [program] = release("bench-sestina")
    logs = {"no": {}, "text": {"RUST_LOG": "info"}, "JSON": {"RUST_LOG": "info", "LOG_FORMAT": "json"}}
    with ExitStack() as stack:
        servers = [stack.enter_context(started(f"{name} log", program, own)) for name, own in logs.items()]
        measure(servers, WORKLOADS, rounds, seconds)
    quiet, *logging = servers
    rows = [[f"{own.name} to none", *(own.ratio(quiet, load) for load in WORKLOADS)] for own in logging]
    table(["throughput", *(workload.name for workload in WORKLOADS)], rows)


def routing(rounds: int, seconds: int) -> None:
    [program] = release("bench-routing")
    workload = Workload("routing", "/api/v1/things7/42")
    with ExitStack() as stack:
        few, many = (stack.enter_context(started(size, program, {"OPERATIONS": size})) for size in ("10", "1000"))
        expect(many.client.send("GET", "/api/v1/things999/1").status == 204, "there are 1,000 operations")
        measure([few, many], [workload], rounds, seconds)
    busy = min(server.median(workload, "busy") for server in (few, many))
    print(f"1,000 operations to 10: {many.ratio(few, workload)}. Each server used at least {busy:.0%} of its core.")
