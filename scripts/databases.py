#!/usr/bin/env python3
"""Start throwaway PostgreSQL and MariaDB servers on free loopback ports, installing them on Debian if needed.

With a command, run it once for each server, with TEST_DATABASE_URL set. Without one, serve until interrupted.
"""

import argparse
import os
import secrets
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager

from daemons import IS_ROOT, Daemon, free_port, installed, owned_folder, prepare


@contextmanager
def postgres() -> Iterator[tuple[str, Daemon]]:
    initdb = installed("initdb", "postgresql")
    user, port, password = "postgres" if IS_ROOT else None, free_port(), secrets.token_hex(16)
    with owned_folder(user) as folder:
        (folder / "password").write_text(password)
        login = ["--username=test", "--pwfile=password", "--auth=password"]
        prepare(initdb, "data", *login, "--encoding=UTF8", "--locale=C", "--no-sync", folder=folder, user=user)
        settings = ["--listen_addresses=127.0.0.1", f"--port={port}", "--unix_socket_directories=", "--fsync=off"]
        settings.append("--max_connections=200")
        server = [str(initdb.resolve().with_name("postgres")), "-D", "data", *settings]
        with Daemon(server, folder / "log", "ready to accept connections", signal.SIGQUIT, user) as daemon:
            yield f"postgres://test:{password}@127.0.0.1:{port}/postgres", daemon


@contextmanager
def mariadb() -> Iterator[tuple[str, Daemon]]:
    server, setup = installed("mariadbd", "mariadb-server"), installed("mariadb-install-db", "mariadb-server")
    user, port, password = "mysql" if IS_ROOT else None, free_port(), secrets.token_hex(16)
    with owned_folder(user) as folder:
        (folder / "init.sql").write_text(f"GRANT ALL ON *.* TO test@'127.0.0.1' IDENTIFIED BY '{password}';\n")
        common = ["--no-defaults", f"--datadir={folder}/data", "--skip-name-resolve"]
        prepare(setup, *common, "--skip-test-db", folder=folder, user=user)
        network = ["--bind-address=127.0.0.1", f"--port={port}", f"--socket={folder}/socket"]
        settings = ["--character-set-server=utf8mb4", "--innodb-flush-log-at-trx-commit=0"]
        command = [str(server), *common, *network, *settings, f"--init-file={folder}/init.sql"]
        with Daemon(command, folder / "log", "ready for connections", signal.SIGKILL, user) as daemon:
            yield f"mysql://test:{password}@127.0.0.1:{port}/mysql", daemon


SERVERS: dict[str, Callable[[], AbstractContextManager[tuple[str, Daemon]]]] = {
    "postgres": postgres,
    "mariadb": mariadb,
}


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
                print(f"{name}: {servers.enter_context(SERVERS[name]())[0]}", flush=True)
            signal.pause()
    for name in names:
        with SERVERS[name]() as (url, _):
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
