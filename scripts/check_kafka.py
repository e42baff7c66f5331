#!/usr/bin/env python3
"""Exchange events and dead letters with a Spring service over Apache Kafka, and connect with TLS and SASL."""

import json
import tempfile
import time
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path

from support import build_with_kafka, expect, run
from support.kafka import Kafka, kafka
from support.services import Service, running
from support.shop_client import Json, eventually
from support.spring import all_running, application

EVENTS = "/member/api/v1/events"
ACCOUNTS = "account-registered"
CATALOG = "catalog-events"
SLOW_EXIT = """
#include <unistd.h>
__attribute__((destructor)) static void linger(void) { usleep(300000); }
"""
"""A library that keeps a process alive after its exit handlers, as a busy machine may."""


def new_id() -> str:
    return str(uuid.uuid4())


def account(key: str, username: str) -> Json:
    return {"accountId": key, "username": username, "phone": None}


def at_least(count: int, what: str, fetch: Callable[[], Sequence[Json]]) -> Sequence[Json]:
    eventually(what, lambda: len(fetch()) >= count)
    return fetch()


def read_by_spring(spring: Service, topic: str, keys: Sequence[str], count: int) -> Sequence[Json]:
    def fetch() -> list[Json]:
        records = spring.client.must("GET", "/seen")["records"]
        return [record for record in records if record["topic"] == topic and record["key"] in keys]

    return at_least(count, f"Spring reads {topic}", fetch)


def applied_by_us(member: Service, key: str, count: int) -> Sequence[Json]:
    def fetch() -> list[Json]:
        events = member.client.must("GET", EVENTS)["events"]
        return [{"kind": kind, **event} for kind, event in events if key in event.values()]

    return at_least(count, "our consumer applies them", fetch)


def check_that_spring_reads_ours(member: Service, spring: Service) -> None:
    key, product = new_id(), new_id()
    member.client.must("POST", f"{EVENTS}/account.registered", account(key, "dewi"))
    member.client.must("POST", f"{EVENTS}/catalog.sku.created", {"skuId": key, "productId": product})
    member.client.must("POST", f"{EVENTS}/catalog.sku.activated", {"skuId": key})
    member.client.must("POST", f"{EVENTS}/catalog.sku.deactivated", {"skuId": key})
    member.client.must("POST", f"{EVENTS}/orders.placed", {"order": key, "total": 250})

    [record] = read_by_spring(spring, ACCOUNTS, [key], 1)
    expect(record["value"] == account(key, "dewi") and not record["headers"], "Spring reads a bare account", record)
    values = [record["value"] for record in read_by_spring(spring, CATALOG, [key], 3)]
    types = [value["eventType"].removeprefix("catalog.sku.") for value in values]
    has_ids = len({value["eventId"] for value in values}) == 3
    is_whole = types == ["created", "activated", "deactivated"] and has_ids and values[0]["productId"] == product
    expect(is_whole, "Spring reads three types of one topic, in order, each with its id", values)
    [record] = read_by_spring(spring, "events", [key], 1)
    is_whole = record["value"]["total"] == 250 and record["read"] == {"type": "orders.placed"}
    expect(is_whole, "Spring reads a CloudEvent as plain JSON", record)


def check_that_we_apply_springs(member: Service, spring: Service) -> None:
    key = new_id()
    spring.client.must("POST", f"/json/{ACCOUNTS}?key={key}", {**account(key, "budi"), "fullName": "Budi"})
    applied = applied_by_us(member, key, 1)
    expect(applied == [{"kind": "account.registered", **account(key, "budi")}], "we apply Spring's account", applied)

    key = new_id()
    types = ["sku.created", "sku.activated", "product.renamed", "sku.activated", "sku.deactivated"]
    events = [{"eventId": new_id(), "eventType": f"catalog.{own}", "skuId": key, "productId": key} for own in types]
    # Its outbox sends at least once.
    for event in [events[0], *events]:
        spring.client.must("POST", f"/json/{CATALOG}?key={key}", event)
    kinds = [event["kind"].removeprefix("catalog.") for event in applied_by_us(member, key, 4)]
    expect(kinds == [own for own in types if "sku" in own], "we apply Spring's SKUs once, in order, from zstd", kinds)


def check_partitions(member: Service, spring: Service) -> None:
    keys = [new_id() for _ in range(40)]
    for key in keys:
        member.client.must("POST", f"{EVENTS}/account.registered", account(key, "ours"))
        spring.client.must("POST", f"/json/{ACCOUNTS}?key={key}", account(key, "theirs"))
    places = {(record["key"], record["partition"]) for record in read_by_spring(spring, ACCOUNTS, keys, 80)}
    is_spread = {partition for _, partition in places} == {0, 1, 2}
    expect(len(places) == len(keys) and is_spread, "each of 40 keys has one partition from both", places)


