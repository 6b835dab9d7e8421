"""What was recognised in a factor, in the model's own names. It is for the owner only."""

from collections.abc import Iterable, Iterator

from mabfws._model import Factor
from mabfws._recognition.families import Role
from mabfws._recognition.fleet import Fleet
from mabfws._recognition.fluents import Use
from mabfws._recognition.model import NotRoutable
from mabfws._recognition.operators import Purpose
from mabfws._recognition.structure import read_structure

_SHOWN = 12


def describe(factor: Factor) -> list[str]:
    try:
        return [f"{title}: {text}" for title, text in _parts(Fleet(read_structure(factor))) if text]
    except NotRoutable as error:
        return [f"not routing: {error}"]


def _listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:_SHOWN]) + f" and {len(distinct) - _SHOWN:,} more" * (len(distinct) > _SHOWN)


def _parts(fleet: Fleet) -> Iterator[tuple[str, str]]:
    structure = fleet.structure
    operators = structure.operators

    def predicates(*roles: Role) -> list[str]:
        return sorted(family.predicate for family in structure.families.all if family.role in roles)

    def functions(use: Use) -> list[str]:
        return [fluent.term[0] for fluent in structure.fluents if fluent.use is use]

    def actions(purpose: Purpose) -> str:
        return _listed(operator.name for operator in operators if operator.purpose is purpose)

    yield "vehicles", _listed(vehicle.name or structure.factor.agent for vehicle in fleet.vehicles) or "none"
    if fleet.positions:
        reached = {end for network in fleet.networks for move in network.moves for end in (move.origin, move.target)}
        yield "positions", f"{len(reached) or fleet.positions:,}, by {_listed(predicates(Role.POSITION))}"
    yield "moves", actions(Purpose.MOVE)
    yield "stages", _listed(predicates(Role.STAGE, Role.CARRIED))
    yield "services", _listed(" + ".join(operator.name for operator in chain) for chain in structure.chains)
    yield "loads", _listed([*functions(Use.LOAD), *predicates(Role.ROOM)])
    yield "batteries", _listed([*functions(Use.BATTERY), *predicates(Role.LEVEL)])
    yield "recharges", actions(Purpose.RECHARGE)
    yield "clocks", _listed(functions(Use.CLOCK))
    yield "waits", actions(Purpose.WAIT)
    yield "windows", _listed(sorted(each.atom[0] for operator in operators for each in operator.timed))
    yield "deadlines", _listed(sorted(fact[0] for fact in fleet.deadline_facts))
    yield "optional goals", _listed(sorted(fact[0] for fact in fleet.optional_goals))
    yield "replayed", _listed(operator.name for operator in operators if operator.is_replayed)
    yield "locks", _listed(f"{operator.lock[0]} in {operator.name}" for operator in operators if operator.lock)
