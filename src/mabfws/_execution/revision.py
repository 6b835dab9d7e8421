"""One agent's side of a revision, once all agree on what has happened: what it needs, and what it plans with."""

from collections.abc import Sequence

from mabfws._blackbox import BlackBox
from mabfws._execution.belief import Belief
from mabfws._execution.news import changes_in
from mabfws._execution.object_pruning import likely_facts, settled_objects
from mabfws._execution.plan_monitor import carry_out
from mabfws._execution.prices import within_range
from mabfws._execution.public_goals import names_nothing_private
from mabfws._execution.state import ExecutionState
from mabfws._execution.terms import Terms
from mabfws._formulas.logic import literals
from mabfws._formulas.printing import formula_text
from mabfws._model import Fact, Factor, Formula
from mabfws._plans.part import PreviousPlan
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb


def own_standing(state: ExecutionState, revise: pb.Cue.Revise) -> pb.Standing:
    absent = (position for position in state.cleared if state.pending[position].actor not in revise.seats)
    return pb.Standing(
        revision=revise.revision,
        done=sorted(state.done_lately),
        under_way=sorted({*state.under_way, *state.announced}),
        cleared=sorted(absent),
        news=state.news,
        leaving=[state.me] * (state.leaves and state.is_idle and not state.has_news()),  # news counts first
        ended={position: time for position, time in state.done_lately.items() if time},
        paused=state.paused if revise.amendments else 0,
        next_position=state.next_position * revise.rolls,
        now=state.now * revise.rolls,
    )


def merged(standings: Sequence[pb.Standing]) -> pb.Standing:
    def union(name: str) -> list[int]:
        return sorted(set().union(*(getattr(each, name) for each in standings)))

    whole = pb.Standing(
        revision=standings[0].revision, done=union("done"), under_way=union("under_way"), leaving=union("leaving")
    )
    whole.cleared.extend(sorted(set(standings[0].cleared).intersection(*(each.cleared for each in standings))))
    whole.news.extend(news for each in standings for news in each.news)
    whole.ended.update({position: time for each in standings for position, time in each.ended.items()})
    for name in ("paused", "next_position", "now"):
        setattr(whole, name, max(getattr(each, name) for each in standings))
    return whole


def take_standing(state: ExecutionState, revised: pb.Entry.Revised) -> None:
    """Note what the agents agree has happened."""
    standing = revised.standing
    state.advance_clock(standing.now)
    for position in filter(state.pending.__contains__, standing.done):
        state.note(pb.Entry(done=position, time=standing.ended.get(position, 0)))
    for position in state.pending.keys() - {*standing.under_way, *standing.cleared} if state.rolls else ():
        state.note(pb.Entry(dropped=position))
    state.time = max([state.time, *(time for *_, time in changes_in(revised))])
    state.next_position = max(state.next_position, standing.next_position)
    state.recall(change for change, *_ in changes_in(revised))


class Revision:
    def __init__(self, state: ExecutionState, revised: pb.Entry.Revised, is_partial: bool) -> None:
        """`revised` has all that comes before any planning. `is_partial` is whether the old plan leaves goals out."""
        self.revised, self._state = revised, state
        standing = revised.standing
        self.leaves = state.me in standing.leaving
        self._pending, self._trials = dict(state.pending), dict(state.trials)
        self._now, end = state.project(revised)
        self._end = end or self._now
        self._active_index_of = {
            index: active_index for active_index, index in enumerate(revised.seats) if index not in standing.leaving
        }
        # The goals that appended steps are to reach.
        self.open_goals = [goal for goal in self._end.unmet() if formula_text(goal) not in state.left_out]
        self.need = api.WAY_MEND
        if end and not self._needs_repair(is_partial):
            self.need = api.WAY_APPEND if self.open_goals else api.WAY_NONE

    def _needs_repair(self, is_partial: bool) -> bool:
        revised, own = self.revised, self._state.amendments[: self.revised.changes]
        changes: list[pb.News | api.Change] = [*revised.standing.news, *revised.amendments]
        if any(change.withdraw for change in changes) or any(each.withdrawn for each in own):
            return True
        if not self._active_index_of.keys() >= {item.actor for item in self._pending.values()}:
            return True
        # Facts that come with new objects are an order. Any others may bring the goals that were left out in reach.
        belief, told = self._state.belief, (news for news in revised.standing.news if not news.objects)
        is_news = any(not belief.believes(*each[:2]) for news in told for each in belief.readings(news, news.time))
        is_news |= any(change.facts and not change.objects for change in revised.amendments)
        return is_partial and (is_news or any(each.has_private or each.may_unblock_goals for each in own))

    def start_of(self, way: int) -> Belief:
        """The state from which the new steps begin."""
        if way in (api.WAY_NONE, api.WAY_APPEND):
            return self._end.copy()
        belief = self._now.copy()
        for position in filter(self._pending.__contains__, self.revised.standing.under_way):
            carry_out(belief, position, self._pending[position], self._trials.get(position))
        return belief

    def goals_for(self, cue: pb.Cue.Plan, start: Belief) -> list[Formula]:
        goals = [goal for goal in start.shared if names_nothing_private(goal, start.model)]
        goals += () if self.leaves else start.goals
        if out := self._state.vehicles_out:
            goals = [goal for goal in goals if all(out.isdisjoint(each.terms) for each in literals(goal))]
        goals = [goal for goal in goals if not start.terms.get(formula_text(goal), Terms()).owners]
        return [goal for goal in goals if not cue.is_modest or formula_text(goal) not in self._state.left_out]

    def model_for(self, way: int, goals: Sequence[Formula], start: Belief) -> Factor | BlackBox:
        without = set[str]()
        if way == api.WAY_APPEND:
            without, given_up = settled_objects(goals, self.open_goals), set(start.unmet()).difference(self.open_goals)
            goals = [goal for goal in goals if goal not in given_up]
            goals = [goal for goal in goals if all(without.isdisjoint(each.terms) for each in literals(goal))]
        without |= self._state.vehicles_out
        model = start.model.to_plan(start.state, goals, None if self.leaves else self._state.banned, without)
        return within_range(model) if self._state.needs_guards and isinstance(model, Factor) else model

    def likely_facts(self, start: Belief) -> list[Fact]:
        """For more steps. They follow from what all agents have seen, so they tell nothing new."""
        subjects, settled = settled_objects(start.shared, ()), settled_objects(start.shared, self.open_goals)
        return likely_facts(self._state.changing, settled, subjects - settled)

    def previous_plan(self) -> PreviousPlan | None:
        under_way = set(self.revised.standing.under_way)
        items = [
            item for at, item in self._pending.items() if at not in under_way and item.actor in self._active_index_of
        ]
        actors = [self._active_index_of[item.actor] for item in items]
        return PreviousPlan(actors, [item.step for item in items if item.step]) if actors else None
