#!/usr/bin/env python3
"""Hold today's crates to the code of the last release, which .ci/last-release names: its shop compiles unchanged."""

import argparse
import re
import shutil
import tempfile
from pathlib import Path

from check_release import extract, last_release
from support import ROOT, TARGET, expect, run

PUBLIC_CRATES = ("sestina", "sestina-data", "sestina-build")
# The public crates re-export from this one, and cargo-semver-checks looks into no other crate than the one it checks.
RE_EXPORTED_CRATES = ("sestina-common",)


def point_at_todays_crates(project: Path) -> None:
    """Only the manifest changes, as a user's would."""
    manifest = (project / "Cargo.toml").read_text()
    manifest = manifest.replace('path = "crates/', f'path = "{ROOT}/crates/')
    manifest = re.sub(r'(path = "[^"]*"), version = "[^"]*"', r"\1", manifest)
    manifest = re.sub(r"^members = .*", "members = []", manifest, flags=re.MULTILINE)
    # In one build folder, cargo would take it for today's shop.
    manifest = manifest.replace('name = "sestina-shop"', 'name = "released-shop"')
    (project / "Cargo.toml").write_text(manifest)
    shutil.rmtree(project / "crates")
    shutil.copy(ROOT / "Cargo.lock", project)


def check_shop(release: str, with_tests: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder)
        extract(release, project)
        point_at_todays_crates(project)
        checked = run("cargo", "check", "--all-targets", "--message-format=short", cwd=project)
        warnings = re.findall(r"^\S+\.rs:\d+:\d+: warning.*", checked.stdout, re.MULTILINE)
        expect(not warnings, "the released shop compiles on today's crates, with no warning", warnings)
        if with_tests:
            # Its binary must not replace today's.
            tested = run("cargo", "test", "--target-dir", TARGET / "released", cwd=project)
            passed = sum(map(int, re.findall(r"(\d+) passed", tested.stdout)))
            expect(passed > 0, f"its {passed} tests pass")


def check_interfaces(release: str) -> None:
    packages = [f"--package={name}" for name in (*PUBLIC_CRATES, *RE_EXPORTED_CRATES)]
    options = ["--baseline-rev", release, "--release-type", "minor", "--all-features"]
    report = run("cargo", "semver-checks", *packages, *options, must_pass=False)
    print(*re.findall(r"(?:Checking|Checked|Summary) .*", report.stdout), sep="\n")
    expect(report.returncode == 0, "cargo-semver-checks finds no break", report.stdout[-20000:])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tests", action="store_true", help="also run that shop's tests")
    parser.add_argument("--semver", action="store_true", help="also run cargo-semver-checks, which must be installed")
    arguments = parser.parse_args()
    release = last_release()
    check_shop(release, arguments.tests)
    if arguments.semver:
        check_interfaces(release)


if __name__ == "__main__":
    main()
