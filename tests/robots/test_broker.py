"""The adapter as a user runs it: with a real broker, real agents, and vehicles that speak only MQTT."""

import asyncio
import json
import re
import shlex
import socket
import subprocess
import sys
import threading
from types import SimpleNamespace

import hospital
import pytest
from docs.pages import FENCED
from mosquitto import Listener, Mosquitto, program
from service_cluster import until
from support import ROOT, mabfws

PACE = 40
LOGGING_HOOK = "import sys; print(*sys.argv[2:], file=open(sys.argv[1], 'a'))"


def check_published(listener):
    for topic in ("order", "instantActions"):
        messages = listener.messages(f"/{topic}")
        assert messages
        for message in messages:
            hospital.validator(topic).validate(message)
            assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d\dZ", message["timestamp"])
    for order in listener.messages("/order"):
        hospital.check_order(order)


@pytest.fixture
def ward(tmp_path, stack, services):
    broker, world = stack.enter_context(Mosquitto(tmp_path)), hospital.World()
    listener, site = stack.enter_context(Listener(broker.port)), services("swift", "mule")
    fleet = hospital.vehicles.Fleet(world.vehicles.values(), "127.0.0.1", broker.port, PACE)
    stack.callback(fleet.close)
    hook = shlex.join([sys.executable, "-c", LOGGING_HOOK, str(tmp_path / "hook.log")])
    adapters = {name: site.adapter(name, "--broker", broker.address, "--hook", hook) for name in site.agents}
    for adapter in adapters.values():
        adapter.event("broker-connected")
    lines = {robot: fleet.connections[vehicle.serial] for robot, vehicle in world.vehicles.items()}
    yield SimpleNamespace(broker=broker, world=world, listener=listener, site=site, adapters=adapters, lines=lines)
    check_published(listener)
    assert not world.vain_picks
    for adapter in adapters.values():
        assert adapter.process.poll() is None and not re.search(r"swift\d|mule\d|lobby|linen", adapter.log.read_text())


def test_restarts_of_the_adapter_the_broker_and_the_agent_repeat_no_pick_and_lose_no_step(ward, tmp_path):
    site, vehicle, adapter = ward.site, ward.world.vehicles["mule1"], ward.adapters["mule"]

    def restart(service):
        service.kill()
        service.start() if service is not site.agents["mule"] else service.restart()

    site.amend(ward.world.order("linen", "stores", "ward1", 30))
    until(lambda: vehicle.due or vehicle.loads)
    restart(adapter)
    until(lambda: vehicle.node != "N1")
    restart(ward.broker)
    until(lambda: vehicle.node in ("N7", "N8", "N9"))
    restart(site.agents["mule"])
    site.deliver("linen")
    assert vehicle.handled == [("pick", "linen", "N1"), ("drop", "linen", "N9")]
    assert site.client.get(site.job).headway["mule"].failed == 0
    calls = (tmp_path / "hook.log").read_text().splitlines()
    assert list(dict.fromkeys(calls)) == [f"{event} lift N6 N7 mulework/M-001" for event in ("call", "release")]
    adapter.process.terminate()
    assert adapter.process.wait(10) == 0
    adapter.start()


def test_each_fault_takes_out_that_robot_alone_and_junk_changes_nothing(ward):
    site, vehicles, swift, mule = ward.site, ward.world.vehicles, ward.adapters["swift"], ward.adapters["mule"]

    def reasons(adapter):
        return {(each["vehicle"], each["why"]) for each in adapter.events("vehicle-out")}

    until(lambda: ward.listener.messages("M-001/state"))
    old = ward.listener.messages("M-001/state")[0] | {"operatingMode": "MANUAL", "headerId": 0}
    with ward.lines["swift2"].lock, ward.lines["mule2"].lock:
        vehicles["swift2"].mode = "MANUAL"
        vehicles["mule2"].errors = [{"errorType": "bumper", "errorLevel": "FATAL"}]
    vehicles["swift1"].objects = True
    until(lambda: reasons(swift) and reasons(mule))
    site.amend(ward.world.order("pills", "pharmacy", "stores"))
    for payload in (json.dumps(old), "{", "null", json.dumps(old | {"headerId": None})):
        ward.listener.client.publish("uagv/v2/mulework/M-001/state", payload)
    site.deliver("pills")
    assert reasons(swift) == {("swiftbot/S-002", "manual mode"), ("swiftbot/S-001", "rejected an order: orderError")}
    assert reasons(mule) == {("mulework/M-002", "fatal error: bumper")} and mule.events("message-malformed")
    assert [len(each.handled) for each in vehicles.values()] == [0, 0, 2, 0, 0]

    site.amend(ward.world.order("linen", "kitchen", "ward1", 30))
    until(lambda: vehicles["mule1"].loads)
    client = ward.lines["mule1"].client
    client.on_connect, on_connect = None, client.on_connect
    ward.lines["mule1"].topic, topic = "nowhere", ward.lines["mule1"].topic
    client.socket().shutdown(socket.SHUT_RDWR)
    until(lambda: ("mulework/M-001", "not connected") in reasons(mule) and site.vehicles_out("mule") == 2)
    ward.lines["mule1"].topic = topic
    until(client.is_connected)
    on_connect(client)
    site.deliver("linen")


