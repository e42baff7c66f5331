#!/usr/bin/env python3
"""Write through nginx to replicas while they, PostgreSQL and the broker are killed, and account for every write."""

import argparse
import itertools
import random
import secrets
import signal
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field

from support import binary, build_with_kafka, expect
from support.shop_client import ADJUSTMENTS, STOCK, Answer, Client, eventually
from topology import SERVICES, Topology, topology

WRITERS = 4
PROMPT_SECONDS = 3
CATALOG_APART_FROM_INVENTORY = [[name for name in SERVICES if name != "inventory"], ["inventory"]]
# The partitions of a replica that is killed then wait for 2 seconds, and not for 10.
QUICK_REBALANCE = {"SESTINA_KAFKA_SESSION_TIMEOUT_MS": "2000", "SESTINA_KAFKA_HEARTBEAT_INTERVAL_MS": "500"}


@dataclass
class Ledger:
    """What the writers sent, and what they were told. A write's request id is its name."""

    keeper: Client
    shelves: list[str]
    """The URL of each product's SKUs. One product holds only so many."""
    stocked: str
    names: Iterator[int] = field(default_factory=itertools.count)
    acknowledged: dict[str, str] = field(default_factory=dict)
    """The id of the thing that each write made or changed."""
    possible_codes: dict[str, set[str]] = field(default_factory=dict)
    adjustments: list[str] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)

    def write(self, name: str, method: str, path: str, body: object) -> str | None:
        answer = self.keeper.send(method, path, body, {"X-Request-Id": name, "Idempotency-Key": name})
        self.answers.append(answer)
        if answer.status not in (200, 201):
            time.sleep(0.05)
            return None
        self.acknowledged[name] = answer.json["id"]
        return self.acknowledged[name]

    def round(self) -> None:
        """Adds a SKU, renames it twice, and adjusts stock. Only the adjustment is sent until it is acknowledged."""
        first, *renames, adjustment = (f"w{next(self.names)}" for _ in range(4))
        skus = secrets.choice(self.shelves)
        if sku := self.write(first, "POST", skus, {"code": first, "price": "1"}):
            self.possible_codes[sku] = {first}
            for name in renames:
                if self.write(name, "PUT", f"{skus}/{sku}", {"code": name, "price": "2"}):
                    self.possible_codes[sku].clear()
                self.possible_codes[sku].add(name)
        self.adjustments.append(adjustment)
        body = {"skuId": self.stocked, "quantity": 1, "reason": adjustment}
        eventually("an adjustment succeeds", lambda: self.write(adjustment, "POST", ADJUSTMENTS, body) is not None)
        # As a client would whose answer was lost on the way.
        self.write(adjustment, "POST", ADJUSTMENTS, body)

    def progress(self) -> float:
        """Waits until writes are acknowledged again, and returns how long that took."""
        enough = len(self.acknowledged) + 2 * WRITERS
        return eventually("writes go on", lambda: len(self.acknowledged) >= enough)

    def events_progress(self) -> float:
        """Waits until the inventory knows a SKU that is yet to be made, and returns how long that took."""
        count = len(self.possible_codes)

        def is_known() -> bool:
            new = list(self.possible_codes)[count:]
            return bool(new) and self.keeper.send("GET", f"{STOCK}/{new[0]}").status == 200

        return eventually("events go on", is_known)


@contextmanager
def load(ledger: Ledger) -> Iterator[None]:
    stop = threading.Event()

    def writer() -> None:
        while not stop.is_set():
            ledger.round()

    with ThreadPoolExecutor(WRITERS) as pool:
        writers = [pool.submit(writer) for _ in range(WRITERS)]
        try:
            yield
        finally:
            stop.set()
    for done in writers:
        done.result()


def roll(shop: Topology, ledger: Ledger, rounds: int) -> None:
    exits = []
    with load(ledger):
        for replica in [*shop.replicas] * rounds:
            ledger.progress()
            time.sleep(0.5)
            exits.append(replica.daemon.stop())
            replica.daemon.start()
        ledger.progress()
    dropped = [answer for answer in ledger.answers if answer.status not in (200, 201)]
    expect(
        not dropped and not any(exits), f"{len(exits)} restarts drop none of {len(ledger.answers)} requests", dropped
    )


def kill(shop: Topology, ledger: Ledger, times: int, chance: random.Random) -> None:
    for _ in range(times):
        ledger.progress()
        if "KAFKA_BROKERS" in shop.settings:
            # Otherwise the kills would all fall into one rebalance, in which nothing is read.
            ledger.events_progress()
        time.sleep(chance.uniform(0, 0.4))
        victim = chance.choice(shop.replicas).daemon
        victim.stop(signal.SIGKILL)
        victim.start()


def restart_postgres(shop: Topology, ledger: Ledger) -> None:
    shop.servers["postgres"].stop(signal.SIGQUIT)
    replica, before = Client(shop.replicas[0].port), len(ledger.answers)
    answers = [replica.send("GET", "/health/ready"), Client(shop.port).send("GET", "/catalog/api/v1/brands")]
    eventually("the writers are answered", lambda: len(ledger.answers) > before + 10 * WRITERS)
    answers += ledger.answers[before + WRITERS :]
    statuses, slowest = Counter(answer.status for answer in answers), max(answer.seconds for answer in answers)
    expect(statuses.keys() == {503} and slowest < PROMPT_SECONDS, f"no PostgreSQL: {dict(statuses)} in {slowest:.2f} s")
    expect(replica.send("GET", "/health").status == 200 and bool(replica.metrics()), "the replica lives, with metrics")
    shop.servers["postgres"].start()
    print(f"writes resume {ledger.progress():.1f} s after PostgreSQL", flush=True)


