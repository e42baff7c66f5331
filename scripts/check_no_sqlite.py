#!/usr/bin/env python3
"""Build a new project on PostgreSQL with the flags of its Dockerfile, which leave SQLite out, and run it."""

import os
import re
from pathlib import Path

from databases import postgres
from support import TARGET, expect, run, scaffold, serving

SERVICE = TARGET / "debug/no-sqlite"


def check_build(project: Path) -> None:
    flags = re.search(r'^ENV RUSTFLAGS="(.*)"$', (project / "Dockerfile").read_text(), re.MULTILINE)
    expect(flags is not None, "the Dockerfile has flags for the compiler")
    expect("libsqlite3-sys" in run("cargo", "tree", cwd=project).stdout, "without them, the project has SQLite")

    os.environ["RUSTFLAGS"] = flags[1] if flags else ""
    tree = run("cargo", "tree", cwd=project).stdout
    expect("sqlx-postgres" in tree and "sqlite3" not in tree and "sqlx-sqlite" not in tree, "with them, it has none")
    build = run("cargo", "build", cwd=project).stdout
    expect("warning: `sestina" not in build, "the toolkit compiles with no warning", build)


def check_service(project: Path) -> None:
    with postgres() as (url, _), serving(SERVICE, cwd=project, settings={"DATABASE_URL": url}) as server:
        ann = {"username": "ann", "password": "a long walk"}
        statuses = [server.call("POST", f"/auth/api/v1/{action}", ann)[0] for action in ("register", "login")]
        expect(statuses == [201, 200], "it migrates PostgreSQL, where a user registers and logs in", statuses)

    os.environ["DATABASE_URL"] = "sqlite://made.db"
    for command in (["migrate"], ["backup", "copy.db"], ["restore", "Dockerfile"]):
        refusal = run(SERVICE, *command, cwd=project, must_pass=False)
        is_refused = refusal.returncode != 0 and "sestina_no_sqlite" in refusal.stdout
        expect(is_refused and not list(project.glob("*.db*")), f"`{command[0]}` refuses a SQLite URL", refusal.stdout)


def main() -> None:
    with scaffold(SERVICE.name, "--accounts", "--database", "postgres") as project:
        check_build(project)
        check_service(project)

    for server in ("mysql", "postgres"):
        run("cargo", "clippy", "--locked", "--package=sestina-data", f"--features={server}", "--", "-D", "warnings")
        print(f"ok: sestina-data lints clean with only {server}", flush=True)


if __name__ == "__main__":
    main()
