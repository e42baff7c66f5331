#!/usr/bin/env python3
"""Take over a Spring service's database and give it back, beside the real Flyway and Liquibase."""

import argparse
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from databases import SERVERS
from support import TARGET, Server, expect, run, scaffold
from support.daemons import Daemon, free_port
from support.peers import INTEROP, Database, finished, java

LIBRARY = INTEROP / "library"
EARLY_FILES = ("V1__", "V1.5__", "V2__", "V2.1__")
ALL_VERSIONS = ["1", "1.5", "2", "2.1", "3", "4"]
NO_WAIT = "flyway.placeholders.seconds=0"
# Longer than a JVM takes to reach Flyway's lock.
RACE_SECONDS = "6"


@dataclass(frozen=True)
class Team:
    """Its server, its migrations, and the Sestina service that is built from them."""

    server_url: str
    migrations: Path
    service: Path

    def some_migrations(self, name: str, starts: tuple[str, ...] = ("",)) -> Path:
        folder = self.migrations.with_name(name)
        folder.mkdir()
        for file in self.migrations.iterdir():
            if file.name.startswith(starts):
                shutil.copy(file, folder)
        return folder

    def settings(self, database: Database, **more: str) -> dict[str, str]:
        own = {"DATABASE_URL": database.jdbc_url, "SESTINA_PLACEHOLDER_SECONDS": "0", "PORT": "0", "RUST_LOG": "info"}
        return {**database.environment, **own, **more}

    @contextmanager
    def sestina(self, database: Database, **more: str) -> Iterator[tuple[Server, str]]:
        """The running service, and what it has logged."""
        port = free_port()
        log = self.migrations.with_name(f"sestina-{port}.log")
        with Daemon([self.service], log, "/docs", settings=self.settings(database, PORT=str(port), **more)):
            yield Server(port), log.read_text()

    @contextmanager
    def spring(self, database: Database, locations: str) -> Iterator[Server]:
        port = free_port()
        properties = [
            f"--server.port={port}",
            f"--spring.datasource.url={database.jdbc_url}",
            f"--spring.flyway.locations={locations}",
            "--spring.flyway.placeholders.seconds=0",
        ]
        command = [*java(), "interop.library.LibraryApplication", *properties]
        log = self.migrations.with_name(f"spring-{port}.log")
        with Daemon(command, log, "Started LibraryApplication", settings=database.environment):
            yield Server(port)

    def expect_refusal(self, database: Database, what: str, words: str) -> None:
        before = database.dump()
        start = subprocess.run(
            [self.service], env=self.settings(database), text=True, capture_output=True, timeout=60, check=False
        )
        is_refused = start.returncode != 0 and words in start.stderr
        expect(
            is_refused and database.dump() == before, f"{what} is refused, with the database untouched", start.stderr
        )


def versions(database: Database) -> list[str]:
    return database.query("SELECT version FROM flyway_schema_history WHERE version <> '' ORDER BY installed_rank")


def authors(database: Database) -> int:
    """There are two, unless a file has run twice."""
    return len(database.query("SELECT name FROM authors"))


def check_there_and_back(team: Team) -> None:
    database = Database.on(team.server_url)
    with_java = "classpath:interop/migrations,filesystem:"
    with team.spring(database, with_java + str(team.some_migrations("early", EARLY_FILES))) as spring:
        emma = spring.call("POST", "/books", {"title": "Émma; or, 'A Novel'", "available": True})[1]
        with team.sestina(database) as (sestina, _):
            expect(versions(database) == ["1", "1.5", "2", "2.1", "2.5", "3", "4"], "we apply only what Flyway has not")
            expect(sestina.call("GET", "/books")[1] == [emma], "we read Spring's row")
            added = sestina.call("POST", "/books", {"title": "Mathilda", "available": False})[1]
            expect(spring.call("GET", "/books")[1] == [emma, added], "Spring reads ours, side by side")

            for first, second, book in [(sestina, spring, emma), (spring, sestina, added)]:
                change = {"title": book["title"], "available": not book["available"], "version": book["version"]}
                statuses = [service.call("PUT", f"/books/{book['id']}", change)[0] for service in (first, second)]
                expect(statuses == [200, 409], "each service's write makes the other's version stale", statuses)
            books = sestina.call("GET", "/books")[1]

    later = team.some_migrations("later")
    locations = f"flyway.locations={with_java}{later}"
    database.must("Flyway", "validate", later, locations, NO_WAIT)
    (later / "V5__add_pages.sql").write_text("alter table books add column pages integer;\n")
    output = database.must("Flyway", "migrate", later, locations, NO_WAIT)
    expect("applied 1" in output, "Flyway validates our rows, and applies one more file", output)
    with team.spring(database, f"{with_java}{later}") as spring, team.sestina(database) as (sestina, _):
        found = [service.call("GET", "/books")[1] for service in (spring, sestina)]
        expect(found == [books, books] and authors(database) == 2, "both start again, and the rows are whole", found)


