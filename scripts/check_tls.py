#!/usr/bin/env python3
"""Connect to PostgreSQL over real TLS with each `sslmode` and each kind of root, and do the same with psql."""

import itertools
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from databases import postgres
from support import binary, expect, run
from support.certificates import SIGNED_BY_OURS, make, make_for_loopback
from support.daemons import Daemon, installed

MODES = ("disable", "allow", "prefer", "require", "verify-ca", "verify-full")
SECRET = "a-secret-of-the-url"


def make_certificates(folder: Path) -> None:
    make_for_loopback(folder)
    make(folder, "misnamed", "example.com", *SIGNED_BY_OURS, "-addext", "subjectAltName=DNS:example.com")
    make(folder, "self-signed", "127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1")
    make(folder, "client", "test", *SIGNED_BY_OURS)

    (folder / "index").touch()
    (folder / "number").write_text("01")
    (folder / "ca.conf").write_text(
        "[ca]\ndefault_ca=own\n[own]\ndatabase=index\ncrlnumber=number\ndefault_md=sha256\n"
    )
    authority = ("openssl", "ca", "-config", "ca.conf", "-cert", "ours.crt", "-keyfile", "ours.key")
    run(*authority, "-gencrl", "-crldays", "2", "-out", "empty.crl", cwd=folder)
    run(*authority, "-revoke", "signed.crt", cwd=folder)
    run(*authority, "-gencrl", "-crldays", "2", "-out", "revoked.crl", cwd=folder)


def restart(server: Daemon, folder: Path, certificate: str | None, rule: str) -> None:
    """`rule` is the only line of pg_hba.conf."""
    data = server.log.with_name("data")
    server.stop(signal.SIGINT)
    for source, name in [
        (f"{certificate}.crt", "server.crt"),
        (f"{certificate}.key", "server.key"),
        ("ours.crt", "ca"),
    ]:
        if certificate:
            shutil.copy(folder / source, data / name)
            shutil.chown(data / name, data.owner())
    (data / "postgresql.auto.conf").write_text("ssl = on\nssl_ca_file = 'ca'\n" if certificate else "")
    (data / "pg_hba.conf").write_text(f"{rule}\n")
    server.start()


def with_psql(url: str, folder: Path, variables: Mapping[str, str]) -> bool:
    command = [str(installed("psql", "postgresql")), url, "-c", ""]
    own = {"HOME": str(folder), "PATH": "/usr/bin:/bin", **variables}
    return subprocess.run(command, cwd=folder, env=own, capture_output=True, check=False).returncode == 0


def with_shop(url: str, folder: Path, variables: Mapping[str, str]) -> subprocess.CompletedProcess[str]:
    own = {"HOME": str(folder), "DATABASE_URL": url, "RUST_LOG": "debug", **variables}
    return subprocess.run([binary("shop"), "migrate"], cwd=folder, env=own, capture_output=True, text=True, check=False)


def compare(what: str, url: str, folder: Path, cases: list[tuple[str, dict[str, str]]]) -> None:
    def verdicts(case: tuple[str, dict[str, str]]) -> tuple[bool, bool]:
        query, variables = case
        ours = with_shop(f"{url}?{query}", folder, variables).returncode == 0
        return ours, with_psql(f"{url}?{query}", folder, variables)

    with ThreadPoolExecutor(4) as threads:
        found = list(threads.map(verdicts, cases))
    different = [(case, verdict) for case, verdict in zip(cases, found, strict=True) if verdict[0] != verdict[1]]
    connected = sum(ours for ours, _ in found)
    expect(not different, f"{what}: the shop and psql agree, and connect in {connected} of {len(cases)}", different)


def each_mode(*roots: str) -> list[tuple[str, dict[str, str]]]:
    pairs = itertools.product(MODES, roots)
    return [(f"sslmode={mode}" + (f"&sslrootcert={root}.crt" if root else ""), {}) for mode, root in pairs]


def check_other_parameters(url: str, folder: Path) -> None:
    verified = "sslmode=verify-full&sslrootcert=ours.crt"
    elsewhere = folder / "home/.postgresql"
    elsewhere.mkdir(parents=True)
    shutil.copy(folder / "another.crt", elsewhere / "root.crt")
    cases: list[tuple[str, dict[str, str]]] = [
        (f"{verified}&sslcrl=empty.crl", {}),
        (f"{verified}&sslcrl=revoked.crl", {}),
        (f"{verified}&ssl_min_protocol_version=TLSv1.3", {}),
        ("sslmode=require", {"HOME": str(elsewhere.parent)}),
        ("", {"PGSSLMODE": "verify_full"}),
        ("", {"PGSSLMODE": "require", "PGSSLROOTCERT": "another.crt"}),
        ("", {"PGSSLMODE": "verify-full", "PGSSLROOTCERT": "ours.crt"}),
        ("sslmod=require", {}),
        ("ssl=true&sslmode=verify-full", {}),
        ("", {"PGCHANNELBINDING": "require"}),
    ]
    compare("lists of revoked certificates, usual files and variables", url, folder, cases)

    done = with_shop(f"{url}?sslpassword={SECRET}&keepalives_idle={SECRET}", folder, {})
    is_named = all(f"`{name}`" in done.stderr for name in ("sslpassword", "keepalives_idle"))
    expect(done.returncode == 0 and is_named, "a parameter that has no effect is named", done.stderr[-2000:])
    expect(SECRET not in done.stderr + done.stdout, "and its value is in no log")


def main() -> None:
    with tempfile.TemporaryDirectory() as name, postgres() as (url, server):
        folder = Path(name)
        make_certificates(folder)
        expect(with_shop(url, folder, {}).returncode == 0, "the shop migrates")
        compare("a server with no TLS", url, folder, each_mode("", "ours"))

        only_tls = "hostssl all all all password"
        restart(server, folder, "signed", only_tls)
        compare("a server that demands TLS", url, folder, each_mode("", "ours"))
        compare("with another authority's root", url, folder, each_mode("another")[3:])
        check_other_parameters(url, folder)

        restart(server, folder, "misnamed", only_tls)
        compare("a certificate for another name", url, folder, each_mode("ours"))
        restart(server, folder, "self-signed", only_tls)
        compare("a self-signed certificate", url, folder, each_mode("self-signed", "ours")[6:])
        restart(server, folder, "signed", "hostnossl all all all password")
        compare("a server that offers TLS and then refuses it", url, folder, each_mode("", "ours"))

        restart(server, folder, "signed", "hostssl all all all cert")
        queries = ["sslmode=require", "sslmode=verify-full&sslrootcert=ours.crt"]
        queries += [f"{query}&sslcert=client.crt&sslkey=client.key" for query in queries]
        compare("a server that wants the client's certificate", url, folder, [(query, {}) for query in queries])


if __name__ == "__main__":
    main()
