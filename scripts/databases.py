#!/usr/bin/env python3
"""Start throwaway PostgreSQL and MariaDB servers on free loopback ports, installing them on Debian if needed.

With a command, run it once for each server, with TEST_DATABASE_URL set. Without one, serve until interrupted.
"""

import argparse
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

START_SECONDS = 60
IS_ROOT = os.geteuid() == 0


def find(program: str) -> Path | None:
    """Debian keeps the servers' programs off a user's PATH."""
    versions = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: float(path.parent.name), reverse=True)
    found = shutil.which(program, path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", *map(str, versions)]))
    return Path(found) if found else None


def installed(program: str, package: str) -> Path:
    if find(program) is None and shutil.which("apt-get"):
        apt = [*([] if IS_ROOT else ["sudo"]), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        subprocess.run([*apt, "update"], check=True)
        subprocess.run([*apt, "install", "-y", package], check=True, stdout=subprocess.DEVNULL)
    return find(program) or sys.exit(f"{program} is not installed; on Debian it is in the package {package}")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@contextmanager
def owned_folder(user: str | None) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="sestina-db-") as folder:
        if user:
            shutil.chown(folder, user)
        yield Path(folder)


def prepare(*command: str | Path, folder: Path, user: str | None) -> None:
    done = subprocess.run(command, cwd=folder, user=user, text=True, capture_output=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{done.stdout}{done.stderr}")


@contextmanager
def running(*command: str | Path, folder: Path, user: str | None, ready: str, stop: signal.Signals) -> Iterator[None]:
    """Runs a server until the block ends. `ready` is what its log says once it takes connections."""
    log = folder / "log"
    with (
        log.open("w") as output,
        subprocess.Popen(
            command, cwd=folder, user=user, stdout=output, stderr=output, start_new_session=True
        ) as process,
    ):
        try:
            deadline = time.monotonic() + START_SECONDS
            while ready not in log.read_text():
                if process.poll() is not None or time.monotonic() > deadline:
                    sys.exit(f"{command[0]} did not start:\n{log.read_text()}")
                time.sleep(0.1)
            yield
        finally:
            process.send_signal(stop)


@contextmanager
def postgres() -> Iterator[str]:
    initdb = installed("initdb", "postgresql")
    user, port, password = "postgres" if IS_ROOT else None, free_port(), secrets.token_hex(16)
    with owned_folder(user) as folder:
        (folder / "password").write_text(password)
        login = ["--username=test", "--pwfile=password", "--auth=password"]
        prepare(initdb, "data", *login, "--encoding=UTF8", "--locale=C", "--no-sync", folder=folder, user=user)
        settings = ["--listen_addresses=127.0.0.1", f"--port={port}", "--unix_socket_directories=", "--fsync=off"]
        server = [str(initdb.resolve().with_name("postgres")), "-D", "data", *settings]
        with running(*server, folder=folder, user=user, ready="ready to accept connections", stop=signal.SIGQUIT):
            yield f"postgres://test:{password}@127.0.0.1:{port}/postgres"


@contextmanager
def mariadb() -> Iterator[str]:
    server, setup = installed("mariadbd", "mariadb-server"), installed("mariadb-install-db", "mariadb-server")
    user, port, password = "mysql" if IS_ROOT else None, free_port(), secrets.token_hex(16)
    with owned_folder(user) as folder:
        (folder / "init.sql").write_text(f"GRANT ALL ON *.* TO test@'127.0.0.1' IDENTIFIED BY '{password}';\n")
        common = ["--no-defaults", f"--datadir={folder}/data", "--skip-name-resolve"]
        prepare(setup, *common, "--skip-test-db", folder=folder, user=user)
        network = ["--bind-address=127.0.0.1", f"--port={port}", f"--socket={folder}/socket"]
        settings = ["--character-set-server=utf8mb4", "--innodb-flush-log-at-trx-commit=0"]
        command = [str(server), *common, *network, *settings, f"--init-file={folder}/init.sql"]
        with running(*command, folder=folder, user=user, ready="ready for connections", stop=signal.SIGKILL):
            yield f"mysql://test:{password}@127.0.0.1:{port}/mysql"


SERVERS: dict[str, Callable[[], AbstractContextManager[str]]] = {"postgres": postgres, "mariadb": mariadb}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=SERVERS, help="start just this server")
    parser.add_argument("command", nargs=argparse.REMAINDER, help="such as: cargo test")
    arguments = parser.parse_args()
    names = [arguments.only] if arguments.only else list(SERVERS)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    if not arguments.command:
        with ExitStack() as servers:
            for name in names:
                print(f"{name}: {servers.enter_context(SERVERS[name]())}", flush=True)
            signal.pause()
    for name in names:
        with SERVERS[name]() as url:
            print(f"-- on {name}", flush=True)
            done = subprocess.run(arguments.command, env={**os.environ, "TEST_DATABASE_URL": url}, check=False)
        if done.returncode != 0:
            return done.returncode
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
