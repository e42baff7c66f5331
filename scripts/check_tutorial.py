#!/usr/bin/env python3
"""Follow docs/tutorial.md: run its commands, save its files, apply its diffs, and compare its output."""

import os
import re
import shlex
import tempfile
from pathlib import Path

from support import ROOT, binary, expect, run

BLOCK = re.compile(r"^```(\w+) ?(.*)\n((?s:.*?))^```$", re.MULTILINE)


def apply(diff: str, file: Path) -> None:
    lines = diff.splitlines(keepends=True)
    old, new = ("".join(line[1:] for line in lines if line[0] in f" {sign}") for sign in "-+")
    expect(file.read_text().count(old) == 1, f"{file.name} has the lines that the diff shows", old)
    file.write_text(file.read_text().replace(old, new))


def main() -> None:
    os.environ["PATH"] = f"{binary('sestina').parent}{os.pathsep}{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as start:
        folder, output = Path(start), ""
        for language, use, text in BLOCK.findall((ROOT / "docs/tutorial.md").read_text()):
            file = folder / use.removeprefix("file=")
            if language == "sh":
                for command in map(shlex.split, text.splitlines()):
                    if command[0] == "cd":
                        folder /= command[1]
                    else:
                        output = run(*command, cwd=folder).stdout
            elif use == "output":
                expect(text in output, f"it prints `{text.splitlines()[-1]}`", output)
            elif language == "diff":
                apply(text, file)
            else:
                expect(file.exists() == (language == "sql"), f"{use} is new, unless a command made it")
                file.write_text(text)
        expect("warning" not in output, "it builds with no warning", output)
        run("cargo", "clippy", "--all-targets", "--", "-D", "warnings", cwd=folder)


if __name__ == "__main__":
    main()
