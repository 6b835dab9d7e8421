"""One agent in a job that is being carried out, for as long as the same agents stay connected.

It is driven like an ordinary `Agent`. What outlasts it is in its `ExecutionState`.
"""

from collections.abc import Callable
from typing import Any

from mabfws._errors import MabfwsError
from mabfws._execution.amendments import bad_values, unknown_items
from mabfws._execution.dispatcher import Dispatcher
from mabfws._execution.news import changes_in
from mabfws._execution.planning import Planning
from mabfws._execution.revision import Revision, merged, own_standing
from mabfws._execution.state import ExecutionState
from mabfws._formulas.printing import formula_text
from mabfws._privacy.clauses import Level
from mabfws._privacy.policy import COORDINATOR, LEADER, Policy
from mabfws._protocol.agent import Agent
from mabfws._protocol.participant import Participant
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb
from mabfws.v1 import peer_pb2


class ExecutingAgent(Participant):
    def __init__(
        self,
        state: ExecutionState,
        me: int,
        count: int,
        policy: Policy,
        watch: Callable[[Agent], None] = lambda _: None,
    ) -> None:
        """`me` is its active index. `watch` gets the agent of each planning."""
        super().__init__(Mailbox(me, count, policy, pb.Letter), policy)
        self._state, self._watch = state, watch
        self._revised: pb.Entry.Revised | None = None  # from the start of a revision until it counts
        self._standings: dict[int, pb.Standing] = {}  # at the leader
        self._first_plan = pb.Cue.Plan()
        self._revision: Revision | None = None
        self._planning: Planning | None = None
        self._stage = 0
        self._dispatcher: Dispatcher | None = None
        self._is_partial = self._must_close = self._is_paused = False
        self._seen = -1  # of the state's changes
        self._told = len(state.done)  # the first revision tells of these
        self._headway = api.Headway()
        state.is_closing = False

    @property
    def planner(self) -> Agent | None:
        return self._planning.agent if self._planning else None

    @property
    def work(self) -> int:
        return self.planner.work if self.planner else 0

    @property
    def unreachable_goals(self) -> tuple[str, ...]:
        return self.planner.unreachable_goals if self.planner else ()

    @property
    def missing_values(self) -> tuple[str, ...]:
        return self.planner.missing_values if self.planner else ()

    def counters(self) -> peer_pb2.Counters:
        return self.planner.counters() if self.planner else peer_pb2.Counters()

    @property
    def is_brief(self) -> bool:
        """Whether the next step is sure to be short: it grounds no large task, and runs no owner's code."""
        return self._state.belief.model.is_declared and (not self._planning or self._planning.is_brief)

    @property
    def _has_work(self) -> bool:
        return self._seen != self._state.changes or bool(self._planning and self._planning.is_busy)

    def _step(self) -> None:
        try:
            was_brief = self.is_brief
            self.mailbox.deliver(self._handle)
            if self.stopped:
                self._state.set_all_halted(True)
                self._state.save()
            elif not self._faulted:
                self._act(self.is_brief or not was_brief)
        except BaseException:
            self.mailbox.withdraw_unsent()  # it may rest on what was not stored
            raise

    def _act(self, may_plan: bool) -> None:
        state = self._state
        if self._planning and may_plan:
            self._planning.step()
            self.mailbox.deliver(self._handle)  # a forecast may have been waiting for that
            self.failure = self.planner.failure if self.planner else None
        if (self._dispatcher and not self._is_paused and self._dispatcher.work()) or self._told < len(state.done):
            state.save()
        if not state.has_news():  # or a peer would go on from a step's end without what was observed then
            self._tell_done()
        self._seen = state.changes
        if state.revision:
            self._tell_headway()
        if self._must_close and (self._wants_revision or not state.pending):
            self._close()

    def _tell_done(self) -> None:
        lately = self._state.done_lately  # a revision has told of the others
        for step in self._state.done[self._told :]:
            for peer in self.mailbox.peers if step.position in lately else ():
                self.mailbox.send(peer, notice=pb.Notice(is_done=step.position, ended=lately[step.position]))
        self._told = len(self._state.done)

    @property
    def _wants_revision(self) -> bool:
        state = self._state
        if state.is_halted or state.lacks_steps or (state.leaves and not state.under_way and not state.has_left):
            return True
        # A goal that was left out may now be in reach. Values change with every step, so those wait for the last.
        unblocking = (each.may_unblock_goals or (each.private and not state.pending) for each in state.amendments)
        return any(each.withdrawn for each in state.amendments) or (self._is_partial and any(unblocking))

    def _tell_headway(self) -> None:
        state = self._state
        left = sum(bool(item.step) for item in state.pending.values()) if state.is_broken else len(state.trials)
        may_act = state.under_way if state.leaves else left
        owed = state.belief.goals if may_act else state.owed(True)
        headway = api.Headway(
            revision=state.revision,
            done=len(state.done),
            failed=state.failures,
            under_way=sorted(state.under_way),
            left=left,
            wants_revision=self._wants_revision,
            wants_more=not state.is_broken and (state.lacks_steps or any(news.goals for news in state.news)),
            owes=bool(owed) or any(news.goals for news in state.news),
        )
        if headway != self._headway:
            self._headway = headway
            self._reply(pb.Reply(headway=headway))

    def _close(self) -> None:
        belief, wants = self._state.belief, self._wants_revision
        self._must_close, self._state.is_closing = False, not wants
        self._state.save()
        unmet = belief.unmet()
        named = sorted(belief.of_the_client.intersection(map(formula_text, unmet)))
        self._reply(pb.Reply(closed=pb.Reply.Closed(wants_revision=wants, is_partial=bool(unmet), left_out=named)))

    def _reply(self, reply: pb.Reply) -> None:
        self.mailbox.send(COORDINATOR, reply=reply)

    def _take(self, sender: int, kind: str, body: Any) -> bool:
        if kind == "nested" or (kind in ("forecast", "functions") and sender != COORDINATOR):
            return self._on_planning(sender, kind, body)
        require((sender == COORDINATOR) == (kind == "cue"), "a message that is not the sender's to send")
        if kind == "cue":
            is_early = body.HasField("plan") and self._revised and not self._revision
            if not is_early:
                self._on_cue(body)
            return not is_early
        if not self._revised and not self._dispatcher:  # it has yet to hear which revision counts
            return False
        require(kind in ("standing", "notice"), "a message that is not for an agent")
        return self._on_standing(sender, body) if kind == "standing" else self._on_notice(sender, body)

    def _on_cue(self, cue: pb.Cue) -> None:
        state = self._state
        match cue.WhichOneof("cue"):
            case "revise":
                self._begin_revision(cue.revise)
            case "plan":
                self._plan(cue.plan)
            case "go":
                state.commit(cue.go.revision)
                self._revised = self._revision = self._planning = None
                self._is_partial, state.expects_names = cue.go.is_partial, False
                state.set_all_halted(False)
                self._dispatcher = Dispatcher(state, self.mailbox, self.policy.consent)
            case "vet":
                self._reply(pb.Reply(vetted=pb.Reply.Vetted(unknown=unknown_items(cue.vet, state.belief))))
            case "pause":
                state.pause()
                self._is_paused = state.expects_names = True
                may_refuse = self.policy.consent.share == Level.PLANS  # a refusal tells what is among its prices
                refused = bad_values(cue.pause.facts if may_refuse else (), state.belief, is_clients=True)
                self._reply(pb.Reply(paused=pb.Reply.Paused(refused=refused)))
            case "resume":
                self._is_paused = state.expects_names = False
            case _:
                self._must_close = True

    def _plan(self, cue: pb.Cue.Plan) -> None:
        require(self._revision and cue.stage > self._stage, "a planning out of turn")
        assert self._revision
        self._stage, self._planning = cue.stage, None
        self._state.set_all_halted(True)
        if cue.way < self._revision.need:
            self._reply(pb.Reply(stored=pb.Reply.Stored(stage=cue.stage, is_void=True)))
        else:
            self._planning = Planning(cue, self._revision, self._state, self.mailbox, self.policy, self._watch)

    def _begin_revision(self, revise: pb.Cue.Revise) -> None:
        state = self._state
        if len(revise.seats) != self.mailbox.agents or revise.seats[self.mailbox.me] != state.me:
            raise MabfwsError("this agent's record of the job has it in another place")
        state.commit(revise.revision - 1)
        state.hand_over()
        state.save()
        self._revision = self._planning = None
        self._is_paused, state.expects_names = False, True
        if state.revision:  # the coordinator must know what it owes before it leaves
            self._tell_headway()
        self._dispatcher, self._is_partial, self._must_close, state.is_closing = None, revise.is_partial, False, False
        self._revised = pb.Entry.Revised(
            amendments=revise.amendments, seats=revise.seats, changes=len(state.amendments)
        )
        self._standings, self._first_plan = {}, revise.plan
        self.mailbox.send(LEADER, standing=own_standing(state, revise))

    def _on_standing(self, sender: int, standing: pb.Standing) -> bool:
        if standing.revision != self._state.revision + 1 or not self._revised:
            require(standing.revision > self._state.revision, "an earlier revision")
            return False
        require(not self._revision and sender not in self._standings, "a message out of turn")
        if self.mailbox.me == LEADER:
            self._standings[sender] = standing
            if len(self._standings) < self.mailbox.agents:
                return True
            standing = merged([self._standings[active_index] for active_index in range(self.mailbox.agents)])
            for peer in self.mailbox.peers:
                self.mailbox.send(peer, standing=standing)
        else:
            require(sender == LEADER, "a message out of turn")
        self._revised.standing.CopyFrom(standing)
        self._revision = Revision(self._state, self._revised, self._is_partial)
        self._state.set_all_halted(True)
        self._state.expects_names = any(change.objects or change.goals for change, *_ in changes_in(self._revised))
        if self._first_plan.stage:
            self._plan(self._first_plan)
        else:
            self._reply(pb.Reply(need=self._revision.need))
        return True

    def _on_planning(self, sender: int, kind: str, body: Any) -> bool:
        if body.stage != self._stage or not self._planning:
            return bool(body.stage <= self._stage)
        if kind == "forecast":
            return self._planning.on_forecast(body)
        if kind == "functions":
            self._planning.on_functions(sender, body)
        elif self._planning.agent:
            self._planning.agent.mailbox.arrive(sender, body.envelope)
        return True

    def _on_notice(self, sender: int, notice: pb.Notice) -> bool:
        state, about = self._state, notice.WhichOneof("about")
        if notice.revision > state.revision or notice.is_done >= state.next_position:
            return False
        if about == "is_done":
            if notice.is_done in state.pending:
                require(not state.pending[notice.is_done].step, "news of this agent's own step")
                state.note(pb.Entry(done=notice.is_done, time=notice.ended))
        elif self._dispatcher and notice.revision == state.revision:
            take = self._dispatcher.on_due if about == "is_due" else self._dispatcher.on_clear
            take(sender, getattr(notice, about or "is_clear"))
        return True