def check_races(team: Team) -> None:
    slowly = f"flyway.placeholders.seconds={RACE_SECONDS}"
    database = Database.on(team.server_url)
    flyway = database.start("Flyway", "migrate", team.migrations, slowly)
    with team.sestina(database, SESTINA_PLACEHOLDER_SECONDS=RACE_SECONDS):
        output = finished(flyway)
    is_once = versions(database) == ALL_VERSIONS and authors(database) == 2
    expect(is_once and "applied 0" in output, "started at one moment, Flyway waits for us", output)

    database = Database.on(team.server_url)
    flyway = database.start("Flyway", "migrate", team.migrations, slowly)
    activity = {
        "postgres": "SELECT 1 FROM pg_stat_activity WHERE state = 'active' AND query LIKE 'select pg_sleep%'",
        "mysql": "SELECT 1 FROM performance_schema.processlist WHERE info LIKE 'select sleep%'",
    }
    while flyway.poll() is None and not database.query(activity[database.dialect]):
        time.sleep(0.1)
    with team.sestina(database) as (_, log):
        finished(flyway)
    is_once = versions(database) == ALL_VERSIONS and authors(database) == 2
    expect(is_once and "waiting for another process" in log, "started in the middle of Flyway's run, we wait", log)
    database.must("Flyway", "validate", team.migrations, NO_WAIT)


def check_refusals(team: Team) -> None:
    database = Database.on(team.server_url)
    changed = team.some_migrations("changed", EARLY_FILES)
    (changed / "V2.1__seed_authors.sql").write_text("insert into authors (name) values ('A'), ('B');\n")
    database.must("Flyway", "migrate", changed, NO_WAIT)
    team.expect_refusal(database, "a changed file", "V2.1__seed_authors.sql changed after it was applied")

    database.query("DROP TABLE flyway_schema_history")
    team.expect_refusal(database, "a database with tables and no history", "SESTINA_BASELINE")
    with team.sestina(database, SESTINA_BASELINE="2.1"):
        database.must("Flyway", "validate", team.migrations, NO_WAIT)
    expect(versions(database) == ["2.1", "3", "4"] and authors(database) == 2, "Flyway takes our baseline")

    database = Database.on(team.server_url)
    failing = team.some_migrations("failing", EARLY_FILES)
    (failing / "V3__add_isbn.sql").write_text("alter table books add column isbn text;\nselect * from nowhere;\n")
    # PostgreSQL would roll the file back, and Flyway its row, which leaves nothing to refuse.
    (failing / "V3__add_isbn.sql.conf").write_text("executeInTransaction=false\n")
    no_rollback = ["flyway.postgresql.transactional.lock=false"] if database.dialect == "postgres" else []
    database.start("Flyway", "migrate", failing, NO_WAIT, *no_rollback).communicate()
    team.expect_refusal(database, "a failed file", "V3__add_isbn.sql stopped half way")


def check_liquibase(team: Team, project: Path) -> None:
    """The same SQL, as changesets."""
    folder = project / "migrations" / Database.on(team.server_url).dialect
    shutil.rmtree(folder)
    folder.mkdir()
    scripts = sorted(
        (LIBRARY / "migrations" / folder.name).glob("V*.sql"), key=lambda file: float(file.name[1:].split("_")[0])
    )
    change_sets = [f"--changeset library:{file.stem}\n{file.read_text()}--rollback not needed\n" for file in scripts]
    header = "--liquibase formatted sql\n"

    database = Database.on(team.server_url)
    (folder / "1-early.sql").write_text(header + "".join(change_sets[:3]))
    database.must("Liquibase", "update", folder)
    (folder / "2-later.sql").write_text(header + "".join(change_sets[3:]))
    run("cargo", "build", cwd=project)
    with team.sestina(database):
        (folder / "3-last.sql").write_text(f"{header}--changeset library:last\nalter table books add pages integer;\n")
        database.must("Liquibase", "update", folder)
    recorded = database.query("SELECT id FROM DATABASECHANGELOG ORDER BY orderexecuted")
    is_once = recorded == [*(file.stem for file in scripts), "last"] and authors(database) == 2
    expect(is_once, "we go on from Liquibase's history, and Liquibase from ours", recorded)


def check_dialect(dialect: str) -> None:
    with SERVERS[dialect]() as (server_url, _), tempfile.TemporaryDirectory() as folder:
        migrations = Path(shutil.copytree(LIBRARY / "migrations" / dialect, Path(folder, "migration")))
        sleep = "pg_sleep" if dialect == "postgres" else "sleep"
        (migrations / "V1.5__wait.sql").write_text(f"select {sleep}(${{seconds}});\n")

        options = ["--spec", str(LIBRARY / "openapi.yaml"), "--migrations", str(migrations), "--database", dialect]
        with scaffold("library", *options) as project:
            # With the same features for both databases, the dependencies compile once.
            manifest = project / "Cargo.toml"
            manifest.write_text(re.sub(rf'\["{dialect}"\]', '["mysql", "postgres"]', manifest.read_text()))
            run("cargo", "fmt", "--check", cwd=project)
            expect(
                "2 passed" in run("cargo", "test", cwd=project).stdout, f"a new project on {dialect} passes its tests"
            )
            shutil.copy(LIBRARY / "handlers.rs", project / "src/book/web.rs")
            build = run("cargo", "build", cwd=project).stdout
            expect("src/book/web.rs" not in build, "its handlers compile with no warning", build)

            team = Team(server_url, migrations, TARGET / "debug/library")
            check_there_and_back(team)
            check_races(team)
            check_refusals(team)
            check_liquibase(team, project)


def main() -> None:
    dialects = ["postgres", "mysql"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=dialects, help="check just this database")
    only = parser.parse_args().only
    java()
    for dialect in [only] if only else dialects:
        check_dialect(dialect)


if __name__ == "__main__":
    main()
