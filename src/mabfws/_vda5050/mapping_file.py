"""Reads a mapping from its JSON, and names every mistake in that."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

from mabfws import InputError
from mabfws._vda5050.mapping import (
    CHARGING,
    FROM,
    PLACE,
    ROBOT,
    TO,
    ErrorRule,
    Node,
    RobotMapping,
    Rule,
    Vehicle,
    words_of,
)

_T = TypeVar("_T")
_SERIAL = re.compile(r"[A-Za-z0-9_.:-]+")  # §6.3
_TOPIC_LEVEL = re.compile(r"[^/+#$\x00]+")
_ATOM = re.compile(r"\s*\(\s*[^\s()?][^()]*\)\s*")
_MOST_SHOWN = 20


def guess(word: str, known: Iterable[str]) -> str:
    return "".join(f"; did you mean '{each}'?" for each in get_close_matches(word, list(known), 1))


def refuse(source: str, mistakes: Iterable[str]) -> None:
    if found := [f"{source}: {each}" for each in mistakes]:
        more = [f"and {len(found) - _MOST_SHOWN} more"] * (len(found) > _MOST_SHOWN)
        raise InputError("\n".join([*found[:_MOST_SHOWN], *more]))


def mapping_of(data: object, source: str) -> RobotMapping:
    """Raises `InputError`. An object that had a key twice has that as its attribute `repeated`."""
    reader = _Reader()
    mapping = reader.mapping(data)
    refuse(source, reader.mistakes or _conflicts(mapping))
    return mapping


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().lower()


def _variables(text: str) -> set[str]:
    return {word for word in words_of(text) if word.startswith("?")}


class _Reader:
    """It goes on after a mistake, with something harmless in that value's place."""

    def __init__(self) -> None:
        self.mistakes: list[str] = []

    def _require(self, holds: object, where: str, what: str) -> bool:
        self.mistakes += [f"{where}: {what}" if where else what] * (not holds)
        return bool(holds)

    def _object(self, value: object, where: str, needed: Collection[str] = (), *optional: str) -> dict[str, Any]:
        """With any keys, unless some are named. A null is as if it were left out."""
        if not isinstance(value, dict):
            self._require(False, where, "must be an object")
            return {}
        self._require(not hasattr(value, "repeated"), where, f"has '{getattr(value, 'repeated', '')}' twice")
        known, given = [*needed, *optional], {key: each for key, each in value.items() if each is not None}
        for key in value if known else ():
            self._require(key in known, where, f"unknown key '{key}'{guess(key, known)}")
        for key in needed:
            self._require(key in given, where, f"needs '{key}'")
        return given

    def _table(self, value: object, where: str, read: Callable[[str, Any, str], _T]) -> dict[str, _T]:
        given = self._object(value, where)
        for name, count in Counter(map(_folded, given)).items():
            self._require(count == 1, where, f"has '{name}' twice; letter case does not count")
        return {_folded(key): read(key, each, f"{where}.{key}") for key, each in given.items()}

    def _text(self, value: object, where: str) -> str:
        value = str(value) if type(value) is int else value
        return str(value).strip() * self._require(isinstance(value, str) and value.strip(), where, "must be a text")

    def _number(self, value: Any, where: str, least: float = -1e9, most: float = 1e9) -> float:
        is_good = type(value) in (int, float) and least <= value <= most
        return value if self._require(is_good, where, f"must be a number from {least:g} to {most:g}") else most

    def _template(self, value: object, where: str, variables: set[str], example: str) -> str:
        is_good = isinstance(value, str) and _ATOM.fullmatch(value) and _variables(_folded(value)) == variables
        return _folded(str(value)) * self._require(is_good, where, f"must be like '{example}'")

    def mapping(self, data: object) -> RobotMapping:
        top = self._object(data, "", ("robots", "places", "steps", "position"), "battery", "errors", "edges", "topic")
        robots = self._table(top.get("robots", {}), "robots", self._vehicle)
        self._require(robots or "robots" not in top, "robots", "must name at least one")
        places = self._table(top.get("places", {}), "places", self._node)
        rules = list(self._table(top.get("steps", {}), "steps", self._rule).values())
        for action, count in Counter(action for action, _ in rules).items():
            self._require(count == 1 or not action, "steps", f"has '{action}' twice")
        example = "(stands ?robot ?place)"
        position = self._template(top.get("position", example), "position", {ROBOT, PLACE}, example)
        battery = self._template(top["battery"], "battery", {ROBOT}, "(charge ?robot)") if "battery" in top else ""
        errors = self._object(top.get("errors", {}), "errors")
        edges = self._table(top.get("edges", {}), "edges", lambda _, value, where: self._text(value, where))
        for ends in edges:
            is_good = len(ends.split()) == 2 and places.keys() >= {*ends.split()}
            self._require(is_good, f"edges.{ends}", "must be two of the places, as in 'dock stores'")
        topic = self._text(top.get("topic", "uagv/v2"), "topic")
        self._require(all(map(_TOPIC_LEVEL.fullmatch, topic.split("/"))), "topic", "must be like 'uagv/v2'")
        return RobotMapping(
            robots,
            places,
            dict(rules),
            position,
            battery,
            {kind: self._error_rule(each, f"errors.{kind}") for kind, each in errors.items()},
            {(words[0], words[1]): name for ends, name in edges.items() if len(words := ends.split()) == 2},
            topic,
        )

    def _vehicle(self, _: str, value: object, where: str) -> Vehicle:
        given = self._object(value, where, ("manufacturer", "serial"), "full", "is_out")
        maker, serial = (self._text(given.get(key, "-"), f"{where}.{key}") for key in ("manufacturer", "serial"))
        self._require(_TOPIC_LEVEL.fullmatch(maker or "-"), f"{where}.manufacturer", "cannot have / + # or $")
        self._require(_SERIAL.fullmatch(serial or "-"), f"{where}.serial", "can have only letters, digits and _ . : -")
        self._require(isinstance(given.get("is_out", False), bool), f"{where}.is_out", "must be true or false")
        full = self._number(given["full"], f"{where}.full", 1e-3, 1e12) if "full" in given else None
        return Vehicle(maker, serial, full, given.get("is_out", False))

    def _node(self, name: str, value: object, where: str) -> Node:
        if not isinstance(value, dict):
            return Node(self._text(value, where))
        keys = "x", "y", "map", "theta", "deviation"
        given = self._object(value, where, keys[:3] if value.keys() & keys else (), "node", *keys)
        position: dict[str, Any] = {key: self._number(given[key], f"{where}.{key}") for key in "xy" if key in given}
        if "map" in given:
            position["mapId"] = self._text(given["map"], f"{where}.map")
        if "theta" in given:
            position["theta"] = self._number(given["theta"], f"{where}.theta", -math.pi, math.pi)
        if "deviation" in given:
            position["allowedDeviationXY"] = self._number(given["deviation"], f"{where}.deviation", 0)
        return Node(self._text(given.get("node", name), f"{where}.node"), position or None)

    def _rule(self, pattern: str, value: object, where: str) -> tuple[str, Rule]:
        given, (action, *variables) = self._object(value, where, (), "action", "parameters", "lock", "until"), [""]
        if self._require(_ATOM.fullmatch(pattern), where, "must be named like '(drive ?robot ?from ?to)'"):
            action, *variables = words_of(_folded(pattern))[1:-1]
            are_distinct = len(variables) == len(_variables(" ".join(variables)))
            self._require(are_distinct, where, "each argument must be a variable of its own, such as ?order")
            self._require(ROBOT in variables, where, f"needs {ROBOT}")
            self._require((FROM in variables) == (TO in variables), where, f"a move needs both {FROM} and {TO}")
        kind, lock = (self._text(given[key], f"{where}.{key}") if key in given else "" for key in ("action", "lock"))
        parameters = self._object(given.get("parameters", {}), f"{where}.parameters")
        self._require(kind or not parameters, where, "has parameters, but no action")
        self._require(kind == CHARGING or "until" not in given, where, f"'until' is for the action {CHARGING}")
        self._require(kind != CHARGING or TO not in variables, where, f"a move cannot be {CHARGING}")
        for key, each in [*parameters.items(), ("lock", lock)]:
            self._require(not (isinstance(each, float) and not math.isfinite(each)), f"{where}.{key}", "is no number")
            if isinstance(each, str) and each.startswith("?") and action:
                is_known = _folded(each) in variables
                self._require(is_known, f"{where}.{key}", f"unknown variable '{each}'{guess(each, variables)}")
        parameters = {k: _folded(v) if isinstance(v, str) and v.startswith("?") else v for k, v in parameters.items()}
        until = self._number(given.get("until", 100), f"{where}.until", 1, 100)
        return action, Rule(tuple(variables), kind, parameters, _folded(lock) if lock[:1] == "?" else lock, until)

    def _error_rule(self, value: object, where: str) -> ErrorRule:
        given, parts = self._object(value, where, (), *ErrorRule._fields), []
        for key in ErrorRule._fields:
            facts = given.get(key, [])
            facts = facts if isinstance(facts, list) else [facts]
            are_facts = all(isinstance(each, str) and re.fullmatch(r"\s*\(.+\)\s*", each) for each in facts)
            self._require(are_facts, f"{where}.{key}", "must be facts, such as '(not (fit ?robot))'")
            parts.append([_folded(str(each)) for each in facts])
        return ErrorRule(*parts)


def _shared(names: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    firsts: dict[object, str] = {}
    yield from ((firsts[value], name) for name, value in names.items() if firsts.setdefault(value, name) != name)


def _conflicts(mapping: RobotMapping) -> Iterator[str]:
    for first, second in _shared({name: str(each) for name, each in mapping.robots.items()}):
        yield f"robots: '{first}' and '{second}' are both {mapping.robots[first]}"
    for first, second in _shared({name: each.id for name, each in mapping.places.items()}):
        yield f"places: '{first}' and '{second}' are both the node {mapping.places[first].id}"
    for name, vehicle in mapping.robots.items():
        if (vehicle.full is None) == bool(mapping.battery):
            yield f"robots.{name}: 'full', the model's value for a full battery, goes with 'battery'"
    known = {ROBOT, PLACE, *(variable for rule in mapping.rules.values() for variable in rule.variables)}
    for kind, rule in mapping.errors.items():
        for variable in sorted(_variables(" ".join((*rule.observed, *rule.cleared))) - known):
            yield f"errors.{kind}: no step has the variable '{variable}'{guess(variable, known)}"
