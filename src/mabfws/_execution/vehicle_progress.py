"""Takes in what an executor says of its vehicles between its reports."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from mabfws._errors import InputError
from mabfws._execution.amendments import statement_text
from mabfws._execution.model import key_of_fact
from mabfws._execution.state import ExecutionState, NotNowError
from mabfws._execution.statements import statement_in
from mabfws._pddl.text import fold
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import executor_pb2 as pb


def take_progress(state: ExecutionState, prefix: str, told: Sequence[pb.VehicleProgress], now: int) -> int:
    """`prefix` is that of its steps' ids. Return for how many vehicles something did not fit the model."""
    positions = {f"{prefix}{position}": position for position in state.under_way}
    shares = {positions[e.id]: e.done for e in told if e.id in positions and e.HasField("done") and 0 <= e.done <= 1}
    state.shares_done = {at: share for at, share in state.shares_done.items() if at in state.under_way} | shares
    busy, refused = _busy(state), 0
    for each in told:
        try:
            vehicle, has_fault = fold(each.vehicle), bool(each.fault)
            change = api.Change(facts=() if vehicle in busy else _news(state, vehicle, each.observed))
            if has_fault != (vehicle in state.with_faults):
                (change.vehicles_out if has_fault else change.vehicles_in).append(vehicle)
                change.is_for_faults = True
            if change.ByteSize():
                _amend(state, change, now)
        except InputError:
            refused += 1
    return refused


def _amend(state: ExecutionState, change: api.Change, now: int) -> None:
    """A fault counts even if what is observed does not fit. The next message says again what cannot be taken now."""
    with suppress(NotNowError):
        try:
            state.amend(change, now=now)
        except InputError:
            if change.facts and change.is_for_faults:
                change.ClearField("facts")
                state.amend(change, now=now)
            raise


def _busy(state: ExecutionState) -> set[str]:
    """In a plan of steps, those that wait are checked again after a change."""
    steps = (
        step for at, item in state.pending.items() if (step := item.step) and (state.rolls or at in state.under_way)
    )
    return {*state.fixed, *(word for step in steps for word in step.arguments)}


def _news(state: ExecutionState, vehicle: str, observed: Sequence[str]) -> Iterator[str]:
    belief, model = state.belief, state.belief.model
    for atom, value in map(statement_in, observed):
        if vehicle not in atom[1:]:
            raise InputError("what is observed of a vehicle must name it")
        key = key_of_fact(model, atom) if isinstance(value, bool) else model.key_of_term(atom)
        if belief.believes(key, value):
            continue
        yield statement_text(atom, value)
        place = atom.index(vehicle, 1)
        alike = (fact for _, fact in belief.state.facts if fact[0] == atom[0] and vehicle in fact[place : place + 1])
        yield from (statement_text(fact, False) for fact in sorted(alike if value is True else ()))
