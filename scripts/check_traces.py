#!/usr/bin/env python3
"""Run the shop under OpenTelemetry's standard variables, and see which spans reach a collector."""

import secrets
import tempfile
from pathlib import Path

from support import expect
from support.collector import collector
from support.services import running

ENDPOINT = {"OTEL_EXPORTER_OTLP_ENDPOINT": "{url}"}
CALLERS = [{}, *({"traceparent": f"00-{'a' * 32}-{'b' * 16}-{flags}"} for flags in ("01", "00"))]
"""One that starts no trace, one that samples, and one that does not."""
USUAL = ("/v1/traces", "shop")

CASES: list[tuple[dict[str, str], int, tuple[str, str] | None, str]] = [
    (ENDPOINT, 2, USUAL, ""),
    (ENDPOINT | {"OTEL_SDK_DISABLED": "TRUE"}, 0, None, ""),
    (ENDPOINT | {"OTEL_TRACES_EXPORTER": "none"}, 0, None, ""),
    (ENDPOINT | {"OTEL_TRACES_SAMPLER": "always_off"}, 0, None, ""),
    (ENDPOINT | {"OTEL_TRACES_SAMPLER": "parentbased_always_off"}, 1, USUAL, ""),
    (ENDPOINT | {"OTEL_TRACES_SAMPLER": "always_on", "OTEL_TRACES_SAMPLER_ARG": "0"}, 3, USUAL, ""),
    (ENDPOINT | {"OTEL_TRACES_SAMPLER_ARG": "0"}, 1, USUAL, ""),
    (ENDPOINT | {"OTEL_TRACES_SAMPLER_ARG": "half"}, 2, USUAL, "OTEL_TRACES_SAMPLER_ARG"),
    (ENDPOINT | {"OTEL_TRACES_SAMPLER": "xray"}, 2, USUAL, "OTEL_TRACES_SAMPLER"),
    (ENDPOINT | {"OTEL_EXPORTER_OTLP_PROTOCOL": "grpc"}, 2, USUAL, "OTEL_EXPORTER_OTLP_PROTOCOL"),
    (ENDPOINT | {"OTEL_EXPORTER_OTLP_COMPRESSION": "gzip"}, 2, USUAL, ""),
    (ENDPOINT | {"OTEL_EXPORTER_OTLP_COMPRESSION": "zstd"}, 2, USUAL, "OTEL_EXPORTER_OTLP_COMPRESSION"),
    (ENDPOINT | {"OTEL_RESOURCE_ATTRIBUTES": "service.name=a"}, 2, ("/v1/traces", "a"), ""),
    (ENDPOINT | {"OTEL_RESOURCE_ATTRIBUTES": "service.name=a", "OTEL_SERVICE_NAME": "b"}, 2, ("/v1/traces", "b"), ""),
    ({"OTEL_EXPORTER_OTLP_TRACES_ENDPOINT": "{url}/own"}, 2, ("/own", "shop"), ""),
]
"""The variables, how many of the callers get a span, its path and service, and the variable that is warned of."""


def check_variables(folder: Path) -> None:
    for variables, count, sender, warned in CASES:
        with collector() as received:
            settings = {name: value.format(url=received.url) for name, value in variables.items()}
            with running("shop", folder, settings) as shop:
                for headers in CALLERS:
                    shop.client.send("GET", "/catalog/api/v1/brands", headers=headers)
                shop.daemon.stop()
            warnings = [line for line in shop.log().splitlines() if "OTEL_" in line]
            is_warned = any(warned in line for line in warnings) if warned else not warnings
            found = (len(received.spans), received.senders, is_warned)
            expect(found == (count, {sender} if sender else set(), True), f"{variables}", (found, shop.log()))


def check_service_with_no_exporter(folder: Path) -> None:
    password = secrets.token_urlsafe()
    common = {"DATABASE_URL": "sqlite://split.db", "ADMIN_PASSWORD": password, "SERVICE_SECRET": secrets.token_hex(24)}
    with collector() as received:
        exporting = {**common, "SERVICES": "auth,iam", "OTEL_EXPORTER_OTLP_ENDPOINT": received.url}
        with running("shop", folder, exporting) as iam:
            token = iam.client.logged_in("admin", password).token
            urls = ",".join(f"{name}=http://127.0.0.1:{iam.client.port}/{name}" for name in ("auth", "iam"))
            with running("shop", folder, {**common, "SERVICES": "catalog", "SERVICE_URLS": urls}) as catalog:
                for number, headers in enumerate(CALLERS):
                    own = {**headers, "Authorization": f"Bearer {token}", "X-Request-Id": f"caller-{number}"}
                    catalog.client.send("POST", "/catalog/api/v1/brands", {"name": str(number)}, own)
            iam.daemon.stop()
    asked = [span for span in received.spans if span.name == "getEntitlements"]
    ids = sorted(pair.value.string_value for span in asked for pair in span.attributes if pair.key == "request.id")
    expect(ids == ["caller-0", "caller-1"], "a service with no exporter passes on a decision, and makes none", ids)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        check_variables(Path(folder))
        check_service_with_no_exporter(Path(folder))


if __name__ == "__main__":
    main()
