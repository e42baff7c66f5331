#!/usr/bin/env python3
"""Hold each crate to what docs/architecture.md says it never knows, and the runtime to its floors."""

import json
import re
from pathlib import Path

from support import ROOT, expect, run
from support.modules import circles, imports

RUST = {"syn", "quote", "proc-macro2", "prettyplease"}
HTTP = {"poem", "poem-openapi", "hyper", "sestina"}
SQL = {"sqlx", "sea-query", "sestina-data"}
YAML = {"granit-parser", "sestina-contract"}
NEVER_KNOWS = {
    "sestina-contract": RUST | HTTP | SQL,
    "sestina-table": RUST | HTTP | SQL | YAML,
    "sestina-schema": RUST | HTTP | SQL | YAML,
    "sestina-build": HTTP | SQL,
    "sestina": RUST | SQL | YAML,
    "sestina-data": HTTP | YAML,
    "sestina-identity": RUST | YAML,
    "sestina-macros": HTTP | SQL | YAML,
    "sestina-common": HTTP | SQL | YAML,
}
# From the lowest. A module imports only from the floors before its own.
FLOORS = [
    {"base"},
    {"request", "discovery"},
    {"client", "tokens"},
    {"stages"},
    {"pipeline"},
    {"server"},
    {"app"},
    {"testing"},
]
# A SELECT holds conditions, which hold SELECTs.
RECURSIVE_BY_NATURE = {"crate::query"}
MOST_TASK_LOCALS = 2
# Their manifests say why.
ONLY_FOR_A_FEATURE = {
    "sestina-cli": {"proc-macro2"},
    "sestina-table": {"getrandom", "libc", "once_cell", "regex-automata", "smallvec", "tinystr"},
}
NOT_IN_A_DOMAIN = r"\b(poem|sqlx|serde\w*|crate::api|crate::tables)\b"
HIDDEN = r"\b(__private|sestina_(common|table|schema|contract|macros))\b"
BY_HAND = r"middleware|poem|sqlx|\.sql\b|jsonwebtoken|jwt::|argon2|bcrypt"


def linked(package: str) -> set[str]:
    """With every feature, and without what only its derives use."""
    options = ["--all-features", "--edges", "normal,no-proc-macro", "--prefix", "none", "--locked"]
    return {line.split()[0] for line in run("cargo", "tree", "-p", package, *options).stdout.splitlines() if line}


def code(folder: Path, *patterns: str) -> str:
    return "".join(file.read_text() for pattern in patterns for file in folder.glob(pattern))


def check_floors() -> None:
    source = ROOT / "crates/sestina/src"
    floor_of = {name: number for number, floor in enumerate(FLOORS) for name in floor}
    modules = {path.stem for path in source.iterdir() if path.suffix != ".md"} - {"lib"}
    expect(modules == set(floor_of), "each of the runtime's modules has a floor", modules ^ set(floor_of))

    inner = [found for found in imports(source) if found.importer]
    through_the_root = {str(found.file) for found in inner if not found.named}
    expect(not through_the_root, "the runtime imports by real paths, and not through lib.rs", through_the_root)
    between = [(found.file, found.importer[0], found.module[0]) for found in inner]
    upward = {f"{file}: {to}" for file, own, to in between if own != to and floor_of[to] >= floor_of[own]}
    expect(not upward, "the runtime imports only downward", upward)
    expect(not circles(source), "no modules of the runtime import each other in a circle", circles(source))

    for crate in ("contract", "data", "identity"):
        found = circles(ROOT / "crates" / crate / "src")
        expect(set(found) <= RECURSIVE_BY_NATURE, f"nor do those of {crate}", found)
    blocks = re.findall(r"task_local! \{(.*?)\}", code(ROOT, "crates/*/src/**/*.rs", "src/**/*.rs"), re.DOTALL)
    count = sum(block.count("static ") for block in blocks)
    expect(0 < count <= MOST_TASK_LOCALS, f"the workspace has {count} task-locals")


def main() -> None:
    check_floors()
    for name, unknown in NEVER_KNOWS.items():
        found = linked(name)
        expect(name in found and not found & unknown, f"{name} links nothing that it must not know", found & unknown)
    domains = list(ROOT.glob("src/*/domain.rs"))
    impure = [file for file in domains if re.search(NOT_IN_A_DOMAIN, file.read_text())]
    expect(bool(domains) and not impure, "no domain knows poem, sqlx, serde or generated code", impure)
    expect(not re.search(HIDDEN, code(ROOT, "src/**/*.rs", "build.rs")), "the shop uses only the public API")
    by_hand = re.findall(BY_HAND, code(ROOT, "examples/conduit/src/*.rs", "examples/conduit/Cargo.toml"))
    expect(not by_hand, "Conduit has no middleware, raw SQL, JWT code or hashing code", by_hand)

    unused = []
    for package in json.loads(run("cargo", "metadata", "--no-deps", "--format-version=1").stdout)["packages"]:
        folder = Path(package["manifest_path"]).parent
        text = code(folder, "build.rs", "build/*.rs", "src/**/*.rs", "src/*.md", "tests/**/*.rs", "benches/*.rs")
        if package["name"] == "sestina-manual":
            text += code(ROOT, "docs/*.md")
        names = {dependency["rename"] or dependency["name"] for dependency in package["dependencies"]}
        names -= ONLY_FOR_A_FEATURE.get(package["name"], set())
        unused += [
            (package["name"], name) for name in names if not re.search(rf"\b{name.replace('-', '_')}(::|;)", text)
        ]
    expect(not unused, "every dependency is used", unused)


if __name__ == "__main__":
    main()
