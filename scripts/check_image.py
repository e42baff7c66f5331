#!/usr/bin/env python3
"""Check that the shop's image runs as a numbered user that is not root, and then build and run it."""

import argparse
import re

from support import ROOT, expect, run

TAG = "sestina-shop:check"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-build", action="store_true", help="only read the file, as with no container engine")
    arguments = parser.parse_args()

    users = re.findall(r"^USER\s+(\S+)", (ROOT / "deploy/Dockerfile").read_text(), re.MULTILINE)
    is_numbered = bool(users) and re.fullmatch(r"[1-9]\d*", users[-1]) is not None
    expect(is_numbered, "Kubernetes can tell that the image's user is not root", users)
    if arguments.no_build:
        return
    run("docker", "build", "--file", "deploy/Dockerfile", "--tag", TAG, ".")
    said = run("docker", "run", "--rm", "--network", "none", TAG, "migrate").stdout
    expect("The database is up to date" in said, "that user can run the shop, and make its database", said)


if __name__ == "__main__":
    main()
