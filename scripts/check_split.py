#!/usr/bin/env python3
"""Try the split shop through its gateway: routes, the service credential, traces, dead letters and overselling."""

import json
import socket
import subprocess
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from urllib.parse import urlsplit

from opentelemetry.proto.trace.v1.trace_pb2 import Span

from support import binary, expect
from support.collector import collector
from support.shop_client import ADJUSTMENTS, RESERVATIONS, STOCK, Client, eventually
from topology import SERVICES, Topology, topology

TRACE, PARENT = "4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"


def check_gateway(shop: Topology, admin: Client) -> None:
    listed = {contract["title"]: contract["url"] for contract in admin.must("GET", "/docs/index.json")["contracts"]}
    served = [Client(shop.of(name)[0].port).must("GET", "/info")["contracts"] for name in SERVICES]
    expect(listed == {own["title"]: own["url"] for [own] in served}, "each process runs one service, and /docs has all")
    expect(all(admin.send("GET", url).status == 200 for url in ["/docs", *listed.values()]), "the docs are served")
    me = admin.must("GET", "/iam/api/v1/users/me")["id"]
    inner = ["/iam/internal", "/iam/%69nternal", "/iam/api/../internal", "//iam//internal", "/iam/internal/../api"]
    hidden = [admin.send("GET", url) for url in ["/metrics", "/info", *(f"{at}/v1/entitlements/{me}" for at in inner)]]
    expect(all(answer.json["error"] == "NOT_FOUND" for answer in hidden), "/internal and /metrics are hidden", hidden)
    direct = replace(admin, port=shop.of("iam")[0].port).send("GET", f"/iam/internal/v1/entitlements/{me}")
    expect(direct.status == 403, "behind the gateway, /internal refuses even an admin", direct)
    odd = admin.send("GET", '/a"b\\', headers={"X-Request-Id": '"'})
    expect(odd.json["requestId"] == odd.headers["x-request-id"] != '"', "the gateway's errors stay JSON", odd)

    addresses = []
    for port in (shop.port, shop.of("catalog")[0].port):
        sender = replace(admin, port=port, address="127.0.0.9")
        brand = sender.send("POST", "/catalog/api/v1/brands", {"name": str(port)}, {"X-Forwarded-For": "192.0.2.1"})
        addresses += [
            entry["address"] for entry in admin.everything(f"/audit/api/v1/entries?resourceId={brand.json['id']}")
        ]
    expect(addresses == ["127.0.0.9"] * 2, "only the gateway is believed about a client's address", addresses)


def check_reservations(shop: Topology, north: Client, south: Client) -> None:
    sku = north.new_known_sku("kettle")
    north.must("POST", ADJUSTMENTS, {"skuId": sku, "quantity": 50})
    start = threading.Barrier(200)

    def reserve(number: int) -> int:
        start.wait()
        key = {"Idempotency-Key": str(number)} if number % 4 < 2 else {}
        return north.send("POST", RESERVATIONS, {"skuId": sku, "quantity": 1}, key).status

    def served() -> list[float]:
        return [
            Client(own.port).metrics().get("http_server_request_duration_seconds_count", 0)
            for own in shop.of("inventory")
        ]

    before = served()
    with ThreadPoolExecutor(200) as pool:
        statuses = Counter(pool.map(reserve, range(200)))
    shares = [int(now - then) for now, then in zip(served(), before, strict=True)]
    expect(statuses == {201: 50, 409: 150} and min(shares) > 50, f"200 reservations over {shares}: {dict(statuses)}")
    held = north.everything(RESERVATIONS)
    expect(len(held) == north.must("GET", f"{STOCK}/{sku}")["reserved"] == 50, "50 units are reserved")
    seen = (
        south.must("GET", f"{STOCK}/{sku}")["onHand"],
        south.everything(RESERVATIONS),
        south.everything(ADJUSTMENTS),
    )
    refused = south.send("DELETE", f"{RESERVATIONS}/{held[0]['id']}").status
    expect(seen == (0, [], []) and refused == 404, "another organization sees none of it", seen)


def check_trace(shop: Topology, keeper: Client, spans: list[Span]) -> None:
    keeper.send(
        "POST", keeper.new_product("pot"), {"code": "pot", "price": "1"}, {"traceparent": f"00-{TRACE}-{PARENT}-01"}
    )

    def traced() -> dict[str, Span]:
        return {span.name: span for span in spans if span.trace_id.hex() == TRACE}

    eventually("the collector gets both spans", lambda: {"createSku", "getEntitlements"} <= traced().keys())
    outer, inner = traced()["createSku"], traced()["getEntitlements"]
    expect((outer.parent_span_id.hex(), inner.parent_span_id) == (PARENT, outer.span_id), "a trace spans two services")
    expect(
        all(TRACE in "".join(own.daemon.log.read_text() for own in shop.of(name)) for name in ("catalog", "iam")),
        "both log it",
    )