def restart_broker(shop: Topology, ledger: Ledger, how: signal.Signals) -> None:
    shop.servers["broker"].stop(how)
    eventually("the outbox lags", lambda: Client(shop.replicas[0].port).metrics()["outbox_lag_seconds"] > 2)
    expect(ledger.progress() < PROMPT_SECONDS, "no broker: writes go on, and the outbox shows its lag")
    shop.servers["broker"].start()
    print(f"events resume {ledger.events_progress():.1f} s after the broker", flush=True)


def account(shop: Topology, admin: Client, ledger: Ledger) -> None:
    statuses = Counter(answer.status for answer in ledger.answers)
    odd = [answer for answer in ledger.answers if answer.status not in (200, 201, 503)]
    expect(not odd, f"every answer is a success or a 503: {dict(statuses)}", odd[:5])
    catalog = {sku["id"]: sku["code"] for shelf in ledger.shelves for sku in ledger.keeper.everything(shelf)}
    lost = [sku for sku, codes in ledger.possible_codes.items() if catalog.get(sku) not in codes]
    expect(not lost, f"all {len(ledger.possible_codes)} acknowledged SKUs are there, as last written", lost)
    reasons = sorted(adjustment["reason"] for adjustment in ledger.keeper.everything(ADJUSTMENTS))
    on_hand = ledger.keeper.must("GET", f"{STOCK}/{ledger.stocked}")["onHand"]
    replays = sum("idempotent-replayed" in answer.headers for answer in ledger.answers)
    is_exact = reasons == sorted(ledger.adjustments) and on_hand == len(reasons)
    expect(is_exact, f"each of {len(ledger.adjustments)} adjustments counts once, with {replays} answers replayed")

    entries = admin.everything("/audit/api/v1/entries?status=SUCCESS")
    audited = Counter((entry["requestId"], entry["resourceId"]) for entry in entries)
    missing = ledger.acknowledged.items() - audited.keys()
    doubled = [name for name in ledger.adjustments if audited[name, ledger.acknowledged[name]] > 1]
    expect(not missing and not doubled, f"all {len(ledger.acknowledged)} acknowledged writes are audited", missing)

    # An entry commits with each change, acknowledged or not, and so the entries count the events.
    changes = Counter(entry["resourceId"] for entry in entries)
    expected = {sku: (code, changes[sku]) for sku, code in catalog.items()}

    def known() -> dict[str, tuple[str, int]]:
        stock = (own for own in ledger.keeper.everything(STOCK) if own["skuId"] != ledger.stocked)
        return {own["skuId"]: (own["code"], own["revision"]) for own in stock}

    def is_drained() -> bool:
        metrics = Client(shop.replicas[0].port).metrics()
        return metrics["outbox_pending_events"] == metrics["inbox_pending_events"] == metrics["inbox_dead_letters"] == 0

    # A last event comes after every repeat that the broker still holds.
    marker = ledger.keeper.new_known_sku("last")
    eventually("the outbox and the inbox are empty", is_drained)
    wrong = (expected | {marker: ("last", 1)}).items() ^ known().items()
    expect(not wrong, f"all {sum(count for _, count in expected.values())} events were applied once, in order", wrong)


def check(shop: Topology, kills: int, rolls: int, chance: random.Random) -> None:
    admin = Client(shop.port).logged_in("admin", shop.settings["ADMIN_PASSWORD"])
    keeper = admin.new_keeper("keeper")
    shelves = [keeper.new_product(f"kettle {number}") for number in range(20)]
    ledger = Ledger(keeper, shelves, keeper.new_known_sku("stocked"))
    roll(shop, ledger, rolls)
    with load(ledger):
        kill(shop, ledger, kills // 2, chance)
        if shop.servers:
            restart_postgres(shop, ledger)
            restart_broker(shop, ledger, signal.SIGKILL)
        kill(shop, ledger, kills - kills // 2, chance)
        if "KAFKA_BROKERS" in shop.settings:
            restart_broker(shop, ledger, signal.SIGTERM)
    account(shop, admin, ledger)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=20, help="on each database")
    parser.add_argument("--rolls", type=int, default=5, help="rolling restarts of all replicas")
    parser.add_argument("--seed", type=int, default=7)
    parser.add_argument("--kafka", action="store_true", help="split the shop over Kafka, with TLS and SASL")
    arguments = parser.parse_args()
    chance = random.Random(arguments.seed)

    if arguments.kafka:
        build_with_kafka()
        processes = CATALOG_APART_FROM_INVENTORY * 2
        split = topology(binary("shop"), processes, on_kafka=True, more_settings=QUICK_REBALANCE)
        topologies = {"PostgreSQL and Kafka": split}
    else:
        topologies = {
            "PostgreSQL and NATS": topology(binary("shop"), [SERVICES] * 2),
            "SQLite": topology(binary("shop"), [SERVICES] * 2, on_sqlite=True),
        }
    for name, unstarted in topologies.items():
        print(f"-- on {name}, with {arguments.kills} kills", flush=True)
        with unstarted as shop:
            check(shop, arguments.kills, arguments.rolls, chance)


if __name__ == "__main__":
    main()
