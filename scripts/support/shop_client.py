"""A client of the shop for the checks that break things: it reports a broken connection as an answer."""

import http.client
import json
import secrets
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from prometheus_client.openmetrics.parser import text_string_to_metric_families

Json = dict[str, Any]
PATIENCE_SECONDS = 60
STOCK = "/inventory/api/v1/stock"
ADJUSTMENTS = "/inventory/api/v1/adjustments"
RESERVATIONS = "/inventory/api/v1/reservations"


@dataclass(frozen=True)
class Answer:
    status: int
    """0 if the connection broke."""
    headers: Mapping[str, str]
    text: str
    seconds: float

    @cached_property
    def json(self) -> Json:
        return dict(json.loads(self.text))


@dataclass(frozen=True)
class Client:
    port: int
    token: str = ""
    address: str = "127.0.0.1"

    def send(self, method: str, path: str, body: object = None, headers: Mapping[str, str] | None = None) -> Answer:
        connection = http.client.HTTPConnection("127.0.0.1", self.port, PATIENCE_SECONDS, (self.address, 0))
        credentials = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        payload = body if body is None or isinstance(body, bytes | Iterator) else json.dumps(body)
        started = time.monotonic()
        try:
            every_header = {"Content-Type": "application/json", **credentials, **(headers or {})}
            connection.request(method, path, payload, every_header)
            response = connection.getresponse()
            found = {name.lower(): value for name, value in response.getheaders()}
            return Answer(response.status, found, response.read().decode(), time.monotonic() - started)
        except (OSError, http.client.HTTPException) as error:
            return Answer(0, {}, repr(error), time.monotonic() - started)
        finally:
            connection.close()

    def must(self, method: str, path: str, body: object = None) -> Json:
        answer = self.send(method, path, body)
        if not 200 <= answer.status < 300:
            sys.exit(f"FAILED: {method} {path}: {answer}")
        return answer.json if answer.text else {}

    def everything(self, path: str) -> list[Json]:
        url = f"{path}{'&' if '?' in path else '?'}size=200"
        page = self.must("GET", url)
        items = list(page["items"])
        while page["hasNext"]:
            page = self.must("GET", f"{url}&cursor={page['nextCursor']}")
            items += page["items"]
        return items

    def metrics(self) -> dict[str, float]:
        """Summed over their labels. The parser refuses what Prometheus would."""
        totals: dict[str, float] = {}
        for family in text_string_to_metric_families(self.send("GET", "/metrics").text):  # type: ignore[no-untyped-call]
            for sample in family.samples:
                totals[sample.name] = totals.get(sample.name, 0) + sample.value
        return totals

    def logged_in(self, username: str, password: str) -> Self:
        tokens = self.must("POST", "/auth/api/v1/login", {"username": username, "password": password})
        return replace(self, token=tokens["accessToken"])

    def new_keeper(self, name: str) -> Self:
        """An admin makes a user who edits the catalog, and keeps the stock of an organization of their own."""
        password = secrets.token_urlsafe()
        person = {"username": name, "email": f"{name}@example.com", "firstName": "A", "lastName": "B"}
        user = "/iam/api/v1/users/" + self.must("POST", "/auth/api/v1/register", {**person, "password": password})["id"]
        organization = self.must("POST", "/iam/api/v1/organizations", {"name": name})
        self.must("PATCH", user, {"organizationId": organization["id"]})
        for role in ("STOCK_KEEPER", "CATALOG_EDITOR"):
            self.must("PUT", f"{user}/roles/{role}")
        return self.logged_in(name, password)

    def new_product(self, name: str) -> str:
        """Returns the URL of its SKUs."""
        brand, category = (
            self.must("POST", f"/catalog/api/v1/{to}", {"name": name}) for to in ("brands", "categories")
        )
        listing = {"name": name, "brandId": brand["id"], "categoryId": category["id"], "published": True}
        return f"/catalog/api/v1/products/{self.must('POST', '/catalog/api/v1/products', listing)['id']}/skus"

    def new_known_sku(self, code: str) -> str:
        sku = str(self.must("POST", self.new_product(code), {"code": code, "price": "1"})["id"])
        eventually("inventory learns of a SKU", lambda: self.send("GET", f"{STOCK}/{sku}").status == 200)
        return sku


def eventually(what: str, holds: Callable[[], bool], every: float = 0.1) -> float:
    """Returns how many seconds it took."""
    started = time.monotonic()
    while not holds():
        if time.monotonic() - started > PATIENCE_SECONDS:
            sys.exit(f"FAILED: {what}, within {PATIENCE_SECONDS} s")
        time.sleep(every)
    return time.monotonic() - started
