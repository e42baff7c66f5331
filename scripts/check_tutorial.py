#!/usr/bin/env python3
"""Follow docs/tutorial.md: run its commands, save its files, apply its diffs, and compare its output."""

import os
import re
import shlex
import tempfile
from contextlib import ExitStack
from pathlib import Path

from support import ROOT, TARGET, binary, expect, run, serving

BLOCK = re.compile(r"^```(\w+) ?(.*)\n((?s:.*?))^```$", re.MULTILINE)


def apply(diff: str, file: Path) -> None:
    lines = diff.splitlines(keepends=True)
    old, new = ("".join(line[1:] for line in lines if line[0] in f" {sign}") for sign in "-+")
    expect(file.read_text().count(old) == 1, f"{file.name} has the lines that the diff shows", old)
    file.write_text(file.read_text().replace(old, new))


def main() -> None:
    os.environ["PATH"] = f"{binary('sestina').parent}{os.pathsep}{os.environ['PATH']}"
    os.environ["no_proxy"] = "127.0.0.1"
    with tempfile.TemporaryDirectory() as start, ExitStack() as servers:
        folder, output, port = Path(start), "", 0
        for language, use, text in BLOCK.findall((ROOT / "docs/tutorial.md").read_text()):
            file = folder / use.removeprefix("file=")
            if language == "sh":
                for command in map(shlex.split, text.replace(":8080/", f":{port}/").splitlines()):
                    if command[0] == "cd":
                        folder /= command[1]
                    elif command == ["cargo", "run"]:
                        run("cargo", "build", cwd=folder)
                        port = servers.enter_context(serving(TARGET / "debug" / folder.name, cwd=folder)).port
                    else:
                        output = run(*command, cwd=folder).stdout
                        expect("warning" not in output, f"`{command[0]}` gives no warning", output)
            elif use == "output":
                expect(text.rstrip() in output, f"it prints `{text.splitlines()[-1]}`", output)
            elif language == "diff":
                apply(text, file)
            else:
                expect(file.exists() == (language == "sql"), f"{use} is new, unless a command made it")
                file.write_text(text)
        run("cargo", "clippy", "--all-targets", "--", "-D", "warnings", cwd=folder)


if __name__ == "__main__":
    main()
