"""The messages of one planning of a rolling plan, which is written as a generator of what it sends."""

from collections import defaultdict
from collections.abc import Generator
from typing import Any

from mabfws._privacy.clauses import Level
from mabfws._privacy.policy import COORDINATOR, LEADER, Policy
from mabfws._privacy.shared_secrets import SECRET_BYTES, Secrets
from mabfws._protocol.trading.judge import Judge
from mabfws._protocol.trading.leg import Leg
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws.v1 import peer_pb2 as pb

Rounds = Generator[pb.Survey | pb.Bids | pb.LegEnd | Leg | None, Any, None]
"""It gets everyone's surveys, the awards, or the next leg. It goes on after a leg once that is over, and after None as
soon as steps have had their turn."""

_NOT_YET = object()


class Exchange:
    def __init__(self, me: int, agents: int, policy: Policy, secret: bytes) -> None:
        self.mailbox, self.secrets = Mailbox(me, agents, policy), Secrets(secret, me)
        self._policy, self._judge = policy, Judge(self.mailbox)
        self._rounds: Rounds | None = None
        self._answer: Any = None
        self._awaited = ""
        self._round = 0
        self._surveys = defaultdict[int, dict[int, pb.Survey]](
            dict
        )  # by round; holding up a link could hold up a ruling
        self._terms: dict[int, pb.Terms] = {}
        self._leg: Leg | None = None

    def begin(self, rounds: Rounds) -> None:
        """Each link has its terms before its first survey, so the secrets are there after any round."""
        self._rounds, mailbox = rounds, self.mailbox
        for agent in range(mailbox.agents):
            terms = pb.Terms(allows_plans=self._policy.consent.share == Level.PLANS, seed=self.secrets.seed_for(agent))
            terms.common_seed = self.secrets.seed_for(None) if mailbox.me == LEADER else b""
            mailbox.send(agent, terms=terms)

    @property
    def is_busy(self) -> bool:
        has_work = self._answer is not _NOT_YET or bool(self._leg and self._leg.has_work)
        return self._rounds is not None and (has_work or self.mailbox.has_mail)

    def step(self) -> None:
        self.mailbox.deliver(self._handle)
        if self._leg and self._leg.has_work:
            self._leg.step()
            if self._leg.is_over:
                self._leg, self._answer = None, None
        if self._rounds and self._answer is not _NOT_YET:
            answer, self._answer, self._awaited = self._answer, _NOT_YET, ""
            try:
                self._send(self._rounds.send(answer))
            except StopIteration:
                self._rounds = None
        self.mailbox.deliver(self._handle)

    def _send(self, what: pb.Survey | pb.Bids | pb.LegEnd | Leg | None) -> None:
        if isinstance(what, pb.Survey):
            what.round, self._awaited = self._round, "survey"
            self.mailbox.send_to_all(survey=what)
        elif isinstance(what, pb.Bids):
            self._awaited = "awards"
            self.mailbox.send(COORDINATOR, bids=what)
        elif isinstance(what, pb.LegEnd):
            self._awaited = "leg"
            self.mailbox.send(COORDINATOR, leg_end=what)
        elif what:
            self._leg = what
        else:
            self._answer = None

    def _handle(self, sender: int, kind: str, body: Any) -> bool:
        require((sender == COORDINATOR) == (kind in ("awards", "leg")) or kind == "winners", "another's message")
        if kind in ("awards", "leg"):
            require(kind == self._awaited, "an answer that nobody asked for")
            self._answer, self._awaited = body, ""
        elif kind == "terms":
            self._on_terms(sender, body)
        elif kind == "survey":
            self._on_survey(sender, body)
        elif kind == "tables":
            self._judge.take(sender, body)
        elif kind == "menus":
            return bool(self._leg and self._leg.on_menus(sender, body))
        else:
            require(kind == "winners" and self._leg, "a message out of turn")
            assert self._leg
            self._leg.on_winners(sender, body)
        return True

    def _on_terms(self, sender: int, terms: pb.Terms) -> None:
        require(self._terms.setdefault(sender, terms) is terms, "terms told twice")
        if sender != self.mailbox.me:
            self.secrets.take_seed(sender, terms.seed)
        if sender == LEADER:
            require(len(terms.common_seed) == SECRET_BYTES, "a seed of the wrong length")
            self.secrets.common = terms.common_seed
        if len(self._terms) == self.mailbox.agents:
            self._policy.agree(Level.PLANS if all(each.allows_plans for each in self._terms.values()) else Level.TRADES)

    def _on_survey(self, sender: int, survey: pb.Survey) -> None:
        is_due = sender in self._terms and survey.round - self._round in (0, 1)
        require(is_due and self._surveys[survey.round].setdefault(sender, survey) is survey, "another round")
        require(len(survey.sources) == len(survey.targets), "a source without a target")
        if len(self._surveys[self._round]) == self.mailbox.agents:
            self._answer = [each for _, each in sorted(self._surveys.pop(self._round).items())]
            self._round += 1
