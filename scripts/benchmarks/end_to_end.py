"""The two services of tests/interop/market on one PostgreSQL: Spring Boot with JPA, and its Sestina twin.

The service under load has one core. PostgreSQL and wrk share the other.
"""

import os
import secrets
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, replace

import jwt

from benchmarks.servers import LOAD_CORE, Server, Workload, expect_alike, launched, take_turns
from benchmarks.warm_up import warm_up
from databases import postgres
from support import expect, release, spring, table
from support.peers import Database

PRODUCTS = 100_000
CATEGORIES = 200
# That of `DbOptions`, which the twin leaves as it is.
POOL_SIZE = 10

# The migrations make the first three categories.
FILL = f"""
insert into categories (name) select 'Category ' || n from generate_series(4, {CATEGORIES}) n;

insert into products (category_id, name, sku, price, active, weight, note, condition, released_on, version)
select 1 + n % {CATEGORIES}, 'Fountain pen ' || n, 'FP-' || n, 100 + n % 9000, true, 0.25, 'In a gift box', 'NEW',
       date '2020-01-01' + n % 2000, 0
from generate_series(1, {PRODUCTS}) n;

-- Without it each page would scan the table, and only PostgreSQL would be measured.
create index on products (category_id, id);
"""

ANY_PRODUCT = f"""
request = function()
  return wrk.format(nil, "/products/" .. math.random({PRODUCTS}))
end
"""
# A SKU is unique. Each run of wrk lasts a second or more, so no two begin in the same second.
NEW_SKU = """
local began = os.time()
local sent = 0
request = function()
  sent = sent + 1
  local body = wrk.body:gsub("AB%-1", string.format("AB-%d%09d", began, sent))
  return wrk.format(nil, nil, nil, body)
end
"""
FORM = {
    "name": "Fountain pen",
    "sku": "AB-1",
    "price": 1999,
    "categoryId": 1,
    "weight": 0.25,
    "note": "In a gift box",
    "condition": "NEW",
    "releasedOn": "2024-05-01",
}

READ = Workload("Guarded read", "/products/42", script=ANY_PRODUCT)
# The writes go to another category, so this page and its count stay the same.
PAGE = Workload("Page of 20", "/products?categoryIds=7&page=2&size=20")
WRITE = Workload("Validated write", "/products", FORM, NEW_SKU)
WORKLOADS = [READ, PAGE, WRITE]


@dataclass(frozen=True)
class Start:
    seconds: float
    """From the start of the process to its first answer from the database."""
    mebibytes: float


def compare(rounds: int, seconds: int, java: str, warm_up_seconds: int) -> None:
    [twin] = release("market")
    spring_command = spring.at_its_best("market/spring", java, threads=POOL_SIZE)
    secret = secrets.token_hex(32)
    token = jwt.encode({"sub": "ann", "roles": ["ADMIN"], "exp": int(time.time()) + 86400}, secret, "HS256")

    with ExitStack() as stack:
        with on_the_load_core():
            server_url, _ = stack.enter_context(postgres())
        database = Database.on(server_url)

        # This start migrates, so both of the timed ones find the schema as it should be.
        with launched("Sestina", [twin], sestina_settings(database, secret)):
            database.query(FILL)
            database.query("vacuum analyze")

        launches = [
            launched("Sestina", [twin], sestina_settings(database, secret)),
            launched("Spring Boot", spring_command, spring_settings(database, secret), spring.READY),
        ]
        servers, starts = zip(*(timed_start(stack, launch, token) for launch in launches), strict=True)
        sestina, spring_boot = servers
        check_same_work(servers)

        warm_up(spring_boot, WORKLOADS, warm_up_seconds)
        # The twin has only its pool to fill, and its statements to prepare.
        for workload in WORKLOADS:
            sestina.load(workload, 1)

        for workload in WORKLOADS:
            take_turns(servers, workload, rounds, seconds)
        report_speed(sestina, spring_boot)
        report_footprint(servers, starts)


@contextmanager
def on_the_load_core() -> Iterator[None]:
    """A process that starts within this block stays on that core, and so do its children."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {LOAD_CORE})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def sestina_settings(database: Database, secret: str) -> Mapping[str, str]:
    return {
        "DATABASE_URL": database.server._replace(path=f"/{database.name}").geturl(),
        "SESTINA_JWT_SECRET": secret,
        "SESTINA_JWT_NO_ISSUER": "true",
        "SESTINA_JWT_NO_AUDIENCE": "true",
    }


def spring_settings(database: Database, secret: str) -> Mapping[str, str]:
    return {
        "SPRING_DATASOURCE_URL": database.jdbc_url,
        "SPRING_DATASOURCE_USERNAME": database.server.username or "",
        "SPRING_DATASOURCE_PASSWORD": database.server.password or "",
        "SPRING_DATASOURCE_HIKARI_MAXIMUMPOOLSIZE": str(POOL_SIZE),
        "MARKET_SECRET": secret,
    }


def timed_start(stack: ExitStack, launch: AbstractContextManager[Server], token: str) -> tuple[Server, Start]:
    began = time.monotonic()
    server = stack.enter_context(launch)
    server.client = replace(server.client, token=token)
    server.client.must("GET", READ.path)
    return server, Start(time.monotonic() - began, server.daemon.mebibytes("VmRSS"))


def check_same_work(servers: Sequence[Server]) -> None:
    for workload in (READ, PAGE):
        expect_alike(workload, [server.status(workload) for server in servers])

    written: list[tuple[int, object]] = []
    for server in servers:
        answer = server.client.send("POST", WRITE.path, FORM)
        written.append((answer.status, answer.json | {"id": None}))
        # The next service will write the same SKU.
        server.client.must("DELETE", f"/products/{answer.json.get('id')}")
    expect_alike(WRITE, written)

    for server in servers:
        stranger = replace(server.client, token="").send("GET", READ.path)
        expect(stranger.status == 401, f"{server.name} refuses the read without a token", stranger)
        invalid = server.client.send("POST", WRITE.path, FORM | {"price": 0})
        expect(invalid.status == 422, f"{server.name} refuses an invalid write", invalid)


def report_speed(sestina: Server, spring_boot: Server) -> None:
    columns = [workload.name for workload in WORKLOADS]
    servers = [sestina, spring_boot]
    table(["requests a second / p99 in ms", *columns], [[own.name, *map(own.figures, WORKLOADS)] for own in servers])

    ratios = [sestina.ratio(spring_boot, workload) for workload in WORKLOADS]
    table(["throughput", *columns], [["Sestina to Spring Boot", *ratios]])

    # Where a service leaves part of its core idle, PostgreSQL was the limit, and this says more than throughput does.
    def cost(server: Server, workload: Workload) -> str:
        return f"{server.median(workload, 'cpu_micros'):,.0f} / {server.median(workload, 'busy'):.0%}"

    rows = [[own.name, *(cost(own, workload) for workload in WORKLOADS)] for own in servers]
    table(["µs of CPU for a request / share of its core", *columns], rows)


def report_footprint(servers: Sequence[Server], starts: Sequence[Start]) -> None:
    rows = []
    for server, start in zip(servers, starts, strict=True):
        peak = server.daemon.mebibytes()
        rows.append([server.name, f"{start.seconds * 1000:,.0f}", f"{start.mebibytes:.1f}", f"{peak:.1f}"])
    table(["service", "ms until ready", "resident MiB when ready", "peak MiB"], rows)
