#!/usr/bin/env python3
"""Start the split shop on loopback until interrupted: PostgreSQL, NATS, each service's replicas, and nginx.

It installs what is missing on Debian. Nothing is kept when it stops.
"""

import argparse
import os
import secrets
import signal
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from databases import postgres
from support import ROOT, TARGET, run
from support.daemons import Daemon, free_port, installed
from support.kafka import kafka

SERVICES = ("auth", "iam", "catalog", "inventory", "audit")
NGINX = """
daemon off;
pid nginx.pid;
error_log stderr notice;
events {{ worker_connections 2048; }}
http {{
    access_log off;
    {temporary_paths}
    {servers}
}}
"""
GATEWAY = """
include "{deploy}/http.conf";
{upstreams}
server {{
    listen 127.0.0.1:{port};
    include "{deploy}/gateway.conf";
}}
"""


@dataclass(frozen=True)
class Replica:
    services: Sequence[str]
    port: int
    daemon: Daemon


@dataclass(frozen=True)
class Topology:
    port: int
    settings: Mapping[str, str]
    replicas: Sequence[Replica]
    servers: Mapping[str, Daemon]
    """`postgres` and `broker`, unless it runs on SQLite."""
    folder: Path

    def of(self, service: str) -> list[Replica]:
        return [replica for replica in self.replicas if service in replica.services]


def nats(folder: Path) -> tuple[str, Daemon]:
    port, password = free_port(), secrets.token_hex(16)
    (folder / "nats.conf").write_text(
        f'listen: 127.0.0.1:{port}\njetstream {{ store_dir: "nats" }}\n'
        f'authorization {{ user: shop, password: "{password}" }}\n'
    )
    command = [str(installed("nats-server", "nats-server")), "--config", "nats.conf"]
    return f"nats://shop:{password}@127.0.0.1:{port}", Daemon(command, folder / "nats.log", "Server is ready")


def gateway(folder: Path, port: int, ports: Mapping[str, Sequence[int]]) -> Daemon:
    deploy = ROOT / "deploy/nginx"
    servers = {name: "".join(f"server 127.0.0.1:{own} max_fails=0; " for own in ports[name]) for name in ports}
    upstreams = [f'upstream {name} {{ {servers[name]} include "{deploy}/keepalive.conf"; }}' for name in ports]
    return nginx(folder, GATEWAY.format(port=port, deploy=deploy, upstreams="\n".join(upstreams)))


def nginx(folder: Path, servers: str) -> Daemon:
    paths = [f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")]
    text = NGINX.format(servers=servers, temporary_paths=" ".join(paths))
    # Started by root, nginx's workers are another user, who must reach their temporary files.
    folder.chmod(0o755)
    (folder / "nginx.conf").write_text(text)
    command = [str(installed("nginx", "nginx-light")), "-e", "stderr", "-p", str(folder), "-c", "nginx.conf"]
    return Daemon(command, folder / "nginx.log", "start worker process ")


@contextmanager
def topology(
    shop: Path,
    processes: Sequence[Sequence[str]],
    *,
    on_sqlite: bool = False,
    on_kafka: bool = False,
    port: int | None = None,
    more_settings: Mapping[str, str] | None = None,
) -> Iterator[Topology]:
    """`processes` has the services of each replica."""
    with ExitStack() as stack:
        folder, outside = (Path(stack.enter_context(tempfile.TemporaryDirectory())) for _ in range(2))
        ports = [free_port() for _ in processes]
        by_service = {name: [at for at, own in zip(ports, processes, strict=True) if name in own] for name in SERVICES}
        urls = [f"{name}=http://127.0.0.1:{at}/{name}" for name in SERVICES for at in by_service[name]]
        settings = {
            "DATABASE_URL": "sqlite://shop.db",
            "ADMIN_PASSWORD": os.environ.get("ADMIN_PASSWORD") or secrets.token_urlsafe(),
            "SERVICE_SECRET": secrets.token_hex(24),
            "SERVICE_URLS": ",".join(urls),
            "TRUSTED_PROXIES": "127.0.0.1",
            **(more_settings or {}),
        }
        servers = {}
        if not on_sqlite:
            settings["DATABASE_URL"], servers["postgres"] = stack.enter_context(postgres())
            if on_kafka:
                cluster = kafka(folder)
                settings |= cluster.secure
                broker = cluster.daemon
            else:
                settings["NATS_URL"], broker = nats(folder)
            servers["broker"] = stack.enter_context(broker)
        replicas = []
        for services, own in zip(processes, ports, strict=True):
            mine = {**settings, "SERVICES": ",".join(services), "PORT": str(own)}
            daemon = Daemon([shop], folder / f"{services[0]}-{own}.log", "is listening on", settings=mine)
            replicas.append(Replica(services, own, daemon))
        # All are told to stop before any is waited for.
        for replica in replicas:
            stack.enter_context(replica.daemon)
        for replica in replicas:
            stack.callback(replica.daemon.signal_to_stop)
        port = port or free_port()
        stack.enter_context(gateway(outside, port, by_service))
        yield Topology(port, settings, replicas, servers, folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=8080, help="the gateway's port")
    parser.add_argument("--replicas", type=int, default=2, choices=range(1, 4), help="of each service")
    parser.add_argument("--shop", type=Path, help="the binary, which is otherwise built")
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    if arguments.shop is None:
        print("Building the shop", flush=True)
        run("cargo", "build", "--bin", "shop")
    shop = (arguments.shop or TARGET / "debug/shop").resolve()
    with topology(shop, [[name] for name in SERVICES] * arguments.replicas, port=arguments.port) as running:
        for name in SERVICES:
            print(f"{name}: ports {', '.join(str(replica.port) for replica in running.of(name))}")
        print(f"Logs: {running.folder}\nDocs: http://127.0.0.1:{running.port}/docs")
        if not os.environ.get("ADMIN_PASSWORD"):
            print(f"The password of `admin`: {running.settings['ADMIN_PASSWORD']}")
        sys.stdout.flush()
        signal.pause()


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        main()
