"""An OAuth client, with a user who logs in through the issuer's own form."""

import base64
import hashlib
import html
import json
import re
import secrets
import ssl
from email.message import Message
from pathlib import Path
from typing import IO
from urllib.error import HTTPError
from urllib.parse import parse_qs, urlencode, urljoin, urlsplit
from urllib.request import (
    HTTPCookieProcessor,
    HTTPRedirectHandler,
    HTTPSHandler,
    OpenerDirector,
    ProxyHandler,
    Request,
    build_opener,
)

from support.shop_client import Json

CALLBACK = "http://127.0.0.1/callback"


class StopAtCallback(HTTPRedirectHandler):
    """Nothing listens there. The redirect becomes an error, which has the code."""

    def redirect_request(
        self, req: Request, fp: IO[bytes], code: int, msg: str, headers: Message, newurl: str
    ) -> Request | None:
        return None if newurl.startswith(CALLBACK) else Request(newurl, headers={"Accept": "text/html"})


class Issuer:
    """`secret` is its user's password, and the start of each client's secret."""

    def __init__(self, url: str, authority: Path, secret: str) -> None:
        self.url = url
        self.secret = secret
        self.tls = ssl.create_default_context(cafile=authority)
        with self._new_browser().open(f"{url}/.well-known/openid-configuration") as answer:
            self.endpoints: Json = json.load(answer)

    def secret_of(self, client: str) -> str:
        return f"{self.secret}-{client}"

    def post(self, url: str, client: str, form: dict[str, str]) -> Json:
        login = base64.b64encode(f"{client}:{self.secret_of(client)}".encode()).decode()
        request = Request(url, urlencode(form).encode(), {"Authorization": f"Basic {login}"})
        with self._new_browser().open(request) as answer:
            return dict(json.loads(answer.read() or "{}"))

    def own_token(self, client: str) -> str:
        form = {"grant_type": "client_credentials", "scope": "notes.read"}
        return str(self.post(self.endpoints["token_endpoint"], client, form)["access_token"])

    def log_in(self, client: str, username: str) -> Json:
        """The user's tokens, by the authorization code flow."""
        verifier = secrets.token_urlsafe(48)
        challenge = base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).decode().rstrip("=")
        query = {
            "response_type": "code",
            "client_id": client,
            "redirect_uri": CALLBACK,
            "scope": "openid notes.read",
            "code_challenge": challenge,
            "code_challenge_method": "S256",
        }
        code = self._authorize(f"{self.endpoints['authorization_endpoint']}?{urlencode(query)}", username)
        form = {"grant_type": "authorization_code", "code": code, "redirect_uri": CALLBACK, "code_verifier": verifier}
        return self.post(self.endpoints["token_endpoint"], client, form)

    def _authorize(self, url: str, username: str) -> str:
        browser = self._new_browser()
        with browser.open(Request(url, headers={"Accept": "text/html"})) as answer:
            page, page_url = answer.read().decode(), answer.url
        action = urljoin(page_url, html.unescape(re.findall(r'<form[^>]* action="([^"]*)"', page)[0]))
        hidden = dict(re.findall(r'<input name="([^"]*)" type="hidden" value="([^"]*)"', page))
        try:
            browser.open(action, urlencode({**hidden, "username": username, "password": self.secret}).encode())
        except HTTPError as redirect:
            return parse_qs(urlsplit(redirect.headers["Location"]).query)["code"][0]
        raise SystemExit("FAILED: the issuer did not let the user log in")

    def _new_browser(self) -> OpenerDirector:
        return build_opener(ProxyHandler({}), HTTPSHandler(context=self.tls), HTTPCookieProcessor(), StopAtCallback())
