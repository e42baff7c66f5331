#!/usr/bin/env python3
"""Hold `sestina diff` to labelled pairs, and to finding no change between copies of published contracts."""

import argparse
import json
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.constructor import SafeConstructor

from check_contracts import LARGE_BYTES, MODE, contracts
from support import ROOT, binary, expect, run, table

UNORDERED_LISTS = {"required", "enum", "oneOf", "anyOf", "parameters", "security"}
TIMED_ROUNDS = 3


def changes(old: Path, new: Path) -> tuple[int, list[dict[str, Any]]]:
    done = run(binary("sestina"), "diff", old, new, "--format", "json", *MODE, must_pass=False)
    if not done.stdout.startswith("{"):
        expect(False, f"{old} is compared", done.stdout)
    return done.returncode, json.loads(done.stdout)["changes"]


def labels_in(folder: Path) -> dict[str, str]:
    return dict(line.split("\t") for line in (folder / "labels.tsv").read_text().splitlines())


def check_pairs(folder: Path) -> None:
    labels = labels_in(folder)
    wrong = {}
    for name, label in labels.items():
        status, found = changes(folder / name / "old.yaml", folder / name / "new.yaml")
        if not {"breaking": status == 1, "compatible": status == 0, "disputed": bool(found)}[label]:
            wrong[name] = (label, [change["message"] for change in found])
    expect(bool(labels) and not wrong, f"{len(labels)} pairs get their verdict", json.dumps(wrong, indent=1))


def print_scores(oasdiff: Path, folders: list[Path]) -> None:
    """How many of the pairs that are not disputed each tool gets right, by its exit status."""
    flattening = ["--flatten-allof", "--flatten-params"]
    tools: dict[str, list[str | Path]] = {
        "sestina diff": [binary("sestina"), "diff", *MODE],
        "oasdiff, failing on errors": [oasdiff, "breaking", *flattening, "--fail-on", "ERR"],
        "oasdiff, failing on warnings too": [oasdiff, "breaking", *flattening, "--fail-on", "WARN"],
    }
    rows = []
    for tool, command in tools.items():
        scores = []
        for folder in folders:
            statuses = {"compatible": 0, "breaking": 1}
            pairs = {folder / name: statuses[label] for name, label in labels_in(folder).items() if label in statuses}
            right = sum(
                run(*command, pair / "old.yaml", pair / "new.yaml", must_pass=False).returncode == status
                for pair, status in pairs.items()
            )
            scores.append(f"{right} of {len(pairs)}")
        rows.append([tool, *scores])
    table(["tool", *(folder.name for folder in folders)], rows)


def reordered(value: object, key: str = "") -> object:
    if isinstance(value, dict):
        # A default or a constant is data, in which a list's order counts.
        is_data = key in ("default", "const", "enum")
        return {name: item if is_data else reordered(item, name) for name, item in reversed(value.items())}
    if isinstance(value, list):
        items = [reordered(item, "enum" if key == "enum" else "") for item in value]
        return items[::-1] if key in UNORDERED_LISTS else items
    return value


def read(file: Path) -> object:
    if file.suffix == ".json":
        return json.loads(file.read_text())
    SafeConstructor.add_constructor("tag:yaml.org,2002:timestamp", SafeConstructor.construct_yaml_str)
    return YAML(typ="safe", pure=True).load(file)


def check_copies(contract: Path) -> None:
    """Each file of a copy keeps its name, so that references hold, and is written as JSON."""
    files = list(contract.parent.rglob("*.yaml")) if contract.name == "openapi.yaml" else [contract]
    documents = {file.relative_to(contract.parent): read(file) for file in files}
    found = changes(contract, contract)[1]
    for is_reordered in (False, True):
        with tempfile.TemporaryDirectory() as folder:
            for name, document in documents.items():
                copy = Path(folder) / name
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_text(json.dumps(reordered(document) if is_reordered else document, ensure_ascii=False))
            found += changes(contract, Path(folder) / contract.name)[1]
    label = f"{contract.parent.name}/{contract.name}"
    messages = [change["message"] for change in found]
    expect(not found, f"{label}: no change against itself, a JSON copy or a reordered one", messages[:10])


def print_speed(sestina: Path, contract: Path) -> None:
    def seconds(command: str) -> float:
        started = time.perf_counter()
        run(sestina, command, contract, contract, *MODE)
        return time.perf_counter() - started

    ratio = statistics.median(seconds("diff") / seconds("check") for _ in range(TIMED_ROUNDS))
    print(f"{contract.name}: diff takes {ratio:.2f} times as long as check on both files")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with diff/labels.tsv and contracts/")
    parser.add_argument("--skip", action="append", default=[], metavar="FILE", help="a contract that is not valid")
    parser.add_argument("--all", action="store_true", help=f"also copy contracts over {LARGE_BYTES} bytes")
    parser.add_argument("--speed", type=Path, metavar="SESTINA", help="only time this binary on the largest contract")
    parser.add_argument("--oasdiff", type=Path, metavar="PROGRAM", help="only score it and `sestina diff` on the pairs")
    arguments = parser.parse_args()
    data = arguments.data.resolve()
    found = [path for path in contracts(data / "contracts") if path.name not in arguments.skip]
    if arguments.speed:
        print_speed(arguments.speed.resolve(), max(found, key=lambda path: path.stat().st_size))
        return
    if arguments.oasdiff:
        print_scores(arguments.oasdiff.resolve(), [data / "diff", ROOT / "crates/contract/tests/pairs"])
        return
    check_pairs(data / "diff")
    expect(bool(found), f"{len(found)} contracts found")
    for contract in found:
        if arguments.all or contract.stat().st_size <= LARGE_BYTES:
            check_copies(contract)


if __name__ == "__main__":
    main()
