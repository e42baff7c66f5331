#!/usr/bin/env python3
"""Run the shop as an operator would: backups under load, restores, a full disk, abandoned searches and killed jobs."""

import itertools
import resource
import secrets
import shutil
import signal
import socket
import sqlite3
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path

from databases import new_database, postgres, psql
from support import binary, expect, run
from support.rows import Database, fill_catalog
from support.services import Service, prepared, running
from support.shop_client import ADJUSTMENTS, STOCK, Client, eventually
from topology import nats

PASSWORD = secrets.token_urlsafe()
BRANDS = "/catalog/api/v1/brands"
# PostgreSQL's own error for a full disk, from each write and each new table.
FULL_DISK = """
CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
CREATE FUNCTION no_room_for_a_table() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
CREATE TRIGGER no_room BEFORE INSERT ON brands EXECUTE FUNCTION no_room();
CREATE EVENT TRIGGER no_room ON ddl_command_start WHEN TAG IN ('CREATE TABLE AS') EXECUTE FUNCTION no_room_for_a_table()
"""
NewDatabase = Callable[[str], Database]


def settings_for(db: Database) -> dict[str, str]:
    return {"DATABASE_URL": db.url, "ADMIN_PASSWORD": PASSWORD}


def command(db: Database, *arguments: str | Path) -> str:
    return run(binary("shop"), *arguments, "--database-url", db.url).stdout


def check_backup_under_load(folder: Path, db: Database) -> None:
    acknowledged: list[str] = []
    is_done = threading.Event()
    with running("shop", folder, settings_for(db)) as shop, ThreadPoolExecutor(4) as writers:
        admin = shop.client.logged_in("admin", PASSWORD)

        def write() -> None:
            while not is_done.is_set():
                acknowledged.append(admin.must("POST", BRANDS, {"name": secrets.token_hex(8)})["id"])

        writing = [writers.submit(write) for _ in range(4)]
        try:
            eventually("writes go on", lambda: len(acknowledged) > 200)
            before = set(acknowledged)
            command(db, "backup", folder / "backup.db")
            taken_at = len(acknowledged)
            eventually("writes go on after the backup", lambda: len(acknowledged) > taken_at + 50)
        finally:
            is_done.set()
        for writer in writing:
            writer.result()
    expect((folder / "backup.db").stat().st_mode & 0o777 == 0o600, "only its owner can read a backup")

    # The shop was killed, so its latest writes are still beside the database.
    command(db, "restore", folder / "backup.db")
    with running("shop", folder, settings_for(db)) as shop:
        admin = shop.client.logged_in("admin", PASSWORD)
        brands = {brand["id"] for brand in admin.everything(BRANDS)}
        audited = {entry["resourceId"] for entry in admin.everything("/audit/api/v1/entries?entity=Brand")}
    expect(before <= brands < set(acknowledged), f"a backup under load has all {len(before)} earlier writes")
    expect(brands == audited, f"and each of its {len(brands)} brands has its audit entry")
    [old] = folder.glob(f"{Path(db.url).name}.replaced-*[0-9]")
    kept = Database(f"sqlite://{old}").rows("SELECT count(*) FROM brands")
    expect(kept == [[str(len(acknowledged))]], "the database that it replaced is kept whole", kept)


def copy_of(db: Database, new: NewDatabase) -> Database:
    """As a database's own tools would make one, with nothing that Sestina could note."""
    if not db.is_sqlite:
        server, name = db.url.rsplit("/", 1)
        psql(f"{server}/postgres", f"CREATE DATABASE copied TEMPLATE {name}")
        return Database(f"{server}/copied")
    copy = new("copied")
    with closing(db.connect_to_sqlite()) as source, closing(sqlite3.connect(copy.url.removeprefix("sqlite://"))) as to:
        source.backup(to)
    return copy


