#!/usr/bin/env python3
"""Guard Spring PetClinic's contract by an overlay alone, and try the Overlay Specification's compliant sets."""

import argparse
import json
import tempfile
from pathlib import Path

from ruamel.yaml import YAML

from support import binary, expect, run, scaffold, share_dependencies

ROLES = {
    "OWNER_ADMIN": ["owners", "owner-v2", "pets", "pet-v2", "visits"],
    "VET_ADMIN": ["vets", "specialties", "pettypes"],
    "ADMIN": ["users", "oops"],
}


def write_overlay(file: Path) -> None:
    actions = [
        {"target": f"$.paths.*[?@.tags[0] == '{tag}']", "update": {"x-access": f"ROLE_{role}"}}
        for role, tags in ROLES.items()
        for tag in tags
    ]
    YAML().dump({"overlay": "1.1.0", "info": {"title": "Access", "version": "1"}, "actions": actions}, file)


def check_petclinic(contract: Path, folder: Path) -> None:
    overlay = folder / "access.yaml"
    write_overlay(overlay)
    with scaffold("clinic", "--spec", contract, "--overlay", overlay, "--access", "strict") as project:
        copy = project / "openapi" / contract.name
        expect(copy.read_bytes() == contract.read_bytes(), "the project has the contract unchanged")
        output = run(binary("sestina"), "routes", copy, "--json").stdout
        routes = json.loads(output[output.rindex("[\n  {") :])
        named = {route["access"][0][0] for route in routes}
        expect(named == {f"role:{role}" for role in ROLES}, f"all {len(routes)} operations have a role", named)

        share_dependencies(project)
        tested = run("cargo", "test", "--test", "*", cwd=project).stdout
        expect("admits_only_whom_the_contracts_name ... ok" in tested, "assert_access_rules passes", tested)

        kept = project / "openapi/overlays/access.yaml"
        kept.write_text(kept.read_text().replace("'vets'", "'doctors'"))
        failed = run("cargo", "build", cwd=project, must_pass=False)
        is_located = "its access rule would be lost" in failed.stdout and "access.yaml:" in failed.stdout
        expect(failed.returncode != 0 and is_located, "a target that is gone fails the next build", failed.stdout)

        kept.replace(project / "openapi/access.yaml")
        (project / "sestina.yaml").write_text("edition: 2\n")
        failed = run("cargo", "build", cwd=project, must_pass=False)
        expect("access.yaml is not applied" in failed.stdout, "so does an overlay that is not listed", failed.stdout)


def check_compliant_sets(sets: Path) -> None:
    overlays = sorted(sets.resolve().glob("*/overlay.yaml"))
    expect(bool(overlays), f"there are {len(overlays)} sets")
    for overlay in overlays:
        case = overlay.parent
        ours = run(binary("sestina"), "bundle", case / "openapi.yaml", "--overlay", overlay).stdout
        # As JSON, a status that YAML has as a number is text.
        theirs = json.dumps(YAML(typ="safe").load(case / "output.yaml"))
        expect(json.loads(ours) == json.loads(theirs), f"{case.name} gives its output", ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--petclinic", type=Path, help="Spring PetClinic's contract")
    parser.add_argument("--sets", type=Path, help="the folder compliant-sets of the specification's repository")
    arguments = parser.parse_args()
    if not (arguments.petclinic or arguments.sets):
        parser.error("give --petclinic or --sets")
    if arguments.petclinic:
        with tempfile.TemporaryDirectory() as folder:
            check_petclinic(arguments.petclinic.resolve(), Path(folder))
    if arguments.sets:
        check_compliant_sets(arguments.sets)


if __name__ == "__main__":
    main()
