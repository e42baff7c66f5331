#!/usr/bin/env python3
"""Push on each limit of a server whose memory is capped at 256 MiB, and then soak the shop. It needs Linux."""

import argparse
import itertools
import json
import resource
import secrets
import signal
import socket
import sqlite3
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from support import ROOT, binary, expect
from support.daemons import Daemon, free_port
from support.shop_client import ADJUSTMENTS, STOCK, Answer, Client, eventually

MIB = 1 << 20
QUICK_SECONDS = 8
PASSWORD = secrets.token_urlsafe()
HEAD = b"POST /orders HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\n"
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
MULTIPART = {"Content-Type": "multipart/form-data; boundary=b"}
FILE_PART = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n'


@dataclass(frozen=True)
class Capped:
    client: Client
    daemon: Daemon

    def connect(self, start: bytes) -> socket.socket:
        connection = socket.create_connection(("127.0.0.1", self.client.port), 30)
        with suppress(ConnectionError):
            connection.sendall(start)
        return connection


@contextmanager
def capped(program: str, descriptors: int = 8192, **settings: str) -> Iterator[Capped]:
    """An allocation past the cap aborts the process. Its stacks count too, so it gets two threads on any machine."""
    port = free_port()
    command = [
        str(binary(program)),
        *(["mock", str(ROOT / "scripts/support/limits.yaml")] if program == "sestina" else []),
    ]
    command = ["/usr/bin/prlimit", f"--data={256 * MIB}", f"--nofile={descriptors}", *command]
    settings |= {"PORT": str(port), "ADMIN_PASSWORD": PASSWORD, "TOKIO_WORKER_THREADS": "2", "RUST_LOG": "off"}
    with (
        tempfile.TemporaryDirectory() as folder,
        Daemon(command, Path(folder, "log"), "is listening on", signal.SIGKILL, settings=settings) as daemon,
    ):
        yield Capped(Client(port), daemon)


def refuses(what: str, answer: Answer, status: int, words: str = "") -> None:
    holds = answer.status == status and words in answer.text and answer.seconds < QUICK_SECONDS
    expect(holds, f"{what}: {answer.status} in {answer.seconds:.2f} s", answer.text[:500])


def filler(mebibytes: int, start: bytes = b"", end: bytes = b"") -> Iterator[bytes]:
    return itertools.chain([start], itertools.repeat(b" " * MIB, mebibytes), [end])


def order(lines: int, line: Callable[[int], object]) -> bytes:
    return json.dumps({"lines": [line(number) for number in range(lines)]}, separators=(",", ":")).encode()


def good_line(number: int) -> object:
    return {"sku": f"kettle-{number}", "quantity": 1, "price": "1.50"}


def check_sizes() -> None:
    with capped("sestina", MAX_UPLOAD_BYTES=str(20 * MIB)) as server:

        def post(body: object, headers: dict[str, str] | None = None, query: str = "") -> Answer:
            return server.client.send("POST", f"/orders{query}", body, headers)

        refuses("a body of 3 MiB", post(b" " * 3 * MIB), 413)
        refuses("a body of 1 TiB, by its header", post(b"", {"Content-Length": str(1 << 40)}), 413)
        refuses("a chunked body of 300 MiB", post(filler(300)), 413)
        refuses("a chunked upload of 30 MiB", post(filler(30, FILE_PART), MULTIPART), 413)
        expect(post(filler(19, FILE_PART, b"\r\n--b--"), MULTIPART).status == 204, "one of 19 MiB is taken")
        refuses("multipart with no boundary", post(filler(19), MULTIPART), 400, "too long")
        refuses("2,000 parts", post((FILE_PART + b"x\r\n") * 2000 + b"--b--", MULTIPART), 400, "1000 parts")
        refuses("JSON a million deep", post(b"[" * MIB), 400, "127 levels")
        refuses("JSON with 200,000 objects", post(order(200_000, lambda _: {"a": 0})), 413, "600000 values")
        refuses("500,000 form fields", post(b"a=1&" * 500_000, FORM), 400, "10000 fields")
        refuses("12,000 query parameters", post({}, query="?" + "a&" * 12_000), 400, "10000 fields")
        refuses("64 KiB of headers", post({}, {"X-Padding": "x" * 65536}), 431)
        many = post(order(3000, lambda number: {"quantity": -number}))
        expect(len(many.json["details"]) == 100, "9,000 faults are reported as 100")
        with ThreadPoolExecutor(40) as pool:
            hungriest = order(54_000, lambda number: {"a": number})
            statuses = Counter(answer.status for answer in pool.map(post, [hungriest] * 8 + [b" " * 2 * MIB] * 100))
        peak = server.daemon.mebibytes()
        expect(statuses.keys() <= {400, 503}, f"the largest bodies at once: {dict(statuses)}, peak {peak:.0f} MiB")