def check_split_databases(folder: Path, new: NewDatabase) -> None:
    shutil.rmtree(folder / "nats", ignore_errors=True)
    nats_url, broker = nats(folder)
    main_db = new("catalog")
    shared = {"NATS_URL": nats_url, "SERVICE_SECRET": secrets.token_hex(24)}
    main = prepared("shop", folder, {})
    inventory = prepared("shop", folder, {})
    places = {"auth": main, "iam": main, "inventory": inventory}
    shared["SERVICE_URLS"] = ",".join(
        f"{name}=http://127.0.0.1:{own.client.port}/{name}" for name, own in places.items()
    )

    def configure(service: Service, db: Database, names: str) -> None:
        service.daemon.settings = {**shared, **settings_for(db), "SERVICES": names, "PORT": str(service.client.port)}

    configure(main, main_db, "auth,iam,catalog")
    configure(inventory, new("inventory"), "inventory")
    with broker, main.daemon, inventory.daemon:
        admin = main.client.logged_in("admin", PASSWORD)
        keeper = admin.new_keeper("keeper")
        in_inventory = Client(inventory.client.port, keeper.token)
        skus = keeper.new_product("kettle")
        sku = keeper.must("POST", skus, {"code": "first", "price": "1"})["id"]

        def reaches_inventory(code: str) -> None:
            eventually(
                f"the inventory has `{code}`", lambda: f'"{code}"' in in_inventory.send("GET", f"{STOCK}/{sku}").text
            )

        def rename(code: str) -> None:
            keeper.must("PUT", f"{skus}/{sku}", {"code": code, "price": "1"})
            reaches_inventory(code)

        reaches_inventory("first")
        main.daemon.stop()
        copy = copy_of(main_db, new)
        main.daemon.start()
        for number in range(10):
            rename(f"lost-{number}")

        main.daemon.stop()
        configure(main, copy, "auth,iam,catalog")
        main.daemon.start()
        command(copy, "republish-skus")
        reaches_inventory("first")
        rename("latest")
        print("ok: after a restore, both `republish-skus` and a change reach the inventory")

        in_inventory.must("POST", ADJUSTMENTS, {"skuId": sku, "quantity": 5})
        user = keeper.must("GET", "/iam/api/v1/users/me")
        admin.must("PATCH", f"/iam/api/v1/users/{user['id']}", {"organizationId": None})
        refused = admin.send("DELETE", f"/iam/api/v1/organizations/{user['organizationId']}")
        expect(refused.status == 409, "iam asks an inventory that runs apart before it deletes", refused)

        tokens = main.client.must("POST", "/auth/api/v1/login", {"username": "admin", "password": PASSWORD})
        leaving = Client(inventory.client.port, tokens["accessToken"])
        statuses = [leaving.send("GET", STOCK).status]
        main.client.must("POST", "/auth/api/v1/logout", {"refreshToken": tokens["refreshToken"]})
        time.sleep(2)
        statuses.append(leaving.send("GET", STOCK).status)
        expect(statuses == [403, 401], "and a logout ends a token there too, within 2 s", statuses)


