"""The rounds of the joint dead-end check, and of the joint relaxed plan that may follow it.

The asking agent sends updates to all and merges their answers. For a plan it then asks each agent to supply the public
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
    search: int
    check: DeadEndCheck
    reachability: JointReachability
    awaited: set[int] = field(default_factory=set)  # peers
    goals_reached: list[bytes] = field(default_factory=list)  # of this round
    backward: bool = False


class DeadEnds:
    """An agent has at most one check under way for each search, and works on other searches meanwhile."""

    def __init__(self, mailbox: Mailbox, policy: Policy, startup: StartupResult) -> None:
        self.answered = 0  # states
        self.work = 0
        self._mailbox = mailbox
        self._policy = policy
        self._startup = startup
        self._asking: dict[int, _Asking] = {}
        self._answering: dict[tuple[int, int], JointReachability] = {}  # by asker and search

    def ask(self, number: int, check: DeadEndCheck) -> None:
        if check.wants_check:
            reachability = check.begin()
            asking = self._asking[number] = _Asking(number, check, reachability)
            updates, preserved, plans = (
                reachability.take_updates(),
                reachability.preserved_goals(),
                reachability.plan is not None,
            )
            for peer in self._mailbox.peers:
                self._send(
                    asking,
                    peer,
                    pb.Question(tokens=asking.check.tokens_of(peer), news=updates, kept=preserved, plans=plans),
                )
            reachability.grow()
            self._advance(asking)

    def _send(self, asking: _Asking, peer: int, question: pb.Question) -> None:
        question.lane, question.backward = asking.search, asking.backward
        asking.awaited.add(peer)
        self._mailbox.send(peer, question=question)

    def _advance(self, asking: _Asking) -> None:
        reachability, everyone = asking.reachability, False
        while not asking.awaited and not asking.backward:
            if not asking.check.end_round(asking.goals_reached) and (updates := reachability.take_updates()):
                asking.goals_reached = []
                for peer in self._mailbox.peers:
                    self._send(asking, peer, pb.Question(news=updates))
                reachability.grow()
            elif reachability.plan:
                asking.backward = everyone = True  # for their private goals
                reachability.want_goals(True)
            else:
                break
        if asking.backward and reachability.plan and not asking.awaited:
            for peer in self._mailbox.peers:
                if (wanted := reachability.plan.take_wanted(peer)) or everyone:
                    self._send(asking, peer, pb.Question(news=wanted))
        if not asking.awaited:
            self.work += reachability.work
            asking.check.finish()
            del self._asking[asking.search]

    def on_answer(self, sender: int, answer: pb.Answer) -> None:
        asking = self._asking.get(answer.lane)
        require(asking and sender in asking.awaited, "an answer that nobody asked for")
        assert asking
        asking.awaited.remove(sender)
        reachability = asking.reachability
        if asking.backward and reachability.plan:
            reachability.plan.add_steps(answer.steps)
            reachability.want(answer.news)
        else:
            require(len(answer.goals_reached) == len(reachability.own_goals_reached()), "an answer cut short")
            reachability.learn(answer.news, sender, True)
            asking.goals_reached.append(answer.goals_reached)
        self._advance(asking)

    def on_question(self, sender: int, question: pb.Question) -> None:
        startup, key = self._startup, (sender, question.lane)
        require(self._policy.allows(CHECKS), "a dead-end check, which an owner has not allowed")
        if question.tokens:
            reachability = reachability_for_peer(
                startup.relaxed, startup.tokens, question.tokens, question.news, question.plans
            )
            reachability.preserve(question.kept)
            self._answering[key] = reachability
            self.answered += reachability.count
        else:
            require(key in self._answering, "a dead-end check that never began")
            reachability = self._answering[key]
            self.work -= reachability.work
        answer = pb.Answer(lane=question.lane)
        if question.backward:
            require(reachability.plan, "a round of a joint plan that was not announced")
            assert reachability.plan
            reachability.want_goals(False)
            reachability.want(question.news)
            answer.news, answer.steps = reachability.plan.take_wanted(sender), reachability.plan.take_steps()
        else:
            reachability.learn(question.news, sender)
            reachability.grow()
            answer.news, answer.goals_reached = reachability.take_updates(), reachability.own_goals_reached()
        self.work += reachability.work
        self._mailbox.send(sender, answer=answer)
