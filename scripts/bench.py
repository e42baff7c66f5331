#!/usr/bin/env python3
"""Measure what docs/performance.md reports. It needs Linux, two idle cores and the tools in .ci/requirements.txt."""

import argparse
from collections.abc import Callable
from pathlib import Path

from benchmarks import servers, tools

PARTS = ("throughput", "routing", "generation", "rebuild", "rest")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS, help="may be repeated")
    parser.add_argument("--contracts", type=Path, help="a folder of published contracts, for `generation`")
    parser.add_argument(
        "--rounds", type=int, default=9, choices=range(3, 100), metavar="N", help="of load on each server"
    )
    parser.add_argument("--seconds", type=int, default=1, help="of one round")
    parser.add_argument("--no-peers", action="store_true", help="leave out the two generated servers")
    given = parser.parse_args()
    chosen = given.only or PARTS
    if "generation" in chosen and not given.contracts:
        parser.error("`generation` needs --contracts; --only chooses other parts")
    parts: dict[str, Callable[[], None]] = {
        "throughput": lambda: servers.throughput(given.rounds, given.seconds, not given.no_peers),
        "routing": lambda: servers.routing(given.rounds, given.seconds),
        "generation": lambda: tools.generation(given.contracts.resolve(), 3),
        "rebuild": lambda: tools.rebuild(5),
        "rest": lambda: tools.rest(9),
    }
    for name in chosen:
        print(f"\n## {name}", flush=True)
        parts[name]()


if __name__ == "__main__":
    main()
