#!/usr/bin/env python3
"""Fill the shop with more and more rows, and time every read that its contracts offer, with each sort and filter."""

import argparse
import http.client
import json
import re
import secrets
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from databases import new_database, postgres
from support import binary, expect, run, table
from support.rows import WORDS, Database, fill, id_of
from support.services import running
from support.shop_client import Client

MOST_RATIO = 3
# Caches make the same work somewhat dearer in a larger table.
MOST_RATIO_TO_ROWS = 2
MOST_RATIO_FOR_A_TOKEN = 8
COMMON_AND_RARE = (0, 2)
FILTERS = {
    "q": WORDS,
    "brandId": [id_of("brands", number) for number in COMMON_AND_RARE],
    "categoryId": [id_of("categories", number) for number in COMMON_AND_RARE],
    "organizationId": [id_of("organizations", number) for number in COMMON_AND_RARE],
    "skuId": [id_of("skus", number) for number in COMMON_AND_RARE],
    "resourceId": ["thing-0", "thing-2", "thing-2&username=admin", "thing-2&action=UPDATE&status=SUCCESS"],
    "resourceIds": ["thing-2&resourceIds=thing-3"],
    "excludedResourceIds": ["thing-0"],
    "excludedActions": ["DELETE"],
    "action": ["UPDATE", "DELETE"],
    "entity": ["Product", "Brand"],
    "username": ["admin", "ann"],
    "from": ["2023-11-14T22:20:00Z"],
    "to": ["2023-11-14T22:20:00Z"],
}
OF_A_PAGE = {"page", "size", "offset", "cursor", "sort", "count"}
Json = dict[str, Any]


@dataclass(frozen=True)
class Read:
    operation: str
    url: str
    is_page: bool = False

    @property
    def first_page(self) -> str:
        return f"{self.url}&count=false" if self.is_page else self.url


class Shop:
    """One connection to a shop, as its admin."""

    def __init__(self, admin: Client) -> None:
        self.admin = admin
        self.connection = http.client.HTTPConnection("127.0.0.1", admin.port, timeout=120)

    def seconds(self, url: str, has_token: bool = True) -> float:
        """The connection may have been idle for too long."""
        try:
            return self.timed(url, has_token)
        except (http.client.RemoteDisconnected, ConnectionError):
            self.connection.close()
            return self.timed(url, has_token)

    def timed(self, url: str, has_token: bool) -> float:
        headers = {"Authorization": f"Bearer {self.admin.token}"} if has_token else {}
        started = time.perf_counter()
        self.connection.request("GET", url, headers=headers)
        response = self.connection.getresponse()
        body = response.read()
        if response.status != 200:
            expect(False, f"GET {url}", body)
        return time.perf_counter() - started


def resolved(document: Json, node: Json) -> Json:
    while "$ref" in node:
        reference, node = node["$ref"], document
        for name in reference.split("/")[1:]:
            node = node[name]
    return node


def with_ids(admin: Client, path: str) -> str:
    def own_id(found: re.Match[str]) -> str:
        kind = {"stock": "skus", "entries": "audit"}.get(found[1], found[1])
        if kind in ("roles", "permissions"):
            return f"{kind}/{admin.must('GET', f'/iam/api/v1/{kind}')['items'][0]['id']}"
        return f"{found[1]}/{id_of(kind, 0)}"

    return re.sub(r"(\w+)/\{\w+\}", own_id, path)


def reads(admin: Client) -> Iterator[Read]:
    """A filter that this script has no value for is an error, so that no new one goes untimed."""
    for contract in admin.must("GET", "/info")["contracts"]:
        document = admin.must("GET", contract["url"])
        for path, item in document["paths"].items():
            if "get" not in item or path.startswith("/internal"):
                continue
            name = item["get"]["operationId"]
            url = contract["url"].removesuffix("/openapi.json") + with_ids(admin, path)
            declared = (resolved(document, own) for own in item["get"].get("parameters", []))
            query = {own["name"]: own for own in declared if own["in"] == "query"}
            if "sort" not in query:
                yield Read(name, url)
                continue
            filters = [""]
            for parameter in sorted(query.keys() - OF_A_PAGE):
                values = resolved(document, query[parameter]["schema"]).get("enum") or FILTERS[parameter]
                filters += [f"&{parameter}={value}" for value in values]
            for field in query["sort"]["x-sortable"]:
                for direction in ("asc", "desc"):
                    yield from (Read(name, f"{url}?sort={field},{direction}{own}", True) for own in filters)


def samples(shops: list[Shop], url: str, rounds: int) -> list[tuple[float, ...]]:
    """The sizes take turns, so that a slow moment of the machine hits them alike."""
    times = [[shop.seconds(url) for shop in shops] for _ in range(rounds + 1)][1:]
    return list(zip(*times, strict=True))


