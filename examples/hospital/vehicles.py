"""Simulated vehicles that speak VDA 5050 2.1 over MQTT, and know nothing of mabfws."""

import json
import math
import threading
import time
from datetime import UTC, datetime

from paho.mqtt import client as mqtt

LIFT_SECONDS, HANDLING_SECONDS = 20, 10
OVER = ("FINISHED", "FAILED")
REJECTIONS = ("validationError", "orderError", "orderUpdateError")


class Vehicle:
    """`take` gives it a message, `run` lets time pass, and `state` is what it would publish."""

    def __init__(self, manufacturer, serial, node, position, speed=1.0, reach=1000, battery=100.0):
        self.manufacturer, self.serial, self.speed, self.reach = manufacturer, serial, speed, reach
        self.node, self.sequence, self.battery = node, 0, battery
        self.position = {key: position[key] for key in ("x", "y", "mapId")}
        self.order, self.update, self.nodes, self.edges = "", 0, [], []
        self.actions, self.due = {}, []  # statuses by id; and those that are triggered, in order
        self.loads, self.handled = [], []  # the second has each pick and drop, with its load and node
        self.mode, self.errors, self.is_charging, self.has_news = "AUTOMATIC", [], False, True
        self.spent, self.headers = 0.0, 0  # the first, on the lift or action under way

    @property
    def may_move(self):
        return self.mode == "AUTOMATIC" and not any(each["errorLevel"] == "FATAL" for each in self.errors)

    @property
    def is_driving(self):
        return bool(self.nodes and self.nodes[0]["released"] and not self.due and self.may_move)

    def take(self, topic, message):
        self.has_news = True
        if topic == "order":
            self._take_order(message)
        for action in message["actions"] if topic == "instantActions" else ():
            if action["actionId"] not in self.actions:
                self.actions[action["actionId"]] = "FINISHED" if self._act_at_once(action["actionType"]) else "FAILED"

    def _act_at_once(self, kind):
        if kind == "cancelOrder":
            had_order = bool(self.nodes or self.due)
            self.clear_order()
            return had_order
        self.is_charging &= kind != "stopCharging"
        return kind in ("stateRequest", "stopCharging")

    def clear_order(self):
        self.nodes, self.edges, self.due, self.spent = [], [], [], 0.0
        self.actions = {name: status if status in OVER else "FAILED" for name, status in self.actions.items()}

    def _take_order(self, order):
        is_new, nodes = order["orderId"] != self.order, order["nodes"]
        if not is_new and order["orderUpdateId"] == self.update:
            return
        if why := self.objection_to(order):
            references = [
                {"referenceKey": key, "referenceValue": str(order[key])} for key in ("orderId", "orderUpdateId")
            ]
            error = {"errorType": why, "errorLevel": "WARNING", "errorReferences": references}
            self.errors = [*(each for each in self.errors if each["errorType"] != why), error]
            return
        self.errors = [each for each in self.errors if each["errorType"] not in REJECTIONS]
        self.order, self.update = order["orderId"], order["orderUpdateId"]
        for each in (each for each in (*self.nodes, *self.edges) if not each["released"]):
            for action in each["actions"]:
                del self.actions[action["actionId"]]
        self.nodes = [each for each in self.nodes if each["released"]] + nodes[1:]
        self.edges = [each for each in self.edges if each["released"]] + order["edges"]
        if is_new:
            self.actions, self.node, self.sequence, self.due = {}, nodes[0]["nodeId"], 0, list(nodes[0]["actions"])
        for each in (*nodes[not is_new :], *order["edges"]):
            self.actions.update((action["actionId"], "WAITING") for action in each["actions"])

    def objection_to(self, order):
        """The `errorType` with which it rejects the order, if it does."""
        first = order["nodes"][0]
        if len(order["edges"]) != len(order["nodes"]) - 1 or not first["released"] or self.mode != "AUTOMATIC":
            return "validationError"
        if order["orderId"] == self.order:
            base = [(each["nodeId"], each["sequenceId"]) for each in self.nodes if each["released"]]
            goes_on = (first["nodeId"], first["sequenceId"]) == [(self.node, self.sequence), *base][-1]
            return "" if goes_on and order["orderUpdateId"] > self.update else "orderUpdateError"
        place = first.get("nodePosition", self.position)
        is_near = place["mapId"] == self.position["mapId"] and self._metres_to(place) <= place.get(
            "allowedDeviationXY", 0.1
        )
        is_idle = not self.nodes and all(status in OVER for status in self.actions.values())
        return "" if is_near and is_idle else "orderError"

    def _metres_to(self, place):
        return math.hypot(place["x"] - self.position["x"], place["y"] - self.position["y"])

    def run(self, seconds):
        if self.is_charging:
            self.battery = min(self.battery + seconds, 100)
        if self.due and self.may_move:
            self._act(self.due[0], seconds)
        elif self.is_driving:
            self._drive(self.nodes[0], seconds)

    def _act(self, action, seconds):
        name, kind = action["actionId"], action["actionType"]
        self.has_news |= self.actions[name] != "RUNNING"
        self.actions[name], self.spent = "RUNNING", self.spent + seconds
        if kind not in ("pick", "drop") or self.spent >= HANDLING_SECONDS:
            parameters = {each["key"]: each["value"] for each in action.get("actionParameters", ())}
            self.actions[name] = "FINISHED" if self.carry_out(kind, parameters.get("loadId", "")) else "FAILED"
            self.due, self.spent, self.has_news = self.due[1:], 0.0, True

    def carry_out(self, kind, load):
        """Return whether it has worked."""
        self.is_charging |= kind == "startCharging"
        if kind == "drop" and load not in self.loads:
            return False
        if kind in ("pick", "drop"):
            (self.loads.append if kind == "pick" else self.loads.remove)(load)
            self.handled.append((kind, load, self.node))
        return True

    def _drive(self, node, seconds):
        place = node["nodePosition"]
        if place["mapId"] != self.position["mapId"]:
            self.spent += seconds
            has_arrived = self.spent >= LIFT_SECONDS
        else:
            left = self._metres_to(place)
            metres = min(seconds * self.speed, left)
            self.battery, has_arrived = max(self.battery - 100 * metres / self.reach, 0), metres == left
            for axis in "xy" if left else ():
                self.position[axis] += (place[axis] - self.position[axis]) * metres / left
        if has_arrived:
            self.position = {key: place[key] for key in self.position}
            self.node, self.sequence, self.due = node["nodeId"], node["sequenceId"], list(node["actions"])
            self.actions.update((action["actionId"], "FINISHED") for action in self.edges[0]["actions"])
            self.nodes, self.edges, self.spent, self.has_news = self.nodes[1:], self.edges[1:], 0.0, True

    def header(self, number):
        stamp = datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        names = {"manufacturer": self.manufacturer, "serialNumber": self.serial}
        return {"headerId": number, "timestamp": stamp, "version": "2.1.0", **names}

    def state(self):
        self.has_news, self.headers = False, self.headers + 1
        return self.header(self.headers) | {
            "orderId": self.order,
            "orderUpdateId": self.update,
            "lastNodeId": self.node,
            "lastNodeSequenceId": self.sequence,
            "nodeStates": [{key: each[key] for key in ("nodeId", "sequenceId", "released")} for each in self.nodes],
            "edgeStates": [{key: each[key] for key in ("edgeId", "sequenceId", "released")} for each in self.edges],
            "actionStates": [{"actionId": name, "actionStatus": status} for name, status in self.actions.items()],
            "agvPosition": self.position | {"theta": 0, "positionInitialized": True},
            "loads": [{"loadId": each} for each in self.loads],
            "driving": self.is_driving,
            "batteryState": {"batteryCharge": self.battery, "charging": self.is_charging},
            "operatingMode": self.mode,
            "errors": list(self.errors),
            "safetyState": {"eStop": "NONE", "fieldViolation": False},
        }


