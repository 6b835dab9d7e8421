"""An agent that plans its factor as routing where all can, and otherwise by the general search."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from mabfws._model import Factor
from mabfws._plans.part import Part, PreviousPlan
from mabfws._privacy.policy import COORDINATOR, Policy
from mabfws._protocol.agent import Agent
from mabfws._protocol.routed.suitability import may_route, prefers_routing
from mabfws._protocol.searches.portfolio import Parallel
from mabfws._protocol.transport.mailbox import require
from mabfws.v1 import peer_pb2 as pb

if TYPE_CHECKING:
    from mabfws._blackbox import BlackBox
    from mabfws._protocol.routed.stages import Routed

_FROM_COORDINATOR = frozenset({"probe", "leg", "restart"})
_FROM_PEERS = frozenset(
    {"terms", "survey", "menus", "tables", "winners", "holds", "steps", "machines", "sequence_found"}
)


class RoutingAgent(Agent):
    def __init__(
        self,
        model: "Factor | BlackBox",
        me: int,
        count: int,
        policy: Policy,
        *,
        on_part: Callable[[Part], None],
        parallel: Parallel | None = None,
        previous_plan: PreviousPlan | None = None,
        secret: bytes | None = None,
        blur_secret: bytes | None = None,
    ) -> None:
        """`TradingAgent` explains the secrets."""
        super().__init__(
            model, me, count, policy, on_part=on_part, parallel=parallel, previous_plan=previous_plan, secret=secret
        )
        self.routed: Routed | None = None
        self._secrets = self._secret, blur_secret
        self.why_not_routed = ""  # it may name private things
        self._has_chosen = self._has_given_up = False

    def _choose(self) -> None:
        factor, policy = self._model, self.policy
        if not (isinstance(factor, Factor) and may_route(factor, self._options, policy.consent.share)):
            return
        from mabfws._protocol.routed.stages import Routed
        from mabfws._recognition.model import NotRoutable
        from mabfws._recognition.structure import read_structure

        try:
            structure = read_structure(factor)
        except NotRoutable:
            return
        policy.note_routing(True)
        prefers = prefers_routing(structure, self._options)
        self.routed = Routed(
            structure, self.mailbox, policy, prefers, *self._secrets, self._on_part, self._previous_plan
        )

    @property
    def work(self) -> int:
        return self.routed.work if self.routed else super().work

    @property
    def _has_work(self) -> bool:
        return self.routed.has_work and not self._has_given_up if self.routed else super()._has_work

    def _step(self) -> None:
        if not self._has_chosen:
            self._has_chosen = True
            self._choose()
        if self.routed:
            self.mailbox.deliver(self._handle)
        if self.routed and self._has_work and not (self.stopped or self._faulted):
            self._attempt(self.routed.step)
            self.mailbox.deliver(self._handle)
        if not self.routed:
            super()._step()

    def _attempt(self, work: Callable[[], bool | None]) -> bool:
        from mabfws._recognition.model import NotRoutable

        try:
            return work() is not False
        except NotRoutable as cause:
            self.why_not_routed, self._has_given_up = str(cause), True
            self.mailbox.send(COORDINATOR, fault=pb.Fault(reason=pb.Fault.NOT_ROUTED, report=self._report()))
            return True

    def _handle(self, sender: int, kind: str, body: Any) -> bool:
        """The coordinator's word to leave routing may come after a peer's start-up has ended that."""
        if sender == COORDINATOR and kind == "restart" and not body.splits:
            self._leave_routing()
            return True
        if not self.routed and kind in _FROM_PEERS | {"leg"} and (kind != "terms" or body.has_factor):
            return True
        return super()._handle(sender, kind, body)

    def _take(self, sender: int, kind: str, body: Any) -> bool:
        if kind in ("seed", "offer"):
            self._leave_routing()
        if not (routed := self.routed):
            return self._begun and super()._take(sender, kind, body)
        expected = _FROM_COORDINATOR | {"winners"} if sender == COORDINATOR else _FROM_PEERS
        require(kind in expected, "a message that is not the sender's to send")
        if kind == "probe":
            self.mailbox.send(COORDINATOR, report=self._report())
        elif kind == "terms" and not body.has_factor:
            self.fault(pb.Fault.OTHER_KIND_OF_MODEL, sender)
        elif not (self._has_given_up or self._attempt(partial(routed.take, sender, kind, body))):
            return False
        elif routed.is_declined:
            self._leave_routing()
        return True

    def _leave_routing(self) -> None:
        if self.routed:
            self._disclosed_before += self.routed.disclosed
            self.routed = None
            self.policy.note_routing(False)

    def _report(self) -> pb.Report:
        if not self.routed:
            return super()._report()
        report = pb.Report(share=self.policy.share, disclosed=[clause.name for clause in self.routed.disclosed])
        report.counters.bytes_to.extend(self.mailbox.bytes_to)
        self.routed.count(report.counters)
        self._counters = report.counters
        return report
