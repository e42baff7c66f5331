#!/usr/bin/env python3
"""Join a real Eureka: behind Spring Cloud Gateway, called by Feign, and calling a Spring service by name."""

import json
import secrets
import signal
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa
from jwt.algorithms import RSAAlgorithm

from support import expect
from support.services import Service, running
from support.shop_client import Client, Json, eventually
from support.spring import all_running, application

INSTANCE = "/member/api/v1/instance"
NEIGHBOUR = "/member/api/v1/neighbour"
AS_JSON = {"Accept": "application/json"}
KEY = rsa.generate_private_key(65537, 2048)
ISSUER = "http://localhost:9000"
# The gateway fetches each second, and its load balancer keeps a list for another.
SHUTDOWN_DELAY = "5"


@dataclass(frozen=True)
class System:
    folder: Path
    url: str
    eureka: Service
    gateway: Service
    spring: Service

    def listed(self, name: str) -> list[Json]:
        answer = self.eureka.client.send("GET", f"/eureka/apps/{name.upper()}", None, AS_JSON)
        return list(answer.json["application"]["instance"]) if answer.status == 200 else []

    def member_settings(self, name: str) -> Mapping[str, str]:
        return {
            "INSTANCE": name,
            "READY_FILE": str(self.folder / f"{name}.ready"),
            "SESTINA_EUREKA_URL": self.url,
            "SESTINA_EUREKA_INTERVAL": "1",
            "SHUTDOWN_DELAY": SHUTDOWN_DELAY,
            "JWT_ISSUER": ISSUER,
            "JWT_AUDIENCE": "api",
            "JWT_JWKS_URL": f"{'lb' if name == 'one' else 'http'}://neighbour/.well-known/jwks.json",
        }


def answering(client: Client, method: str, path: str) -> set[str]:
    answers = [client.send(method, path) for _ in range(6)]
    return {answer.json["instance"] if answer.status == 200 else "none" for answer in answers}


def check_registration(system: System, two: Service) -> None:
    eventually("the ready one registers", lambda: bool(system.listed("member-service")))
    count = len(system.listed("member-service"))
    health = two.client.send("GET", "/member/actuator/health")
    expect(count == 1 and health.json == {"status": "DOWN"}, "one that is not ready does not register", count)

    (system.folder / "two.ready").touch()
    eventually("both are listed", lambda: len(system.listed("member-service")) == 2)

    instance = system.listed("member-service")[0]["instanceId"]

    def lease() -> Json:
        # The server caches its lists, but not one instance.
        answer = system.eureka.client.send("GET", f"/eureka/apps/MEMBER-SERVICE/{instance}", None, AS_JSON)
        return dict(answer.json["instance"]["leaseInfo"])

    first = lease()
    eventually("a lease is renewed", lambda: lease()["lastRenewalTimestamp"] > first["lastRenewalTimestamp"])
    expect(lease()["registrationTimestamp"] == first["registrationTimestamp"], "it renews its lease", lease())


def check_calls(system: System, members: list[Service]) -> None:
    gateway, both = system.gateway.client, {"one", "two"}
    eventually("the gateway reaches both", lambda: answering(gateway, "POST", INSTANCE) == both)
    print("ok: the gateway routes lb:// to both instances", flush=True)
    eventually("Feign reaches both", lambda: answering(system.spring.client, "GET", "/feign") == both)
    print("ok: a Feign client calls both", flush=True)
    eventually("we find Spring", lambda: all(own.client.send("GET", NEIGHBOUR).status == 200 for own in members))
    answer = gateway.must("GET", NEIGHBOUR)
    expect(answer["service"] == "neighbour", "our client calls a Spring service by name", answer)

    claims = {"iss": ISSUER, "aud": "api", "sub": "7", "exp": int(time.time()) + 600}
    token = jwt.encode({**claims, "username": "dewi", "roles": ["SELLER"]}, KEY, "RS256", {"kid": "new"})
    callers = [Client(own.client.port, token).must("GET", "/member/api/v1/caller") for own in members]
    is_known = all((caller["username"], caller["roles"]) == ("dewi", ["SELLER"]) for caller in callers)
    expect(is_known, "an issuer's keys are found by its name, as lb:// and as http://", callers)

    expect(gateway.must("GET", "/member/actuator/health") == {"status": "UP"}, "health is at Spring's path")
    servers = gateway.must("GET", "/member/v3/api-docs")["servers"]
    expect(servers == [{"url": "/member"}], "so is the contract, with the prefix stripped", servers)


