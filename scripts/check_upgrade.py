#!/usr/bin/env python3
"""Upgrade a running shop of the last release: its database, its tokens and its own client must still work.

It builds that release, so run it before a release and not in CI.
"""

import secrets
import shutil
import tempfile
import unicodedata
from dataclasses import replace
from pathlib import Path

from check_release import extract, last_release
from databases import postgres
from support import TARGET, expect, run
from support.services import prepared, running
from support.shop_client import RESERVATIONS, STOCK, Client, eventually

PASSWORD = secrets.token_urlsafe() + unicodedata.normalize("NFD", "é")


def released_shop(folder: Path) -> Path:
    source = folder / "release"
    source.mkdir()
    extract(last_release(), source)
    target = TARGET / "last-release"
    run("cargo", "build", "--locked", "--bin=shop", "--target-dir", target, cwd=source)
    return Path(shutil.copy(target / "debug/shop", folder / "released-shop"))


def check(folder: Path, released: Path, url: str) -> None:
    settings = {"DATABASE_URL": url, "ADMIN_PASSWORD": PASSWORD, "SERVICE_SECRET": secrets.token_hex(24)}
    old = prepared("shop", folder, settings)
    old.daemon.command = [released]
    with old.daemon:
        tokens = old.client.must("POST", "/auth/api/v1/login", {"username": "admin", "password": PASSWORD})
        keeper = replace(old.client, token=tokens["accessToken"]).new_keeper("keeper")
        sku = keeper.new_known_sku("kettle")
        keeper.must("POST", "/inventory/api/v1/adjustments", {"skuId": sku, "quantity": 5})
        keeper.must("POST", RESERVATIONS, {"skuId": sku, "quantity": 2})
        hidden = keeper.new_product("draft")
        keeper.must("PATCH", hidden.removesuffix("/skus"), {"published": False})
        keeper.must("POST", hidden, {"code": "draft", "price": "1"})
        eventually("the release shows an unpublished SKU", lambda: len(keeper.everything(STOCK)) == 2)

    with running("shop", folder, settings) as new:
        keeper = replace(keeper, port=new.client.port)
        stock = [(own["code"], own["available"]) for own in keeper.everything(STOCK)]
        expect(
            stock == [("kettle", 3)], "the release's token reads the release's stock, less what is unpublished", stock
        )
        found = keeper.must("GET", "/catalog/api/v1/products?q=ETTL")
        expect(found["totalCount"] == 1, "a search finds its product", found)
        refreshed = new.client.send("POST", "/auth/api/v1/refresh", {"refreshToken": tokens["refreshToken"]})
        expect(refreshed.status == 200, "its refresh token works", refreshed)
        admin = new.client.logged_in("admin", unicodedata.normalize("NFC", PASSWORD))

        # A released catalog asks today's auth and iam through the client that its release generated.
        urls = ",".join(f"{name}=http://127.0.0.1:{new.client.port}/{name}" for name in ("auth", "iam"))
        apart = {**settings, "SERVICES": "catalog", "SERVICE_URLS": urls, "DATABASE_URL": "sqlite::memory:"}
        catalog = prepared("shop", folder, apart)
        catalog.daemon.command = [released]
        with catalog.daemon:
            added = Client(catalog.client.port, admin.token).send("POST", "/catalog/api/v1/brands", {"name": "Acme"})
        expect(added.status == 201, "its password logs in, and its own client reads today's answers", added)


def main() -> None:
    with tempfile.TemporaryDirectory() as name, postgres() as (url, _):
        folder = Path(name)
        released = released_shop(folder)
        check(folder, released, "sqlite://shop.db")
        check(folder, released, url)


if __name__ == "__main__":
    main()
