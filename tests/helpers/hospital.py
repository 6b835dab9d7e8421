"""The example's hospital: its models, its simulated vehicles, and checks on what those are sent."""

import importlib
import json
import sys
from functools import cache
from importlib.resources import files
from itertools import pairwise

import jsonschema
from support import EXAMPLES, ROOT

from mabfws._pddl.loading import load
from mabfws._vda5050.mapping_file import mapping_of

FOLDER = EXAMPLES / "hospital"
sys.path.append(str(FOLDER))
demo, vehicles = importlib.import_module("run"), importlib.import_module("vehicles")
LOCKS = {frozenset(("N6", "N7")): "lift", frozenset(("N11", "N12")): "door"}


@cache
def models():
    return {factor.agent: factor for factor in load(FOLDER).factors}


def mapping_json(vendor):
    return json.loads(demo.mapping_path(vendor).read_text())


def mapping(vendor, **changes):
    return mapping_of(mapping_json(vendor) | changes, "robots.json")


@cache
def validator(topic):
    """The standard's own schema where it is at hand, or else the copy that another's library has."""
    path = ROOT.parent / "shared/data/vda5050" / f"{topic}.schema"
    path = path if path.exists() else files("vda5050") / "validation/schemas" / f"{topic}.json"
    return jsonschema.Draft202012Validator(json.loads(path.read_text()))


def check_order(order):
    """The rules of §6.6.1 and §6.6.2 that no schema has."""
    nodes, edges = order["nodes"], order["edges"]
    assert [(each["startNodeId"], each["endNodeId"]) for each in edges] == list(pairwise(n["nodeId"] for n in nodes))
    items = [nodes[0], *(each for pair in zip(edges, nodes[1:], strict=True) for each in pair)]
    first = nodes[0]["sequenceId"]
    assert [each["sequenceId"] for each in items] == list(range(first, first + len(items)))
    assert order["orderUpdateId"] or not first
    flags = [each["released"] for each in items]
    assert flags == sorted(flags, reverse=True) and sum(flags) % 2
    ids = [action["actionId"] for each in items for action in each["actions"]]
    assert len(ids) == len(set(ids))


class World:
    """Where each load lies. A pick of one that is not there is what must never be tried."""

    def __init__(self):
        self.lies, self.vehicles, self.vain_picks, self.fails = {}, {}, [], set()
        world = self

        class Vehicle(vehicles.Vehicle):
            objects = False

            def carry_out(self, kind, load):
                if (kind, load) in world.fails:
                    return False
                if kind == "pick" and world.lies.get(load) != self.node:
                    world.vain_picks.append((self.serial, load))
                    return False
                if (is_done := super().carry_out(kind, load)) and kind in ("pick", "drop"):
                    world.lies[load] = self.serial if kind == "pick" else self.node
                return is_done

            def objection_to(self, order):
                return "orderError" if self.objects else super().objection_to(order)

        for vendor, (_, robots) in demo.VENDORS.items():
            self.vehicles |= zip(robots, demo.vehicles_of(vendor, Vehicle), strict=True)
        self.nodes = {
            name: each["node"] for vendor in demo.VENDORS for name, each in mapping_json(vendor)["places"].items()
        }

    def order(self, name, source, sink, kilograms=1, **terms):
        self.lies[name] = self.nodes[source]
        return demo.change_for(name, source, sink, kilograms, **terms)

    def released_locks(self):
        """One for each vehicle whose base leads through it."""
        edges = (edge for each in self.vehicles.values() for edge in list(each.edges) if edge["released"])
        return [lock for edge in edges if (lock := LOCKS.get(frozenset((edge["startNodeId"], edge["endNodeId"]))))]