def check_outage(system: System, members: list[Service]) -> None:
    system.eureka.daemon.stop(signal.SIGKILL)
    eventually("the outage is noticed", lambda: all("can't fetch Eureka's list" in own.log() for own in members))
    statuses = [own.client.send("GET", NEIGHBOUR).status for own in members]
    expect(statuses == [200, 200], "with no registry, calls go on by the last list", statuses)
    system.eureka.daemon.start()
    eventually("both register again", lambda: len(system.listed("member-service")) == 2)
    print("ok: both register again in a registry that has forgotten them", flush=True)
    eventually("the gateway reaches both", lambda: answering(system.gateway.client, "POST", INSTANCE) == {"one", "two"})


@contextmanager
def load(client: Client) -> Iterator[list[str]]:
    """Gives, for each request, the instance that answered or the status of its failure."""
    answers: list[str] = []
    stop = threading.Event()

    def call() -> None:
        # With a new connection for each request, the gateway now and then loses one of its own to an instance.
        with closing(HTTPConnection("127.0.0.1", client.port, timeout=30)) as connection:
            while not stop.is_set():
                connection.request("POST", INSTANCE)
                response = connection.getresponse()
                body = response.read()
                answers.append(json.loads(body)["instance"] if response.status == 200 else str(response.status))

    with ThreadPoolExecutor() as pool:
        callers = [pool.submit(call) for _ in range(4)]
        try:
            yield answers
        finally:
            stop.set()
    for caller in callers:
        caller.result()


def check_stop(system: System, one: Service) -> None:
    pooled = HTTPConnection("127.0.0.1", one.client.port)
    pooled.connect()
    with load(system.gateway.client) as answers, closing(pooled):
        time.sleep(2)
        one.daemon.signal_to_stop()
        eventually("it cancels its lease", lambda: len(system.listed("member-service")) == 1)
        expect(one.client.send("POST", INSTANCE).status == 200, "it leaves the registry while it still serves")
        time.sleep(1.5)
        pooled.request("POST", INSTANCE)
        expect(pooled.getresponse().status == 200, "a connection that was idle stays open meanwhile")
        status = one.daemon.process.wait()
        time.sleep(2)
    by = Counter(answers)
    evidence = f"{by}\n{system.gateway.log()[-5000:]}"
    expect(by.keys() == {"one", "two"} and status == 0, f"stopping one drops none of {len(answers)} POSTs", evidence)


def check_shop(system: System) -> None:
    """Its catalog knows of auth and iam only through the registry."""
    settings = {
        "EUREKA_URL": system.url,
        "SESTINA_EUREKA_NAME": "{name}-service",
        "SESTINA_EUREKA_INTERVAL": "1",
        "ADMIN_PASSWORD": secrets.token_urlsafe(),
        "SERVICE_SECRET": secrets.token_hex(24),
    }
    accounts = {**settings, "SERVICES": "auth,iam", "DATABASE_URL": "sqlite://accounts.db"}
    catalog = {**settings, "SERVICES": "catalog", "DATABASE_URL": "sqlite://catalog.db"}
    gateway = system.gateway.client
    with running("shop", system.folder, accounts), running("shop", system.folder, catalog):
        probes = ["/auth/actuator/health", "/catalog/actuator/health"]
        eventually("the gateway finds the shop", lambda: all(gateway.send("GET", own).status == 200 for own in probes))
        admin = gateway.logged_in("admin", settings["ADMIN_PASSWORD"])
        answer = admin.send("POST", "/catalog/api/v1/brands", {"name": "Acme"})
        expect(answer.status == 201, "the split shop serves behind the gateway, by settings alone", answer)


def main() -> None:
    with tempfile.TemporaryDirectory() as name, ExitStack() as stack:
        folder = Path(name)
        eureka = application("eureka", folder, {})
        url = f"http://127.0.0.1:{eureka.client.port}/eureka/"
        keys = json.dumps({"keys": [{**RSAAlgorithm.to_jwk(KEY.public_key(), as_dict=True), "kid": "new"}]})
        gateway = application("gateway", folder, {"EUREKA_URL": url})
        spring = application("neighbour", folder, {"EUREKA_URL": url, "JWKS": keys})
        system = System(folder, url, eureka, gateway, spring)

        (folder / "one.ready").touch()
        one, two = (
            stack.enter_context(running("member", folder, system.member_settings(own))) for own in ("one", "two")
        )
        expect(one.client.send("POST", INSTANCE).status == 200, "it starts and serves with no registry")
        stack.enter_context(all_running(eureka.daemon, gateway.daemon, spring.daemon))

        check_registration(system, two)
        check_calls(system, [one, two])
        check_outage(system, [one, two])
        check_stop(system, one)
        check_shop(system)


if __name__ == "__main__":
    main()
