#!/usr/bin/env python3
"""Send the same requests to a real Spring Boot service and to its Sestina twin, which share one live database."""

import json
import secrets
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import jwt

from databases import SERVERS
from support import ROOT, expect
from support.market_requests import DIFFERENCES, FORM, PRODUCTS, SLOPPY, VALID, WRONG, Request
from support.peers import Database
from support.services import Service, running
from support.shop_client import Answer, Client, eventually
from support.spring import all_running, application

SECRET = secrets.token_hex(32)
LEAST_REQUESTS = 100


def token(role: str, secret: str = SECRET, seconds: int = 3600) -> str:
    return jwt.encode({"sub": "ann", "roles": [role], "exp": int(time.time()) + seconds}, secret, "HS256")


TOKENS = {
    "nobody": "",
    "admin": token("ADMIN"),
    "clerk": token("CLERK"),
    "expired": token("ADMIN", seconds=-3600),
    "forger": token("ADMIN", secret=secrets.token_hex(32)),
}


@dataclass(frozen=True)
class Outcome:
    """What must be the same for both services."""

    status: int
    total_count: str | None
    body: object
    # The product that the request was about, as the other service then reads it.
    read_back: object


def comparable(answer: Answer, product_id: object) -> object:
    """Without the time, and without the id of a product that was made for this request."""
    if not answer.text:
        return None
    body = json.loads(answer.text)
    if isinstance(body, dict):
        if "timestamp" in body:
            body["timestamp"] = "TIME"
        if product_id is not None and body.get("id") == product_id:
            body["id"] = "ID"
        for name in {"path", "message"} & body.keys():
            body[name] = body[name].replace(str(product_id), "ID")
    return body


def outcome(request: Request, asked: Client, other: Client) -> Outcome:
    """The other service makes what the request needs, reads what it leaves, and removes that."""
    product_id = other.must("POST", "/products", FORM)["id"] if "{id}" in request.path else None
    caller = Client(asked.port, TOKENS[request.caller])
    answer = caller.send(request.method, request.path.format(id=product_id), request.body, request.headers)
    if answer.status == 201:
        product_id = answer.json["id"]

    read_back = None
    if product_id is not None:
        read_back = comparable(other.send("GET", f"/products/{product_id}"), product_id)
        other.send("DELETE", f"/products/{product_id}")
    return Outcome(answer.status, answer.headers.get("x-total-count"), comparable(answer, product_id), read_back)


def check_same(kind: str, requests: list[Request], succeeds: bool, spring: Client, sestina: Client) -> None:
    faults = []
    for request in requests:
        theirs = outcome(request, spring, sestina)
        ours = outcome(request, sestina, spring)
        is_as_labelled = 200 <= theirs.status < 300 if succeeds else 400 <= theirs.status < 500
        if ours != theirs or not is_as_labelled:
            faults.append(f"{request}\n  Spring:  {theirs}\n  Sestina: {ours}")
    expect(not faults, f"{len(requests)} {kind} requests get the same status and JSON", "\n".join(faults))


def check_differences(spring: Client, sestina: Client) -> None:
    manual = (ROOT / "docs/spring.md").read_text()
    for difference in DIFFERENCES:
        theirs = outcome(difference.request, spring, sestina)
        ours = outcome(difference.request, sestina, spring)
        is_as_said = (theirs.status, ours.status) == (difference.spring_status, difference.sestina_status)
        is_listed = ours != theirs and difference.what in manual
        expect(is_as_said and is_listed, f"the manual lists: {difference.what}", (theirs, ours))


def check_writes_are_shared(spring: Client, sestina: Client) -> None:
    """They take turns to add the products that the lists then show."""
    for index, form in enumerate(PRODUCTS):
        writer, reader = (spring, sestina) if index % 2 == 0 else (sestina, spring)
        written = writer.must("POST", "/products", form)
        read = reader.must("GET", f"/products/{written['id']}")
        expect(read == written and read | form == read, f"one reads {form['sku']} as the other wrote it", read)

    path = f"/products/{spring.must('POST', '/products', FORM)['id']}"
    for version, (writer, late) in enumerate([(sestina, spring), (spring, sestina)]):
        form = FORM | {"note": f"edit {version}"}
        writer.must("PUT", f"{path}?version={version}", form)
        stale = late.send("PUT", f"{path}?version={version}", FORM)
        expect(stale.status == 409, "one's edit makes the other's stale", stale)
    sestina.must("DELETE", path)


def check_failure_is_logged(database: Database, sestina: Service) -> None:
    database.query("ALTER TABLE categories RENAME TO lost")
    answer = sestina.client.send("GET", "/categories")
    expect(answer.status == 500 and "does not exist" not in answer.text, "a 500 does not tell its cause", answer)
    eventually("the 500 is logged", lambda: "request failed" in sestina.log())
    has_both = "does not exist" in sestina.log() and "list_categories" in sestina.log()
    expect(has_both, "its log has the cause, and a backtrace through the handler", sestina.log()[-3000:])


def main() -> None:
    expect(len(VALID + SLOPPY + WRONG) >= LEAST_REQUESTS, f"there are at least {LEAST_REQUESTS} requests")
    with SERVERS["postgres"]() as (server_url, _), tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        database = Database.on(server_url)
        spring_settings = {**database.environment, "SPRING_DATASOURCE_URL": database.jdbc_url, "MARKET_SECRET": SECRET}
        sestina_settings = {
            "DATABASE_URL": database.server._replace(path=f"/{database.name}").geturl(),
            "RUST_BACKTRACE": "1",
            "SESTINA_JWT_SECRET": SECRET,
            "SESTINA_JWT_NO_ISSUER": "true",
            "SESTINA_JWT_NO_AUDIENCE": "true",
        }
        java = application("market/spring", folder, spring_settings)
        with all_running(java.daemon), running("market", folder, sestina_settings) as rust:
            spring = Client(java.client.port, TOKENS["admin"])
            sestina = Client(rust.client.port, TOKENS["admin"])
            check_writes_are_shared(spring, sestina)
            check_same("valid", VALID, True, spring, sestina)
            check_same("sloppy", SLOPPY, True, spring, sestina)
            check_same("wrong", WRONG, False, spring, sestina)
            check_differences(spring, sestina)
            check_failure_is_logged(database, rust)


if __name__ == "__main__":
    main()
