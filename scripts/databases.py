#!/usr/bin/env python3
"""Start throwaway PostgreSQL, MariaDB and MySQL servers on free loopback ports, installing them if needed.

The first two come from Debian. Debian has no MySQL, so that comes from conda-forge, through micromamba.

With a command, run it once for each server, with TEST_DATABASE_URL set. Without one, serve until interrupted.
"""

import argparse
import getpass
import os
import secrets
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

from support import TARGET
from support.daemons import IS_ROOT, Daemon, free_port, installed, owned_folder, prepare


@contextmanager
def postgres(*more_settings: str) -> Iterator[tuple[str, Daemon]]:
    """Its daemon's log is in its folder, beside `data`."""
    initdb = installed("initdb", "postgresql")
    user, port, password = "postgres" if IS_ROOT else None, free_port(), secrets.token_hex(16)
    with owned_folder(user) as folder:
        (folder / "password").write_text(password)
        login = ["--username=test", "--pwfile=password", "--auth=password"]
        prepare(initdb, "data", *login, "--encoding=UTF8", "--locale=C", "--no-sync", folder=folder, user=user)
        settings = ["--listen_addresses=127.0.0.1", f"--port={port}", "--unix_socket_directories=", "--fsync=off"]
        settings += ["--max_connections=200", *more_settings]
        server = [str(initdb.resolve().with_name("postgres")), "-D", "data", *settings]
        with Daemon(server, folder / "log", "ready to accept connections", signal.SIGQUIT, user) as daemon:
            yield f"postgres://test:{password}@127.0.0.1:{port}/postgres", daemon


@contextmanager
def mariadb() -> Iterator[tuple[str, Daemon]]:
    server, setup = installed("mariadbd", "mariadb-server"), installed("mariadb-install-db", "mariadb-server")
    user, port, password = "mysql" if IS_ROOT else None, free_port(), secrets.token_hex(16)
    with owned_folder(user) as folder:
        (folder / "init.sql").write_text(
            f"GRANT ALL ON *.* TO test@'127.0.0.1' IDENTIFIED BY '{password}' WITH GRANT OPTION;\nCREATE DATABASE app;\n"
        )
        common = ["--no-defaults", f"--datadir={folder}/data", "--skip-name-resolve"]
        prepare(setup, *common, "--skip-test-db", folder=folder, user=user)
        network = ["--bind-address=127.0.0.1", f"--port={port}", f"--socket={folder}/socket"]
        settings = ["--character-set-server=utf8mb4", "--innodb-flush-log-at-trx-commit=0"]
        command = [str(server), *common, *network, *settings, f"--init-file={folder}/init.sql"]
        with Daemon(command, folder / "log", "ready for connections", signal.SIGKILL, user) as daemon:
            yield f"mysql://test:{password}@127.0.0.1:{port}/app", daemon


def mysql_programs() -> Path:
    """The folder of MySQL's own programs, which is kept with the build's other tools."""
    prefix = TARGET / "mysql"
    if not (prefix / "bin/mysqld").exists():
        if shutil.which("micromamba") is None:
            sys.exit("micromamba is not installed, and MySQL comes through it: see https://mamba.readthedocs.io")
        install = ["micromamba", "create", "--quiet", "--yes", "--prefix", str(prefix), "--channel", "conda-forge"]
        subprocess.run([*install, "mysql-server", "mysql-client"], check=True, stdout=subprocess.DEVNULL)
    return prefix / "bin"


@contextmanager
def mysql() -> Iterator[tuple[str, Daemon]]:
    server = mysql_programs() / "mysqld"
    port = free_port()
    password = secrets.token_hex(16)
    with owned_folder(None) as folder:
        (folder / "init.sql").write_text(
            f"CREATE USER test@'127.0.0.1' IDENTIFIED BY '{password}';\n"
            "GRANT ALL ON *.* TO test@'127.0.0.1' WITH GRANT OPTION;\n"
            "CREATE DATABASE app;\n"
            "DROP USER root@localhost;\n"
        )
        common = ["--no-defaults", f"--user={getpass.getuser()}", f"--datadir={folder}/data", "--secure-file-priv=NULL"]
        prepare(server, *common, "--initialize-insecure", f"--init-file={folder}/init.sql", folder=folder, user=None)

        network = ["--bind-address=127.0.0.1", f"--port={port}", f"--socket={folder}/socket", "--mysqlx=OFF"]
        settings = ["--skip-name-resolve", "--skip-log-bin", "--innodb-flush-log-at-trx-commit=0"]
        command = [str(server), *common, *network, *settings]
        with Daemon(command, folder / "log", "ready for connections", signal.SIGKILL) as daemon:
            yield f"mysql://test:{password}@127.0.0.1:{port}/app", daemon


def psql(url: str, sql: str) -> str:
    command = [str(installed("psql", "postgresql")), "--no-psqlrc", "--tuples-only", "--no-align", url, "-c", sql]
    return subprocess.check_output(command, text=True).strip()


def new_database(url: str, name: str) -> str:
    """Makes one on PostgreSQL, and returns its URL."""
    psql(url, f"CREATE DATABASE {name}")
    return f"{url.rpartition('/')[0]}/{name}"


SERVERS: dict[str, Callable[[], AbstractContextManager[tuple[str, Daemon]]]] = {
    "postgres": postgres,
    "mariadb": mariadb,
    "mysql": mysql,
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
