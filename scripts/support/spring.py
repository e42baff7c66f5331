"""The Spring applications of tests/interop, each on a port of its own."""

import os
import re
import shutil
import signal
import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from support import run
from support.daemons import Daemon, free_port
from support.peers import INTEROP, java
from support.services import Service
from support.shop_client import Client

READY = "Started Application"


def application(module: str, folder: Path, settings: Mapping[str, str], *options: str) -> Service:
    """It is not started yet. The first folder of `module` names its package."""
    port = free_port()
    package = module.split("/")[0]
    command = [*java(module), f"interop.{package}.Application", f"--server.port={port}", *options]
    own = {"PATH": os.environ["PATH"], **settings}
    daemon = Daemon(command, folder / f"{package}.log", READY, signal.SIGKILL, settings=own)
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


def at_its_best(module: str, runtime: str, threads: int) -> list[str]:
    """Builds a module, and returns the command that runs it for a benchmark: on one core, at the port in PORT."""
    program = shutil.which(runtime)
    if program is None or shutil.which("mvn") is None:
        sys.exit(f"Spring Boot needs {runtime} and mvn, and one of them is not installed")
    run("mvn", "--quiet", "--batch-mode", "package", "--projects", module, cwd=INTEROP)

    properties = run(program, "-XshowSettings:properties", "-version").stdout
    version = int(re.findall(r"java\.specification\.version = (\d+)", properties)[0])
    # On one core the serial collector costs least.
    jvm_options = ["-XX:+UseSerialGC", "-Xms256m", "-Xmx256m"]
    spring_options = [
        # A few threads cost less than Tomcat's 200, and less than virtual threads.
        f"--server.tomcat.threads.max={threads}",
        f"--server.tomcat.threads.min-spare={threads}",
        # By default Tomcat closes a connection after 100 requests.
        "--server.tomcat.max-keep-alive-requests=-1",
        "--spring.mvc.publish-request-handled-events=false",
        "--logging.level.root=warn",
        # For the line that says that it has started.
        "--logging.level.interop=info",
    ]
    print(f"Spring Boot runs on Java {version}, with", *jvm_options, *spring_options, flush=True)

    target = INTEROP / module / "target"
    classes = os.pathsep.join([str(target / "classes"), str(target / "lib/*")])
    main_class = f"interop.{module.split('/')[0]}.Application"
    return [
        os.path.abspath(program),
        *jvm_options,
        "-cp",
        classes,
        main_class,
        "--server.port=${PORT}",
        *spring_options,
    ]
