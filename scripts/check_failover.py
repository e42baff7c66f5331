#!/usr/bin/env python3
"""Let the connections to each database and to NATS go silent under load, as they do in a failover behind a proxy.

Requests and events must recover within 30 s, and SIGTERM must end the process within 30 s.
"""

import secrets
import socket
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

from databases import mariadb, mysql, new_database, postgres, psql
from support import binary, expect
from support.pgbouncer import pgbouncer
from support.proxy import Proxy, proxy, with_port
from support.services import Service, running, tally_catches_up, tally_totals
from support.shop_client import Answer, eventually
from topology import nats

MOST_SECONDS = 30
WRITERS = 12
"""More than the pool has connections, all on one row, so that some go silent with its lock and some waiting for it."""


@contextmanager
def load(tally: Service) -> Iterator[list[Answer]]:
    stop = threading.Event()
    answers: list[Answer] = []

    def write() -> None:
        while not stop.wait(0.02):
            answers.append(tally.client.send("POST", "/bursts?events=3&together=3"))

    with ThreadPoolExecutor(WRITERS) as threads:
        for _ in range(WRITERS):
            threads.submit(write)
        try:
            eventually("the load is under way", lambda: len(answers) > 5 * WRITERS)
            yield answers
        finally:
            stop.set()


def check_recovery(name: str, tally: Service, between: Proxy, new_port: int | None = None) -> None:
    with load(tally) as answers:
        between.target_port = new_port or between.target_port
        between.silence_open_connections()
        started = time.monotonic()
        eventually("a write succeeds", lambda: tally.client.send("POST", "/bursts").status == 204)
    # The load has ended, so every request that was caught has had its answer.
    tally.client.must("POST", "/bursts")
    requests = time.monotonic() - started
    events = requests + tally_catches_up(tally)
    statuses = Counter(answer.status for answer in answers)
    expect(statuses.keys() <= {204, 503}, f"{name}: each answer is a success or a 503: {dict(statuses)}")
    expect(events < MOST_SECONDS, f"{name}: requests recover in {requests:.1f} s, and events in {events:.1f} s")
    expect(tally_totals(tally)["faults"] == 0, f"{name}: each event is applied once, in order")


def check_stop(name: str, tally: Service, between: Proxy) -> None:
    with load(tally):
        between.is_black_hole = True
        between.silence_open_connections()
        ready = tally.client.send("GET", "/health/ready")
        expect(ready.status == 503, f"{name}: with no answer at all, it is not ready", ready)
        eventually("the stall shows", lambda: tally.client.metrics()["events_stalled_seconds"] > 1)
        started = time.monotonic()
        status = tally.daemon.stop()
    seconds = time.monotonic() - started
    has_ended_well = status == 0 and seconds < MOST_SECONDS
    expect(has_ended_well, f"{name}: SIGTERM ends it in {seconds:.1f} s", tally.daemon.last_words())


def check_database(name: str, url: str, folder: Path) -> None:
    with proxy(url) as between, running("tally", folder, {"DATABASE_URL": between.url}) as tally:
        check_recovery(name, tally, between)
        check_stop(name, tally, between)


def check_broker(url: str, folder: Path) -> None:
    broker_url, broker = nats(folder)
    with (
        broker,
        proxy(broker_url) as between,
        running("tally", folder, {"DATABASE_URL": url, "NATS_URL": between.url}) as tally,
    ):
        check_recovery("NATS", tally, between)


def check_another_server(old: str, folder: Path) -> None:
    """The new primary knows nothing of the old connections, so only time can tell."""
    with postgres() as (new, _), proxy(old) as between:
        psql(new, f"ALTER ROLE test PASSWORD '{urlsplit(old).password}'")
        new = with_port(old, urlsplit(new).port or 0)
        # The new one gets its tables, as a standby has them.
        with running("tally", folder, {"DATABASE_URL": new}) as standby:
            standby.client.must("POST", "/bursts")
            tally_catches_up(standby)
        with running("tally", folder, {"DATABASE_URL": between.url}) as tally:
            check_recovery("another PostgreSQL", tally, between, urlsplit(new).port)


def check_slow_statement(url: str, folder: Path) -> None:
    with running("tally", folder, {"DATABASE_URL": url}) as tally:
        slow = "BEGIN PERFORM pg_sleep(21); RETURN NEW; END"
        psql(url, f"CREATE FUNCTION slow() RETURNS trigger LANGUAGE plpgsql AS '{slow}'")
        psql(url, "CREATE TRIGGER slow BEFORE UPDATE ON sources FOR EACH ROW EXECUTE FUNCTION slow()")
        answer = tally.client.send("POST", "/bursts")
        expect(answer.status == 204, f"a statement that is only slow gets its {answer.seconds:.0f} s", answer)


def check_shop(url: str, folder: Path) -> None:
    """All of its connections are idle, and a guarded request needs the keys and the caller's rights."""
    password = secrets.token_urlsafe()
    with (
        proxy(url) as between,
        running("shop", folder, {"DATABASE_URL": between.url, "ADMIN_PASSWORD": password}) as shop,
    ):
        keeper = shop.client.logged_in("admin", password).new_keeper("keeper")
        with ThreadPoolExecutor(16) as threads:
            list(threads.map(lambda _: keeper.must("GET", "/iam/api/v1/users/me"), range(100)))
        between.silence_open_connections()
        seconds = eventually("it answers", lambda: keeper.send("GET", "/iam/api/v1/users/me").status == 200)
        started = time.monotonic()
        keeper.new_known_sku("kettle")
        seconds += time.monotonic() - started
        expect(seconds < MOST_SECONDS, f"the shop serves guarded requests and events again in {seconds:.1f} s")


def check_last_request(folder: Path) -> None:
    with (
        running("shop", folder, {"SHUTDOWN_DELAY": "5", "BODY_TIMEOUT": "60"}) as shop,
        socket.create_connection(("127.0.0.1", shop.client.port)) as slow,
    ):
        head = "POST /auth/api/v1/login HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: 9"
        slow.sendall(f"{head}\r\n\r\n{{".encode())
        started = time.monotonic()
        shop.daemon.stop()
        seconds = time.monotonic() - started
    expect(24 < seconds < 28, f"with SHUTDOWN_DELAY=5 and a slow upload, it ends in {seconds:.1f} s")


def main() -> None:
    binary("tally")
    with (
        tempfile.TemporaryDirectory() as name,
        postgres() as (server, _),
        mariadb() as (mariadb_url, _),
        mysql() as (mysql_url, _),
        pgbouncer(new_database(server, "pooled")) as pooled,
    ):
        checks: list[Callable[[Path], None]] = [
            partial(check_database, "PostgreSQL", new_database(server, "direct")),
            partial(check_database, "PgBouncer", pooled),
            partial(check_database, "MariaDB", mariadb_url),
            partial(check_database, "MySQL", mysql_url),
            partial(check_another_server, server),
            partial(check_broker, new_database(server, "brokered")),
            partial(check_slow_statement, new_database(server, "slow")),
            partial(check_shop, new_database(server, "shop")),
            check_last_request,
        ]
        # They mostly wait, so they run side by side.
        with ThreadPoolExecutor(len(checks)) as threads:
            started = [threads.submit(check, Path(tempfile.mkdtemp(dir=name))) for check in checks]
        failures = [failure for check in started if (failure := check.exception())]
        expect(not failures, "each of them holds", "\n".join(map(repr, failures)))


if __name__ == "__main__":
    main()
