#!/usr/bin/env python3
"""Run schemathesis on each of the shop's contracts as an admin: no 5xx, no undocumented status, no broken response."""

import argparse
import json
import re
import secrets
import tempfile
from pathlib import Path

from support import Server, binary, expect, run, serving

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
# Made-up ids are of nothing, so real ones are mixed in, for requests to get past their first lookup.
CONFIG = """
[dictionaries.ids]
values = {ids}
[parameters]
"path.id" = {{ dictionary = "ids", probability = 0.7 }}
"path.skuId" = {{ dictionary = "ids", probability = 0.7 }}
"body.skuId" = {{ dictionary = "ids", probability = 0.8 }}
"body.brandId" = {{ dictionary = "ids", probability = 0.8 }}
"body.categoryId" = {{ dictionary = "ids", probability = 0.8 }}
# It would find the admin's id in the token, and a new password ends that token.
[[operations]]
include-operation-id = "resetPassword"
parameters = {{ "path.id" = "{shopper}" }}
"""


def without_default_responses(shop: Server, url: str) -> object:
    """A `default` response would document every status."""
    document = shop.call("GET", url)[1]
    for item in document["paths"].values():
        for operation in (value for value in item.values() if isinstance(value, dict)):
            operation["responses"].pop("default", None)
    return document


def seed(shop: Server, token: str) -> list[str]:
    """The first id is a shopper's."""

    def add(path: str, **body: object) -> str:
        status, made = shop.call("POST", path, body, token=token)
        expect(status == 201, f"{path} is seeded", made)
        return str(made["id"])

    brand, category = add("/catalog/api/v1/brands", name="Acme"), add("/catalog/api/v1/categories", name="Kettles")
    product = add("/catalog/api/v1/products", name="Kettle", brandId=brand, categoryId=category, published=True)
    person = {"username": "ann", "email": "ann@example.com", "firstName": "A", "lastName": "B"}
    # Stock is an organization's.
    own = {"organizationId": add("/iam/api/v1/organizations", name="South")}
    shop.call(
        "PATCH", f"/iam/api/v1/users/{shop.call('GET', '/iam/api/v1/users/me', token=token)[1]['id']}", own, token
    )
    return [
        add("/auth/api/v1/register", password=secrets.token_urlsafe(), **person),
        *(brand, category, product),
        add(f"/catalog/api/v1/products/{product}/skus", code="K1", price="1.50"),
        add("/iam/api/v1/roles", name="clerk"),
        add("/iam/api/v1/permissions", name="desk:bell:ring"),
        add("/iam/api/v1/organizations", name="North"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--examples", default="25", help="the most generated requests for each operation")
    parser.add_argument("--seed", default="7")
    parser.add_argument("--database-url", default="sqlite://shop.db", help="a database that may be filled with noise")
    arguments = parser.parse_args()
    settings = {"ADMIN_PASSWORD": secrets.token_urlsafe(), "DATABASE_URL": arguments.database_url}
    with tempfile.TemporaryDirectory() as name, serving(binary("shop"), cwd=Path(name), settings=settings) as shop:
        folder, token = Path(name), shop.admin_token(settings["ADMIN_PASSWORD"])
        ids = seed(shop, token)
        (folder / "schemathesis.toml").write_text(CONFIG.format(ids=json.dumps(ids), shopper=ids[0]))
        for contract in shop.call("GET", "/info")[1]["contracts"]:
            (folder / "contract.json").write_text(json.dumps(without_default_responses(shop, contract["url"])))
            base = f"http://127.0.0.1:{shop.port}{contract['url'].removesuffix('/openapi.json')}"
            options = ["--url", base, "--checks", CHECKS, "--header", f"Authorization: Bearer {token}", "--no-color"]
            bounds = ["--max-examples", arguments.examples, "--seed", arguments.seed, "--workers", "1"]
            done = run("schemathesis", "run", "contract.json", *options, *bounds, cwd=folder, must_pass=False)
            passed = re.search(r"\d+ generated, [1-9]\d* passed", done.stdout)
            summary = f"{contract['title']}: {passed[0] if passed else 'nothing passed'}"
            expect(done.returncode == 0 and passed is not None, summary, done.stdout[-20000:])
            still_admin = shop.call("GET", "/iam/api/v1/users", token=token)[0] == 200
            expect(still_admin, "the token was an admin's to the end")


if __name__ == "__main__":
    main()
