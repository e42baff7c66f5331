"""The other generators and their servers, each in its best documented configuration."""

import json
import shutil
import sys
from collections.abc import Collection
from functools import cache
from pathlib import Path

from support import ROOT, TARGET, release, run

# Bare poem is not among them: it is the baseline, and always runs.
NAMES = ("poem-openapi", "rust-axum", "openapi-to-rust", "ogen", "spring")
OPENAPI_TO_RUST_VERSION = "0.23.0"
PEERS = ROOT / "benches/peers"
# By default it hands validation and serialization to another thread.
AXUM_OPTIONS = "allowBlockingValidator=true,allowBlockingResponseSerialize=true,packageName=rust_axum_store"
# By default Go collects whenever its heap has doubled, which for so small a heap is many times a second.
OGEN_SETTINGS = {"GOGC": "400"}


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


def rust_servers(chosen: Collection[str]) -> dict[str, Path]:
    """Builds the store's servers in Rust: Sestina's, bare poem's, and those of the chosen peers."""
    binaries = {"Sestina": "bench-sestina", "bare poem": "bench-poem"}
    if "poem-openapi" in chosen:
        binaries["poem-openapi"] = "bench-poem-openapi"
    programs = dict(zip(binaries, release(*binaries.values()), strict=True))

    generated = [name for name in ("rust-axum", "openapi-to-rust") if name in chosen]
    if generated:
        folder = build_servers(ROOT / "benches/http/store.yaml")
        programs |= {name: folder / f"bench-{name}" for name in generated}
    return programs


def ogen_server() -> Path:
    """Generates and builds it. Its go.mod has the generator's version."""
    if shutil.which("go") is None:
        sys.exit("go is not installed, and ogen needs it; --peers chooses other servers")
    program = TARGET / "bench-tools/bin/bench-ogen"
    run("go", "generate", "main.go", cwd=PEERS / "ogen")
    run("go", "build", "-o", program, ".", cwd=PEERS / "ogen")
    return program
