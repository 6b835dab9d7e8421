"""The meeting point of joint grounding: it merges what the agents disclose, and sees nothing else."""

from collections.abc import Iterable, Sequence

from mabfws._grounding.grounder import FactorGrounder
from mabfws._grounding.task import CLOSING, GroundTask, Layout, Summary
from mabfws._model import Fact, Factor


class Pool:
    """The public facts that anyone can reach, deletes ignored."""

    def __init__(self, inits: Iterable[Iterable[Fact]]) -> None:
        self._init = dict.fromkeys(fact for init in inits for fact in init)
        self._reached: dict[Fact, None] = {}

    def merge(self, reports: Sequence[Sequence[Fact]]) -> list[list[Fact]]:
        """For each agent, the facts of this round that are news to it. With no news at all, the fixpoint is reached."""
        fresh = dict.fromkeys(fact for report in reports for fact in report if fact not in self._reached)
        self._reached.update(fresh)
        return [[fact for fact in fresh if fact not in own] for own in map(set, reports)]

    def layout(self, summaries: Sequence[Summary]) -> Layout:
        """Number the facts that can change. Where all say what they read, leave out those that nobody needs."""
        deleted = {fact for summary in summaries for fact in summary.deletes}
        facts = [fact for fact in self._reached if fact in deleted or fact not in self._init]
        goals = [fact for summary in summaries for fact in summary.goals]
        negated = [fact for summary in summaries for fact in summary.negated_goals]
        told = all(summary.reads is not None for summary in summaries)
        if told:
            needed = {*goals, *negated}.union(*(summary.reads or () for summary in summaries))
            facts = [fact for fact in facts if fact in needed]
        if any(summary.closes for summary in summaries):
            facts.append(CLOSING)
        numbers = {fact: number for number, fact in enumerate(facts)}

        def numbered(some: Iterable[Fact] | None) -> list[int]:
            return sorted({numbers[fact] for fact in some or () if fact in numbers})

        return Layout(
            facts,
            numbered(self._init),
            numbered(goals),
            numbered(negated),
            reads=[numbered(summary.reads) for summary in summaries if told],
            adds=[numbered(summary.adds) for summary in summaries if told],
        )


def ground_together(factors: Sequence[Factor]) -> list[GroundTask]:
    """Joint grounding in one process, for whoever holds the whole task."""
    grounders = [FactorGrounder(factor) for factor in factors]
    inits = [grounder.public_init() for grounder in grounders]
    pool = Pool(inits)
    news = pool.merge([init + grounder.grow(()) for init, grounder in zip(inits, grounders, strict=True)])
    while any(news):
        news = pool.merge([grounder.grow(facts) for facts, grounder in zip(news, grounders, strict=True)])
    layout = pool.layout([grounder.summarise(False) for grounder in grounders])
    return [grounder.finish(layout) for grounder in grounders]
