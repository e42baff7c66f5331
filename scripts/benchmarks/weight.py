"""What a newcomer compiles, today and at the last release. Each build is cold, but for the downloads."""

import resource
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from check_release import extract, last_release
from support import ROOT, run, table


def processor_seconds(*command: str | Path, cwd: Path) -> tuple[float, str]:
    """With what it printed."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = run(*command, cwd=cwd).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, output


def of_checkout(checkout: Path, folder: Path) -> Sequence[float]:
    """The crates and the seconds of a new project, and the seconds of installing the CLI."""
    install: list[str | Path] = ["install", "--locked", "--path", checkout / "crates/cli", "--root", folder]
    installing, _ = processor_seconds("cargo", *install, "--target-dir", folder / "cli", cwd=checkout)

    project = folder / "notes"
    run(folder / "bin/sestina", "new", project, "--sestina-path", checkout)
    shutil.copy(checkout / "Cargo.lock", project)
    run("cargo", "fetch", cwd=project)
    building, output = processor_seconds("cargo", "build", "--target-dir", project / "target", cwd=project)
    return [output.count(" Compiling "), building, installing]


def compare() -> None:
    with tempfile.TemporaryDirectory() as name:
        released = Path(name, "released")
        extract(last_release(), released)
        before = of_checkout(released, Path(name, "before"))
        today = of_checkout(ROOT, Path(name, "today"))
    measures = ["Crates of a new project", "Processor seconds of its build", "Processor seconds of installing the CLI"]
    rows = [
        [measure, f"{old:,.0f}", f"{new:,.0f}", f"{new / old:.2f}"]
        for measure, old, new in zip(measures, before, today, strict=True)
    ]
    table(["measure", "last release", "today", "ratio"], rows)
