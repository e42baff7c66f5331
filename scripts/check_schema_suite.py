#!/usr/bin/env python3
"""Replay the JSON Schema Test Suite against a compiled server of each edition, and against the mock."""

import argparse
import sys
import tempfile
from pathlib import Path

from support import TARGET, binary, run, scaffold, serving, share_dependencies


def replay(name: str, command: list[str | Path], tools: Path, suite: Path) -> None:
    with serving(*command, cwd=suite) as server:
        report = run(sys.executable, tools / "replay.py", suite / "checks.json", str(server.port), "suite")
        print(f"{name}: {report.stdout}", end="")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tools", type=Path, help="the folder with schema_suite.py and replay.py")
    tools = parser.parse_args().tools.resolve()
    with tempfile.TemporaryDirectory() as folder:
        suite = Path(folder)
        run(sys.executable, tools / "schema_suite.py", suite)
        with scaffold("suite", "--spec", suite / "suite.yaml") as project:
            share_dependencies(project)
            for edition in (1, 2):
                (project / "sestina.yaml").write_text(f"edition: {edition}\n")
                run("cargo", "clippy", "--", "-D", "warnings", cwd=project)
                run("cargo", "build", cwd=project)
                replay(f"edition {edition}", [TARGET / "debug/suite"], tools, suite)
            replay("mock", [binary("sestina"), "mock", suite / "suite.yaml"], tools, suite)


if __name__ == "__main__":
    main()
