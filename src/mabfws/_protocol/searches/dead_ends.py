"""The rounds of the joint dead-end check, and of the joint relaxed plan that may follow it.

The asking agent sends news to all and merges their answers. For a plan it then asks each agent to supply the public
facts that this agent was the first to reach, and hears which others that takes.
"""

from dataclasses import dataclass, field

from mabfws._privacy.clauses import CHECKS
from mabfws._privacy.policy import Policy
from mabfws._protocol.startup.rounds import StartupResult
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._search.reachability import DeadEndCheck, JointReachability, reachability_for_peer
from mabfws.v1 import peer_pb2 as pb


@dataclass(slots=True)
class _Asking:
    lane: int
    check: DeadEndCheck
    closure: JointReachability
    awaited: set[int] = field(default_factory=set)  # peers
    goals_reached: list[bytes] = field(default_factory=list)  # of this round
    backward: bool = False


class DeadEnds:
    """An agent has at most one check under way for each lane, and works on other lanes meanwhile."""

    def __init__(self, mailbox: Mailbox, policy: Policy, prepared: StartupResult) -> None:
        self.answered = 0  # states
        self.work = 0
        self._mailbox = mailbox
        self._policy = policy
        self._prepared = prepared
        self._asking: dict[int, _Asking] = {}
        self._answering: dict[tuple[int, int], JointReachability] = {}  # by asker and lane

    def ask(self, number: int, checkpoint: DeadEndCheck) -> None:
        if checkpoint.wants_check:
            closure = checkpoint.begin()
            asking = self._asking[number] = _Asking(number, checkpoint, closure)
            news, kept, plans = closure.take_updates(), closure.preserved_goals(), closure.plan is not None
            for peer in self._mailbox.peers:
                self._send(
                    asking, peer, pb.Question(tokens=asking.check.tokens_of(peer), news=news, kept=kept, plans=plans)
                )
            closure.grow()
            self._advance(asking)

    def _send(self, asking: _Asking, peer: int, question: pb.Question) -> None:
        question.lane, question.backward = asking.lane, asking.backward
        asking.awaited.add(peer)
        self._mailbox.send(peer, question=question)

    def _advance(self, asking: _Asking) -> None:
        closure, everyone = asking.closure, False
        while not asking.awaited and not asking.backward:
            if not asking.check.end_round(asking.goals_reached) and (news := closure.take_updates()):
                asking.goals_reached = []
                for peer in self._mailbox.peers:
                    self._send(asking, peer, pb.Question(news=news))
                closure.grow()
            elif closure.plan:
                asking.backward = everyone = True  # for their private goals
                closure.want_goals(True)
            else:
                break
        if asking.backward and closure.plan and not asking.awaited:
            for peer in self._mailbox.peers:
                if (wanted := closure.plan.take_wanted(peer)) or everyone:
                    self._send(asking, peer, pb.Question(news=wanted))
        if not asking.awaited:
            self.work += closure.work
            asking.check.finish()
            del self._asking[asking.lane]

    def on_answer(self, sender: int, answer: pb.Answer) -> None:
        asking = self._asking.get(answer.lane)
        require(asking and sender in asking.awaited, "an answer that nobody asked for")
        assert asking
        asking.awaited.remove(sender)
        closure = asking.closure
        if asking.backward and closure.plan:
            closure.plan.add_steps(answer.steps)
            closure.want(answer.news)
        else:
            require(len(answer.goals_reached) == len(closure.own_goals_reached()), "an answer cut short")
            closure.learn(answer.news, sender, True)
            asking.goals_reached.append(answer.goals_reached)
        self._advance(asking)

    def on_question(self, sender: int, question: pb.Question) -> None:
        prepared, key = self._prepared, (sender, question.lane)
        require(self._policy.allows(CHECKS), "a dead-end check, which an owner has not allowed")
        if question.tokens:
            closure = reachability_for_peer(
                prepared.relaxed, prepared.tokens, question.tokens, question.news, question.plans
            )
            closure.preserve(question.kept)
            self._answering[key] = closure
            self.answered += closure.count
        else:
            require(key in self._answering, "a dead-end check that never began")
            closure = self._answering[key]
            self.work -= closure.work
        answer = pb.Answer(lane=question.lane)
        if question.backward:
            require(closure.plan, "a round of a joint plan that was not announced")
            assert closure.plan
            closure.want_goals(False)
            closure.want(question.news)
            answer.news, answer.steps = closure.plan.take_wanted(sender), closure.plan.take_steps()
        else:
            closure.learn(question.news, sender)
            closure.grow()
            answer.news, answer.goals_reached = closure.take_updates(), closure.own_goals_reached()
        self.work += closure.work
        self._mailbox.send(sender, answer=answer)
