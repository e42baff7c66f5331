"""The real Java programs of tests/interop, and the databases that they share with a Sestina service."""

import os
import secrets
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self
from urllib.parse import SplitResult, urlsplit

from databases import mysql_programs
from support import ROOT, run
from support.daemons import installed

INTEROP = ROOT / "tests/interop"


@cache
def build() -> None:
    for program in ("java", "mvn"):
        if shutil.which(program) is None:
            sys.exit(f"{program} is not installed, and this check needs Java 17 and Maven")
    # SESTINA_BINARIES says that all is built, as in CI.
    if not os.environ.get("SESTINA_BINARIES") or not (INTEROP / "neighbour/target/lib").is_dir():
        run("mvn", "--quiet", "--batch-mode", "package", cwd=INTEROP)


def java(module: str = "databases") -> list[str]:
    """The command that runs a class of one of that project's modules. The project is built on first use."""
    build()
    target = INTEROP / module / "target"
    classes = os.pathsep.join([str(target / "classes"), str(target / "lib/*")])
    return ["java", "-Xmx256m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", classes]


@dataclass(frozen=True)
class Database:
    """A new database on a server from databases.py, reached through that server's own client."""

    server: SplitResult
    name: str

    @classmethod
    def on(cls, server_url: str) -> Self:
        server = urlsplit(server_url)
        name = f"interop_{secrets.token_hex(4)}"
        cls(server, server.path.lstrip("/")).query(f"CREATE DATABASE {name}")
        return cls(server, name)

    @property
    def dialect(self) -> str:
        return self.server.scheme

    @property
    def jdbc_url(self) -> str:
        if self.dialect == "postgres":
            return f"jdbc:postgresql://127.0.0.1:{self.server.port}/{self.name}?currentSchema=public"
        return f"jdbc:mysql://127.0.0.1:{self.server.port}/{self.name}?serverTimezone=UTC"

    @property
    def environment(self) -> dict[str, str]:
        """The login, under each name that some program reads it by."""
        users = dict.fromkeys(["DB_USER", "DATABASE_USER", "SPRING_DATASOURCE_USERNAME", "PGUSER"], "test")
        passwords = ["DB_PASSWORD", "DATABASE_PASSWORD", "SPRING_DATASOURCE_PASSWORD", "PGPASSWORD", "MYSQL_PWD"]
        quiet = {"LIQUIBASE_ANALYTICS_ENABLED": "false", "REDGATE_DISABLE_TELEMETRY": "true"}
        return {**os.environ, **users, **dict.fromkeys(passwords, self.server.password or ""), **quiet}

    def query(self, sql: str) -> list[str]:
        """The values of one column."""
        if self.dialect == "postgres":
            return self._client("psql", "--no-psqlrc", "--no-align", "--tuples-only", "--command", sql).splitlines()
        return self._client("mysql", "--skip-column-names", "--execute", sql).splitlines()

    def dump(self) -> list[str]:
        """Its schema and all of its rows."""
        if self.dialect == "postgres":
            # Each dump has a random key on those lines.
            return [line for line in self._client("pg_dump").splitlines() if not line.startswith("\\")]
        return self._client("mysqldump", "--skip-comments", "--set-gtid-purged=OFF").splitlines()

    def start(self, program: str, command: str, folder: Path, *settings: str) -> subprocess.Popen[str]:
        """Starts `Flyway` or `Liquibase` on it."""
        arguments = [*java(), f"interop.{program}Command", command, self.jdbc_url, str(folder), *settings]
        return subprocess.Popen(
            arguments, env=self.environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )

    def must(self, program: str, command: str, folder: Path, *settings: str) -> str:
        return finished(self.start(program, command, folder, *settings))

    def _client(self, program: str, *arguments: str) -> str:
        if self.dialect == "postgres":
            start = [str(installed(program, "postgresql-client"))]
        else:
            start = [str(mysql_programs() / program), "--no-defaults", "--user=test"]
        command = [*start, "--host=127.0.0.1", f"--port={self.server.port}", *arguments, self.name]
        return subprocess.run(command, env=self.environment, text=True, stdout=subprocess.PIPE, check=True).stdout


def finished(process: subprocess.Popen[str]) -> str:
    """Its output, once it has succeeded."""
    output, _ = process.communicate()
    if process.returncode != 0:
        sys.exit(f"FAILED: {process.args!r}\n{output}")
    return output
