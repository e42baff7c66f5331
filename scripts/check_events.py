#!/usr/bin/env python3
"""Send bursts and backlogs of events through each database and NATS, and see each applied once and in order.

With --measure it also judges their speed, which takes an optimized build: SESTINA_BINARIES=target/release.
"""

import argparse
import itertools
import os
import signal
import statistics
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from databases import new_database, postgres
from support import expect, table
from support.nats_client import jetstream
from support.proxy import proxy
from support.services import Service, prepared, running, tally_catches_up, tally_totals
from support.shop_client import eventually
from topology import nats

NAMES = (f"tally_{number}" for number in itertools.count())
AGGREGATES = 1000
MOST_LAG = 1.2
"""From a burst's start until its last event is applied, in lengths of the burst."""
BACKLOGS = (2_000, 20_000)
MOST_GROWTH = 1.3
"""What an event may cost in a backlog ten times as long."""
ROUND_TRIP_SECONDS = 0.01
LEAST_EVENTS_A_ROUND_TRIP = 14.6
"""Twenty times what one event at a time gave."""


@dataclass(frozen=True)
class Setup:
    server: str | None
    """PostgreSQL's URL, or `None` for SQLite."""
    has_broker: bool

    def __str__(self) -> str:
        return ("PostgreSQL" if self.server else "SQLite") + (" and NATS" if self.has_broker else "")

    @contextmanager
    def fresh(self) -> Iterator[tuple[Path, dict[str, str]]]:
        """A folder, and the settings of a new database and broker."""
        with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
            folder = Path(name)
            url = new_database(self.server, next(NAMES)) if self.server else "sqlite://tally.db"
            settings = {"DATABASE_URL": url, "HANDLER_TIMEOUT": "600"}
            if self.has_broker:
                settings["NATS_URL"], broker = nats(folder)
                stack.enter_context(broker)
            yield folder, settings


def publish(tally: Service, events: int, aggregates: int, writers: int = 1, together: int = 1) -> float:
    """Returns how many seconds it took."""
    started = time.monotonic()
    tally.client.must("POST", f"/bursts?{events=}&{aggregates=}&{writers=}&{together=}")
    return time.monotonic() - started


def leave_backlog(folder: Path, settings: Mapping[str, str], events: int, aggregates: int) -> None:
    with running("tally", folder, {**settings, "DELIVERY": "off"}) as tally:
        for first in range(0, events, 20_000):
            publish(tally, min(20_000, events - first), aggregates, together=500)


def expect_all_applied(tally: Service, events: int, what: str) -> None:
    totals = tally_totals(tally)
    expect((totals["applied"], totals["faults"]) == (events, 0), f"{what}: {events} applied once, in order", totals)


def burst(setup: Setup, events: int) -> tuple[float, float]:
    """Returns its length, and how much later its last event was applied."""
    with setup.fresh() as (folder, settings), running("tally", folder, settings) as tally:
        publish(tally, 1, 1)
        tally_catches_up(tally)
        length = publish(tally, events, AGGREGATES, writers=16)
        lag = tally_catches_up(tally)
        expect_all_applied(tally, events + 1, f"a burst on {setup}")
        return length, lag


@dataclass(frozen=True)
class Cost:
    """That of one event."""

    seconds: float
    processor_seconds: float


def busy_seconds() -> float:
    """Of the whole machine, so that the database's and the broker's work counts too."""
    user, nice, system, _idle, _waiting, *interrupts = map(int, Path("/proc/stat").read_text().split()[1:8])
    return (user + nice + system + sum(interrupts)) / os.sysconf("SC_CLK_TCK")


def drain(setup: Setup, events: int, aggregates: int, round_trip_seconds: float = 0) -> Cost:
    """It counts from the service's start, since a short backlog is all relayed before its first event is applied."""
    with setup.fresh() as (folder, settings), ExitStack() as stack:
        leave_backlog(folder, settings, events, aggregates)
        if round_trip_seconds:
            settings["NATS_URL"] = stack.enter_context(proxy(settings["NATS_URL"], round_trip_seconds)).url
        tally = stack.enter_context(running("tally", folder, settings))
        busy_before = busy_seconds()
        seconds = tally_catches_up(tally)
        cost = Cost(seconds / events, (busy_seconds() - busy_before) / events)
        expect_all_applied(tally, events, f"a backlog over {aggregates} on {setup}")
        return cost


