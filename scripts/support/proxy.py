"""A TCP proxy on loopback that can delay what it carries, or go silent as after a failover."""

import asyncio
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from socket import create_server
from urllib.parse import urlsplit

from support.daemons import free_port


@dataclass
class Proxy:
    url: str
    """The server's URL, through this proxy."""
    target_port: int
    round_trip_seconds: float = 0
    is_black_hole: bool = False
    """Whether new connections are silent too."""
    generation: int = 0
    sockets: list[asyncio.StreamWriter] = field(default_factory=list)

    def silence_open_connections(self) -> None:
        """They take bytes and pass none on, and neither side sees them close."""
        self.generation += 1

    async def serve(self, from_client: asyncio.StreamReader, to_client: asyncio.StreamWriter) -> None:
        generation = -1 if self.is_black_hole else self.generation
        self.sockets.append(to_client)
        with suppress(OSError, asyncio.CancelledError):
            from_server, to_server = await asyncio.open_connection("127.0.0.1", self.target_port)
            self.sockets.append(to_server)
            await asyncio.gather(
                self.carry(from_client, to_server, generation), self.carry(from_server, to_client, generation)
            )

    async def carry(self, source: asyncio.StreamReader, sink: asyncio.StreamWriter, generation: int) -> None:
        loop = asyncio.get_running_loop()
        queue: asyncio.Queue[tuple[float, bytes]] = asyncio.Queue()

        async def read() -> None:
            with suppress(OSError):
                while chunk := await source.read(1 << 16):
                    queue.put_nowait((loop.time() + self.round_trip_seconds / 2, chunk))
            queue.put_nowait((0, b""))

        reading = asyncio.create_task(read())
        while (item := await queue.get())[1]:
            await asyncio.sleep(item[0] - loop.time())
            if generation == self.generation and not sink.is_closing():
                sink.write(item[1])
        await reading
        if generation == self.generation:
            sink.close()


def with_port(url: str, port: int) -> str:
    return url.replace(f"127.0.0.1:{urlsplit(url).port}", f"127.0.0.1:{port}")


@contextmanager
def proxy(url: str, round_trip_seconds: float = 0) -> Iterator[Proxy]:
    port = free_port()
    own = Proxy(with_port(url, port), urlsplit(url).port or 0, round_trip_seconds)
    listener = create_server(("127.0.0.1", port))
    is_done = threading.Event()

    async def run() -> None:
        server = await asyncio.start_server(own.serve, sock=listener)
        while not is_done.is_set():
            await asyncio.sleep(0.1)
        server.close()
        for socket in own.sockets:
            socket.close()

    thread = threading.Thread(target=lambda: asyncio.run(run()))
    thread.start()
    try:
        yield own
    finally:
        is_done.set()
        thread.join()
