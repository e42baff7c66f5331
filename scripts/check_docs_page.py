#!/usr/bin/env python3
"""In a real browser, log in on the shop's /docs and add a brand with "Try it out"."""

import argparse
import json
import secrets
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Locator, Page, sync_playwright

from support import binary, expect, serving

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


def check_shop(page: Page, folder: Path, screenshot: Path | None) -> None:
    password = secrets.token_urlsafe()
    with serving(binary("shop"), cwd=folder, settings={"ADMIN_PASSWORD": password}) as server:
        origin = f"http://127.0.0.1:{server.port}"
        requested: list[str] = []
        problems: list[str] = []
        page.on("request", lambda request: requested.append(request.url))
        page.on("pageerror", lambda error: problems.append(error.message))
        page.goto(f"{origin}/docs")
        login = try_out(page, "login", {"username": "admin", "password": password})
        expect(status_of(login) == "200", "the admin logs in")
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
        check_shop(browser.new_page(), Path(folder), screenshot)
        check_text_stays_text(browser.new_page(), Path(folder))


if __name__ == "__main__":
    main()
