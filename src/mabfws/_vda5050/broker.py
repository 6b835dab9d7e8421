"""The connection to an MQTT broker. It is made again whenever it breaks."""

import json
import secrets
import ssl
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, NamedTuple

from paho.mqtt import client as mqtt
from paho.mqtt.enums import CallbackAPIVersion

from mabfws import InputError
from mabfws._vda5050.mapping import Vehicle
from mabfws._vda5050.orders import Body

_VERSION = "2.1.0"
_KEEPALIVE_SECONDS = 15
_QUALITIES = {"state": 0, "connection": 1}  # §6.2


@dataclass(frozen=True, slots=True)
class BrokerSettings:
    host: str
    port: int
    tls: ssl.SSLContext | None = None
    user: str | None = None
    password: str | None = field(default=None, repr=False)


class Message(NamedTuple):
    vehicle: Vehicle
    topic: str  # its last level
    payload: bytes
    is_retained: bool


class Connected(NamedTuple):
    """And subscribed."""


class Disconnected(NamedTuple):
    why: str
    is_refused: bool = False  # trying again will not help


class Broker:
    def __init__(
        self,
        settings: BrokerSettings,
        prefix: str,
        vehicles: Iterable[Vehicle],
        on_event: Callable[[Message | Connected | Disconnected], None],
    ) -> None:
        """`on_event` is called on another thread."""
        self._settings, self._prefix, self._on_event = settings, prefix, on_event
        self._topics = {f"{prefix}/{each}/{name}": (each, name) for each in vehicles for name in _QUALITIES}
        self._headers = Counter[str]()
        self._client = client = mqtt.Client(CallbackAPIVersion.VERSION2, f"mabfws-{secrets.token_hex(8)}")
        if settings.tls:
            client.tls_set_context(settings.tls)
        if settings.user:
            client.username_pw_set(settings.user, settings.password)
        client.reconnect_delay_set(1, 2)
        client.on_connect, client.on_subscribe, client.on_message = (
            self._on_connect,
            self._on_subscribe,
            self._on_message,
        )
        client.on_connect_fail = lambda *_: on_event(Disconnected("it cannot be reached"))
        client.on_disconnect = lambda *_: on_event(Disconnected("the connection has broken"))

    def start(self) -> None:
        """Raises `InputError` if TLS fails. A broker that is not up is waited for."""
        settings = self._settings
        try:
            self._client.connect(settings.host, settings.port, _KEEPALIVE_SECONDS)
        except ssl.SSLError as error:
            why = getattr(error, "verify_message", None) or error.reason
            raise InputError(f"TLS with the broker at {settings.host}:{settings.port} has failed: {why}") from None
        except OSError:
            self._on_event(Disconnected("it cannot be reached"))
            self._client.connect_async(settings.host, settings.port, _KEEPALIVE_SECONDS)
        self._client.loop_start()

    def stop(self) -> None:
        self._client.disconnect()
        self._client.loop_stop()

    def publish(self, vehicle: Vehicle, name: str, body: Body) -> None:
        """It is dropped while there is no connection."""
        topic = f"{self._prefix}/{vehicle}/{name}"
        time = datetime.now(UTC).isoformat(timespec="milliseconds")[: len("2000-01-01T00:00:00.00")] + "Z"  # §6.4
        header = {"headerId": self._headers[topic], "timestamp": time, "version": _VERSION}
        header |= {"manufacturer": vehicle.manufacturer, "serialNumber": vehicle.serial}
        self._headers[topic] = (self._headers[topic] + 1) % 2**32
        self._client.publish(topic, json.dumps(header | body, separators=(",", ":")))

    def _on_connect(self, client: mqtt.Client, _: Any, __: Any, reason: Any, ___: Any) -> None:
        if reason.is_failure:
            self._on_event(Disconnected(f"it has refused us: {reason}", reason != "Server unavailable"))
        else:
            client.subscribe([(topic, _QUALITIES[name]) for topic, (_, name) in self._topics.items()])

    def _on_subscribe(self, _: mqtt.Client, __: Any, ___: int, reasons: Any, ____: Any) -> None:
        refused = [topic for topic, reason in zip(self._topics, reasons, strict=False) if reason.is_failure]
        self._on_event(Disconnected(f"it does not let us read {refused[0]}", True) if refused else Connected())

    def _on_message(self, _: mqtt.Client, __: Any, message: mqtt.MQTTMessage) -> None:
        if known := self._topics.get(message.topic):
            self._on_event(Message(*known, bytes(message.payload), message.retain))
