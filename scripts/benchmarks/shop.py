"""What the shop's token check, audit and commits cost, on real databases."""

import os
import secrets
import sqlite3
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path

from benchmarks.servers import Server, Workload, measure, with_quartiles
from databases import postgres
from support import expect, release, table
from support.daemons import Daemon, free_port
from support.shop_client import Client

BRANDS = "/catalog/api/v1/brands"
NEW_BRANDS = """
local count = 0
request = function()
  count = count + 1
  return wrk.format(nil, nil, nil, string.format('{"name": "ROUND-%d"}', count))
end
"""


@contextmanager
def shop_on(url: str, folder: Path) -> Iterator[Server]:
    """Its client is the admin. It shares every core with its database and with wrk."""
    [program] = release("shop")
    password = secrets.token_urlsafe()
    port = free_port()
    settings = {"DATABASE_URL": url, "ADMIN_PASSWORD": password, "PORT": str(port), "RUST_LOG": "warn"}
    with Daemon([program], folder / f"{port}.log", "is listening on", settings=settings) as daemon:
        yield Server("shop", daemon, Client(port).logged_in("admin", password))


def token_ratios(url: str, folder: Path, rounds: int, seconds: int) -> list[str]:
    """Anyone may read a product, and a token is checked if there is one."""
    with shop_on(url, folder) as admin:
        workload = Workload("a product", admin.client.new_product("Kettle").removesuffix("/skus"))
        anonymous = Client(admin.client.port)
        password = secrets.token_urlsafe()
        person = {"username": "ann", "email": "ann@example.com", "firstName": "A", "lastName": "B"}
        anonymous.must("POST", "/auth/api/v1/register", {**person, "password": password})
        forged = replace(anonymous, token="forged").send("GET", workload.path)
        expect(forged.status == 401, "the read checks its token", forged)

        shopper = replace(admin, client=anonymous.logged_in("ann", password), rounds={})
        without = replace(admin, client=anonymous, rounds={})
        measure([admin, without, shopper], [workload], rounds, seconds)
    return [own.ratio(without, workload) for own in (admin, shopper)]


def tokens(rounds: int, seconds: int) -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        urls = {"SQLite": f"sqlite://{folder}/shop.db", "PostgreSQL": stack.enter_context(postgres())[0]}
        rows = [[name, *token_ratios(url, folder, rounds, seconds)] for name, url in urls.items()]
    table(["a read with a token, to without", "an admin's", "a shopper's"], rows)


def bare_commits(file: Path, seconds: int) -> float:
    """How many rows one writer adds in a second, each with a synced commit of its own."""
    with closing(sqlite3.connect(file, isolation_level=None)) as connection:
        connection.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE IF NOT EXISTS rows (name BLOB)"
        )
        count = 0
        started = time.perf_counter()
        while (elapsed := time.perf_counter() - started) < seconds:
            connection.execute("INSERT INTO rows VALUES (?)", (os.urandom(16),))
            count += 1
    return count / elapsed


def audited_writes(shop: Server, seconds: int) -> float:
    """How many brands 32 clients add in a second."""
    script = NEW_BRANDS.replace("ROUND", secrets.token_hex(4))
    return shop.load(Workload("new brands", BRANDS, {}, script), seconds).per_second


def writes(rounds: int, seconds: int) -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        shop = stack.enter_context(shop_on(f"sqlite://{folder}/shop.db", folder))
        pairs = [(audited_writes(shop, seconds), bare_commits(folder / "bare.db", seconds)) for _ in range(rounds)]
    ratio = with_quartiles(own / bare for own, bare in pairs)
    own, bare = (statistics.median(side) for side in zip(*pairs, strict=True))
    row = [f"{own:,.0f}", f"{bare:,.0f}", ratio]
    table(["audited writes a second", "bare commits a second", "ratio"], [row])
