"""Where a vehicle is, whether it can take steps, and what its errors mean to the model."""

from collections.abc import Mapping

from mabfws._vda5050.link import REJECTIONS, Link
from mabfws._vda5050.mapping import PLACE, ROBOT, RobotMapping, filled
from mabfws._vda5050.orders import distance
from mabfws._vda5050.states import State

_NEAR = 1.0  # metres from a node, unless it allows more
_FIRST_REST, _LONGEST_REST = 30, 900  # seconds after a rejected order; twice as many after each further one


class Condition:
    def __init__(self, name: str, mapping: RobotMapping, places_by_node: Mapping[str, str]) -> None:
        self.place: str | None = None  # where it is, or the last that it has passed
        self._name, self._mapping, self._places_by_node = name, mapping, places_by_node
        self._was_moved = False  # by hand, so that its last node means nothing
        self._errors = set[str]()
        self._rest, self._rests_until = float(_FIRST_REST), float("-inf")

    def take(self, state: State, values: Mapping[str, str]) -> list[str]:
        """Return the facts that its errors' changes stand for. `values` are those of its step."""
        if not state.is_commanded:
            self._was_moved, self._rests_until = True, float("-inf")
        self.place = self._place_in(state)
        self._was_moved &= not (self.place and state.is_commanded)
        rules, old, self._errors = self._mapping.errors, self._errors, {each.type for each in state.errors}
        templates = [each for kind in sorted(old & rules.keys() - self._errors) for each in rules[kind].cleared]
        templates += [each for kind in sorted(self._errors & rules.keys() - old) for each in rules[kind].observed]
        known = {ROBOT: self._name, **({PLACE: self.place} if self.place else {}), **values}
        return [fact for each in templates if "?" not in (fact := filled(each, known))]

    def _place_in(self, state: State) -> str | None:
        places, told = self._mapping.places, self._places_by_node.get(state.last_node)

        def is_near(place: str) -> bool:
            position = places[place].position
            away = distance(state.point, position)
            return bool(position and away is not None and away <= max(position.get("allowedDeviationXY", 0), _NEAR))

        if told and (not (state.point and places[told].position) or is_near(told)):
            return told
        if told and not self._was_moved and (state.released or state.is_driving):
            return told
        near = filter(is_near, places) if not state.is_driving else ()
        nearest = min(near, key=lambda each: distance(state.point, places[each].position) or 0, default=None)
        return nearest or (None if self._was_moved else told)

    def note_rejection(self, now: float) -> None:
        self._rests_until, self._rest = now + self._rest, min(2 * self._rest, _LONGEST_REST)

    def note_success(self) -> None:
        self._rest = _FIRST_REST

    def fault(self, link: Link, now: float) -> str:
        """It has no name from the model, as it is also logged."""
        state = link.state
        if self._mapping.robots[self._name].is_out:
            return "out of service"
        if link.is_cut_off(now):
            return "not connected"
        if not state:
            return ""
        if not state.is_commanded:
            return f"{state.mode.lower()} mode"
        if fatal := sorted({each.type[:64] for each in state.errors if each.is_fatal}):
            return f"fatal error: {', '.join(fatal[:4])}"
        if now < self._rests_until:
            return "rejected an order" + "".join(f": {each}" for each in sorted(self._errors.intersection(REJECTIONS)))
        return "" if self.place else "at no known node"
