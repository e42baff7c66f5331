"""Fills the shop's tables by SQL, on SQLite or PostgreSQL."""

import sqlite3
import subprocess
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from uuid import UUID

from support.daemons import installed

# Each table's ids start with its number here.
KINDS = ["organizations", "users", "brands", "categories", "products", "skus", "adjustments", "reservations", "audit"]
# One product has so many SKUs, which is the most.
MOST_SKUS = 1000
# A number that is spread evenly, and follows neither the rows' order nor their times.
SCRAMBLED = "(n * 2654435761 % 4294967291)"
# In a tenth of the names, in a hundredth, in three of them, and in none.
WORDS = ["teapot", "kettle", "samovar", "zeppelin"]
WORD = "CASE WHEN n IN (7, 77, 777) THEN 'samovar' WHEN n % 100 = 1 THEN 'kettle' WHEN n % 10 = 0 THEN 'teapot' ELSE 'cup' END"


def id_of(kind: str, number: int) -> str:
    return str(UUID(f"{KINDS.index(kind):08d}{number:024d}"))


@dataclass(frozen=True)
class Database:
    url: str

    @property
    def is_sqlite(self) -> bool:
        return self.url.startswith("sqlite:")

    def run(self, script: str) -> None:
        if not self.is_sqlite:
            self.rows(script)
            return
        with closing(self.connect_to_sqlite()) as connection:
            connection.executescript(f"PRAGMA cache_size = -500000; BEGIN; {script}; COMMIT; PRAGMA wal_checkpoint")

    def rows(self, query: str) -> list[list[str]]:
        if self.is_sqlite:
            with closing(self.connect_to_sqlite()) as connection:
                return [[str(value) for value in row] for row in connection.execute(query)]
        psql = [str(installed("psql", "postgresql")), "--no-psqlrc", "-Atq", "-v", "ON_ERROR_STOP=1", self.url]
        return [line.split("|") for line in subprocess.check_output(psql, input=query, text=True).splitlines()]

    def connect_to_sqlite(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self.url.removeprefix("sqlite://"), timeout=30)
        connection.create_function("unhex", 1, bytes.fromhex, deterministic=True)
        return connection

    def id(self, kind: str, number: str = "n") -> str:
        start = f"{KINDS.index(kind):08d}"
        if self.is_sqlite:
            return f"unhex(printf('{start}%024d', {number}))"
        return f"('{start}' || lpad(({number})::text, 24, '0'))::uuid"

    def time(self, seconds: str = "n") -> str:
        if self.is_sqlite:
            return f"strftime('%Y-%m-%dT%H:%M:%S+00:00', 1700000000 + {seconds}, 'unixepoch')"
        return f"to_timestamp(1700000000 + {seconds})"

    def insert(self, table: str, count: int, columns: Mapping[str, str]) -> None:
        """Each value is SQL, in which `n` is the row's number, from 0."""
        first = "SELECT CAST(0 AS bigint)"
        numbers = f"WITH RECURSIVE numbers (n) AS ({first} UNION ALL SELECT n + 1 FROM numbers WHERE n < {count - 1})"
        values = ", ".join(columns.values())
        self.run(f"{numbers} INSERT INTO {table} ({', '.join(columns)}) SELECT {values} FROM numbers")


def named(name: str) -> dict[str, str]:
    return {"name": name, "name_key": name}


def skewed(among: int) -> str:
    """A fifth of the rows have number 0, and the others share the rest."""
    return f"CASE WHEN n % 5 = 0 THEN 0 ELSE 1 + n % {among - 1} END"


def fill_catalog(db: Database, count: int) -> None:
    few = count // 10
    times = {"created_at": db.time(), "updated_at": db.time(f"{SCRAMBLED} % {count}")}
    for table in ("brands", "categories"):
        db.insert(table, few, {"id": db.id(table), **named(f"'{table} ' || {SCRAMBLED}"), **times})
    product = {
        "id": db.id("products"),
        "brand_id": db.id("brands", skewed(few)),
        "category_id": db.id("categories", skewed(few)),
        **named(f"{SCRAMBLED} || ' ' || {WORD}"),
        "description": "'Steel, and made to last. Batch ' || n % 997",
        "published": "n % 20 <> 19",
        "owner": "'someone'",
        "version": "1",
    }
    db.insert("products", count, {**product, **times})


def fill(db: Database, count: int) -> None:
    """`count` rows in each large table, and a tenth of that of brands, categories and organizations."""
    few = count // 10
    created = {"created_at": db.time()}
    times = {**created, "updated_at": db.time()}
    fill_catalog(db, count)

    code = {"code": f"'sku-' || {SCRAMBLED}", "code_key": f"'sku-' || {SCRAMBLED}"}
    product = db.id("products", f"CASE WHEN n < {MOST_SKUS} THEN 0 ELSE n END")
    db.insert("skus", count, {"id": db.id("skus"), "product_id": product, **code, "price": "19.5", **times})

    db.insert("organizations", few, {"id": db.id("organizations"), **named(f"'firm ' || {SCRAMBLED}"), **times})
    username = f"'u' || {SCRAMBLED} || {WORD}"
    user = {
        "id": db.id("users"),
        "organization_id": db.id("organizations", skewed(few)),
        **dict.fromkeys(["username", "username_key"], username),
        **dict.fromkeys(["email", "email_key"], f"{username} || '@example.com'"),
        **dict.fromkeys(["first_name", "last_name", "password_hash"], "'x'"),
        "status": "CASE WHEN n < 3 THEN 'BLOCKED' ELSE 'ACTIVE' END",
        "token_epoch": "1",
    }
    db.insert("users", count, {**user, **times})
    db.insert("user_roles", count, {"user_id": db.id("users"), "role": "'ROLE_USER'"})

    # One organization has stock of every SKU, of which 2% are withdrawn.
    own = {"organization_id": db.id("organizations", "0")}
    known = {"withdrawn": "n % 50 = 0", "as_of": "1", "revision": "1"}
    db.insert("known_skus", count, {"id": db.id("skus"), **code, **known})
    db.insert("stock", count, {**own, "sku_id": db.id("skus"), "on_hand": "9", "reserved": "1"})
    movement = {**own, "sku_id": db.id("skus", skewed(count)), "quantity": "1"}
    db.insert("adjustments", count, {"id": db.id("adjustments"), **movement, **created})
    status = "CASE WHEN n < 3 THEN 'HELD' ELSE 'FULFILLED' END"
    db.insert("reservations", count, {"id": db.id("reservations"), **movement, "status": status, **times})

    entry = {
        "id": db.id("audit"),
        "action": "CASE WHEN n < 3 THEN 'DELETE' ELSE 'UPDATE' END",
        "entity": "CASE WHEN n < 3 THEN 'Brand' ELSE 'Product' END",
        "resource_id": f"'thing-' || ({skewed(count)})",
        "status": "CASE WHEN n < 3 THEN 'FAILED' ELSE 'SUCCESS' END",
        "username": "CASE WHEN n < 3 THEN 'ann' ELSE 'admin' END",
        "changes": "'{}'",
    }
    db.insert("sestina_audit", count, {**entry, **created})
