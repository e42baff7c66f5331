"""Takes spans as an OpenTelemetry collector does."""

import gzip
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest
from opentelemetry.proto.trace.v1.trace_pb2 import Span


@dataclass
class Collector:
    url: str = ""
    spans: list[Span] = field(default_factory=list)
    senders: set[tuple[str, str]] = field(default_factory=set)
    """The path that each export came to, and its service's name."""


@contextmanager
def collector() -> Iterator[Collector]:
    own = Collector()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            body = self.rfile.read(int(self.headers["Content-Length"]))
            is_compressed = self.headers["Content-Encoding"] == "gzip"
            export = ExportTraceServiceRequest.FromString(gzip.decompress(body) if is_compressed else body)
            for part in export.resource_spans:
                attributes = {pair.key: pair.value.string_value for pair in part.resource.attributes}
                own.senders.add((self.path, attributes["service.name"]))
                own.spans.extend(span for scope in part.scope_spans for span in scope.spans)
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_: object) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        own.url = f"http://127.0.0.1:{server.server_port}"
        yield own
        server.shutdown()