def check_dead_letters(shop: Topology) -> None:
    broker = urlsplit(shop.settings["NATS_URL"])
    login = json.dumps({"user": broker.username, "pass": broker.password, "verbose": False})
    with socket.create_connection(("127.0.0.1", broker.port or 0), 10) as connection, connection.makefile() as lines:
        connection.sendall(f"CONNECT {login}\r\nPUB events.stray 7\r\nno JSON\r\nPING\r\n".encode())
        expect(any(line.startswith("PONG") for line in lines), "a stray message is on the stream")
    inventory = shop.of("inventory")[0]

    def operate(*command: str) -> str:
        quiet = {**(inventory.daemon.settings or {}), "RUST_LOG": "off"}
        return subprocess.check_output([*inventory.daemon.command, *command], env=quiet, text=True)

    def dead() -> float:
        return Client(inventory.port).metrics()["inbox_dead_letters"]

    eventually("it becomes a dead letter", lambda: dead() == 1)
    letter = json.loads(operate("dead-letters"))
    expect(
        letter["message"] == "no JSON" and operate("replay-dead-letters", "all").split()[-1] == "1", "it is replayed"
    )
    eventually("it fails again", lambda: dead() == 1)
    operate("discard-dead-letters", letter["id"])
    expect(dead() == 0, "it is discarded")


def check_access(shop: Topology, admin: Client, keeper: Client) -> None:
    me = keeper.must("GET", "/iam/api/v1/users/me")["id"]
    admin.must("DELETE", f"/iam/api/v1/users/{me}/roles/STOCK_KEEPER")
    time.sleep(2)
    expect(keeper.send("GET", STOCK).status == 403, "a role that iam takes away is gone in inventory within 2 s")
    first, second = (replica.daemon for replica in shop.of("iam"))
    first.stop()
    expect(all(keeper.send("GET", STOCK).status == 403 for _ in range(4)), "one replica of iam is enough")
    second.stop()
    # Until then, a replica may remember the caller.
    time.sleep(2)
    answers = [admin.send("GET", STOCK), admin.send("GET", "/iam/api/v1/users")]
    slowest = max(answer.seconds for answer in answers)
    is_refused = all(answer.json["error"] == "SERVICE_UNAVAILABLE" for answer in answers)
    expect(is_refused and slowest < 5, f"with no iam, a guarded call gets 503 in {slowest:.2f} s", answers)
    expect(Client(shop.port).send("GET", "/catalog/api/v1/brands").status == 200, "and a public one is served")
    first.settings = {**(first.settings or {}), "SERVICE_SECRET": "another secret, of 32 characters or more"}
    first.start()
    expect(admin.send("GET", STOCK).status == 503, "a wrong service secret admits nobody, and blames no caller")
    second.start()
    first.stop()
    expect(keeper.send("GET", STOCK).status == 403, "service resumes")


def main() -> None:
    processes = [[name] for name in (*SERVICES, "iam", "inventory")]
    with collector() as received:
        spans = received.spans
        traces = {"OTEL_EXPORTER_OTLP_ENDPOINT": received.url, "OTEL_BSP_SCHEDULE_DELAY": "200", "RUST_LOG": "debug"}
        with topology(binary("shop"), processes, more_settings=traces) as shop:
            admin = Client(shop.port).logged_in("admin", shop.settings["ADMIN_PASSWORD"])
            north, south = admin.new_keeper("north"), admin.new_keeper("south")
            check_gateway(shop, admin)
            check_reservations(shop, north, south)
            check_trace(shop, north, spans)
            check_dead_letters(shop)
            check_access(shop, admin, south)
            logs = "".join(replica.daemon.log.read_text() for replica in shop.replicas)
            hidden = [shop.settings["SERVICE_SECRET"], shop.settings["ADMIN_PASSWORD"], "eyJ"]
            hidden += [str(urlsplit(shop.settings[name]).password) for name in ("DATABASE_URL", "NATS_URL")]
            expect(not any(secret in logs + str(spans) for secret in hidden), "no debug log or span holds a secret")


if __name__ == "__main__":
    main()
