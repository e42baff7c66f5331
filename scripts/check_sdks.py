#!/usr/bin/env python3
"""Validate the shop's contracts with openapi-generator-cli, and run its TypeScript and Python clients on the shop."""

import os
import secrets
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from support import ROOT, binary, expect, run, serving

TSC = ("npx", "--yes", "--package", "typescript@7.1.2", "tsc", "--strict", "--target", "es2022", "--module", "node16")


def validate(contract: Path) -> None:
    output = run("openapi-generator-cli", "validate", "-i", contract).stdout
    expect("No validation issues detected" in output, f"{contract.name} is valid", output)


def generate(folder: Path, context: str, language: str) -> None:
    out, more = (folder / context, []) if language == "typescript" else (folder, ["--package-name", f"shop_{context}"])
    contract = ROOT / f"openapi/{context}.yaml"
    run(binary("sestina"), "sdk", contract, "--lang", language, "--out", out, "--server", "http://shop", "--", *more)


def main() -> None:
    binary("sestina")
    contracts = [path for path in sorted(ROOT.glob("openapi/*.yaml")) if path.name != "common.yaml"]
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(2) as pool:
        folder, password = Path(name), secrets.token_urlsafe(16)
        os.environ["ADMIN_PASSWORD"] = password
        list(pool.map(validate, contracts))
        for context in ("auth", "catalog"):
            list(pool.map(generate, [folder] * 2, [context] * 2, ["typescript", "python"]))
        shutil.copytree(ROOT / "tests/sdk", folder, dirs_exist_ok=True)
        run(*TSC, "--outDir", "built", "shop.ts", cwd=folder)
        with serving(binary("shop"), cwd=folder) as server:
            origin = f"http://127.0.0.1:{server.port}"
            for language, command in [
                ("TypeScript", ["node", "built/shop.js"]),
                ("Python", [sys.executable, "shop.py"]),
            ]:
                output = run(*command, origin, cwd=folder).stdout
                expect(output.endswith("done\n"), f"{language} logs in, creates, pages and reads an error", output)


if __name__ == "__main__":
    main()
