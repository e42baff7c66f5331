#!/usr/bin/env python3
"""Install `sestina` from its packages and from git, and with each make a project that builds, tests and runs.

Both take the last commit. It compiles the toolkit four times, so run it before a release and not in CI.
"""

import json
import tarfile
import tempfile
from pathlib import Path

from support import ROOT, TARGET, expect, run, serving

PUBLIC_CRATES = ("sestina", "sestina-build", "sestina-data", "sestina-identity")


def use(sestina: Path, folder: Path, source: str) -> None:
    """With accounts, a project depends on all four public crates."""
    run(sestina, "new", "notes", "--accounts", cwd=folder)
    project = folder / "notes"
    manifest = (project / "Cargo.toml").read_text()
    has_all = all(f"{name} = {{ {source}" in manifest for name in PUBLIC_CRATES)
    expect(has_all and "path =" not in manifest, f"it depends on {source}", manifest)
    tests = run("cargo", "test", cwd=project).stdout
    expect(tests.count("ok. 3 passed") == 2, "its tests pass", tests)
    run("cargo", "build", cwd=project)
    with serving(TARGET / "debug/notes", cwd=project) as server:
        ann = {"username": "ann", "password": "a long walk"}
        server.call("POST", "/auth/api/v1/register", ann)
        token = server.call("POST", "/auth/api/v1/login", ann)[1]["accessToken"]
        added = server.call("POST", "/api/v1/notes", {"title": "Hello"}, token)
        expect(added[0] == 201, "it runs, and a new user adds a note", added)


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
