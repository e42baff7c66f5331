#!/usr/bin/env python3
"""Have Python's, Java's and Node's own HTTP clients, and curl, send a body again after it was refused early."""

import http.client
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from urllib.parse import urlsplit

from support import ROOT, binary, expect, run, serving

CLIENTS = ROOT / "tests/clients"
SIZES = {200: 100, 500_000: 30, 10_000_000: 5}
"""How often a body of each size is sent."""
CONTRACT = """
openapi: 3.1.0
info: {title: Notes, version: '1'}
paths:
  /notes:
    post:
      operationId: addNote
      x-access: authenticated
      requestBody: {content: {text/plain: {schema: {type: string}}}}
      responses: {204: {description: Added}}
"""
PLAIN = {"Content-Type": "text/plain"}


def with_python(url: str, rounds: int, size: int, _: Path) -> list[str]:
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=30)

    def post(headers: dict[str, str]) -> str:
        try:
            connection.request("POST", urlsplit(url).path, b"a" * size, headers)
            response = connection.getresponse()
            response.read()
            return str(response.status)
        except OSError as error:
            connection.close()
            return repr(error)

    return [f"{post(PLAIN)} {post(PLAIN | {'Authorization': 'Bearer any'})}" for _ in range(rounds)]


def with_java(url: str, rounds: int, size: int, folder: Path) -> list[str]:
    return run(
        "java", "-XX:TieredStopAtLevel=1", "-cp", folder, "Retry", url, str(rounds), str(size)
    ).stdout.splitlines()


def with_node(url: str, rounds: int, size: int, _: Path) -> list[str]:
    return run("node", CLIENTS / "retry.mjs", url, str(rounds), str(size)).stdout.splitlines()


def with_curl(url: str, rounds: int, size: int, folder: Path) -> list[str]:
    (folder / "body").write_bytes(b"a" * size)
    post = [url, "--silent", "--noproxy", "*", "--output", "answer", "--data-binary", "@body"]
    post += ["--header", "Content-Type: text/plain"]
    refused = [*post, "--write-out", "%{http_code} ", "--next"]
    again = [*post, "--header", "Authorization: Bearer any", "--write-out", "%{http_code}\n", "--next"]
    return run("curl", *((refused + again) * rounds)[:-1], cwd=folder, must_pass=False).stdout.splitlines()


def main() -> None:
    missing = [tool for tool in ("javac", "node", "curl") if shutil.which(tool) is None]
    expect(not missing, "Java, Node and curl are installed", missing)
    clients: dict[str, Callable[[str, int, int, Path], list[str]]] = {
        "Python": with_python,
        "Java": with_java,
        "Node": with_node,
        "curl": with_curl,
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "notes.yaml").write_text(CONTRACT)
        run("javac", "-Xlint:all", "-Werror", "-d", folder, CLIENTS / "Retry.java")
        large = {"MAX_BODY_BYTES": str(max(SIZES))}
        with serving(binary("sestina"), "mock", "notes.yaml", cwd=folder, settings=large) as server:
            for client, send in clients.items():
                for size, rounds in SIZES.items():
                    pairs = Counter(send(f"http://127.0.0.1:{server.port}/notes", rounds, size, folder))
                    is_whole = pairs.keys() == {"401 204"} and pairs.total() >= rounds
                    expect(is_whole, f"{client} loses none of {pairs.total()} retries of {size} bytes", pairs)


if __name__ == "__main__":
    main()