def check_growth() -> None:
    def notes(count: int) -> bytes:
        return json.dumps({"notes": {f"note-{number}": 0 for number in range(count)}}).encode()

    def login(count: int, password: object) -> bytes:
        return json.dumps({"refreshToken": password, "more": [good_line(number) for number in range(count)]}).encode()

    logout = "/auth/api/v1/logout"
    cases: list[tuple[str, str, str, int, Callable[[int], bytes]]] = [
        ("valid lines", "sestina", "/orders", 204, lambda count: order(count, good_line)),
        ("invalid lines", "sestina", "/orders", 400, lambda count: order(count, lambda number: {"sku": number})),
        ("unknown fields", "sestina", "/orders", 400, lambda count: notes(3 * count)),
        ("broken JSON", "sestina", "/orders", 400, lambda count: order(count, good_line)[:-1]),
        ("a valid model", "shop", logout, 204, lambda count: login(count, "token")),
        ("an invalid model", "shop", logout, 400, lambda count: login(count, 7)),
    ]
    for what, program, path, status, body in cases:
        with capped(program) as server:
            server.client.send("POST", path, body(5))
            costs, statuses = [], set()
            at_rest = server.daemon.mebibytes("VmRSS")
            Path(f"/proc/{server.daemon.process.pid}/clear_refs").write_text("5")
            for sized in (body(3_500), body(35_000)):
                seconds = []
                for _ in range(3):
                    before = server.daemon.cpu_seconds()
                    statuses.add(server.client.send("POST", path, sized).status)
                    seconds.append(server.daemon.cpu_seconds() - before)
                costs.append((min(seconds), server.daemon.mebibytes() - at_rest))
        (small_time, small_memory), (time_taken, memory) = costs
        # A quadratic cost would be a hundredfold. The margins are for caches, and for what each thread's heap keeps.
        is_linear = time_taken < 20 * small_time and memory < 20 * small_memory + 4
        ratios = f"{time_taken / small_time:.1f} times the CPU time, {small_memory:.1f} to {memory:.1f} MiB"
        expect(statuses == {status} and is_linear, f"ten times {what}: {ratios}", statuses)


def ending(connection: socket.socket, trickle: bytes = b"") -> tuple[bytes, float]:
    """What a client that sends next to nothing gets, and after how many seconds."""
    started = time.monotonic()
    connection.settimeout(0.2)
    with connection, suppress(ConnectionError):
        while time.monotonic() - started < 2 * QUICK_SECONDS:
            with suppress(TimeoutError):
                return connection.recv(12), time.monotonic() - started
            connection.sendall(trickle)
    return b"", time.monotonic() - started


def check_slow_clients() -> None:
    announced = HEAD + b"Content-Length: 2000000\r\n\r\n"
    with capped("sestina", HEADER_TIMEOUT="1", BODY_TIMEOUT="1", IDLE_TIMEOUT="1") as server:
        cases = {
            "silence": (b"", b"", b""),
            "trickled headers": (HEAD + b"X-Slow: ", b"x", b""),
            "a trickled body": (announced, b" ", b"HTTP/1.1 408"),
        }
        for what, (start, trickle, expected) in cases.items():
            answer, seconds = ending(server.connect(start), trickle)
            expect(answer == expected and 0.5 < seconds < QUICK_SECONDS, f"{what}: ended after {seconds:.1f} s", answer)
        descriptors = Path(f"/proc/{server.daemon.process.pid}/fd")
        with server.connect(b"GET /docs/swagger-ui.js HTTP/1.1\r\nHost: a\r\n\r\n" * 50) as deaf:
            deaf.recv(1)
            own = max(descriptors.iterdir(), key=lambda entry: int(entry.name))
            seconds = eventually("a client that reads nothing is ended", lambda: not own.is_symlink())
            expect(seconds < QUICK_SECONDS, f"a client that reads nothing: ended after {seconds:.1f} s")

    stalls = [b"", HEAD + b"X-Slow: " + b"x" * 30_000, announced + b" " * 15_000]
    for descriptors_allowed, count in ((8192, 5000), (256, 1000)):
        with capped("sestina", descriptors_allowed) as server, ExitStack() as held:
            for start in [announced + b" " * (2 * 10**6 - 1)] * 60 + [stalls[at % 3] for at in range(count)]:
                held.enter_context(server.connect(start))
            answers = [server.client.send("POST", "/orders", {"lines": [good_line(1)]}) for _ in range(20)]
            slowest, peak = max(answer.seconds for answer in answers), server.daemon.mebibytes()
            what = f"beside {count} stalled connections with {descriptors_allowed} descriptors"
            is_served = all(answer.status == 204 for answer in answers) and slowest < QUICK_SECONDS
            expect(is_served, f"{what}: served in {slowest:.2f} s, peak {peak:.0f} MiB", answers[0])


