"""What a developer waits for: generation, a rebuild, and the shop's start."""

import shutil
import statistics
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.peers import openapi_to_rust_command, rust_axum_command
from check_contracts import contracts
from support import ROOT, TARGET, expect, release, run, table
from support.daemons import Daemon, free_port
from support.shop_client import Client


def seconds_of(command: Sequence[str | Path], cwd: Path = ROOT) -> float | None:
    """`None` if it fails."""
    started = time.perf_counter()
    done = run(*command, cwd=cwd, must_pass=False)
    return time.perf_counter() - started if done.returncode == 0 else None


def installed_cli() -> Path:
    """By the README's command, since that has a profile of its own."""
    folder = TARGET / "installed"
    run("cargo", "install", "--locked", "--path", "crates/cli", "--root", folder, "--target-dir", folder / "build")
    return folder / "bin/sestina"


def generation(published: Path, rounds: int) -> None:
    cli = installed_cli()
    rows = []
    for contract in contracts(published):
        name = contract.relative_to(published).parts[0]
        with tempfile.TemporaryDirectory() as folder:
            ours = ["generate", str(contract), "--access", "security-only", "--out", f"{folder}/api.rs"]
            commands: list[list[str | Path]] = [
                [cli, *ours],
                rust_axum_command(contract, Path(folder, "axum")),
                openapi_to_rust_command(contract, Path(folder, "other")),
            ]
            times: list[list[float]] = [[], [], []]
            for number in range(rounds):
                for command, own in zip(commands, times, strict=True):
                    if (own or number == 0) and (seconds := seconds_of(command)) is not None:
                        own.append(seconds)
        sestina, *others = (statistics.median(own) if own else None for own in times)
        ratios = [f"{other / sestina:.1f}" if other and sestina else "refused" if sestina else "" for other in others]
        rows.append([name, f"{sestina * 1000:,.0f}" if sestina else "refused", *ratios])
    table(["contract", "Sestina, in ms", "openapi-generator takes", "openapi-to-rust takes"], rows)


def rebuild(rounds: int) -> None:
    edits = {
        "openapi/catalog.yaml": ("maxLength: 100", "maxLength: 10{}"),
        "src/brand/web.rs": ("commands::create(&self.0, &body.name)", "commands::create(&self.0, &body.name[{}..])"),
    }
    times: dict[str, list[float]] = {name: [] for name in edits}
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "shop")
        shutil.copytree(ROOT, copy, symlinks=True, ignore=shutil.ignore_patterns("target", ".git"))
        run("cargo", "build", cwd=copy)
        for number in range(1, rounds + 1):
            for name, (old, new) in edits.items():
                original = (ROOT / name).read_text()
                (copy / name).write_text(original.replace(old, new.format(number), 1))
                seconds = seconds_of(["cargo", "build"], copy)
                expect(old in original and seconds is not None, f"an edit of {name} builds")
                times[name].append(seconds or 0)
    contract, handler = (statistics.median(own) for own in times.values())
    print(
        f"A rebuild after a YAML edit: {contract:.1f} s. After a handler's: {handler:.1f} s. {contract / handler:.2f}"
    )


def rest(rounds: int) -> None:
    [program] = release("shop")
    port, password = free_port(), "a password for the benchmark"
    starts, memory, after_logins = [], [], []
    with tempfile.TemporaryDirectory() as folder:
        settings = {"PORT": str(port), "ADMIN_PASSWORD": password}
        # The first start makes the database.
        for _ in range(rounds + 1):
            started = time.perf_counter()
            with Daemon([program], Path(folder, "log"), "is listening on", settings=settings) as shop:
                Client(port).must("GET", "/health/ready")
                starts.append(time.perf_counter() - started)
                time.sleep(1)
                memory.append(shop.mebibytes("VmRSS"))
                for _ in range(5):
                    Client(port).logged_in("admin", password).must("GET", "/iam/api/v1/users")
                after_logins.append(shop.mebibytes("VmRSS"))
    ready, fresh, used = (statistics.median(own[1:]) for own in (starts, memory, after_logins))
    print(f"The shop is ready in {ready * 1000:.0f} ms. It rests in {fresh:.1f} MiB, and {used:.1f} after five logins.")