def check_dead_letters(member: Service, spring: Service) -> None:
    """Both services fail on one record, so Spring's own dead letter is the measure of ours."""
    key = new_id()
    spring.client.must("POST", f"/json/{ACCOUNTS}?key={key}", account(key, "poison"))
    letters = {own["read"]["group"]: own for own in read_by_spring(spring, f"{ACCOUNTS}-dlt", [key], 2)}
    ours, theirs = letters["member-service"], letters["accounts"]
    expect(set(ours["headers"]) == set(theirs["headers"]), "our dead letter has Spring's headers", letters)
    is_alike = ours["read"]["place"] == theirs["read"]["place"] and ours["partition"] == theirs["partition"]
    expect(is_alike and ours["read"]["message"] == "it is poison", "Spring reads the same origin from both", letters)
    expect(json.loads(ours["value"]) == account(key, "poison"), "it has the record's value", ours)

    # These come last, since they block the partition of Spring's own listener.
    key = new_id()
    spring.client.must("POST", f"/raw/{ACCOUNTS}?key={key}")
    spring.client.must("POST", f"/raw/{ACCOUNTS}?key={key}", b"{broken")
    spring.client.must("POST", f"/json/{ACCOUNTS}?key={key}", account(key, "after"))
    applied_by_us(member, key, 1)
    dead = member.client.metrics()["inbox_dead_letters"]
    expect(dead == 3, "a tombstone and broken JSON are dead letters, and block nothing", dead)


def check_security(broker: Kafka, folder: Path) -> None:
    settings = {**broker.secure, "RUST_LOG": "debug", "SESTINA_KAFKA_DEBUG": "security,conf,broker"}
    password = settings["SESTINA_KAFKA_SASL_PASSWORD"]
    for mechanism in ("SCRAM-SHA-512", "PLAIN"):
        with running("member", folder, {**settings, "SESTINA_KAFKA_SASL_MECHANISM": mechanism}) as member:
            key = new_id()
            member.client.must("POST", f"{EVENTS}/orders.placed", {"order": key, "total": 1})
            applied_by_us(member, key, 1)
            expect(member.daemon.stop() == 0, f"an event goes out and comes back with TLS and {mechanism}")
            expect(password not in member.log(), "no debug log has the password")

    for what, changes, said in [
        ("a wrong password", {"SESTINA_KAFKA_SASL_PASSWORD": f"not-{password}"}, "Authentication failed"),
        ("another authority", {"SESTINA_KAFKA_SSL_CA_LOCATION": str(folder / "another.crt")}, "certificate verify"),
    ]:
        with running("member", folder, {**broker.secure, **changes}) as member:
            eventually(f"{what} is a stall", lambda: member.client.metrics()["events_stalled_seconds"] > 0.5)
            expect(said in member.log() and password not in member.log(), f"{what} is named in the log", member.log())
            started = time.monotonic()
            status = member.daemon.stop()
            seconds = time.monotonic() - started
            expect(status == 0, f"SIGTERM ends it all the same, in {seconds:.1f} s", member.daemon.last_words())


def check_exit_during_handshakes(broker: Kafka, folder: Path) -> None:
    """librdkafka's threads may outlive `main`, and must then still find OpenSSL whole."""
    (folder / "slow_exit.c").write_text(SLOW_EXIT)
    run("cc", "-shared", "-fPIC", "-o", "slow_exit.so", "slow_exit.c", cwd=folder)
    settings = {
        **broker.secure,
        "LD_PRELOAD": str(folder / "slow_exit.so"),
        "SESTINA_KAFKA_SSL_CA_LOCATION": str(folder / "another.crt"),
        "SESTINA_KAFKA_RECONNECT_BACKOFF_MS": "1",
        "SESTINA_KAFKA_RECONNECT_BACKOFF_MAX_MS": "1",
    }
    statuses = []
    for _ in range(20):
        with running("member", folder, settings) as member:
            statuses.append(member.daemon.stop())
    expect(not any(statuses), "it exits cleanly 20 times, while it tries again and again to connect", statuses)


def main() -> None:
    build_with_kafka()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        broker = kafka(folder)
        settings = {"KAFKA_BROKERS": broker.plain}
        options = ["--spring.profiles.active=kafka", "--eureka.client.enabled=false"]
        spring = application("neighbour", folder, settings, *options)
        with all_running(broker.daemon, spring.daemon):
            with running("member", folder, settings) as member:
                check_that_spring_reads_ours(member, spring)
                check_that_we_apply_springs(member, spring)
                check_partitions(member, spring)
                check_dead_letters(member, spring)
                member.daemon.stop()
            check_security(broker, folder)
            check_exit_during_handshakes(broker, folder)


if __name__ == "__main__":
    main()
