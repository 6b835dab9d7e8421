"""Which models can take part in a rolling plan, and how each gives its `View`."""

from typing import Protocol

from mabfws._exact import exact
from mabfws._execution.factor_model import FactorModel
from mabfws._execution.model import Model
from mabfws._execution.rolling.factor_state import first_values_of_held_locks, with_samples
from mabfws._execution.rolling.factor_view import FactorView
from mabfws._execution.rolling.view import Site, Situation, View
from mabfws._fleet.model import BLUR
from mabfws._formulas.constraints import is_public, is_public_literal, preference_text
from mabfws._options import Options
from mabfws._privacy.shared_secrets import derive
from mabfws._protocol.routed.suitability import prefers_routing
from mabfws._recognition.fleet import Fleet
from mabfws._recognition.model import NotRoutable
from mabfws._recognition.operators import Purpose
from mabfws._recognition.structure import Structure, read_structure
from mabfws.v1 import execution_pb2 as pb
from mabfws.v1 import peer_pb2

_DIGEST_BYTES = 16


class Routable(Protocol):
    blur: float

    def offer(self, options: Options, share: str, expects_orders: bool) -> pb.Reply.Rolls: ...

    def opening(self, secret: bytes) -> peer_pb2.Survey:
        """What peers must know or check of it before the first plan, beside its public facts and goals."""

    def view(self, situation: Situation, site: Site, must_route: bool) -> View: ...


class RoutableFactor:
    blur = BLUR

    def __init__(self, structure: Structure) -> None:
        self._structure, self._locks = structure, first_values_of_held_locks(structure)

    def offer(self, options: Options, share: str, expects_orders: bool) -> pb.Reply.Rolls:
        """Toy tasks and shops are as well off with the general search, unless only routing can plan them."""
        structure, must = self._structure, self._structure.factor.needs_timeline
        operators = structure.operators
        is_fleet = any(each.purpose is Purpose.MOVE for each in operators) and any(
            each.to_vehicle for each in operators
        )
        gains = is_fleet and (expects_orders or share == "trades" or prefers_routing(structure, options))
        is_blind = share == "trades" and options.improves
        return pb.Reply.Rolls(prefers=must or gains or is_blind or options.objective == "flow", must=must)

    def opening(self, secret: bytes) -> peer_pb2.Survey:
        factor, (changes, constants) = self._structure.factor, self._structure.public_names()
        rules: list[object] = [
            (exact(t.time), t.atom, t.holds, t.value) for t in factor.timed_literals if is_public_literal(factor, t)
        ]
        rules += [(preference_text(p), p.weight) for p in factor.preferences if is_public(factor, p.constraints)]
        digest = derive(secret, f"digest {sorted(map(str, rules))}", _DIGEST_BYTES)
        return peer_pb2.Survey(rules_digest=digest, changes=sorted(changes), constants=sorted(constants))

    def view(self, situation: Situation, site: Site, must_route: bool) -> View:
        return FactorView(situation, site, self._locks, must_route)


def routable(model: Model) -> Routable:
    """Of a job's first model. Raises `NotRoutable`."""
    if not isinstance(model, FactorModel):
        from mabfws._execution.owner_model import OwnerModel
        from mabfws._execution.rolling.owner_view import RoutableOwner

        assert isinstance(model, OwnerModel)
        return RoutableOwner(model)
    factor = model.factor
    if factor.actions and not factor.is_timed:
        raise NotRoutable("its actions have no durations")
    structure = read_structure(with_samples(factor))
    if structure.has_clock:
        raise NotRoutable("its vehicles have clocks of their own")
    if factor.needs_timeline:  # or the general search is there for what turns out not to be routing
        Fleet(structure)
    return RoutableFactor(structure)
