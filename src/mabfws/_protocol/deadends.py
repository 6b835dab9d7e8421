"""The rounds of the joint dead-end check. The asking agent sends news to all, and merges their answers."""

from dataclasses import dataclass, field

from mabfws._protocol.post import Post, require
from mabfws._protocol.startup import Prepared
from mabfws._search import kernel
from mabfws.v1 import peer_pb2 as pb


@dataclass(slots=True)
class _Asking:
    check: kernel.Check
    answers: dict[int, bytes] = field(default_factory=dict)  # of this round: `goals_reached` by peer


class DeadEnds:
    """An agent has at most one check under way for each lane, and goes on searching meanwhile."""

    def __init__(self, post: Post, prepared: Prepared) -> None:
        self.answered = 0  # states
        self.work = 0
        self._post = post
        self._prepared = prepared
        self._asking: dict[int, _Asking] = {}
        self._answering: dict[tuple[int, int], kernel.Closure] = {}  # by asker and lane

    def ask(self, number: int, lane: kernel.Lane) -> None:
        if lane.wants_check and number not in self._asking:
            self._asking[number] = _Asking(kernel.Check(lane))
            self._next_round(number, first=True)

    def _next_round(self, number: int, first: bool = False) -> None:
        asking = self._asking[number]
        check = asking.check
        while first or not check.end_round(asking.answers.values()):
            news = check.closure.take_news()
            if not (news or first):
                break
            asking.answers = {}
            for peer in self._post.peers:
                tokens = check.tokens_of(peer) if first else b""
                self._post.send(
                    peer, question=pb.Question(lane=number, tokens=tokens, news=news, stepwise=check.stepwise)
                )
            check.closure.grow(check.stepwise)
            if self._post.peers:
                return
            first = False
        self.work += check.closure.work
        check.finish()
        del self._asking[number]

    def on_answer(self, sender: int, answer: pb.Answer) -> None:
        asking = self._asking.get(answer.lane)
        require(asking and sender not in asking.answers, "an answer that nobody asked for")
        assert asking
        require(len(answer.goals_reached) == len(asking.check.closure.own_goals_reached()), "an answer cut short")
        asking.check.closure.learn(answer.news, True)
        asking.answers[sender] = answer.goals_reached
        if len(asking.answers) == len(self._post.peers):
            self._next_round(answer.lane)

    def on_question(self, sender: int, question: pb.Question) -> None:
        require(self._prepared.share == "reachability", "a dead-end check, which an owner has not allowed")
        key = sender, question.lane
        if question.tokens:
            closure = kernel.answer(self._prepared.relaxed, self._prepared.tokens, question.tokens, question.news)
            self._answering[key] = closure
            self.answered += closure.count
        else:
            require(key in self._answering, "a dead-end check that never began")
            closure = self._answering[key]
            self.work -= closure.work
            closure.learn(question.news)
        closure.grow(question.stepwise)
        self.work += closure.work
        answer = pb.Answer(lane=question.lane, news=closure.take_news(), goals_reached=closure.own_goals_reached())
        self._post.send(sender, answer=answer)
