#!/usr/bin/env python3
"""Scaffold each contract in a folder, and lint the result with warnings denied.

A contract is a YAML or JSON file in the folder, or an openapi.yaml in one of its subfolders.
"""

import argparse
import tempfile
import time
from pathlib import Path

from support import binary, expect, run, scaffold

MODE = ("--access", "security-only")
LARGE_BYTES = 500_000


def contracts(folder: Path) -> list[Path]:
    patterns = ("*.yaml", "*.yml", "*.json", "*/openapi.yaml")
    return sorted(path for pattern in patterns for path in folder.resolve().glob(pattern))


def check_refused(contract: Path, dangling: int) -> None:
    report = run(binary("sestina"), "check", contract, *MODE, must_pass=False)
    found = report.stdout.count("refers to nothing")
    expect(report.returncode == 1 and found == dangling, f"{contract.name}: {dangling} dangling", report.stdout)


def check_generates(contract: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        outputs = [Path(folder) / name for name in ("first.rs", "second.rs")]
        for output in outputs:
            run(binary("sestina"), "generate", contract, "--out", output, *MODE)
        expect(outputs[0].read_bytes() == outputs[1].read_bytes(), f"{contract.name}: generates the same bytes twice")


def check_compiles(contract: Path) -> None:
    started = time.monotonic()
    with scaffold("published", "--spec", contract, *MODE) as project:
        run("cargo", "clippy", "--all-targets", "--", "-D", "warnings", cwd=project)
        run("cargo", "fmt", "--check", cwd=project)
    print(f"ok: {contract.parent.name}/{contract.name}: lints clean in {time.monotonic() - started:.0f} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--all", action="store_true", help=f"also compile contracts over {LARGE_BYTES} bytes")
    parser.add_argument(
        "--dangling", action="append", default=[], metavar="FILE=N", help="must be refused, for N dangling references"
    )
    arguments = parser.parse_args()
    dangling = dict(pair.split("=") for pair in arguments.dangling)
    found = contracts(arguments.folder)
    expect(bool(found), f"{len(found)} contracts found")
    for contract in found:
        if contract.name in dangling:
            check_refused(contract, int(dangling[contract.name]))
            continue
        check_generates(contract)
        if arguments.all or contract.stat().st_size <= LARGE_BYTES:
            check_compiles(contract)


if __name__ == "__main__":
    main()
