#!/usr/bin/env python3
"""Measure what docs/performance.md reports. It needs Linux, two idle cores and the tools in .ci/requirements.txt.

Among the peers, Spring Boot needs Java and Maven, and ogen needs Go.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

from benchmarks import counts, end_to_end, peers, shop, store, tools, weight

PARTS = (
    "throughput",
    "end-to-end",
    "counts",
    "log",
    "tokens",
    "writes",
    "routing",
    "generation",
    "rebuild",
    "rest",
    "weight",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS, help="may be repeated")
    parser.add_argument("--contracts", type=Path, help="a folder of published contracts, for `generation`")
    parser.add_argument(
        "--rounds", type=int, default=9, choices=range(3, 100), metavar="N", help="of load on each server"
    )
    parser.add_argument("--seconds", type=int, default=1, help="of one round")
    parser.add_argument(
        "--peers",
        nargs="*",
        choices=peers.NAMES,
        help="beside bare poem, for `throughput` and `counts`; by default, all",
    )
    parser.add_argument("--warm-up", type=int, default=120, metavar="SECONDS", help="the longest that a JVM gets")
    parser.add_argument("--java", default="java", metavar="PROGRAM", help="the Java that runs Spring Boot")
    parser.add_argument("--chart", type=Path, metavar="FILE", help="an SVG to draw `throughput` in")
    given = parser.parse_args()
    chosen = given.only or PARTS
    chosen_peers = peers.NAMES if given.peers is None else given.peers
    if "generation" in chosen and not given.contracts:
        parser.error("`generation` needs --contracts; --only chooses other parts")
    parts: dict[str, Callable[[], None]] = {
        "throughput": lambda: store.throughput(
            given.rounds, given.seconds, chosen_peers, given.java, given.warm_up, given.chart
        ),
        "end-to-end": lambda: end_to_end.compare(given.rounds, given.seconds, given.java, given.warm_up),
        "counts": lambda: counts.per_request(chosen_peers),
        "log": lambda: store.access_log(given.rounds, given.seconds),
        "tokens": lambda: shop.tokens(given.rounds, given.seconds),
        "writes": lambda: shop.writes(given.rounds, given.seconds),
        "routing": lambda: store.routing(given.rounds, given.seconds),
        "generation": lambda: tools.generation(given.contracts.resolve(), 3),
        "rebuild": lambda: tools.rebuild(5),
        "rest": lambda: tools.rest(9),
        "weight": weight.compare,
    }
    for name in chosen:
        print(f"\n## {name}", flush=True)
        parts[name]()


if __name__ == "__main__":
    main()
