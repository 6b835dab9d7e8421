"""Which stages each order passes through.

An order that some agent can serve alone is one request. For the others the agents search together, breadth first, so
each gets as few hand-overs as it can have. A public stage is told as its words, and a private one as a number.
"""

from collections import defaultdict
from collections.abc import Generator, Iterable, Sequence
from functools import cached_property
from itertools import pairwise

from mabfws._model import Fact
from mabfws._protocol.transport.mailbox import require
from mabfws._recognition.fleet import Fleet
from mabfws._recognition.model import NotRoutable
from mabfws._recognition.symmetry import Targets
from mabfws._timetable.hubs import Hubs
from mabfws.v1 import peer_pb2 as pb

_MAX_QUESTIONS = 600_000  # stages times agents; beyond this the general search is quicker


def text_of(fact: Fact) -> str:
    return " ".join(fact)


def fact_of(text: str) -> Fact:
    return tuple(text.split(" "))


class OrderSearch:
    def __init__(self, fleet: Fleet, me: int) -> None:
        self._fleet, self._me, self._factor = fleet, me, fleet.structure.factor
        self._is_private = self._factor.is_private
        self._goals = set(fleet.goals).difference(self._factor.init)
        self._direct = [(s.stage, goal) for s in fleet.starts for goal in sorted(fleet.targets(s.stage, self._goals))]
        self.own: dict[Fact, Fact] = {}  # by goal: the first stage of each order that is private from end to end
        for source, goal in self._direct:
            if self._is_private(source) and self._is_private(goal) and source not in self.own.values():
                self.own.setdefault(goal, source)
        self._names: dict[Fact, str] = {}  # of the private stages that it has told of
        self._private_goals = {goal for goal in self._goals if self._is_private(goal)} - self.own.keys()
        self._goal_names = [f"({me}) goal {number}" for number in range(len(self._private_goals))]
        self._passed: set[Fact] = set(self.own.values())  # private stages that need no further look
        # These are the same in every agent.
        self._source_of: dict[str, str] = {}
        self._first_of: dict[str, str] = {}  # by stage: the first one of its order
        self._served: set[str] = set()  # first stages

    def listing(self) -> pb.Survey:
        goals = sorted(text_of(goal) for goal in self._goals if not self._is_private(goal))
        listing = pb.Survey(goals=[*goals, *self._goal_names])
        paths = ([s, goal] for s, goal in self._direct if s not in self._passed and goal not in self.own)
        listing.MergeFrom(self._links(paths))
        return listing

    def search(self, told: Sequence[pb.Survey]) -> Generator[pb.Survey, list[pb.Survey], list[list[Fact]]]:
        """From everyone's listing to the stages of each order that is not one agent's `own`."""
        goals = {goal for each in told for goal in each.goals}
        self._take(told, goals)
        stages = [each.stage for each in self._fleet.starts if each.stage not in self._passed]
        stages = [each for each in stages if self._told_name(each) not in self._served]
        while not goals <= self._source_of.keys():
            told = yield self._links(self._paths_from(stages, goals))
            fresh = [each for each in self._take(told, goals) if self._first_of[each] not in self._served]
            stages = [fact_of(each) for each in fresh if not each.startswith("(")]
            if not (stages or goals <= self._source_of.keys()):
                raise NotRoutable("no chain of services reaches every goal")
            if len(self._first_of) * len(told) > _MAX_QUESTIONS:
                raise NotRoutable("orders can be put down in too many places")
        facts = {name: fact for fact, name in self._names.items()}
        return [[facts.get(each) or fact_of(each) for each in self._stages_to(goal)] for goal in sorted(goals)]

    @cached_property
    def _targets(self) -> Targets:
        return Targets(self._fleet)

    @cached_property
    def _hubs(self) -> Hubs:
        return Hubs(self._fleet, float(self._factor.cost_of_time))

    def _paths_from(self, stages: Sequence[Fact], goals: set[str]) -> Iterable[list[Fact]]:
        """To each public stage that is new and each private goal, through as few private stages as may be."""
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
                yield [*paths[self._hubs.nearest(sources, end) if is_goal else sources[0]], end]

    def _told_name(self, stage: Fact) -> str:
        return self._names.get(stage, "") if self._is_private(stage) else text_of(stage)

    def _name(self, stage: Fact) -> str:
        if self._is_private(stage) and stage not in self._names:
            is_goal = stage in self._private_goals
            self._names[stage] = self._goal_names.pop(0) if is_goal else f"({self._me}) {len(self._names)}"
        return self._told_name(stage)

    def _links(self, paths: Iterable[list[Fact]]) -> pb.Survey:
        """Neither their order nor their numbers depend on private names."""
        in_order = sorted(paths, key=lambda path: [self._told_name(stage) for stage in reversed(path)])
        names = ([self._name(stage) for stage in path] for path in in_order)
        links = dict.fromkeys(link for path in names for link in pairwise(path))
        return pb.Survey(sources=[source for source, _ in links], targets=[target for _, target in links])

    def _take(self, told: Sequence[pb.Survey], goals: set[str]) -> list[str]:
        """Return the stages that are new. An order has one goal, and the first link to a stage counts."""
        require(all(len(each.sources) == len(each.targets) for each in told), "a source without a target")
        fresh = []
        for source, target in dict.fromkeys(
            link for each in told for link in zip(each.sources, each.targets, strict=True)
        ):
            first = self._first_of.setdefault(source, source)
            if target not in self._first_of and not (target in goals and first in self._served):
                self._first_of[target], self._source_of[target] = first, source
                self._served |= {first} if target in goals else set()
                fresh.append(target)
        return sorted(fresh)

    def _stages_to(self, goal: str) -> list[str]:
        stages = [goal]
        while stages[-1] in self._source_of:
            stages.append(self._source_of[stages[-1]])
        return stages[::-1]
