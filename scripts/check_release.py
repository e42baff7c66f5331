#!/usr/bin/env python3
"""Compare the shop's contracts with the last release, which .ci/last-release names."""

import io
import re
import subprocess
import tarfile
import tempfile
from pathlib import Path

from support import ROOT, binary, expect, run

OPENAPI_DIFF = ("npx", "--yes", "openapi-diff@0.24.1")
VERDICTS = ("No changes found", "Non breaking changes found", "Breaking changes found")


def last_release() -> str:
    if run("git", "rev-parse", "--is-shallow-repository").stdout.strip() == "true":
        run("git", "fetch", "--unshallow")
    return (ROOT / ".ci/last-release").read_text().strip()


def extract(revision: str, folder: Path, *paths: str) -> None:
    archive = subprocess.run(["git", "archive", revision, *paths], cwd=ROOT, stdout=subprocess.PIPE, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")


def with_absolute_references(contract: Path, copy: Path) -> Path:
    """openapi-diff would look for a referenced file in the working directory."""
    copy.write_text(re.sub(r'(?<=\$ref: ")(?=[^"#]+#)', lambda _: f"{contract.parent}/", contract.read_text()))
    return copy


def second_opinion(release: str) -> None:
    """It must be able to read the contracts. Its verdict is only shown, since it can't be told what is accepted."""
    with tempfile.TemporaryDirectory() as folder:
        extract(release, Path(folder), "openapi")
        for old in sorted(Path(folder).glob("openapi/*.yaml")):
            new = ROOT / "openapi" / old.name
            if new.exists() and "openapi:" in new.read_text():
                sides = map(with_absolute_references, [old, new], [Path(folder, "old.yaml"), Path(folder, "new.yaml")])
                output = run(*OPENAPI_DIFF, *sides, must_pass=False).stdout
                verdict = next((verdict for verdict in VERDICTS if verdict in output), None)
                expect(verdict is not None, f"openapi-diff reads {old.name}: {verdict}", output)
                if verdict == VERDICTS[-1]:
                    print(output)


def main() -> None:
    release = last_release()
    diff = run(binary("sestina"), "diff", "--base", release, "--access", "strict", must_pass=False)
    print(diff.stdout, end="", flush=True)
    expect(diff.returncode == 0, "the contracts keep what the last release promised")
    second_opinion(release)


if __name__ == "__main__":
    main()
