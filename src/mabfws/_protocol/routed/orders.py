"""Which stages each order passes through.

An order that some agent can serve alone is one request. For the others the agents search together, breadth first, so
each gets as few hand-overs as it can have, and a few ways with so many.
A public stage is told as its words, and a private one as a number.
"""

from collections import defaultdict
from collections.abc import Generator, Iterable, Sequence
from functools import cache, cached_property
from itertools import chain, pairwise
from typing import NamedTuple

from mabfws._model import Fact
from mabfws._recognition.fleet import Fleet
from mabfws._recognition.model import NotRoutable
from mabfws._recognition.symmetry import Targets
from mabfws._timetable.hubs import Hubs
from mabfws.v1 import peer_pb2 as pb

_MAX_QUESTIONS = 600_000  # stages times agents; beyond this the general search is quicker
_MAX_SOURCES = 3  # of a stage, from one agent
_MAX_PATHS = 6  # of an order


class Order(NamedTuple):
    paths: list[list[Fact]]  # the stages of each of its itineraries
    is_optional: bool


def text_of(fact: Fact) -> str:
    return " ".join(fact)


def fact_of(text: str) -> Fact:
    return tuple(text.split(" "))


class OrderSearch:
    def __init__(self, fleet: Fleet, me: int) -> None:
        self._fleet, self._me, self._factor = fleet, me, fleet.structure.factor
        self._is_private = cache(self._factor.is_private)
        self._goals = {*fleet.goals, *fleet.optional_goals}.difference(self._factor.init)
        self._direct = [(s.stage, goal) for s in fleet.starts for goal in sorted(fleet.targets(s.stage, self._goals))]
        self.own: dict[Fact, Fact] = {}  # by goal: the first stage of each order that is private from end to end
        for source, goal in self._direct:
            if self._is_private(source) and self._is_private(goal) and source not in self.own.values():
                self.own.setdefault(goal, source)
        self._names: dict[Fact, str] = {}  # of the private stages that it has told of
        self._private_goals = {goal for goal in self._goals if self._is_private(goal)} - self.own.keys()
        self._goal_names: tuple[list[str], list[str]] = [], []  # of those, yet to be given: hard, and optional
        for number, is_optional in enumerate(sorted(goal in fleet.optional_goals for goal in self._private_goals)):
            self._goal_names[is_optional].append(f"({me}) goal {number}")
        self._passed: set[Fact] = set(self.own.values())  # private stages that need no further look
        # These are the same in every agent.
        self._sources_of: dict[str, list[str]] = {}
        self._first_of: dict[str, str] = {}  # by stage: the first one of its order
        self._served: set[str] = set()  # first stages
        self._contested: set[str] = set()  # goals whose orders have gone to others

    def listing(self) -> pb.Survey:
        listing = pb.Survey()
        for goal in sorted(goal for goal in self._goals if not self._is_private(goal)):
            (listing.optional_goals if goal in self._fleet.optional_goals else listing.goals).append(text_of(goal))
        listing.goals.extend(self._goal_names[False])
        listing.optional_goals.extend(self._goal_names[True])
        paths = ([[s, goal]] for s, goal in self._direct if s not in self._passed and goal not in self.own)
        listing.MergeFrom(self._links(paths))
        return listing

    def search(
        self, told: Sequence[pb.Survey], may_lack: bool = False
    ) -> Generator[pb.Survey, list[pb.Survey], list[Order]]:
        """From everyone's listing to each order that is not one agent's `own`.

        An optional goal may have none, and under `may_lack` so may any.
        """
        hard = {goal for each in told for goal in each.goals}
        goals = hard.union(*(each.optional_goals for each in told))
        self._take(told, goals)
        stages = [each.stage for each in self._fleet.starts if each.stage not in self._passed]
        stages = [each for each in stages if self._told_name(each) not in self._served]
        while not goals <= self._sources_of.keys():
            told = yield self._links(self._paths_from(stages, goals))
            fresh = [each for each in self._take(told, goals) if self._first_of[each] not in self._served]
            stages = [fact_of(each) for each in fresh if not each.startswith("(")]
            is_too_large = len(self._first_of) * len(told) > _MAX_QUESTIONS
            if not stages or (is_too_large and may_lack):
                break
            if is_too_large:
                raise NotRoutable("orders can be put down in too many places")
        if not may_lack and not hard | self._contested <= self._sources_of.keys():
            raise NotRoutable("no chain of services reaches every goal")
        return [Order(self._paths_to(goal), goal not in hard) for goal in sorted(goals & self._sources_of.keys())]

    @cached_property
    def _targets(self) -> Targets:
        return Targets(self._fleet)

    @cached_property
    def _hubs(self) -> Hubs:
        return Hubs(self._fleet, float(self._factor.cost_of_time))

    def _paths_from(self, stages: Sequence[Fact], goals: set[str]) -> Iterable[list[list[Fact]]]:
        """A few to each public stage that is new and each private goal, through as few private stages as may be."""
        paths = {stage: [stage] for stage in stages}
        ends = defaultdict[Fact, list[Fact]](list)
        self._passed.update(filter(self._is_private, stages))
        while stages:
            earlier, stages, found = stages, [], set(ends)
            for stage in earlier:
                for later in self._targets(stage):
                    if not self._is_private(later) or later in self._private_goals:
                        ends[later] += [stage] * (later not in found)
                    elif later not in self._passed:
                        self._passed.add(later)
                        paths[later] = [*paths[stage], later]
                        stages.append(later)
        for end, sources in ends.items():
            if (name := self._told_name(end)) not in self._first_of:
                is_goal = name in goals or end in self._private_goals
                first, *others = (self._hubs.nearest_first(sources, end) if is_goal else sources)[:_MAX_SOURCES]
                yield [[*paths[first], end], *([each, end] for each in sorted(others) if not self._is_private(each))]

    def _told_name(self, stage: Fact) -> str:
        return self._names.get(stage, "") if self._is_private(stage) else text_of(stage)

    def _name(self, stage: Fact) -> str:
        if self._is_private(stage) and stage not in self._names:
            is_goal = stage in self._private_goals
            names = self._goal_names[stage in self._fleet.optional_goals]
            self._names[stage] = names.pop(0) if is_goal else f"({self._me}) {len(self._names)}"
        return self._told_name(stage)

    def _links(self, by_end: Iterable[list[list[Fact]]]) -> pb.Survey:
        """Neither their order nor their numbers depend on private names."""
        in_order = sorted(by_end, key=lambda paths: [self._told_name(stage) for stage in reversed(paths[0])])
        names = ([self._name(stage) for stage in path] for paths in in_order for path in paths)
        links = dict.fromkeys(link for path in names for link in pairwise(path))
        return pb.Survey(sources=[source for source, _ in links], targets=[target for _, target in links])

    def _take(self, told: Sequence[pb.Survey], goals: set[str]) -> list[str]:
        """Return the stages that are new. An order has one goal, and a stage keeps the links of one round."""
        fresh = set()
        links = chain.from_iterable(zip(each.sources, each.targets, strict=True) for each in told)
        for source, target in dict.fromkeys(links):
            first = self._first_of.setdefault(source, source)
            if target in fresh and first == self._first_of[target]:
                self._sources_of[target].append(source)
            elif target in goals and first in self._served:
                self._contested.add(target)
            elif target not in self._first_of:
                self._first_of[target], self._sources_of[target] = first, [source]
                self._served |= {first} if target in goals else set()
                fresh.add(target)
        return sorted(fresh)

    def _paths_to(self, goal: str) -> list[list[Fact]]:
        """Those that are as long as the first."""
        paths = [[goal]]
        while paths[0][0] in self._sources_of:
            paths = [[each, *path] for path in paths for each in self._sources_of.get(path[0], ())][:_MAX_PATHS]
        whole = (path for path in paths if path[0] not in self._sources_of)
        return [[self._stages.get(each) or fact_of(each) for each in path] for path in whole]

    @cached_property
    def _stages(self) -> dict[str, Fact]:
        """Once all have their names."""
        return {name: fact for fact, name in self._names.items()}
