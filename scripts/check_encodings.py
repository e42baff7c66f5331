#!/usr/bin/env python3
"""Let schemathesis make and encode requests for the fixture contracts, and compare what each handler got."""

import argparse
import json
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.configuration import set_hypothesis_home_dir
from schemathesis import Case
from schemathesis.core import NOT_SET
from schemathesis.core.transforms import resolve_pointer
from schemathesis.transport.serialization import Binary

from support import TARGET, Server, binary, expect, serving

# Written as a person would, these have several spellings, and a handler gets the parsed value.
PARSED = re.compile(r"\d{4}-\d\d-\d\d[Tt].*|[0-9A-Fa-f-]{36}")


def declared_names(document: dict[str, object], operation: object) -> set[str]:
    """The properties that a client may send to an operation. A struct drops any other, as the docs say."""
    names: set[str] = set()
    followed = set()
    pending = [operation]
    while pending:
        node = pending.pop()
        if isinstance(node, list):
            pending += node
        elif isinstance(node, dict):
            properties = node.get("properties", {}).items()
            names |= {name for name, own in properties if not (isinstance(own, dict) and own.get("readOnly"))}
            # A branch of `anyOf` that refuses an object declares none of its properties.
            pending += [own for key, own in node.items() if key not in ("responses", "anyOf")]
            reference = node.get("$ref")
            if isinstance(reference, str) and reference not in followed:
                followed.add(reference)
                pending.append(resolve_pointer(document, unquote(reference.removeprefix("#"))))
    # hypothesis often tries the empty name, also in the objects that don't declare it.
    return names - {""}


def is_within(sent: object, got: object, names: set[str], as_text: bool) -> bool:
    if isinstance(sent, dict) and isinstance(got, dict):
        counted = (name for name in sent if name in names or name in got)
        return all(is_within(sent[name], got.get(name), names, as_text) for name in counted)
    if isinstance(sent, list) and isinstance(got, list):
        return len(sent) == len(got) and all(is_within(a, b, names, as_text) for a, b in zip(sent, got, strict=True))
    if isinstance(sent, int | float) and isinstance(got, int | float):
        return float(sent) == float(got)
    if isinstance(sent, str) and PARSED.fullmatch(sent):
        return isinstance(got, str) and sent[:10].lower() == got[:10].lower()
    return sent == got or as_text and is_same_text(sent, got, names)


def is_same_text(sent: object, got: object, names: set[str]) -> bool:
    """A form has no types, and no way to write null or an empty list."""
    if sent in (None, [], {}):
        return True
    if isinstance(sent, list) != isinstance(got, list):
        return is_within(as_list(sent), as_list(got), names, as_text=True)
    texts = [own if isinstance(own, str) else json.dumps(own) for own in (sent, got)]
    try:
        return bool(texts[0] == texts[1] or json.loads(texts[0]) == json.loads(texts[1]))
    except ValueError:
        return False


def as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def is_upload(name: str, got: object) -> bool:
    """An upload shows as its file's name, which schemathesis makes from the field's."""
    return any(isinstance(item, str) and Path(item).stem == name for item in as_list(got))


def decoded(value: object) -> object:
    """Bytes that are sent with no file name are text."""
    return value.data.decode(errors="replace") if isinstance(value, Binary) else value


def is_flat(value: object) -> bool:
    return not any(item is None or isinstance(item, list | dict) for item in as_list(value))


def letters(name: str) -> str:
    return re.sub("[^a-z0-9]", "", name.removeprefix("r#").lower())


def losses(case: Case[Any], arguments: dict[str, Any], names: set[str]) -> Iterator[str]:
    body: object = case.body
    got = arguments.get("_body")
    media_type = case.media_type or ""
    # A handler does not show bytes. Under `*/*`, schemathesis also sends YAML and the like.
    if body is not NOT_SET and got is not None and re.search("json|form|text/plain", media_type):
        as_text = "json" not in media_type
        if isinstance(body, dict) and as_text:
            fields = {name: decoded(own) for name, own in body.items() if not is_upload(name, got.get(name))}
            # Nothing says how a field that is not declared writes what is nested in it.
            body = {name: own for name, own in fields.items() if name in names or is_flat(own)}
        if not is_within(body, got, names, as_text):
            yield f"as {media_type}, {body!r} arrived as {got!r}"

    # schemathesis has already joined the lists and spread the objects whose style says so.
    fields = {letters(name): own for name, own in (arguments.get("_params") or {}).items()}
    for name, sent in case.query.items():
        got = fields.get(letters(name))
        is_joined = isinstance(got, list | dict) and isinstance(sent, str)
        # With `allowEmptyValue`, an empty value is an absent one.
        is_comparable = letters(name) in fields and "[" not in name and not is_joined and sent != ""
        if is_comparable and not is_within(sent, got, names, as_text=True):
            yield f"{name}={sent!r} arrived as {got!r}"


def drive(server: Server, url: str, examples: int, counts: Counter[str], lost: dict[str, str]) -> None:
    document = server.call("GET", url)[1]
    base = f"http://127.0.0.1:{server.port}{url.removesuffix('/openapi.json')}"

    def send(case: Case[Any]) -> None:
        response = case.call(base_url=base, headers={"Authorization": "Bearer any"})
        where = f"{url}: {case.operation.label}"
        names = declared_names(document, case.operation.definition.raw)
        counts["sent"] += 1
        if response.status_code >= 500 and response.status_code != 501:
            lost.setdefault(where, f"{response.status_code} for {case.body!r}")
        for seen in response.headers.get("x-seen", []):
            counts["compared"] += 1
            for loss in losses(case, json.loads(unquote(seen))["arguments"], names):
                lost.setdefault(where, loss)

    bounded = settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    operations: Any = schemathesis.openapi.from_dict(document).get_all_operations()
    for operation in operations:
        try:
            with_cases: Any = given(operation.ok().as_strategy())
            bounded(with_cases(send))()
        except Exception as error:  # noqa: BLE001
            # Some fixtures are odd on purpose.
            counts["operations that schemathesis can't drive"] += 1
            print(f"{url}: {type(error).__name__}: {str(error)[:100]!r}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--examples", type=int, default=50, help="the most requests for each operation")
    arguments = parser.parse_args()
    set_hypothesis_home_dir(TARGET / "hypothesis")
    for edition in ("1", "2"):
        counts: Counter[str] = Counter()
        lost: dict[str, str] = {}
        with (
            tempfile.TemporaryDirectory() as folder,
            serving(binary("recorder"), cwd=Path(folder), settings={"EDITION": edition}) as server,
        ):
            for contract in server.call("GET", "/info")[1]["contracts"]:
                drive(server, contract["url"], arguments.examples, counts, lost)
        is_enough = counts["compared"] > counts["sent"] / 2
        expect(is_enough and not lost, f"edition {edition}: {dict(counts)}", json.dumps(lost, indent=1))


if __name__ == "__main__":
    main()
