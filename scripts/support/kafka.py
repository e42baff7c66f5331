"""Apache Kafka on loopback, from its own jars: in plain text, and with TLS and SASL."""

import base64
import secrets
import signal
from dataclasses import dataclass
from pathlib import Path

from support import certificates
from support.daemons import Daemon, free_port, prepare
from support.peers import java

PROPERTIES = """
process.roles=broker,controller
node.id=1
controller.quorum.voters=1@127.0.0.1:{controller}
controller.listener.names=CONTROLLER
listener.security.protocol.map=PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT
listeners=PLAINTEXT://127.0.0.1:{plain},SASL_SSL://127.0.0.1:{secure},CONTROLLER://127.0.0.1:{controller}
advertised.listeners=PLAINTEXT://127.0.0.1:{plain},SASL_SSL://127.0.0.1:{secure}
log.dirs=kafka-data
num.partitions=3
offsets.topic.replication.factor=1
offsets.topic.num.partitions=1
log.cleaner.dedupe.buffer.size=4000000

# So that groups form, and a broker that was killed comes back, without the usual waits.
group.initial.rebalance.delay.ms=0
group.min.session.timeout.ms=1000
broker.session.timeout.ms=3000
broker.heartbeat.interval.ms=500

ssl.keystore.type=PEM
ssl.keystore.location=broker.pem
sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-512
listener.name.sasl_ssl.plain.sasl.jaas.config={modules}.plain.PlainLoginModule required user_shop="{password}";
listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config={modules}.scram.ScramLoginModule required;
"""


@dataclass(frozen=True)
class Kafka:
    daemon: Daemon
    plain: str
    secure: dict[str, str]
    """The settings of a service that connects with TLS and SASL."""


def kafka(folder: Path) -> Kafka:
    """It is not started yet."""
    ports = {name: free_port() for name in ("plain", "secure", "controller")}
    password = secrets.token_hex(16)
    certificates.make_for_loopback(folder)
    (folder / "broker.pem").write_text((folder / "signed.key").read_text() + (folder / "signed.crt").read_text())
    text = PROPERTIES.format(**ports, password=password, modules="org.apache.kafka.common.security")
    (folder / "kafka.properties").write_text(text)

    cluster = base64.b64encode(secrets.token_bytes(16), b"ab").decode().rstrip("=")
    login = f"SCRAM-SHA-512=[name=shop,password={password}]"
    options = ["--config", "kafka.properties", "--cluster-id", cluster, "--add-scram", login]
    prepare(*java("kafka"), "kafka.tools.StorageTool", "format", *options, folder=folder, user=None)

    command = [*java("kafka"), "-Xmx400m", "-Dlog4j2.level=INFO", "kafka.Kafka", "kafka.properties"]
    secure = {
        "KAFKA_BROKERS": f"127.0.0.1:{ports['secure']}",
        "SESTINA_KAFKA_SECURITY_PROTOCOL": "SASL_SSL",
        "SESTINA_KAFKA_SSL_CA_LOCATION": str(folder / "ours.crt"),
        "SESTINA_KAFKA_SASL_MECHANISM": "SCRAM-SHA-512",
        "SESTINA_KAFKA_SASL_USERNAME": "shop",
        "SESTINA_KAFKA_SASL_PASSWORD": password,
    }
    daemon = Daemon(command, folder / "kafka.log", "Kafka Server started", signal.SIGKILL)
    return Kafka(daemon, f"127.0.0.1:{ports['plain']}", secure)
