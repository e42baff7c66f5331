"""What the check scripts share: the CLI, cargo in a scaffold, and a server on loopback."""

import http.client
import json
import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
# Scaffolds share the workspace's build folder, so that dependencies compile once.
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
START_SECONDS = 60


def expect(holds: bool, what: str, evidence: object = "") -> None:
    if not holds:
        sys.exit(f"FAILED: {what}\n{evidence}")
    print(f"ok: {what}", flush=True)


def run(*command: str | Path, cwd: Path = ROOT, must_pass: bool = True) -> subprocess.CompletedProcess[str]:
    """Runs a command, with its standard error in its `stdout`."""
    environment = {**os.environ, "CARGO_TARGET_DIR": str(TARGET), "CARGO_TERM_COLOR": "never"}
    done = subprocess.run(
        command, cwd=cwd, env=environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False
    )
    if must_pass and done.returncode != 0:
        sys.exit(f"FAILED: {' '.join(map(str, command))}\n{done.stdout[-20000:]}")
    return done


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Prints it as Markdown."""
    print("", *(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows]), sep="\n", flush=True)


@cache
def binary(name: str) -> Path:
    """One of the workspace's binaries. `cargo test` builds them, so this reuses what it compiled.

    SESTINA_BINARIES names a folder to take them from, such as target/release.
    """
    if folder := os.environ.get("SESTINA_BINARIES"):
        return Path(folder, name).resolve()
    run("cargo", "test", "--workspace", "--locked", "--no-run")
    return TARGET / "debug" / name


def build_with_kafka() -> None:
    """Makes `binary` give a shop and a member that have the feature `kafka`, as those in SESTINA_BINARIES must."""
    if not os.environ.get("SESTINA_BINARIES"):
        run("cargo", "test", "--workspace", "--locked", "--no-run", "--features=kafka")
        os.environ["SESTINA_BINARIES"] = str(TARGET / "debug")


@contextmanager
def scaffold(name: str, *options: str | Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder) / name
        run(binary("sestina"), "new", project, "--sestina-path", ROOT, *options)
        yield project


def share_dependencies(project: Path) -> None:
    """Gives a project from `--spec` the starter's manifest. With fewer features, its dependencies would compile anew."""
    with scaffold(project.name) as starter:
        (starter / "Cargo.toml").replace(project / "Cargo.toml")


def release(*names: str) -> list[Path]:
    """Builds binaries with the whole workspace's features, so that dependencies compile once for all of them."""
    packages = ["--workspace", "--exclude=sestina-conformance"]
    run("cargo", "build", "--profile=bench", *packages, *(f"--bin={name}" for name in names))
    return [TARGET / "release" / name for name in names]


@dataclass(frozen=True)
class Server:
    port: int

    def call(self, method: str, path: str, body: object = None, token: str | None = None) -> tuple[int, Any]:
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=10)
        try:
            payload = None if body is None else json.dumps(body)
            credentials = {"Authorization": f"Bearer {token}"} if token else {}
            connection.request(method, path, payload, {"Content-Type": "application/json", **credentials})
            response = connection.getresponse()
            return response.status, json.loads(response.read() or "null")
        finally:
            connection.close()

    def admin_token(self, password: str) -> str:
        """Logs in to the shop."""
        return str(
            self.call("POST", "/auth/api/v1/login", {"username": "admin", "password": password})[1]["accessToken"]
        )


@contextmanager
def serving(*command: str | Path, cwd: Path, settings: Mapping[str, str] | None = None) -> Iterator[Server]:
    """Starts a service on a free loopback port, which its banner names."""
    environment = {**os.environ, "HOST": "127.0.0.1", "PORT": "0", "RUST_LOG": "off", **(settings or {})}
    with subprocess.Popen(command, cwd=cwd, env=environment, text=True, stdout=subprocess.PIPE) as process:
        deadline = threading.Timer(START_SECONDS, process.kill)
        deadline.start()
        try:
            addresses = (re.search(r"http://127\.0\.0\.1:(\d+)/docs", line) for line in process.stdout or [])
            address = next(filter(None, addresses), None)
            deadline.cancel()
            if address is None:
                sys.exit(f"FAILED: {command[0]} did not start")
            yield Server(int(address[1]))
        finally:
            process.terminate()
