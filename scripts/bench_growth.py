#!/usr/bin/env python3
"""Show how `sestina check` and `sestina diff` grow with ten times the contract, for the shapes that could be quadratic."""

import argparse
import json
import resource
import tempfile
from collections.abc import Callable
from pathlib import Path

from support import release, run, table

Json = dict[str, object]
# The schemas, and the names of those that get an operation. `limit` is the one thing that differs in the diff.
Shape = Callable[[int, int], tuple[Json, list[str]]]
ROUNDS = 3


def reference(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def record(index: int, limit: int, **more: Json) -> Json:
    label = {"type": "string", "maxLength": limit if index == 0 else 99}
    return {"type": "object", "required": [f"label{index}"], "properties": {f"label{index}": label, **more}}


def cycles(size: int, limit: int) -> tuple[Json, list[str]]:
    schemas: Json = {}
    for index in range(size):
        following, far = reference(f"S{(index + 1) % size}"), reference(f"S{index * 7 % size}")
        schemas[f"S{index}"] = record(index, limit, following=following, far=far)
    return schemas, list(schemas)


def chain(size: int, limit: int) -> tuple[Json, list[str]]:
    schemas: Json = {f"S{index}": record(index, limit, following=reference(f"S{index + 1}")) for index in range(size)}
    return schemas | {f"S{size}": {"type": "string"}}, ["S0"]


def untagged(size: int, limit: int) -> tuple[Json, list[str]]:
    schemas: Json = {f"S{index}": record(index, limit) for index in range(size)}
    return schemas | {"Any": {"oneOf": [reference(name) for name in schemas]}}, ["Any"]


def tagged(size: int, limit: int) -> tuple[Json, list[str]]:
    schemas: Json = {f"S{index}": record(index, limit, kind={"type": "string"}) for index in range(size)}
    union = {"oneOf": [reference(name) for name in schemas], "discriminator": {"propertyName": "kind"}}
    return schemas | {"Any": union}, ["Any"]


def subclasses(size: int, limit: int) -> tuple[Json, list[str]]:
    schemas: Json = {f"S{index}": {"allOf": [reference("Any"), record(index, limit)]} for index in range(size)}
    parent = record(size, limit, kind={"type": "string"}) | {"discriminator": {"propertyName": "kind"}}
    return schemas | {"Any": parent}, ["Any"]


def enumeration(size: int, limit: int) -> tuple[Json, list[str]]:
    return {"Any": {"type": "string", "enum": [f"value{index}" for index in range(size + limit)]}}, ["Any"]


SHAPES: dict[str, Shape] = {
    "Schemas in cycles, with an operation each": cycles,
    "A chain of properties": chain,
    "`oneOf`, untagged": untagged,
    "`oneOf`, tagged": tagged,
    "Subclasses of one parent": subclasses,
    "An enum": enumeration,
}


def write(file: Path, schemas: Json, used: list[str], indent: int | None) -> Path:
    def operation(name: str) -> Json:
        content = {"application/json": {"schema": reference(name)}}
        return {"requestBody": {"content": content}, "responses": {"200": {"description": "", "content": content}}}

    paths = {f"/{name}": {"post": operation(name)} for name in used}
    info = {"title": "Growth", "version": "1"}
    document = {"openapi": "3.1.0", "info": info, "paths": paths, "components": {"schemas": schemas}}
    file.write_text(json.dumps(document, indent=indent))
    return file


def seconds(*command: str | Path) -> float:
    """The least processor time of several runs."""
    times = []
    for _ in range(ROUNDS):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        run(*command)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        times.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=1000, help="of the smaller contract")
    parser.add_argument("--sestina", type=Path, help="a binary to time, in place of a release build")
    arguments = parser.parse_args()
    sestina = arguments.sestina.resolve() if arguments.sestina else release("sestina")[0]

    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, shape in SHAPES.items():
            checks, diffs = [], []
            for size in (arguments.size, 10 * arguments.size):
                old = write(Path(folder, "old.json"), *shape(size, 1), indent=1)
                new = write(Path(folder, "new.json"), *shape(size, 2), indent=1)
                checks.append(seconds(sestina, "check", old))
                accepted = Path(folder, "accepted-changes.txt")
                changes = run(sestina, "diff", old, new, "--format", "json", must_pass=False).stdout
                accepted.write_text("".join(f"{own['id']} Meant.\n" for own in json.loads(changes)["changes"]))
                diffs.append(seconds(sestina, "diff", old, new))
            one_line = seconds(sestina, "check", write(Path(folder, "line.json"), *shape(size, 1), indent=None))
            ratios = [checks[1] / checks[0], diffs[1] / diffs[0], one_line / checks[1]]
            rows.append([name, *(f"{ratio:.1f}" for ratio in ratios)])
    table(["shape", "`check`, ten times the size", "`diff`, ten times the size", "`check`, on one line"], rows)


if __name__ == "__main__":
    main()
