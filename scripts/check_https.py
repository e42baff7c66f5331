#!/usr/bin/env python3
"""Use the shop over TLS and HTTP/2, with curl and a real browser. Renew its certificate, and try its limits."""

import json
import secrets
import shutil
import socket
import ssl
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import h2.connection
import h2.errors
import h2.events
import h2.settings
from playwright.sync_api import sync_playwright

from check_docs_page import QUIET, status_of, try_out
from support import binary, certificates, expect, run
from support.services import Service, prepared
from support.shop_client import eventually

PASSWORD = secrets.token_urlsafe()
LARGE = "/catalog/openapi.json"
LOGIN = "/auth/api/v1/login"
LIMITS = {
    "HEADER_TIMEOUT": "1",
    "BODY_TIMEOUT": "1",
    "IDLE_TIMEOUT": "2",
    "MAX_BODY_BYTES": "10000",
    "MAX_CONNECTIONS": "10",
}
FILES = {"SESTINA_TLS_CERT_FILE": "server.crt", "SESTINA_TLS_KEY_FILE": "server.key"}


@dataclass(frozen=True)
class Https:
    service: Service
    folder: Path

    @property
    def origin(self) -> str:
        return f"https://127.0.0.1:{self.service.client.port}"

    def curl(self, path: str, *options: str) -> tuple[str, str]:
        """The version, the status and the encoding, and then the body."""
        summary = "\n%{http_version} %{http_code} %header{content-encoding}"
        usual = ["--silent", "--noproxy", "*", "--cacert", "ours.crt", "--max-time", "20", "--write-out", summary]
        body, _, said = run(
            "curl", *usual, *options, self.origin + path, cwd=self.folder, must_pass=False
        ).stdout.rpartition("\n")
        return said.strip(), body

    @contextmanager
    def connect(self, protocol: str) -> Iterator[ssl.SSLSocket]:
        context = ssl.create_default_context(cafile=self.folder / "ours.crt")
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        context.set_alpn_protocols([protocol])
        with (
            socket.create_connection(("127.0.0.1", self.service.client.port), timeout=15) as plain,
            context.wrap_socket(plain, server_hostname="127.0.0.1") as secured,
        ):
            yield secured

    def certificate(self) -> bytes | None:
        with self.connect("http/1.1") as connection:
            return connection.getpeercert(binary_form=True)


def is_closed_by_server(connection: socket.socket) -> bool:
    try:
        with suppress(ConnectionError, ssl.SSLError):
            while connection.recv(65536):
                pass
    except TimeoutError:
        return False
    return True


def start_streams(connection: ssl.SSLSocket, window: int = 65535) -> h2.connection.H2Connection:
    streams = h2.connection.H2Connection()
    streams.initiate_connection()
    streams.update_settings({h2.settings.SettingCodes.INITIAL_WINDOW_SIZE: window})
    connection.sendall(streams.data_to_send())
    return streams


def head(method: str, path: str, *more: tuple[str, str]) -> list[tuple[str, str]]:
    return [(":method", method), (":path", path), (":scheme", "https"), (":authority", "127.0.0.1"), *more]


def events_until_an_answer(
    connection: ssl.SSLSocket,
    streams: h2.connection.H2Connection,
    kind: type[h2.events.Event] = h2.events.ResponseReceived,
) -> list[h2.events.Event]:
    events: list[h2.events.Event] = []
    while not any(isinstance(event, kind) for event in events):
        connection.sendall(streams.data_to_send())
        received = connection.recv(65536)
        if not received:
            expect(False, "a stream is answered before its connection ends", events)
        events += streams.receive_data(received)
    return events


def status_in(events: list[h2.events.Event]) -> bytes:
    [answer] = (event for event in events if isinstance(event, h2.events.ResponseReceived))
    return bytes(answer.headers[0][1])


def check_curl(shop: Https) -> None:
    login = ["--json", json.dumps({"username": "admin", "password": PASSWORD})]
    for flag, version in (("--http2", "2"), ("--http1.1", "1.1")):
        said, body = shop.curl(LARGE, flag, "--compressed")
        expect(
            said == f"{version} 200 gzip" and "paths" in json.loads(body), f"curl gets gzip over HTTP/{version}", said
        )
        token = json.loads(shop.curl(LOGIN, flag, *login)[1])["accessToken"]
        said, _ = shop.curl(
            "/catalog/api/v1/brands", flag, "--oauth2-bearer", token, "--json", json.dumps({"name": version})
        )
        expect(said == f"{version} 201", "and logs in, and writes", said)

        said, _ = shop.curl(LOGIN, flag, "--json", json.dumps({"username": "a" * 20_000}))
        expect(said == f"{version} 413", "a body that is too large gets 413", said)
        said, _ = shop.curl(LARGE, flag, *(f"-HX-{number}: {'a' * 4000}" for number in range(10)))
        expect(said == f"{version} 431", "and headers 431", said)
    expect(shop.service.client.send("GET", "/health").status == 0, "nothing is served in plain")


