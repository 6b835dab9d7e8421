"""A real MQTT broker on loopback, and a listener to all that passes it."""

import json
import os
import shutil
import socket
import subprocess

from deploy.containers import require
from paho.mqtt import client as mqtt
from service_cluster import until
from support import free_ports


def program(name):
    found = shutil.which(name, path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin"]))
    require(found, name)
    return found


class Mosquitto:
    def __init__(self, folder, settings="allow_anonymous true"):
        (self.port,) = free_ports(1)
        self.address, self._settings = f"127.0.0.1:{self.port}", folder / "mosquitto.conf"
        self._settings.write_text(f"user root\nset_tcp_nodelay true\nlistener {self.port} 127.0.0.1\n{settings}\n")
        self.start()

    def start(self):
        self._process = subprocess.Popen([program("mosquitto"), "-c", self._settings], stderr=subprocess.DEVNULL)
        until(self._answers)

    def _answers(self):
        assert self._process.poll() is None
        with socket.socket() as probe:
            return not probe.connect_ex(("127.0.0.1", self.port))

    def kill(self):
        self._process.kill()
        self._process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()


class Listener:
    """`heard` has each message's topic and payload."""

    def __init__(self, port, topic="uagv/v2/#", prepare=lambda client: None):
        self.heard, subscribed = [], []
        self.client = client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        client.on_connect = lambda *_: client.subscribe(topic)
        client.on_subscribe = lambda *_: subscribed.append(True)
        client.on_message = lambda _, __, message: self.heard.append((message.topic, message.payload))
        client.reconnect_delay_set(1, 1)
        prepare(client)
        client.connect("127.0.0.1", port)
        client.loop_start()
        until(lambda: subscribed)

    def messages(self, ending):
        return [json.loads(payload) for topic, payload in list(self.heard) if topic.endswith(ending)]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.disconnect()
        self.client.loop_stop()
