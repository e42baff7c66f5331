"""A throwaway PgBouncer: this Debian's own, or the next one's, which carries prepared statements."""

import os
import shutil
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from support import TARGET
from support.daemons import IS_ROOT, Daemon, free_port, installed, owned_folder
from support.proxy import with_port

NEWER_DEBIAN = "trixie"
LIBRARIES = """libc6 libcares2 libevent-2.1-7t64 libpam0g libssl3t64 libsystemd0 libaudit1 libcap2 libcap-ng0 zlib1g
    libzstd1"""


def newer_files() -> Path:
    """Unpacks it with its libraries, from the mirror that this machine uses, and installs nothing."""
    folder = TARGET / "pgbouncer"
    if (folder / "files/usr/sbin/pgbouncer").exists():
        return folder / "files"
    (folder / "lists/partial").mkdir(parents=True, exist_ok=True)
    ask = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian"]
    mirror = subprocess.check_output(ask, text=True).split()[0]
    keys = "/usr/share/keyrings/debian-archive-keyring.gpg"
    (folder / "sources.list").write_text(f"deb [signed-by={keys}] {mirror} {NEWER_DEBIAN} main\n")
    places = {"Etc::sourcelist": "sources.list", "Etc::sourceparts": "none", "State::lists": "lists", "Cache": "."}
    apt = [
        "apt-get",
        "-qq",
        "-oAPT::Sandbox::User=root",
        *(f"-oDir::{key}={folder / at}" for key, at in places.items()),
    ]
    subprocess.run([*apt, "update"], check=True)
    subprocess.run([*apt, "download", *LIBRARIES.split(), "pgbouncer"], cwd=folder, check=True)
    for package in sorted(folder.glob("*.deb"), key=lambda path: path.name.startswith("pgbouncer")):
        subprocess.run(["dpkg-deb", "--extract", package, folder / "files"], check=True)
    return folder / "files"


@contextmanager
def pgbouncer(
    url: str, *, is_newer: bool = False, mode: str = "transaction", size: int = 20, more: str = ""
) -> Iterator[str]:
    """Gives the same database's URL through the pooler. `size` is how many connections it has to the server."""
    command = [str(installed("pgbouncer", "pgbouncer"))]
    server = urlsplit(url)
    port = free_port()
    user = "postgres" if IS_ROOT else None
    with owned_folder(user) as folder:
        if is_newer:
            # Its user may not be let into the build's folder.
            files = Path(shutil.copytree(newer_files() / "usr", folder / "usr", symlinks=True))
            libraries = files / f"lib/{os.uname().machine}-linux-gnu"
            loader = next(libraries.glob("ld-linux*"))
            command = [str(loader), "--library-path", str(libraries), str(files / "sbin/pgbouncer")]
        (folder / "users").write_text(f'"{server.username}" "{server.password}"\n')
        (folder / "pgbouncer.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={server.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            f"auth_type = plain\nauth_file = users\npool_mode = {mode}\nmax_client_conn = 1000\n"
            f"default_pool_size = {size}\n{more}\n"
        )
        with Daemon([*command, "pgbouncer.ini"], folder / "log", "process up", signal.SIGKILL, user):
            yield with_port(url, port)
