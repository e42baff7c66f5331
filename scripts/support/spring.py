"""The Spring applications of tests/interop, each on a port of its own."""

import os
import signal
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from support.daemons import Daemon, free_port
from support.peers import java
from support.services import Service
from support.shop_client import Client


def application(module: str, folder: Path, settings: Mapping[str, str], *options: str) -> Service:
    """It is not started yet. The first folder of `module` names its package."""
    port = free_port()
    package = module.split("/")[0]
    command = [*java(module), f"interop.{package}.Application", f"--server.port={port}", *options]
    own = {"PATH": os.environ["PATH"], **settings}
    daemon = Daemon(command, folder / f"{package}.log", "Started Application", signal.SIGKILL, settings=own)
    return Service(Client(port), daemon)


@contextmanager
def all_running(*daemons: Daemon) -> Iterator[None]:
    """Starts them side by side, since each takes many seconds."""
    try:
        with ThreadPoolExecutor() as pool:
            list(pool.map(Daemon.start, daemons))
        yield
    finally:
        for daemon in daemons:
            if hasattr(daemon, "process"):
                daemon.stop(signal.SIGKILL)
