#!/usr/bin/env python3
"""Hold each crate to what docs/architecture.md says it never knows, and to the dependencies that it uses."""

import json
import re
from pathlib import Path

from support import ROOT, expect, run

RUST = {"syn", "quote", "proc-macro2", "prettyplease"}
HTTP = {"poem", "poem-openapi", "hyper", "sestina"}
SQL = {"sqlx", "sea-query", "sqlparser", "sestina-data"}
YAML = {"granit-parser", "sestina-contract"}
NEVER_KNOWS = {
    "sestina-contract": RUST | HTTP | SQL,
    "sestina-table": RUST | HTTP | SQL | YAML,
    "sestina-build": HTTP | (SQL - {"sqlparser"}),
    "sestina": RUST | SQL | YAML,
    "sestina-data": HTTP | YAML,
    "sestina-macros": HTTP | SQL | YAML,
    "sestina-common": HTTP | SQL | YAML,
}
NOT_IN_A_DOMAIN = r"\b(poem|sqlx|serde\w*|crate::api|crate::tables)\b"
HIDDEN = r"\b(__private|sestina_(common|table|contract|macros))\b"


def linked(package: str) -> set[str]:
    """With every feature, and without what only its derives use."""
    options = ["--all-features", "--edges", "normal,no-proc-macro", "--prefix", "none", "--locked"]
    return {line.split()[0] for line in run("cargo", "tree", "-p", package, *options).stdout.splitlines() if line}


def code(folder: Path, *patterns: str) -> str:
    return "".join(file.read_text() for pattern in patterns for file in folder.glob(pattern))


def main() -> None:
    for name, unknown in NEVER_KNOWS.items():
        found = linked(name)
        expect(len(found) > 1 and not found & unknown, f"{name} links nothing that it must not know", found & unknown)
    domains = list(ROOT.glob("src/*/domain.rs"))
    impure = [file for file in domains if re.search(NOT_IN_A_DOMAIN, file.read_text())]
    expect(bool(domains) and not impure, "no domain knows poem, sqlx, serde or generated code", impure)
    expect(not re.search(HIDDEN, code(ROOT, "src/**/*.rs", "build.rs")), "the shop uses only the public API")

    unused = []
    for package in json.loads(run("cargo", "metadata", "--no-deps", "--format-version=1").stdout)["packages"]:
        folder = Path(package["manifest_path"]).parent
        text = code(folder, "build.rs", "src/**/*.rs", "tests/**/*.rs", "benches/*.rs")
        names = (dependency["name"] for dependency in package["dependencies"])
        unused += [
            (package["name"], name) for name in names if not re.search(rf"\b{name.replace('-', '_')}(::|;)", text)
        ]
    expect(not unused, "every dependency is used", unused)


if __name__ == "__main__":
    main()
