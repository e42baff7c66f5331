#!/usr/bin/env python3
"""Install `sestina` from its packages and from git, and with each make a project that builds, tests and runs.

Both take the last commit. It compiles the toolkit four times, so run it before a release and not in CI.
"""

import json
import tarfile
import tempfile
from pathlib import Path

from support import ROOT, TARGET, expect, run, serving


def use(sestina: Path, folder: Path, source: str) -> None:
    run(sestina, "new", "notes", cwd=folder)
    project = folder / "notes"
    manifest = (project / "Cargo.toml").read_text()
    expect(f"sestina = {{ {source}" in manifest and "path =" not in manifest, f"it depends on {source}", manifest)
    tests = run("cargo", "test", cwd=project).stdout
    expect("3 passed" in tests, "its tests pass", tests)
    run("cargo", "build", cwd=project)
    with serving(TARGET / "debug/notes", cwd=project) as server:
        expect(server.call("POST", "/api/v1/notes", {"title": "Hello"})[0] == 201, "it runs, and adds a note")


def from_packages(clone: Path, folder: Path) -> None:
    """The unpacked packages stand in for the registry, through a cargo configuration above everything."""
    packages = json.loads(run("cargo", "metadata", "--no-deps", "--format-version=1", cwd=clone).stdout)["packages"]
    published = {own["name"]: f"{own['name']}-{own['version']}" for own in packages if own["publish"] != []}
    run("cargo", "package", "--locked", "--no-verify", *(f"--package={name}" for name in published), cwd=clone)
    patches = "[patch.crates-io]\n"
    for name, stem in published.items():
        with tarfile.open(TARGET / f"package/{stem}.crate") as package:
            expect({f"{stem}/LICENSE", f"{stem}/README.md"} <= set(package.getnames()), f"{name} has its licence")
            package.extractall(folder / "registry", filter="data")
        if name != "sestina-cli":
            patches += f"{name} = {{ path = {json.dumps(str(folder / 'registry' / stem))} }}\n"
    (folder / ".cargo").mkdir()
    (folder / ".cargo/config.toml").write_text(patches)
    cli = folder / "registry" / published["sestina-cli"]
    run(
        "cargo",
        "install",
        "--debug",
        "--config",
        folder / ".cargo/config.toml",
        "--path",
        cli,
        "--root",
        folder,
        cwd=folder,
    )
    use(folder / "bin/sestina", folder, "version")


def from_git(clone: Path, folder: Path) -> None:
    run("cargo", "install", "--debug", "--locked", "--git", clone.as_uri(), "sestina-cli", "--root", folder, cwd=folder)
    use(folder / "bin/sestina", folder, "git")


def main() -> None:
    with tempfile.TemporaryDirectory() as outside:
        clone = Path(outside, "sestina")
        run("git", "clone", "--quiet", ROOT, clone)
        for install in (from_packages, from_git):
            folder = Path(outside, install.__name__)
            folder.mkdir()
            install(clone, folder)


if __name__ == "__main__":
    main()