def check_no_room(folder: Path, db: Database) -> None:
    shop = prepared("shop", folder, settings_for(db))
    # The signal would end a process that passes its limit, where a full disk gives an error.
    shop.daemon.command = ["/bin/sh", "-c", "trap '' XFSZ; exec \"$0\"", binary("shop")]
    with shop.daemon:
        admin = shop.client.logged_in("admin", PASSWORD)

        def statuses(name: str) -> list[int]:
            return [
                admin.send("POST", BRANDS, {"name": name}).status,
                *(admin.send("GET", "/health/ready").status for _ in range(2)),
            ]

        def limit_files(size: int) -> None:
            resource.prlimit(shop.daemon.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

        if db.is_sqlite:
            limit_files(50_000)
            expect(admin.send("GET", "/health/ready").status == 503, "a size limit shows before any write fails")
        else:
            db.run(FULL_DISK)
        found = statuses("full")
        expect(found == [503, 503, 503], "with no room to write, the shop is not ready", found)

        if db.is_sqlite:
            limit_files(resource.RLIM_INFINITY)
        else:
            db.run("DROP EVENT TRIGGER no_room; DROP TRIGGER no_room ON brands")
        found = [admin.send("GET", "/health/ready").status, *statuses("free")]
        expect(found == [200, 201, 200, 200], "and with room, it is again", found)


def check_abandoned_searches(folder: Path, db: Database) -> None:
    command(db, "migrate")
    fill_catalog(db, 1000)
    # Two letters have no index, and are looked for in every long description.
    long_text = "printf('%.*c', 9000, 'z')" if db.is_sqlite else "repeat('z', 9000)"
    db.run(f"UPDATE products SET description = {long_text}")
    columns = "brand_id, category_id, name, name_key, description, published, owner, version, created_at, updated_at"
    new_id = "randomblob(16)" if db.is_sqlite else "gen_random_uuid()"
    for _ in range(3):
        db.run(f"INSERT INTO products (id, {columns}) SELECT {new_id}, {columns} FROM products")

    with running("shop", folder, settings_for(db)) as shop:
        search = "/catalog/api/v1/products?q=zq"
        alone = shop.client.send("GET", search)
        expect(alone.status == 200, f"one slow search takes {alone.seconds:.1f} s")
        for _ in range(12):
            with socket.create_connection(("127.0.0.1", shop.client.port)) as connection:
                connection.sendall(f"GET {search} HTTP/1.1\r\nHost: shop\r\n\r\n".encode())
                time.sleep(0.02)
        answers = [shop.client.send("GET", path) for path in ("/health/ready", BRANDS)]
        expect(
            [own.status for own in answers] == [200, 200],
            "twelve abandoned ones leave the shop ready, and serving",
            answers,
        )
        eventually("no search is left", lambda: shop.client.metrics()["http_server_active_requests"] == 0)
        before = shop.daemon.cpu_seconds()
        time.sleep(0.5)
        busy = shop.daemon.cpu_seconds() - before
        expect(busy < 0.25, "and none of them goes on", busy)


def check_killed_job(folder: Path, db: Database) -> None:
    settings = {"DATABASE_URL": db.url, "TICKS": "* * * * * *"}
    with running("tally", folder, settings) as first, running("tally", folder, settings) as second:
        for _ in range(3):
            counts = [own.log().count("ticked") for own in (first, second)]

            def at_work(counts: list[int] = counts) -> list[Service]:
                return [
                    own for own, count in zip((first, second), counts, strict=True) if own.log().count("ticked") > count
                ]

            eventually("a job is halfway", lambda: bool(at_work()), every=0.01)
            victim = at_work()[0]
            victim.daemon.stop(signal.SIGKILL)
            time.sleep(2)
            victim.daemon.start()
        begun = sum(own.log().count("ticked") for own in (first, second))
        time.sleep(0.5)

    times = sorted(int(due) for [due] in db.rows("SELECT due FROM ticks"))
    is_each_once = all(later == earlier + 1 for earlier, later in itertools.pairwise(times))
    expect(
        is_each_once and len(times) > 5,
        f"with 3 kills in {begun} tries, a job ran once for each of its {len(times)} times",
        times,
    )


def check_all(folder: Path, new: NewDatabase) -> None:
    check_split_databases(folder, new)
    check_no_room(folder, new("room"))
    check_abandoned_searches(folder, new("searches"))
    check_killed_job(folder, new("jobs"))


def main() -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        print("-- on sqlite", flush=True)
        check_backup_under_load(folder, Database(f"sqlite://{folder}/load.db"))
        check_all(folder, lambda name: Database(f"sqlite://{folder}/{name}.db"))

        print("-- on postgres", flush=True)
        server = stack.enter_context(postgres())[0]
        check_all(folder, lambda name: Database(new_database(server, name)))


if __name__ == "__main__":
    main()