def medians(shops: list[Shop], url: str, rounds: int) -> list[float]:
    return [statistics.median(of_one) for of_one in samples(shops, url, rounds)]


def check_token_on_a_new_database(shop: Shop) -> None:
    url = shop.admin.new_product("first").removesuffix("/skus")
    shop.admin, admin = shop.admin.new_keeper("keeper"), shop.admin
    pairs = [(shop.seconds(url), shop.seconds(url, has_token=False)) for _ in range(40)]
    shop.admin = admin
    with_token, without = map(statistics.median, zip(*pairs, strict=True))
    ratio = with_token / without
    expect(ratio < MOST_RATIO_FOR_A_TOKEN, f"on a new database, a token makes a read {ratio:.1f} times as slow")


def filled_shops(stack: ExitStack, server: str | None, sizes: list[int], analyzes: bool) -> list[Shop]:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    password = secrets.token_urlsafe()
    shops = []
    for size in sizes:
        db = Database(new_database(server, f"rows_{size}") if server else f"sqlite://{folder}/{size}.db")
        run(binary("shop"), "migrate", "--database-url", db.url)
        settings = {"DATABASE_URL": db.url, "ADMIN_PASSWORD": password, "RUST_LOG": "warn"}
        with running("shop", folder, settings) as new:
            if size == sizes[0]:
                check_token_on_a_new_database(Shop(new.client.logged_in("admin", password)))
        fill(db, size)
        if server and analyzes:
            db.run("VACUUM ANALYZE")
        shops.append(stack.enter_context(running("shop", folder, settings)).client)

    admins = [client.logged_in("admin", password) for client in shops]
    for admin in admins:
        me = admin.must("GET", "/iam/api/v1/users/me")["id"]
        admin.must("PATCH", f"/iam/api/v1/users/{me}", {"organizationId": id_of("organizations", 0)})
    return [Shop(admin) for admin in admins]


def measure(shops: list[Shop], sizes: list[int], rounds: int) -> list[str]:
    """Prints each operation's worst read, and returns what grew too fast."""
    too_slow = []
    worst: dict[str, tuple[float, list[float], Read]] = {}
    counted: dict[str, float] = {}
    all_reads = list(reads(shops[0].admin))
    for read in all_reads:
        # Roles and permissions have other ids in each shop, and are as few in all.
        if re.search("/(roles|permissions)/", read.url):
            continue
        times = medians(shops, read.first_page, rounds)
        if times[-1] > MOST_RATIO * times[0]:
            # Growth is in every request, and a wait for a busy core is not.
            times = [min(of_one) for of_one in samples(shops, read.first_page, 3 * rounds)]
        ratio = times[-1] / times[0]
        worst[read.operation] = max(
            worst.get(read.operation, (0, times, read)), (ratio, times, read), key=lambda own: own[0]
        )
        if ratio > MOST_RATIO:
            too_slow.append(f"{read.first_page}: {ratio:.1f} times")

        # A count is the same for each sort.
        if read.is_page and re.search(r"sort=(name|username|code),asc|(ents|ions|ries)\?sort=createdAt,desc", read.url):
            steps = zip(pairwise(medians(shops, read.url, 3)), pairwise(sizes), strict=True)
            growth = max(later / earlier / (more / fewer) for (earlier, later), (fewer, more) in steps)
            counted[read.operation] = max(counted.get(read.operation, 0), growth)
            if growth > MOST_RATIO_TO_ROWS:
                too_slow.append(f"{read.url}: {growth:.1f} times as fast as its rows")

    header = [
        "operation",
        *(f"ms at {size:,}" for size in sizes),
        "ratio",
        "with its count, to the rows",
        "its worst read",
    ]
    rows = [
        [name, *(f"{own * 1000:.1f}" for own in times), f"{ratio:.1f}", f"{counted.get(name, 0):.2f}", read.url]
        for name, (ratio, times, read) in worst.items()
    ]
    table(header, rows)
    print(f"\n{len(all_reads)} reads")
    return too_slow


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[10_000, 100_000, 1_000_000])
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--only", choices=["sqlite", "postgres"])
    parser.add_argument("--no-analyze", action="store_true", help="leave PostgreSQL with no statistics")
    arguments = parser.parse_args()
    too_slow = []
    for name in [arguments.only] if arguments.only else ["sqlite", "postgres"]:
        print(f"-- on {name}", flush=True)
        with ExitStack() as stack:
            server = stack.enter_context(postgres("--autovacuum=off"))[0] if name == "postgres" else None
            shops = filled_shops(stack, server, arguments.rows, not arguments.no_analyze)
            too_slow += [f"{name}: {line}" for line in measure(shops, arguments.rows, arguments.rounds)]
    expect(
        not too_slow,
        f"no first page takes over {MOST_RATIO} times as long, and no count outgrows its rows",
        json.dumps(too_slow, indent=1),
    )


if __name__ == "__main__":
    main()
