"""One planning of a rolling plan, from the state that the agents have agreed on to the routes that are stored."""

from collections.abc import Generator, Set
from typing import Any

from mabfws._errors import DisagreementError
from mabfws._execution.belief import Belief
from mabfws._execution.news import changes_in
from mabfws._execution.record import routes_to_proto
from mabfws._execution.rolling.exchange import Exchange, Rounds
from mabfws._execution.rolling.models import Routable
from mabfws._execution.rolling.placement import Placement
from mabfws._execution.rolling.tours import Tours, situation_of, traffic_of
from mabfws._execution.rolling.view import Site, Situation
from mabfws._execution.state import ExecutionState
from mabfws._formulas.printing import atom_text, formula_text
from mabfws._model import Fact, Literal
from mabfws._privacy.policy import COORDINATOR, Policy
from mabfws._privacy.shared_secrets import Blur, derive
from mabfws._privacy.trading_clauses import TRUE_PRICES
from mabfws._protocol.transport.mailbox import Mailbox
from mabfws._recognition.model import NotRoutable
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb
from mabfws.v1 import peer_pb2

_WORK_PER_UNIT = 15  # a unit of the core's work, in those of the simulation


class RollingPlanning:
    def __init__(
        self,
        cue: pb.Cue.Plan,
        revised: pb.Entry.Revised,
        state: ExecutionState,
        mailbox: Mailbox,
        policy: Policy,
        routable: Routable,
        site: Site,
        tours: Tours,
        pinned: Set[Fact],
        secrets: tuple[bytes, bytes],
    ) -> None:
        """It takes its state at once. The first secret is new for each attempt, and the second lasts for the job."""
        self.stage, self.wants_revision = cue.stage, False
        self._trades, self._state, self._mailbox, self._policy = cue.trades, state, mailbox, policy
        self._routable, self._site, self._tours, self._pinned = routable, site, tours, pinned
        self._blur = Blur.of(secrets[1], routable.blur)
        self._revised = pb.Entry.Revised()
        self._revised.CopyFrom(revised)
        self._revised.way = api.WAY_ROLL
        self._placement: Placement | None = None
        state.completed.clear()
        if changes_in(revised) or any(each.has_private for each in state.amendments):
            site.refused.clear()
        situation = situation_of(state, site, state.take_changes(revised)[0], revised.standing.under_way)
        self.exchange = Exchange(mailbox.me, mailbox.agents, policy, derive(secrets[0], f"planning {cue.stage}"))
        self.exchange.begin(self._run(situation._replace(seats=list(revised.seats)), tours.stamp))

    @property
    def is_busy(self) -> bool:
        return self.exchange.is_busy

    @property
    def work(self) -> int:
        return self._placement.work * _WORK_PER_UNIT if self._placement else 0

    def step(self) -> None:
        self.exchange.step()
        for to, envelope in self.exchange.mailbox.take_outbox():
            self._mailbox.send(to, nested=pb.Nested(stage=self.stage, envelope=envelope))

    def _run(self, situation: Situation, stamp: tuple[int, int]) -> Rounds:
        """Where routing fails in the middle, all begin again, and this agent's vehicles then stand still."""
        state, site, is_first = self._state, self._site, not self._state.revision
        try:
            if is_first:
                yield from self._pool(situation.belief)
            view = self._routable.view(situation, site, is_first)
            requests, pooled = yield from view.survey(self._mailbox.me)
            blur = Blur() if self._policy.allows(TRUE_PRICES) else self._blur
            traffic = traffic_of(state, site, situation.belief)
            self._placement = placement = Placement(self.exchange, view, situation, site, traffic, requests)
            routes, reasons = yield from placement.run(pooled, state.routes, self._pinned, blur, self._trades)
        except NotRoutable:
            site.is_unroutable = True
            self._mailbox.send(COORDINATOR, reply=pb.Reply(stored=pb.Reply.Stored(stage=self.stage, is_void=True)))
            return
        revised, self.wants_revision = self._revised, placement.has_refusals
        for goal in situation.belief.unmet_texts():
            if reason := reasons.get(goal, view.unrouted.get(goal, view.why_not(goal))):
                revised.left_out.append(goal)
                revised.reasons[goal] = reason
        routes = {
            name: [each for each in route if each.target not in state.completed] for name, route in routes.items()
        }
        revised.routes.extend(routes_to_proto(routes))
        revised.share = self._policy.share
        state.note(pb.Entry(revised=revised))
        state.save()
        self._tours.offer(view, stamp)
        stored = pb.Reply.Stored(
            stage=self.stage,
            steps=sum(map(len, routes.values())),
            is_partial=bool(revised.left_out),
            leaves=state.me in revised.standing.leaving and not state.has_news(revised.changes),
            share=revised.share,
            disclosed=[clause.name for clause in self._policy.in_force],
        )
        self._mailbox.send(COORDINATOR, reply=pb.Reply(stored=stored))

    def _pool(self, belief: Belief) -> Generator[peer_pb2.Survey, Any, None]:
        """At first, an agent knows only of those public facts and goals that its own model has."""
        model, revised = belief.model, self._revised
        yield peer_pb2.Survey()  # for the secret under which digests are made
        own = self._routable.opening(self.exchange.secrets.common)
        own.facts.extend(sorted(atom_text(fact) for owner, fact in belief.state.facts if not owner))
        own.functions.extend(sorted(model.changed_functions))
        goals = (goal for goal in belief.goals if isinstance(goal, Literal))
        own.goals.extend(formula_text(goal) for goal in goals if not model.is_private((goal.predicate, *goal.terms)))
        told: list[peer_pb2.Survey] = yield own
        for peer in told:
            if differing := [name for name, digest in peer.digests.items() if own.digests.get(name, digest) != digest]:
                raise DisagreementError(f"another owner lists {min(differing)} otherwise")
        changes = {name for each in told for name in each.changes}
        if len({each.rules_digest for each in told}) > 1 or any(not changes.isdisjoint(e.constants) for e in told):
            raise NotRoutable("the agents' models differ in what changes")
        revised.functions.names.extend(sorted({name for each in told for name in each.functions}))
        revised.functions.SetInParent()
        revised.pooled.facts.extend(sorted({fact for each in told for fact in each.facts}.difference(own.facts)))
        revised.pooled.goals.extend(dict.fromkeys(goal for each in told for goal in each.goals))
        revised.pooled.objects.update({name: kind for each in told for name, kind in each.objects.items()})
        belief.take_fluents((), revised.functions.names)
        belief.take_public(revised.pooled)
