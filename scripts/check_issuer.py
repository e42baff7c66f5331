#!/usr/bin/env python3
"""Take tokens from the real Spring Authorization Server, over https: JWTs, opaque ones, and the service's own."""

import secrets
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import jwt

from support import certificates, expect
from support.oauth import Issuer
from support.services import Service, running
from support.shop_client import Answer, Client, eventually
from support.spring import all_running, application


def call(member: Service, token: str) -> Answer:
    return Client(member.client.port, token).send("GET", "/member/api/v1/caller")


def base_settings(issuer: Issuer, folder: Path) -> dict[str, str]:
    return {"JWT_ISSUER": issuer.url, "SSL_CERT_FILE": str(folder / "ours.crt"), "RUST_LOG": "debug"}


def check_jwts(issuer: Issuer, folder: Path) -> None:
    settings = {**base_settings(issuer, folder), "JWT_AUDIENCE": "web", "SESTINA_JWT_REQUIRED_CLAIMS": "nbf"}
    tokens = issuer.log_in("web", "dewi")
    with running("member", folder, settings) as member:
        caller = call(member, tokens["access_token"]).json
        is_known = (caller.get("subject"), caller.get("scopes")) == ("dewi", ["notes.read", "openid"])
        expect(is_known, "a user's token is verified with keys from discovery", caller)
        expect(call(member, tokens["id_token"]).status == 401, "the ID token is refused")
        expect(call(member, issuer.own_token("brief")).status == 401, "so is another client's token")

        issuer.post(f"{issuer.url}/rotate", "web", {})
        new = issuer.own_token("web")
        key_ids = {jwt.get_unverified_header(token)["kid"] for token in (new, tokens["access_token"])}
        seconds = eventually("the new key is fetched", lambda: call(member, new).status == 200, every=0.5)
        is_kept = call(member, tokens["access_token"]).status == 200
        expect(len(key_ids) == 2 and is_kept, f"after a rotation both keys verify, the new one in {seconds:.0f} s")
        expect("eyJ" not in member.log(), "no debug log has a token")

    with running("member", folder, {**settings, "SSL_CERT_FILE": str(folder / "another.crt")}) as member:
        expect(call(member, new).status == 503, "no key is taken from a server whose certificate is not trusted")


def check_introspection(issuer: Issuer, folder: Path) -> None:
    settings = {
        **base_settings(issuer, folder),
        "JWT_AUDIENCE": "opaque",
        "SESTINA_INTROSPECTION_URL": issuer.endpoints["introspection_endpoint"],
        "SESTINA_INTROSPECTION_CLIENT_ID": "web",
        "SESTINA_INTROSPECTION_CLIENT_SECRET": issuer.secret_of("web"),
    }
    tokens = issuer.log_in("opaque", "dewi")
    access = tokens["access_token"]
    with running("member", folder, settings) as member:
        caller = call(member, access).json
        expect("." not in access and caller.get("subject") == "dewi", "an opaque token is introspected", caller)
        statuses = [call(member, token).status for token in (tokens["id_token"], tokens["refresh_token"], "made-up")]
        expect(statuses == [401] * 3, "its ID token and its refresh token are refused", statuses)
        issuer.post(issuer.endpoints["revocation_endpoint"], "opaque", {"token": access})
        expect(call(member, access).status == 401, "a revoked token is refused at once")
        expect(access not in member.log() and issuer.secret not in member.log(), "no debug log has it, or the secret")


@contextmanager
def neighbour(tokens: list[str]) -> Iterator[str]:
    """A service that only notes each call's token."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            tokens.append(self.headers["Authorization"].removeprefix("Bearer "))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b"{}")

        def log_message(self, format: str, *args: object) -> None:
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def check_client_credentials(issuer: Issuer, folder: Path) -> None:
    sent: list[str] = []
    with neighbour(sent) as url:
        settings = {
            **base_settings(issuer, folder),
            "JWT_AUDIENCE": "brief",
            "SERVICE_URLS": f"neighbour={url}",
            "SESTINA_OAUTH_TOKEN_URL": issuer.endpoints["token_endpoint"],
            "SESTINA_OAUTH_CLIENT_ID": "brief",
            "SESTINA_OAUTH_CLIENT_SECRET": issuer.secret_of("brief"),
            "SESTINA_OAUTH_SCOPES": "notes.read",
        }
        with running("member", folder, settings) as member:
            lateness = []
            # Its tokens last 6 seconds.
            while len(set(sent)) < 3:
                member.client.must("GET", "/member/api/v1/neighbour")
                lateness.append(time.time() - jwt.decode(sent[-1], options={"verify_signature": False})["exp"])
                time.sleep(0.1)
            is_reused = len(sent) > 6
            expect(is_reused and max(lateness) < 0, f"{len(sent)} calls share 3 tokens, none of them ended", lateness)
            caller = call(member, sent[-1]).json
            expect((caller["subject"], caller["scopes"]) == ("brief", ["notes.read"]), "they are the client's", caller)
            expect(issuer.secret not in member.log(), "no debug log has the secret")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        certificates.make_for_loopback(folder)
        secret = secrets.token_hex(16)
        settings = {"CERTIFICATE": "signed.crt", "PRIVATE_KEY": "signed.key", "SECRET": secret}
        server = application("issuer", folder, settings)
        with all_running(server.daemon):
            issuer = Issuer(f"https://127.0.0.1:{server.client.port}", folder / "ours.crt", secret)
            check_jwts(issuer, folder)
            check_introspection(issuer, folder)
            check_client_credentials(issuer, folder)


if __name__ == "__main__":
    main()