def check_browser(shop: Https) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_context(ignore_https_errors=True).new_page()
        page.goto(f"{shop.origin}/docs")
        expect(
            status_of(try_out(page, "login", {"username": "admin", "password": PASSWORD})) == "200", "a browser logs in"
        )
        page.get_by_role("link", name="Catalog").click()
        expect(status_of(try_out(page, "createBrand", {"name": "Acme"})) == "201", "and adds a brand")
        loaded = page.evaluate("performance.getEntriesByType('resource').map(own => own.toJSON())")
        contract = next(own for own in loaded if own["name"].endswith(LARGE))
        is_compressed = contract["encodedBodySize"] * 3 < contract["decodedBodySize"]
        expect(
            {own["nextHopProtocol"] for own in loaded} == {"h2"} and is_compressed,
            "over HTTP/2, with compression",
            loaded,
        )


def check_deadlines(shop: Https) -> None:
    with socket.create_connection(("127.0.0.1", shop.service.client.port), timeout=15) as plain:
        plain.sendall(b"\x16\x03\x01")
        expect(is_closed_by_server(plain), "a handshake that stalls is ended")
    with shop.connect("http/1.1") as connection:
        connection.sendall(b"GET /health HTTP/1.1\r\n")
        expect(is_closed_by_server(connection), "so are headers that stall")

    with shop.connect("h2") as connection:
        streams = start_streams(connection)
        streams.send_headers(1, head("POST", LOGIN, ("content-type", "application/json")))
        streams.send_data(1, b"{")
        expect(
            status_in(events_until_an_answer(connection, streams)) == b"408", "in HTTP/2, a body that stalls gets 408"
        )
        expect(streams.remote_settings.max_concurrent_streams == 100, "a connection has at most 100 streams")
        expect(is_closed_by_server(connection), "and is ended once it is idle")
    with shop.connect("h2") as connection:
        streams = start_streams(connection, window=10)
        streams.send_headers(1, head("GET", LARGE), end_stream=True)
        events_until_an_answer(connection, streams)
        expect(is_closed_by_server(connection), "or leaves an answer unread")


def check_streams_are_bounded(shop: Https) -> None:
    with shop.connect("h2") as connection:
        streams = start_streams(connection)
        for number in range(1, 40, 2):
            streams.send_headers(number, head("POST", LOGIN, ("content-type", "application/json")))
        events = events_until_an_answer(connection, streams, h2.events.StreamReset)
        reasons = {event.error_code for event in events if isinstance(event, h2.events.StreamReset)}
        expect(reasons == {h2.errors.ErrorCodes.REFUSED_STREAM}, "streams past MAX_CONNECTIONS are refused", events)
        expect(shop.curl("/health", "--http2")[0] == "2 200", "and another client is served")


def check_renewal(shop: Https) -> None:
    first = shop.certificate()
    names = "subjectAltName=IP:127.0.0.1"
    certificates.make(shop.folder, "renewed", "127.0.0.1", *certificates.SIGNED_BY_OURS, "-addext", names)
    shutil.copy(shop.folder / "renewed.crt", shop.folder / "server.crt")
    eventually("half a renewal is noticed", lambda: "stays as it was" in shop.service.log())
    expect(shop.certificate() == first, "with half a renewal, the old certificate serves")

    start = subprocess.run(
        [binary("shop")],
        cwd=shop.folder,
        env={**FILES, "PORT": "0"},
        capture_output=True,
        text=True,
        timeout=60,
        check=False,
    )
    expect(start.returncode == 1 and "SESTINA_TLS_KEY_FILE" in start.stderr, "a start with it is refused", start.stderr)

    # As an editor on Windows may save it.
    key = (shop.folder / "renewed.key").read_text()
    (shop.folder / "server.key").write_text(key, encoding="utf-8-sig", newline="\r\n")
    took = eventually("the new certificate serves", lambda: shop.certificate() != first)
    print(f"ok: the new one serves after {took:.1f} s, with no restart")


def check_stop(shop: Https) -> None:
    with shop.connect("h2") as connection:
        streams = start_streams(connection)
        streams.send_headers(1, head("POST", LOGIN, ("content-type", "application/json")))
        connection.sendall(streams.data_to_send())
        time.sleep(0.2)
        shop.service.daemon.signal_to_stop()
        time.sleep(0.2)
        streams.send_data(1, json.dumps({"username": "admin", "password": PASSWORD}).encode(), end_stream=True)
        connection.sendall(streams.data_to_send())
        # This client takes no frame after a GOAWAY, so the bytes are read as they are.
        received = b""
        while b"accessToken" not in received and (more := connection.recv(65536)):
            received += more
        expect(b"accessToken" in received, "a stream that is under way at a stop is answered")
    expect(shop.service.daemon.process.wait(20) == 0, "and the shop then ends")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        certificates.make_for_loopback(folder)
        for end in ("crt", "key"):
            shutil.copy(folder / f"signed.{end}", folder / f"server.{end}")

        settings = {**FILES, "ADMIN_PASSWORD": PASSWORD}
        usual = Https(prepared("shop", folder, settings), folder)
        with usual.service.daemon:
            check_browser(usual)
            check_stop(usual)
        limited = Https(prepared("shop", folder, {**settings, **LIMITS}), folder)
        with limited.service.daemon:
            check_curl(limited)
            check_deadlines(limited)
            check_streams_are_bounded(limited)
            check_renewal(limited)


if __name__ == "__main__":
    main()
