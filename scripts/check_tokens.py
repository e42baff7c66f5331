#!/usr/bin/env python3
"""Hold tokens to PyJWT: a new project accepts its tokens through a local issuer, and it verifies the shop's."""

import base64
import json
import secrets
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import jwt
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from jwt.algorithms import ECAlgorithm, OKPAlgorithm, RSAAlgorithm

from support import TARGET, Server, binary, expect, run, scaffold, serving

RSA_KEY = rsa.generate_private_key(65537, 2048)
EC_KEY = ec.generate_private_key(ec.SECP256R1())
ED_KEY = ed25519.Ed25519PrivateKey.generate()
P384_KEY = ec.generate_private_key(ec.SECP384R1())
SHORT_RSA_KEY = rsa.generate_private_key(65537, 1024)
# Java writes a byte for the sign before a modulus.
SIGNED_MODULUS = base64.urlsafe_b64encode(RSA_KEY.public_key().public_numbers().n.to_bytes(257)).decode().rstrip("=")
PUBLISHED = [
    {**RSAAlgorithm.to_jwk(RSA_KEY.public_key(), as_dict=True), "kid": "rsa", "use": "sig"},
    {**ECAlgorithm.to_jwk(EC_KEY.public_key(), as_dict=True), "kid": "ec"},
    {**OKPAlgorithm.to_jwk(ED_KEY.public_key(), as_dict=True), "kid": "ed"},
    {**ECAlgorithm.to_jwk(P384_KEY.public_key(), as_dict=True), "kid": "p384"},
    {**RSAAlgorithm.to_jwk(SHORT_RSA_KEY.public_key(), as_dict=True), "kid": "short"},
    {**RSAAlgorithm.to_jwk(RSA_KEY.public_key(), as_dict=True), "kid": "java", "n": SIGNED_MODULUS},
]
AUDIENCE = "notes"


@contextmanager
def local_issuer(requested: list[str]) -> Iterator[str]:
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            requested.append(self.path)
            document = {"keys": PUBLISHED} if self.path == "/keys" else {"issuer": url, "jwks_uri": f"{url}keys"}
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(document).encode())

        def log_message(self, format: str, *args: object) -> None:
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        url = f"http://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield url
        finally:
            server.shutdown()


def delete_a_note(server: Server, token: str) -> tuple[int, str | None]:
    note = server.call("POST", "/api/v1/notes", {"title": "Hello"})[1]
    status, error = server.call("DELETE", f"/api/v1/notes/{note['id']}", token=token)
    return status, error and error["error"]


def check_resource_server() -> None:
    requested: list[str] = []
    with scaffold("my-notes") as project, local_issuer(requested) as issuer:
        run("cargo", "build", cwd=project)
        claims = {"iss": issuer, "aud": AUDIENCE, "sub": "ann", "exp": int(time.time()) + 600, "roles": ["ADMIN"]}

        def by_rsa(**changes: object) -> str:
            return jwt.encode({**claims, **changes}, RSA_KEY, "RS256", {"kid": "rsa"})

        by_ed = jwt.encode(claims, ED_KEY, "EdDSA", {"kid": "ed"})
        stranger = rsa.generate_private_key(65537, 2048)
        refused = (401, "UNAUTHORIZED")
        settings = {"JWT_ISSUER": issuer, "JWT_AUDIENCE": AUDIENCE}
        with serving(TARGET / "debug/my-notes", cwd=project, settings=settings) as server:
            for what, token, expected in [
                ("RS256", by_rsa(), (204, None)),
                ("ES256 with no key id", jwt.encode(claims, EC_KEY, "ES256"), (204, None)),
                ("Keycloak's roles", by_rsa(roles=[], realm_access={"roles": ["admin"]}), (204, None)),
                ("no role", by_rsa(roles=[]), (403, "FORBIDDEN")),
                ("expired", by_rsa(exp=1), (401, "TOKEN_EXPIRED")),
                ("another audience", by_rsa(aud="other"), refused),
                ("unsigned", jwt.encode(claims, "", "none"), refused),
                ("wrongly signed", jwt.encode(claims, stranger, "RS256", {"kid": "rsa"}), refused),
                ("an unknown key", jwt.encode(claims, stranger, "RS256", {"kid": "new"}), refused),
                ("an algorithm that is not pinned", by_ed, refused),
                ("a shared secret", jwt.encode(claims, str(PUBLISHED[0]["n"]), "HS256", {"kid": "rsa"}), refused),
            ]:
                answer = delete_a_note(server, token)
                expect(answer == expected, f"{what}: {expected[0]}", answer)
        expect(requested == ["/.well-known/openid-configuration", "/keys"], "the keys were fetched once", requested)

        settings |= {"JWT_JWKS_URL": f"{issuer}keys", "JWT_ALGORITHMS": "EdDSA"}
        with serving(TARGET / "debug/my-notes", cwd=project, settings=settings) as server:
            answers = [delete_a_note(server, token)[0] for token in (by_ed, by_rsa())]
            expect(answers == [204, 401], "the keys' URL and the algorithms are settings", answers)

        check_algorithms(project, settings, claims)
        check_key_files(project, by_rsa(), jwt.encode(claims, stranger, "RS256"))


