"""Throwaway servers on loopback: finding or installing their programs, and starting and stopping them."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

START_SECONDS = 60
IS_ROOT = os.geteuid() == 0
UNTRIED_PORTS = iter(range(20_000 + os.getpid() % 100 * 100, 32_000))
CLAIMS: list[socket.socket] = []
"""A UDP socket for each port that this process has chosen, which keeps other scripts off that number."""


def find(program: str) -> Path | None:
    """Debian keeps the servers' programs off a user's PATH."""
    versions = sorted(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: float(path.parent.name), reverse=True)
    found = shutil.which(program, path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", *map(str, versions)]))
    return Path(found) if found else None


def installed(program: str, package: str) -> Path:
    if find(program) is None and shutil.which("apt-get"):
        apt = [*([] if IS_ROOT else ["sudo"]), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        subprocess.run([*apt, "update"], check=True)
        subprocess.run(
            [*apt, "install", "-y", "--no-install-recommends", package], check=True, stdout=subprocess.DEVNULL
        )
    return find(program) or sys.exit(f"{program} is not installed; on Debian it is in the package {package}")


def free_port() -> int:
    """Below the range of outgoing connections, one of which could take the port while its server restarts."""
    for port in UNTRIED_PORTS:
        claim = socket.socket(type=socket.SOCK_DGRAM)
        # The probe does not listen. A child that another thread forks holds it until its exec, and would keep the port.
        with suppress(OSError), socket.socket() as probe:
            claim.bind(("127.0.0.1", port))
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind(("127.0.0.1", port))
            CLAIMS.append(claim)
            return port
        claim.close()
    sys.exit("no port is free")


@contextmanager
def owned_folder(user: str | None) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="sestina-") as folder:
        if user:
            shutil.chown(folder, user)
        yield Path(folder)


def prepare(*command: str | Path, folder: Path, user: str | None) -> None:
    done = subprocess.run(command, cwd=folder, user=user, text=True, capture_output=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{done.stdout}{done.stderr}")


@dataclass
class Daemon:
    """A server that runs for a `with` block, and may be stopped and started within it."""

    command: Sequence[str | Path]
    log: Path
    ready: str
    """What its log says once it takes connections."""
    stop_signal: signal.Signals = signal.SIGTERM
    user: str | None = None
    settings: Mapping[str, str] | None = None
    process: subprocess.Popen[bytes] = field(init=False)

    def start(self) -> None:
        with self.log.open("ab") as output, self.log.open("rb") as news:
            news.seek(0, os.SEEK_END)
            self.process = subprocess.Popen(
                self.command,
                cwd=self.log.parent,
                user=self.user,
                env=self.settings,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
            deadline, said = time.monotonic() + START_SECONDS, b""
            while self.ready.encode() not in (said := said + news.read()):
                if self.process.poll() is not None or time.monotonic() > deadline:
                    self.process.kill()
                    sys.exit(f"{self.command[0]} did not start:\n{self.log.read_text()[-5000:]}")
                time.sleep(0.002)

    def signal_to_stop(self, how: signal.Signals | None = None) -> None:
        self.process.send_signal(how or self.stop_signal)

    def stop(self, how: signal.Signals | None = None) -> int:
        self.signal_to_stop(how)
        return self.process.wait()

    def last_words(self) -> str:
        """How it ended, for a check that fails."""
        return f"status {self.process.poll()}, after:\n{self.log.read_text()[-3000:]}"

    def mebibytes(self, field: str = "VmHWM") -> float:
        """Its peak of resident memory, or with `VmRSS` what it has now."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.findall(rf"{field}:\s*(\d+)", status)[0]) / 1024

    def cpu_seconds(self) -> float:
        threads = Path(f"/proc/{self.process.pid}/task").glob("*/schedstat")
        return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
