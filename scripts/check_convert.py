#!/usr/bin/env python3
"""Compare `sestina convert` with swagger2openapi, on each Swagger 2.0 document in a folder.

The two results are compared by meaning, with `sestina diff` in both directions. Ours must also read the same as YAML
and as JSON, to another YAML parser.
"""

import argparse
import json
import tempfile
from collections import Counter
from pathlib import Path

from check_contracts import MODE
from check_diff import read
from support import binary, expect, run, table

PEER = ("npx", "--yes", "swagger2openapi@7.0.8", "--patch", "--warnOnly")
ALIKE = "alike"
RENAMED = "alike, but for how names with signs are spelled"
SHOWN_CHANGES = 3


def compare(swagger: Path, folder: Path) -> tuple[str, str]:
    """The outcome, and what shows it."""
    ours, as_yaml, theirs = (folder / name for name in ("ours.json", "ours.yaml", "theirs.json"))
    for out in (ours, as_yaml):
        converted = run(binary("sestina"), "convert", swagger, "--out", out, must_pass=False)
        if converted.returncode != 0:
            expect(converted.returncode == 1 and "-->" in converted.stdout, f"{swagger.name}: the refusal is located")
            return "refused by convert", first_error(converted.stdout)
    if read(ours) != read(as_yaml):
        expect(False, f"{swagger} gives the same YAML and JSON")

    checked = run(binary("sestina"), "check", ours, *MODE, must_pass=False)
    peer = run(*PEER, swagger, "--outfile", theirs, must_pass=False)
    peer_passes = (
        peer.returncode == 0 and run(binary("sestina"), "check", theirs, *MODE, must_pass=False).returncode == 0
    )
    if checked.returncode != 0:
        return "only the peer's passes check" if peer_passes else "neither passes check", first_error(checked.stdout)
    if not peer_passes:
        return "only ours passes check", ""

    changes = []
    for pair in ((theirs, ours), (ours, theirs)):
        report = run(binary("sestina"), "diff", *pair, "--format", "json", *MODE, must_pass=False).stdout
        changes += json.loads(report)["changes"]
    if changes and all(change["kind"].endswith("schema-renamed") for change in changes):
        return RENAMED, ""
    kinds = sorted({change["kind"] for change in changes})
    evidence = [change["message"] for change in changes[:SHOWN_CHANGES]]
    return ("they differ", f"{kinds} {evidence}") if changes else (ALIKE, "")


def first_error(report: str) -> str:
    return next((line for line in report.splitlines() if line.startswith("error")), "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--alike", action="store_true", help="fail unless every pair of results is alike")
    arguments = parser.parse_args()
    outcomes: Counter[str] = Counter()
    for swagger in sorted(path for path in arguments.folder.resolve().iterdir() if path.is_file()):
        with tempfile.TemporaryDirectory() as folder:
            outcome, evidence = compare(swagger, Path(folder))
        outcomes[outcome] += 1
        if outcome not in (ALIKE, RENAMED):
            print(f"{swagger.name}: {outcome}: {evidence}", flush=True)
    table(["outcome", "documents"], [[outcome, str(count)] for outcome, count in outcomes.most_common()])
    if arguments.alike:
        expect(bool(outcomes) and set(outcomes) <= {ALIKE, RENAMED}, "the two converters agree")


if __name__ == "__main__":
    main()