def test_it_drives_the_fake_vehicle_of_vda5050_sdk(tmp_path, stack, services):
    sdk = pytest.importorskip("vda5050")
    from vda5050.adapters.mqtt.transport import AiomqttTransport
    from vda5050.testing import FakeAgv

    broker, stopped, picks = stack.enter_context(Mosquitto(tmp_path)), threading.Event(), []
    listener, site, mapping = (
        stack.enter_context(Listener(broker.port)),
        services("swift", "mule"),
        hospital.mapping_json("mule"),
    )

    async def run_vehicles():
        fakes = []
        for serial, start in (("M-001", "stores"), ("M-002", "bay")):
            place, config = (
                mapping["places"][start],
                sdk.VehicleConfig(manufacturer="mulework", serial_number=serial, validate_messages=True),
            )
            over_mqtt = SimpleNamespace(attach=lambda _: AiomqttTransport(f"mqtt://{broker.address}"))
            starts = {
                "initial_node_id": place["node"],
                "start_x": place["x"],
                "start_y": place["y"],
                "start_map_id": place["map"],
            }
            fakes.append(await FakeAgv(config, over_mqtt, node_delay=0.1, action_delay=0.1, **starts).start())
        await asyncio.to_thread(stopped.wait)
        for fake in fakes:
            await fake.stop()

    (thread := threading.Thread(target=asyncio.run, args=[run_vehicles()])).start()
    stack.callback(thread.join)
    stack.callback(stopped.set)
    adapter = site.adapter("mule", "--broker", broker.address)
    for name, ends in {
        "linen": ("kitchen", "ward1"),
        "trays": ("ward2", "stores"),
        "tea": ("kitchen", "ward2"),
    }.items():
        site.amend(hospital.demo.change_for(name, *ends, 25))
    site.deliver("linen", "trays", "tea")
    for state in listener.messages("/state"):
        picks += [
            each["actionId"]
            for each in state["actionStates"]
            if (each.get("actionType"), each["actionStatus"]) == ("pick", "FINISHED")
        ]
    assert len(set(picks)) == 3 and not adapter.events("vehicle-out")
    assert site.client.get(site.job).headway["mule"].failed == 0
    check_published(listener)


def test_a_vendor_needs_tls_and_its_password_and_reads_no_other_vendor(tmp_path, stack, services):
    def openssl(*words):
        subprocess.run([program("openssl"), *words], check=True, capture_output=True, cwd=tmp_path)

    fences = [each[2] for each in FENCED.finditer((ROOT / "docs/robots.md").read_text())]
    settings, rules = (next(each for each in fences if word in each) for word in ("password_file", "topic readwrite"))
    for name in ("broker", "other"):
        subject = "-subj", "/CN=broker", "-addext", "subjectAltName=IP:127.0.0.1"
        openssl(
            "req", "-x509", "-newkey", "ed25519", "-nodes", "-keyout", f"{name}.key", "-out", f"{name}.crt", *subject
        )
    (tmp_path / "acl").write_text(rules)
    (tmp_path / "passwords").touch()
    for user in ("swift", "mule"):
        subprocess.run([program("mosquitto_passwd"), "-b", tmp_path / "passwords", user, f"{user}-secret"], check=True)
        (tmp_path / user).write_text(f"{user}-secret\n")
    settings = re.sub("listener .*", "", settings).replace("/etc/mosquitto", str(tmp_path))
    broker, site = stack.enter_context(Mosquitto(tmp_path, settings)), services("swift", "mule")

    def listener(user):
        def prepare(client):
            client.tls_set(str(tmp_path / "broker.crt"))
            client.username_pw_set(user, f"{user}-secret")

        return stack.enter_context(Listener(broker.port, "#", prepare))

    def flags(authority, password):
        login = "--broker-user", "mule", "--broker-password-file", tmp_path / password
        return "--broker", broker.address, "--broker-ca", tmp_path / f"{authority}.crt", *login

    own, rival = listener("mule"), listener("swift")
    rival.client.publish("uagv/v2/mulework/M-001/order", "{}").wait_for_publish()
    site.adapter("mule", *flags("broker", "mule"))
    until(lambda: own.messages("M-002/instantActions"))
    rival.client.publish("uagv/v2/swiftbot/S-001/state", "{}")
    until(lambda: rival.heard)
    assert [topic for topic, _ in rival.heard] == ["uagv/v2/swiftbot/S-001/state"] and not own.messages("/order")
    for wrong, why in ((flags("other", "mule"), "TLS with the broker"), (flags("broker", "swift"), "has refused us")):
        ended = mabfws("vda5050", hospital.demo.mapping_path("swift"), *site.flags("swift"), *wrong, timeout=60)
        assert ended.returncode == 31 and why in ended.stderr and "secret" not in ended.stderr


def test_the_demo_delivers_all_its_orders_through_a_broker_that_it_is_given(tmp_path):
    with Mosquitto(tmp_path) as broker, Listener(broker.port) as listener:
        words = [sys.executable, hospital.FOLDER / "run.py", "--pace", "80", "--broker", broker.address]
        ended = subprocess.run(words, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    assert f"{len(hospital.demo.ORDERS)} orders delivered" in ended.stdout
    assert {each["manufacturer"] for each in listener.messages("/order")} == {"swiftbot", "mulework", "cleanmove"}
    check_published(listener)
    for state in listener.messages("/state")[::20]:
        hospital.validator("state").validate(state)
