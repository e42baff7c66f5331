"""Throwaway certificates, from openssl."""

from pathlib import Path

from support import run

NEW_KEY = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-days", "2")
SIGNED_BY_OURS = ("-CA", "ours.crt", "-CAkey", "ours.key", "-addext", "basicConstraints=CA:FALSE")


def make(folder: Path, name: str, subject: str, *options: str) -> None:
    """Writes NAME.key and NAME.crt."""
    files = ["-keyout", f"{name}.key", "-out", f"{name}.crt"]
    run("openssl", "req", "-x509", *NEW_KEY, *files, "-subj", f"/CN={subject}", *options, cwd=folder)


def make_for_loopback(folder: Path) -> None:
    """`signed` is for 127.0.0.1, from the authority `ours`. `another` is an authority that signed nothing."""
    make(folder, "ours", "ours")
    make(folder, "another", "another")
    make(folder, "signed", "127.0.0.1", *SIGNED_BY_OURS, "-addext", "subjectAltName=IP:127.0.0.1")
