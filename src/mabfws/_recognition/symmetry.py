"""Objects of which a factor says nothing but their type and stage are interchangeable, as parcels often are."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import fields, is_dataclass

from mabfws._model import Fact
from mabfws._recognition.fleet import Fleet


class Targets:
    """`Fleet.targets`, worked out once for all stages that differ only in such objects."""

    def __init__(self, fleet: Fleet) -> None:
        factor, self._fleet = fleet.structure.factor, fleet
        stages = {start.stage for start in fleet.starts}
        facts = (*(fact for fact in factor.init if fact not in stages), *factor.values, *factor.private_facts)
        named = {name for fact in facts for name in fact[1:]}.union(vehicle.name for vehicle in fleet.vehicles)
        named.update(_words((factor.actions, factor.timed_literals, factor.constraints)))
        types = defaultdict[str, list[str]](list)
        for kind, objects in factor.objects_of.items():
            for name in objects:
                types[name].append(kind)
        classes = defaultdict[tuple[str, ...], list[str]](list)
        for name in factor.objects_of["object"]:
            if name not in named:
                classes[tuple(types[name])].append(name)
        self._first = {name: members[0] for members in classes.values() for name in members}
        self._known: dict[Fact, Collection[Fact]] = {}

    def __call__(self, source: Fact) -> Collection[Fact]:
        swaps: dict[str, str] = {}
        for name in source[1:]:
            if (first := self._first.get(name)) and first not in swaps and name not in swaps:
                swaps[name], swaps[first] = first, name
        usual = _swapped(source, swaps)
        if usual not in self._known:
            self._known[usual] = self._fleet.targets(usual)
        return [_swapped(target, swaps) for target in self._known[usual]]


def _swapped(fact: Fact, swaps: dict[str, str]) -> Fact:
    return fact[0], *[swaps.get(name, name) for name in fact[1:]]


def _words(part: object) -> Iterator[str]:
    if isinstance(part, str):
        yield part
    elif isinstance(part, tuple):
        for each in part:
            yield from _words(each)
    elif is_dataclass(part):
        yield from _words(tuple(getattr(part, field.name) for field in fields(part)))