class Connection:
    """Of one vehicle to the broker. Hold its `lock` to touch the vehicle."""

    def __init__(self, vehicle, host, port):
        self.vehicle, self.lock, self.told_at = vehicle, threading.Lock(), 0.0
        self.topic = f"uagv/v2/{vehicle.manufacturer}/{vehicle.serial}"
        self.client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        self.client.will_set(*self._connection("CONNECTIONBROKEN"))
        self.client.reconnect_delay_set(1, 1)
        self.client.on_connect, self.client.on_message = self._on_connect, self._on_message
        self.client.connect_async(host, port, 15)
        self.client.loop_start()

    def _connection(self, state):
        return f"{self.topic}/connection", json.dumps(self.vehicle.header(0) | {"connectionState": state}), 1, True

    def _on_connect(self, client, *_):
        client.subscribe([(f"{self.topic}/order", 0), (f"{self.topic}/instantActions", 0)])
        client.publish(*self._connection("ONLINE"))

    def _on_message(self, client, _, message):
        with self.lock:
            self.vehicle.take(message.topic.rpartition("/")[2], json.loads(message.payload))

    def run(self, seconds):
        """It reports each event, and at least once a second."""
        with self.lock:
            self.vehicle.run(seconds)
            if self.vehicle.has_news or time.monotonic() >= self.told_at + 1:
                self.told_at = time.monotonic()
                self.client.publish(f"{self.topic}/state", json.dumps(self.vehicle.state()))

    def close(self):
        self.client.publish(*self._connection("OFFLINE"))
        self.client.disconnect()
        self.client.loop_stop()


class Fleet:
    """Runs vehicles on a thread, so many times as fast as real ones."""

    def __init__(self, vehicles, host, port, pace):
        self.connections = {vehicle.serial: Connection(vehicle, host, port) for vehicle in vehicles}
        self._pace, self._stopped = pace, threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self):
        last = time.monotonic()
        while not self._stopped.wait(0.02):
            seconds, last = time.monotonic() - last, time.monotonic()
            for connection in self.connections.values():
                connection.run(seconds * self._pace)

    def close(self):
        self._stopped.set()
        self._thread.join()
        closing = [threading.Thread(target=each.close) for each in self.connections.values()]
        for step in (threading.Thread.start, threading.Thread.join):
            for thread in closing:
                step(thread)
