"""The services in an agent's steps of an earlier plan."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from mabfws._formulas.logic import bind
from mabfws._model import Fact
from mabfws._recognition.fleet import Fleet
from mabfws._recognition.stages import OPEN

if TYPE_CHECKING:
    from mabfws._result import Step


class Served(NamedTuple):
    vehicle: int
    positions: tuple[int, ...]  # in that plan, of its handlings


def previous_services(fleet: Fleet, steps: "Iterable[tuple[int, Step]]") -> dict[tuple[Fact, Fact], Served]:
    """By source and target. The rest of a service is one too, as its order may now be aboard."""
    vehicles = {vehicle.name: number for number, vehicle in enumerate(fleet.vehicles)}
    handlings = {(each.name, len(each.schema.arguments)): each for each in fleet.structure.operators if each.source}
    found: dict[tuple[Fact, Fact], Served] = {}
    under_way: dict[Fact, list[tuple[Fact, int]]] = {}  # by the stage so far: the source and position of each handling
    for position, step in steps:
        if not (operator := handlings.get((step.action, len(step.arguments)))):
            continue
        binding = dict(zip(operator.schema.arguments, step.arguments, strict=True))
        source, target = bind(operator.source, binding), bind(operator.target, binding)
        made = [*under_way.pop(source, ()), (source, position)]
        if operator.to_vehicle:
            under_way[target] = made
        elif (vehicle := vehicles.get(binding.get(operator.vehicle, ""))) is not None:
            for begun, (stage, _) in enumerate(made):
                found[stage, target] = Served(vehicle, tuple(position for _, position in made[begun:]))
            found[(OPEN, *target), target] = found[made[0][0], target]  # where jobs share the stage before their first
    return found
