#!/usr/bin/env python3
"""Start two replicas of the shop at once behind PgBouncer, and check every answer to a mix of requests."""

import argparse
import random
import secrets
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from databases import new_database, postgres, psql
from support import expect
from support.pgbouncer import pgbouncer
from support.services import prepared
from support.shop_client import ADJUSTMENTS, STOCK, Client

COUNTS = {"brands": 3, "categories": 7}
SETTINGS = "SELECT current_setting('lock_timeout'), current_setting('search_path')"


def mixed_request(number: int, client: Client, sku: str) -> str:
    """Returns its kind if its answer is right."""
    kind = random.Random(number).choice([*COUNTS, *COUNTS, "me", "stock", "adjustment"])
    if kind in COUNTS:
        answer = replace(client, token="").send("GET", f"/catalog/api/v1/{kind}")
        is_right = answer.status == 200 and answer.json["totalCount"] == len(answer.json["items"]) == COUNTS[kind]
    elif kind == "me":
        answer = client.send("GET", "/iam/api/v1/users/me")
        is_right = answer.status == 200 and answer.json["username"] == "keeper"
    elif kind == "stock":
        answer = client.send("GET", f"{STOCK}/{sku}")
        is_right = answer.status == 200 and answer.json["skuId"] == sku
    else:
        key = {"Idempotency-Key": str(number)} if number % 2 else {}
        answer = client.send("POST", ADJUSTMENTS, {"skuId": sku, "quantity": 1, "reason": str(number)}, key)
        is_right = answer.status == 201 and answer.json["reason"] == str(number)
    return kind if is_right else f"wrong: {kind} got {answer.status} {answer.text[:200]}"


def check_shop(direct: str, pooled: str, query: str, requests: int) -> None:
    password = secrets.token_urlsafe()
    as_before = psql(pooled, SETTINGS)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack, ThreadPoolExecutor(8) as threads:
        settings = {"DATABASE_URL": pooled + query, "ADMIN_PASSWORD": password}
        replicas = [prepared("shop", Path(folder), settings) for _ in range(2)]
        list(threads.map(lambda replica: stack.enter_context(replica.daemon), replicas))

        keeper = replicas[0].client.logged_in("admin", password).new_keeper("keeper")
        sku = keeper.new_known_sku("kettle")
        for kind, count in COUNTS.items():
            for number in range(1, count):
                keeper.must("POST", f"/catalog/api/v1/{kind}", {"name": f"{kind} {number}"})
        clients = [replace(keeper, port=replica.client.port) for replica in replicas]
        kinds = Counter(threads.map(lambda number: mixed_request(number, clients[number % 2], sku), range(requests)))

        wrong = {kind: count for kind, count in kinds.items() if kind.startswith("wrong")}
        expect(not wrong, f"two replicas start at once, and answer all {requests} requests rightly", wrong)
        on_hand = keeper.must("GET", f"{STOCK}/{sku}")["onHand"]
        expect(on_hand == kinds["adjustment"], f"each of {on_hand} adjustments counts once")
        locks = psql(direct, "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'")
        expect(locks == "0", "no lock is left", locks)
        left = set(threads.map(lambda _: psql(pooled, SETTINGS), range(16)))
        expect(left == {as_before}, "no setting is left for the pooler's other clients", left)
    schema = "shop" if "currentSchema" in query else "public"
    expect(psql(direct, f"SELECT count(*) FROM {schema}.brands") == "3", f"the tables are in the schema {schema}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=10_000, help="behind each pooler")
    arguments = parser.parse_args()
    few = arguments.requests // 10
    cases = [
        ("Debian's PgBouncer", False, "transaction", "", "", arguments.requests),
        ("a PgBouncer from 1.21 on", True, "transaction", "", "", arguments.requests),
        ("Debian's, with no cache of statements", False, "transaction", "", "?statement-cache-capacity=0", few),
        ("Debian's, taking turns", False, "transaction", "server_round_robin = 1", "?currentSchema=shop", few),
        ("a newer one that carries no statements", True, "transaction", "max_prepared_statements = 0", "", few),
        ("session mode", False, "session", "ignore_startup_parameters = options", "?currentSchema=shop", few),
    ]
    with postgres("--default_transaction_isolation=repeatable read") as (server, _):
        for number, (name, is_newer, mode, more, query, requests) in enumerate(cases):
            print(f"-- behind {name}", flush=True)
            direct = new_database(server, f"shop_{number}")
            # With fewer connections than clients, each gets another one all the time.
            size = 6 if mode == "transaction" else 40
            with pgbouncer(direct, is_newer=is_newer, mode=mode, size=size, more=more) as pooled:
                check_shop(direct, pooled, query, requests)


if __name__ == "__main__":
    main()
