#!/usr/bin/env python3
"""Use `sestina new` as a new user would: build, test, run, edit the contract, and build again."""

import argparse
from pathlib import Path

from support import TARGET, expect, run, scaffold, serving, share_dependencies

NEW_OPERATION = """
paths:
  /added:
    get:
      tags: [{tag}]
      operationId: countEverything
      description: Requires ROLE_ADMIN or policy night_shift.
      responses: {{"204": {{description: Counted.}}}}
"""
SECOND_CONTRACT = """
openapi: 3.1.0
info: {title: Second, version: "1"}
paths: {}
components: {schemas: {Shared: {$ref: ../shared/part.yaml}}}
"""


def rebuilds(project: Path) -> bool:
    return f"Compiling {project.name} " in run("cargo", "build", cwd=project).stdout


def check_added_operation(project: Path, contract: Path, tag: str) -> None:
    contract.write_text(contract.read_text().replace("\npaths:\n", NEW_OPERATION.format(tag=tag), 1))
    build = run("cargo", "build", cwd=project, must_pass=False)
    named = "missing: `count_everything`, `policy_night_shift`" in build.stdout
    expect(build.returncode != 0 and named, "a new operation and its policy fail the build by name", build.stdout)


def check_rebuilds(project: Path) -> None:
    (project / "shared").mkdir()
    (project / "shared/part.yaml").write_text("type: string")
    (project / "README.md").write_text("Edited.")
    expect(not rebuilds(project), "files that no contract refers to rebuild nothing")
    (project / "openapi/second.yaml").write_text(SECOND_CONTRACT)
    expect(rebuilds(project) and not rebuilds(project), "adding a contract rebuilds, once")
    (project / "shared/part.yaml").write_text("type: intger")
    build = run("cargo", "build", cwd=project, must_pass=False)
    expect("shared/part.yaml:1:7" in build.stdout, "a mistake in a referenced file is located", build.stdout)
    (project / "shared/part.yaml").write_text("type: integer")
    expect(rebuilds(project), "mending it builds again")
    (project / "shared/part.yaml").write_text("type: boolean")
    expect(rebuilds(project), "editing a referenced file rebuilds")


def check_starter() -> None:
    with scaffold("my-notes") as project:
        run("cargo", "fmt", "--check", cwd=project)
        run("cargo", "clippy", "--all-targets", "--", "-D", "warnings", cwd=project)
        tests = run("cargo", "test", cwd=project).stdout
        expect("3 passed" in tests, "the starter is formatted, lints clean and passes its tests", tests)
        run("cargo", "build", cwd=project)
        with serving(TARGET / "debug/my-notes", cwd=project) as server:
            expect(server.call("POST", "/api/v1/notes", {"title": "Hello"})[0] == 201, "it adds a note")
            expect(server.call("GET", "/api/v1/notes")[1]["items"][0]["title"] == "Hello", "it lists the note")
        check_rebuilds(project)
        check_added_operation(project, project / "openapi/notes.yaml", "Note")


def check_realworld(contracts: Path) -> None:
    with scaffold("conduit", "--spec", contracts / "realworld.yaml") as project:
        share_dependencies(project)
        run("cargo", "test", cwd=project)
        run("cargo", "build", cwd=project)
        with serving(TARGET / "debug/conduit", cwd=project) as server:
            valid = {"user": {"email": "a@example.com", "password": "secret"}}
            expect(server.call("POST", "/users/login", valid)[0] == 501, "a valid request gets 501")
            status, error = server.call("POST", "/users/login", {"user": {"email": 1}})
            expect(status == 400 and set(error["details"]) == {"user.email", "user.password"}, "a bad one 400", error)
            expect(server.call("GET", "/user")[0] == 401, "a guarded one 401")
        check_added_operation(project, project / "openapi/realworld.yaml", "Tags")
    specs = [contracts / "spring-petclinic.yaml", contracts / "oai-petstore-expanded.yaml"]
    with scaffold("pets", "--spec", specs[0], "--spec", specs[1]) as project:
        share_dependencies(project)
        run("cargo", "build", cwd=project)
        with serving(TARGET / "debug/pets", cwd=project) as server:
            statuses = [server.call("GET", path)[0] for path in (f"/{specs[0].stem}/vets", f"/{specs[1].stem}/pets")]
            expect(statuses == [501, 501], "several contracts are each mounted at their file's stem", statuses)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=Path, help="a folder with the RealWorld, PetClinic and Petstore contracts")
    contracts = parser.parse_args().contracts
    check_starter()
    if contracts:
        check_realworld(contracts.resolve())


if __name__ == "__main__":
    main()