def check_operators_consumer(setup: Setup) -> None:
    """It has the server's defaults, under which replicas get their messages in any order."""
    with setup.fresh() as (folder, settings):
        broker = settings["NATS_URL"]
        jetstream(broker, "STREAM.CREATE.events", {"name": "events", "subjects": ["events.>"]})

        def make_consumer(**config: object) -> None:
            config = {"durable_name": "tally", "ack_policy": "explicit", **config}
            jetstream(broker, "CONSUMER.DELETE.events.tally")
            made = jetstream(
                broker, "CONSUMER.DURABLE.CREATE.events.tally", {"stream_name": "events", "config": config}
            )
            expect("error" not in made, f"an operator makes a consumer with {config}", made)

        make_consumer(max_deliver=3)
        with running("tally", folder, settings) as one, running("tally", folder, settings) as other:
            eventually("it is refused", lambda: "would lose events" in one.log())
            expect(one.client.metrics()["events_stalled_seconds"] > 0, "one that would lose events shows as a stall")

            make_consumer()
            for replica in (one, other, one, other):
                publish(replica, 150, 1, writers=2)
                publish(replica, 500, 100, writers=4)
            tally_catches_up(one)
            expect_all_applied(one, 2600, "two replicas on an operator's consumer")
            shares = [tally_totals(replica)["appliedHere"] for replica in (one, other)]
            expect(min(shares) > 0 and sum(shares) == 2600, f"they share the work: {shares}")

        # Release 0.1.0 made its consumers so.
        make_consumer(max_ack_pending=1, ack_wait=3 * 10**9)
        with running("tally", folder, settings) as tally:
            publish(tally, 10, 1)
            tally_catches_up(tally)
            config = jetstream(broker, "CONSUMER.INFO.events.tally")["config"]
            expect(config["max_ack_pending"] > 1, "a released consumer is given batches", config)
            expect_all_applied(tally, 2610, "after its repeats")


def check_fatal_event(setup: Setup) -> None:
    with setup.fresh() as (folder, settings):
        leave_backlog(folder, settings, 60, 20)
        tally = prepared("tally", folder, {**settings, "FATAL": "7/3"})
        tally.daemon.ready = ""
        crashes = 0

        def is_dead_letter() -> bool:
            nonlocal crashes
            if tally.daemon.process.poll() is not None:
                crashes += 1
                tally.daemon.start()
            with suppress(ValueError, KeyError):
                metrics = tally.client.metrics()
                return (metrics["inbox_dead_letters"], metrics["inbox_pending_events"]) == (1, 0)
            return False

        tally.daemon.start()
        try:
            eventually("the event becomes a dead letter", is_dead_letter)
            expect(crashes == 3, f"on {setup}, an event with 3 attempts ends the process {crashes} times")
            expect_all_applied(tally, 59, "the events beside it")
        finally:
            tally.daemon.stop(signal.SIGKILL)


def measure(setups: list[Setup]) -> None:
    rows = []
    verdicts = []
    for setup in setups:
        length, lag = burst(setup, 20_000)
        ratio = (length + lag) / length
        verdicts.append((ratio <= MOST_LAG, f"{setup} keeps pace"))
        row = [str(setup), f"{length:.1f} s", f"{ratio:.2f}"]
        for aggregates in (AGGREGATES, 1):
            rounds = [[drain(setup, events, aggregates) for events in BACKLOGS] for _ in range(3)]
            for clock in ("seconds", "processor_seconds"):
                short, long = (
                    statistics.median(getattr(cost, clock) for cost in own) for own in zip(*rounds, strict=True)
                )
                verdicts.append((long / short <= MOST_GROWTH, f"{setup} drains evenly over {aggregates}, in {clock}"))
            row.append(f"{short * 1000:.2f} and {long * 1000:.2f} ms")
        if setup.has_broker:
            rate = 1 / drain(setup, 20_000, AGGREGATES, ROUND_TRIP_SECONDS).seconds
            verdicts.append((rate * ROUND_TRIP_SECONDS >= LEAST_EVENTS_A_ROUND_TRIP, f"{setup} hides the distance"))
            row.append(f"{rate:,.0f} a second")
        rows.append(row if setup.has_broker else [*row, ""])
    table(["on", "burst", "applied within", "backlogs of many", "backlogs of one", "10 ms to NATS"], rows)
    for holds, what in verdicts:
        expect(holds, what)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--measure", action="store_true", help="the full size, with a table of speeds")
    is_measured = parser.parse_args().measure
    with postgres(*(["--fsync=on"] if is_measured else [])) as (url, _):
        setups = [Setup(server, has_broker) for server in (None, url) for has_broker in (False, True)]
        if is_measured:
            return measure(setups)
        for setup in setups:
            burst(setup, 2000)
        drain(Setup(url, True), 2000, AGGREGATES, ROUND_TRIP_SECONDS)
        drain(Setup(None, False), 2000, 1)
        check_operators_consumer(Setup(url, True))
        check_fatal_event(Setup(url, False))


if __name__ == "__main__":
    main()
