"""One process of a service, on a port of its own."""

import signal
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from support import binary
from support.daemons import Daemon, free_port
from support.shop_client import Client, Json, eventually


@dataclass(frozen=True)
class Service:
    client: Client
    daemon: Daemon

    def log(self) -> str:
        return self.daemon.log.read_text()


def prepared(name: str, folder: Path, settings: Mapping[str, str]) -> Service:
    """It is not started yet. It sees no variable but these."""
    port = free_port()
    own = {**settings, "PORT": str(port)}
    return Service(Client(port), Daemon([binary(name)], folder / f"{name}-{port}.log", "is listening on", settings=own))


@contextmanager
def running(name: str, folder: Path, settings: Mapping[str, str]) -> Iterator[Service]:
    service = prepared(name, folder, settings)
    service.daemon.start()
    try:
        yield service
    finally:
        service.daemon.stop(signal.SIGKILL)


def tally_totals(tally: Service) -> Json:
    return tally.client.must("GET", "/totals")


def tally_catches_up(tally: Service) -> float:
    """Waits until all of its events have reached its handler, and returns how long that took."""

    def has_caught_up() -> bool:
        answer = tally.client.send("GET", "/totals")
        return answer.status == 200 and answer.json["applied"] + answer.json["faults"] >= answer.json["published"]

    return eventually("all events are applied", has_caught_up, every=0.03)
