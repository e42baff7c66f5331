#!/usr/bin/env python3
"""Replay the JSON Schema Test Suite against a compiled server, and against the mock."""

import argparse
import sys
import tempfile
from pathlib import Path

from support import TARGET, binary, run, scaffold, serving, share_dependencies


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tools", type=Path, help="the folder with schema_suite.py and replay.py")
    tools = parser.parse_args().tools.resolve()
    with tempfile.TemporaryDirectory() as folder:
        suite = Path(folder)
        run(sys.executable, tools / "schema_suite.py", suite)
        with scaffold("suite", "--spec", suite / "suite.yaml") as project:
            share_dependencies(project)
            run("cargo", "clippy", "--", "-D", "warnings", cwd=project)
            run("cargo", "build", cwd=project)
            servers: dict[str, list[str | Path]] = {
                "compiled": [TARGET / "debug/suite"],
                "mock": [binary("sestina"), "mock", suite / "suite.yaml"],
            }
            for name, command in servers.items():
                with serving(*command, cwd=project) as server:
                    replay = run(sys.executable, tools / "replay.py", suite / "checks.json", str(server.port), "suite")
                    print(f"{name}: {replay.stdout}", end="")


if __name__ == "__main__":
    main()
