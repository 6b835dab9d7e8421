"""One agent's routing of a factor: the terms, the survey, and then the planning."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from mabfws._plans.part import Part, PreviousPlan
from mabfws._privacy.clauses import Clause, Level
from mabfws._privacy.policy import LEADER, Policy
from mabfws._privacy.routing_clauses import ROUTABLE
from mabfws._privacy.shared_secrets import SECRET_BYTES, Blur, Secrets
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._recognition.structure import Structure
from mabfws.v1 import peer_pb2 as pb

if TYPE_CHECKING:  # most jobs that get as far as the terms go no further
    from mabfws._protocol.routed.planning import Planning
    from mabfws._protocol.routed.survey import Survey
    from mabfws._protocol.trading.judge import Judge
    from mabfws._protocol.trading.rounds import Decided


class Routed:
    def __init__(
        self,
        structure: Structure,
        mailbox: Mailbox,
        policy: Policy,
        prefers: bool,
        secret: bytes,
        blur_secret: bytes | None,
        on_part: Callable[[Part], None],
        previous_plan: PreviousPlan | None,
    ) -> None:
        """It sends its terms at once."""
        self.is_declined = False  # by all, on their terms
        self.survey: Survey | None = None
        self.on_table: Callable[[Decided], None] | None = None  # for the audit
        self._structure, self._mailbox, self._policy, self._on_part = structure, mailbox, policy, on_part
        self._previous_plan = previous_plan
        self._secrets = Secrets(secret, mailbox.me)
        self._blur_secret = blur_secret or self._secrets.own
        self._terms: dict[int, pb.Terms] = {}
        self._judge: Judge | None = None
        self.planning: Planning | None = None
        for agent in range(mailbox.agents):
            terms = pb.Terms(has_factor=True, prefers_routing=prefers, allows_plans=policy.consent.share == Level.PLANS)
            terms.seed = self._secrets.seed_for(agent)
            terms.common_seed = self._secrets.seed_for(None) if mailbox.me == LEADER else b""
            mailbox.send(agent, terms=terms)

    @property
    def disclosed(self) -> tuple[Clause, ...]:
        return self._policy.in_force if self.survey else (ROUTABLE,)

    @property
    def has_work(self) -> bool:
        return bool(self.planning and self.planning.has_work)

    @property
    def work(self) -> int:
        return self.planning.work if self.planning else 0

    def count(self, counters: pb.Counters) -> None:
        if self.planning:
            self.planning.count(counters)

    def step(self) -> None:
        assert self.planning
        self.planning.step()

    def take(self, sender: int, kind: str, body: Any) -> bool:
        if kind == "terms":
            self._on_terms(sender, body)
        elif not (self.survey and self._judge):
            return False
        elif kind == "tables":
            self._judge.take(sender, body)
        elif kind != "survey":
            return bool(self.planning and self.planning.take(sender, kind, body))
        elif not self.survey.take(sender, body):
            return False
        elif self.survey.result:
            self._plan(self.survey)
        return True

    def _on_terms(self, sender: int, terms: pb.Terms) -> None:
        require(sender not in self._terms, "terms told twice")
        self._terms[sender] = terms
        if sender != self._mailbox.me:
            self._secrets.take_seed(sender, terms.seed)
        if sender == LEADER:
            require(len(terms.common_seed) == SECRET_BYTES, "a seed of the wrong length")
            self._secrets.common = terms.common_seed
        if len(self._terms) < self._mailbox.agents:
            return
        allow_plans = all(each.allows_plans for each in self._terms.values())
        self.is_declined = allow_plans and not any(each.prefers_routing for each in self._terms.values())
        if not self.is_declined:
            from mabfws._protocol.routed.survey import Survey
            from mabfws._protocol.trading.judge import Judge

            self._policy.agree(Level.PLANS if allow_plans else Level.TRADES)
            self._judge = Judge(self._mailbox)
            self.survey = Survey(
                self._structure, self._mailbox, self._policy, self._secrets.common, self._previous_plan
            )

    def _plan(self, survey: "Survey") -> None:
        from mabfws._fleet.model import BLUR
        from mabfws._protocol.routed.planning import Planning

        assert survey.result
        blur = Blur.of(self._blur_secret, BLUR)
        self.planning = Planning(
            self._mailbox, self._policy, self._secrets, survey.result, blur, self._on_part, self.on_table
        )
