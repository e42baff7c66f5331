"""Just enough of NATS's protocol to do what an operator does with JetStream."""

import json
import socket
from typing import Any
from urllib.parse import urlsplit


def jetstream(url: str, subject: str, request: object = None) -> dict[str, Any]:
    broker = urlsplit(url)
    login = json.dumps({"user": broker.username, "pass": broker.password, "verbose": False})
    payload = "" if request is None else json.dumps(request)
    commands = f"CONNECT {login}\r\nSUB answer 1\r\nPUB $JS.API.{subject} answer {len(payload)}\r\n{payload}\r\n"
    with socket.create_connection(("127.0.0.1", broker.port or 0), 10) as connection, connection.makefile() as lines:
        connection.sendall(commands.encode())
        next(line for line in lines if line.startswith("MSG"))
        return dict(json.loads(next(lines)))
