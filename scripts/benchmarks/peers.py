"""The two other generators, each in its best documented configuration."""

import json
import shutil
from functools import cache
from pathlib import Path

from support import ROOT, TARGET, run

OPENAPI_TO_RUST_VERSION = "0.23.0"
PEERS = ROOT / "benches/peers"
# By default it hands validation and serialization to another thread.
AXUM_OPTIONS = "allowBlockingValidator=true,allowBlockingResponseSerialize=true,packageName=rust_axum_store"


@cache
def openapi_to_rust() -> Path:
    tools = TARGET / "bench-tools"
    program = tools / "bin/openapi-to-rust"
    if not program.exists() or OPENAPI_TO_RUST_VERSION not in run(program, "--version").stdout:
        run("cargo", "install", "--locked", f"openapi-to-rust@{OPENAPI_TO_RUST_VERSION}", "--root", tools)
    return program


def rust_axum_command(contract: Path, out: Path) -> list[str | Path]:
    return ["openapi-generator-cli", "generate", "-g", "rust-axum", "-i", contract, "-o", out, "-p", AXUM_OPTIONS]


def openapi_to_rust_command(contract: Path, out: Path) -> list[str | Path]:
    """A server for every operation, and no client."""
    listed = run(openapi_to_rust(), "server", "list", "--json", "--spec", contract, must_pass=False)
    operations = json.loads(listed.stdout[listed.stdout.index("[\n") :]) if listed.returncode == 0 else []
    selectors = json.dumps([f"{operation['method']} {operation['path']}" for operation in operations])
    out.mkdir(parents=True, exist_ok=True)
    (out / "config.toml").write_text(
        f'[generator]\nspec_path = {json.dumps(str(contract))}\noutput_dir = "src"\nmodule_name = "store"\n'
        "[features]\nenable_async_client = false\n"
        f'[server]\nframework = "axum"\nprune_models = true\noperations = {selectors}\n'
    )
    return [openapi_to_rust(), "generate", "--quiet", "--config", out / "config.toml"]


def build_servers(contract: Path) -> Path:
    """Returns the folder of their binaries."""
    shutil.rmtree(PEERS / "generated", ignore_errors=True)
    run(*rust_axum_command(contract, PEERS / "generated/rust-axum"))
    crate = PEERS / "generated/openapi-to-rust"
    run(*openapi_to_rust_command(contract, crate))
    package = '[package]\nname = "openapi_to_rust_store"\nedition = "2024"\n[lib]\npath = "src/mod.rs"\n'
    (crate / "Cargo.toml").write_text(package + (crate / "src/REQUIRED_DEPS.toml").read_text())
    # So that hyper, tokio and serde are the same versions for all.
    shutil.copy(ROOT / "Cargo.lock", PEERS)
    run("cargo", "build", "--release", cwd=PEERS)
    return TARGET / "release"
