#!/usr/bin/env python3
"""In a real browser, log in on the shop's /docs and add a brand with "Try it out": directly, and under a prefix."""

import argparse
import json
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urljoin

from playwright.sync_api import Locator, Page, sync_playwright

from support import binary, expect, serving
from support.daemons import free_port
from topology import nginx

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
MARKUP = "<img src=x onerror=\"document.title='ran'\"></script><script>document.title='ran'</script>"


def try_out(page: Page, operation: str, body: object) -> Locator:
    block = page.locator(f"[id$='-{operation}']")
    block.locator(".opblock-summary-control").click()
    block.get_by_role("button", name="Try it out").click()
    block.locator("textarea").fill(json.dumps(body, indent=2))
    block.get_by_role("button", name="Execute").click()
    return block


def status_of(block: Locator) -> str:
    return block.locator(".live-responses-table tbody .response-col_status").inner_text()


@contextmanager
def under_prefix(port: int) -> Iterator[str]:
    """Gives the app's URL behind an nginx that strips `/shop`, and answers nothing else."""
    own = free_port()
    location = f"location /shop/ {{ proxy_pass http://127.0.0.1:{port}/; proxy_set_header X-Forwarded-Prefix /shop; }}"
    servers = f"server {{ listen 127.0.0.1:{own}; {location} location / {{ return 404; }} }}"
    with tempfile.TemporaryDirectory() as folder, nginx(Path(folder), servers):
        yield f"http://127.0.0.1:{own}/shop"


def check_shop(page: Page, path: str, has_prefix: bool, screenshot: Path | None = None) -> None:
    password = secrets.token_urlsafe()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        server = stack.enter_context(serving(binary("shop"), cwd=folder, settings={"ADMIN_PASSWORD": password}))
        origin = stack.enter_context(under_prefix(server.port)) if has_prefix else f"http://127.0.0.1:{server.port}"
        requested: list[str] = []
        problems: list[str] = []
        page.on("request", lambda request: requested.append(request.url))
        page.on("pageerror", lambda error: problems.append(error.message))
        page.goto(origin + path)
        login = try_out(page, "login", {"username": "admin", "password": password})
        expect(status_of(login) == "200", f"the admin logs in at {origin}{path}")
        page.get_by_role("link", name="Catalog").click()
        if screenshot:
            page.locator(".opblock", has_text="/api/v1/brands").first.wait_for()
            page.screenshot(path=screenshot)
        created = try_out(page, "createBrand", {"name": "Acme"})
        expect(status_of(created) == "201", "the token carries over, and the brand is added")
        brands = server.call("GET", "/catalog/api/v1/brands")[1]["items"]
        expect([brand["name"] for brand in brands] == ["Acme"], "the shop has the brand", brands)
        outside = [url for url in requested if not url.startswith((origin, "data:", "blob:"))]
        expect(not outside and not problems, "the page needs no other host, and throws no error", outside + problems)
        document = f"{origin}/catalog/openapi.json"
        base = urljoin(document, page.request.get(document).json()["servers"][0]["url"])
        expect(base.rstrip("/") == f"{origin}/catalog", "the contract's server is where the app is", base)


def check_text_stays_text(page: Page, folder: Path) -> None:
    operation = {"summary": MARKUP, "description": MARKUP, "responses": {"204": {"description": MARKUP}}}
    info = {"title": MARKUP, "version": "1", "description": MARKUP}
    (folder / "markup.json").write_text(
        json.dumps({"openapi": "3.2.0", "info": info, "paths": {"/a": {"get": operation}}})
    )
    with serving(binary("sestina"), "mock", "markup.json", cwd=folder) as server:
        page.goto(f"http://127.0.0.1:{server.port}/docs")
        page.locator(".opblock-summary-control").click()
        page.locator(".responses-table").wait_for()
        shown = page.locator("nav a").inner_text()
        expect(shown == MARKUP and page.title() != "ran", "markup in a contract is shown, and not run", shown)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--screenshot", type=Path, help="where to save a picture of the page")
    screenshot = parser.parse_args().screenshot
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    expect(chromium is not None, "Chromium is on PATH")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        check_shop(browser.new_page(), "/docs", has_prefix=False, screenshot=screenshot)
        for path in ("/docs", "/docs/"):
            check_shop(browser.new_page(), path, has_prefix=True)
        check_text_stays_text(browser.new_page(), Path(folder))


if __name__ == "__main__":
    main()