def check_algorithms(project: Path, settings: dict[str, str], claims: dict[str, object]) -> None:
    of_rsa = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512"]
    tokens = {name: jwt.encode(claims, RSA_KEY, name, {"kid": "rsa"}) for name in of_rsa}
    tokens["ES384"] = jwt.encode(claims, P384_KEY, "ES384", {"kid": "p384"})
    tokens["a key of 1,024 bits"] = jwt.encode(claims, SHORT_RSA_KEY, "RS256", {"kid": "short"})
    tokens["a modulus with a sign"] = jwt.encode(claims, RSA_KEY, "RS256", {"kid": "java"})
    other_claims = jwt.encode({**claims, "sub": "bob"}, "", "none").split(".")[1]

    allowed = {"JWT_ALGORITHMS": ",".join([*of_rsa, "ES384"])}
    with serving(TARGET / "debug/my-notes", cwd=project, settings=settings | allowed) as server:
        for what, token in tokens.items():
            header, _, signature = token.split(".")
            answers = [delete_a_note(server, own)[0] for own in (token, f"{header}.{other_claims}.{signature}")]
            expect(answers == [204, 401], f"{what} is verified", answers)


def check_key_files(project: Path, signed: str, forged: str) -> None:
    """Each of the forms in which openssl writes an RSA key."""
    (project / "private.pem").write_bytes(RSA_KEY.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    for what, command in [
        ("a public key", ["pkey", "-pubout", "-in"]),
        ("PKCS #1", ["rsa", "-RSAPublicKey_out", "-in"]),
        ("a certificate", ["req", "-x509", "-subj", "/CN=issuer", "-key"]),
        ("a certificate as DER", ["req", "-x509", "-subj", "/CN=issuer", "-outform", "DER", "-key"]),
    ]:
        run("openssl", *command, "private.pem", "-out", "public", cwd=project)
        issuer = jwt.decode(signed, options={"verify_signature": False})["iss"]
        settings = {"JWT_ISSUER": issuer, "JWT_AUDIENCE": AUDIENCE, "SESTINA_JWT_KEY_FILE": "public"}
        with serving(TARGET / "debug/my-notes", cwd=project, settings=settings) as server:
            answers = [delete_a_note(server, token)[0] for token in (signed, forged)]
            expect(answers == [204, 401], f"the key may be in a file: {what}", answers)


def check_shop_tokens() -> None:
    settings = {"ADMIN_PASSWORD": secrets.token_urlsafe()}
    with tempfile.TemporaryDirectory() as folder, serving(binary("shop"), cwd=Path(folder), settings=settings) as shop:
        tokens = [shop.admin_token(settings["ADMIN_PASSWORD"])]
        run(binary("shop"), "rotate-signing-key", cwd=Path(folder))
        tokens.append(shop.admin_token(settings["ADMIN_PASSWORD"]))
        keys = jwt.PyJWKSet.from_dict(shop.call("GET", "/auth/.well-known/jwks.json")[1])
        for when, token in zip(["before", "after"], tokens, strict=True):
            key = keys[jwt.get_unverified_header(token)["kid"]]
            claims = jwt.decode(token, key, ["ES256"], audience="sestina-shop", issuer="sestina-shop")
            expect(claims["roles"] == ["ROLE_ADMIN"], f"PyJWT verifies the shop's token from {when} a rotation", claims)
        expect(len(keys.keys) == 2, "the rotation added a key")


if __name__ == "__main__":
    check_resource_server()
    check_shop_tokens()