def check_slow_handlers() -> None:
    """The handlers wait for SQLite's lock, which this process holds."""
    brands = "/catalog/api/v1/brands"
    with capped("shop", HANDLER_TIMEOUT="2", MAX_IN_FLIGHT="3") as server:
        admin = server.client.logged_in("admin", PASSWORD)
        with closing(sqlite3.connect(server.daemon.log.parent / "data/shop.db")) as lock, ThreadPoolExecutor() as pool:

            def at_work(count: int) -> None:
                eventually("the handlers run", lambda: admin.metrics()["http_server_active_requests"] == count)

            lock.execute("BEGIN IMMEDIATE")
            slow = [pool.submit(admin.send, "POST", brands, {"name": f"late {number}"}) for number in range(3)]
            at_work(3)
            shed = admin.send("GET", brands)
            refuses("a request past those in flight", shed, 503, "too busy")
            expect(shed.headers["retry-after"] == "1", "it is told when to retry")
            for answer in slow:
                refuses("a handler that takes too long", answer.result(), 504)
            body = '{"name": "hung up"}'
            headers = f"Authorization: Bearer {admin.token}\r\nContent-Length: {len(body)}\r\n\r\n"
            with server.connect(HEAD.replace(b"/orders", brands.encode()) + (headers + body).encode()):
                at_work(1)
            time.sleep(0.2)
            lock.rollback()
            at_work(0)
        names = [brand["name"] for brand in admin.everything(brands)]
        expect(
            names == ["hung up"], "a change whose client hung up is whole, and those that timed out left nothing", names
        )


def soak(seconds: int) -> None:
    with capped("shop") as server:
        keeper = server.client.logged_in("admin", PASSWORD).new_keeper("keeper")
        stocked, end = keeper.new_known_sku("kettle"), time.monotonic() + seconds

        def mix(_: int) -> Counter[int]:
            statuses: Counter[int] = Counter()
            while time.monotonic() < end:
                name = secrets.token_hex(8)
                # A product holds only so many SKUs.
                if statuses[404] % 500 == 0:
                    skus = keeper.new_product(name)
                answers = [
                    keeper.send("POST", skus, {"code": name, "price": "1"}),
                    keeper.send("POST", ADJUSTMENTS, {"skuId": stocked, "quantity": 1}, {"Idempotency-Key": name}),
                    keeper.send("GET", f"{STOCK}/{stocked}"),
                    keeper.send("GET", f"/catalog/api/v1/products?q={name}"),
                    keeper.send("POST", skus, {"code": 7, name: "x" * 50_000}),
                    keeper.send("GET", f"/{name}"),
                    replace(keeper, token=name).send("GET", STOCK),
                ]
                statuses.update(answer.status for answer in answers)
                server.connect(HEAD).close()
            return statuses

        with ThreadPoolExecutor(4) as pool:
            mixes, samples = pool.map(mix, range(4)), []
            while time.monotonic() < end:
                time.sleep(0.5)
                samples.append(server.daemon.mebibytes("VmRSS"))
            statuses = sum(mixes, Counter())
    size = len(samples) // 5
    fifths = [round(statistics.median(samples[at * size : (at + 1) * size]), 1) for at in range(5)]
    expect(statuses.keys() == {200, 201, 400, 401, 404}, f"the soak made {statuses.total()} requests", statuses)
    # SQLite's page caches fill at first.
    expect(fifths[-1] < fifths[2] * 1.1, f"MiB in each fifth of {seconds} s: {fifths}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--soak", type=int, default=300, metavar="SECONDS")
    arguments = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_NOFILE, (8192, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
    check_sizes()
    check_growth()
    check_slow_clients()
    check_slow_handlers()
    soak(arguments.soak)


if __name__ == "__main__":
    main()
