"""One agent's timeline searches, and their messages.

The coordinator cuts the work into *attempts*. Some go on with search 0, which lasts for the whole job. In the others
search 1 starts anew, in another style and often from a part of the best plan.

A timeline that some agents have yet to observe goes round the ring. So does the empty one with which a search starts,
as each agent must add what it owes.
"""

from random import Random
from typing import Any

from mabfws._grounding.timeline_task import Role
from mabfws._plans.part import PreviousPlan
from mabfws._privacy.clauses import STAMPS
from mabfws._privacy.policy import COORDINATOR, LEADER, Policy
from mabfws._privacy.tokens import make_sealer
from mabfws._protocol.control.attempts import NO_PLAN_TO_SETTLE_FOR, search_of
from mabfws._protocol.startup.rounds import StartupResult
from mabfws._protocol.timeline.replay import OldPlan, Replay, positions_to_keep, timed_blocks, to_repair
from mabfws._protocol.timeline.styles import first_style, later_style
from mabfws._protocol.transport.mailbox import Mailbox, require
from mabfws._search.timeline import TimedRelaxation, TimedTask, TimelineCodec, Timelines, TimelineSearch
from mabfws.v1 import peer_pb2 as pb

_TURN = 1_500_000  # work
_MAX_BATCH_BYTES = 1 << 21
_MAX_ATTEMPTS_AHEAD = 2


class Attempt:
    """One search, with its timelines and their traffic."""

    def __init__(self, tree: Timelines, search: TimelineSearch, codec: TimelineCodec, replay: Replay | None) -> None:
        self.tree, self.search, self.codec, self.replay = tree, search, codec, replay
        self.sent = self.received = 0


class TimelinePlanning:
    def __init__(self, mailbox: Mailbox, policy: Policy, startup: StartupResult, restart: pb.Restart) -> None:
        timeline, options = startup.task.timeline, policy.options
        assert timeline
        self.epoch = restart.epoch
        self.missed_deadlines: tuple[str, ...] = ()  # as of the last report, while there is no plan
        self.is_repaired: bool | None = None  # in a repair: whether this attempt starts from the old plan
        self._mailbox, self._policy, self._startup = mailbox, policy, startup
        self._first_attempt = self._attempt = restart.attempt
        self._timed = TimedTask(startup.compiled, timeline, mailbox.agents == 1)
        self._timed.load(timeline, [len(block.costs) for block in startup.task.blocks])
        self._is_timed = timeline.time_weight is not None
        for_makespan = self._is_timed and options.objective == "makespan"
        self._weights = (0.0, 1.0) if for_makespan else (1.0, float(timeline.time_weight or 0))
        self._tells_costs = policy.tells_costs or mailbox.agents == 1
        self._has_options = any(rule.weight for rule in timeline.rules) or timeline.can_gain or bool(timeline.tallies)
        self._has_splits = bool(restart.splits) and any(
            timed.role is Role.START and some for some, timed in timed_blocks(startup.task)
        )
        self._relaxation = TimedRelaxation(self._new_tree(), startup.relaxed)
        self._style = first_style(options.seed, self._is_timed, self._has_options, options.best_effort)
        self.broken_constraints = tuple(timeline.rules[place].text for place in self._new_tree().broken_at_first())
        if not self._tells_costs:
            self._relaxation.give_up_dear_preferences(self._new_tree(), self._style)
        self._searches: dict[int, Attempt] = {}
        self._best: OldPlan | None = None
        self._bound: int | None = None
        self._past = pb.Counters(novelty=[0, 0, 0], messages_to=[0] * mailbox.agents)  # and of searches given up
        self._past_work = 0
        self._begin_attempt(startup.previous_plan)

    def _new_tree(self) -> Timelines:
        return Timelines(self._timed, self._mailbox.me, self._mailbox.agents, self._tells_costs, *self._weights)

    @property
    def _focus(self) -> int:
        return 1 if self.is_repaired else search_of(self._attempt - self._first_attempt)

    def _begin_attempt(self, previous_plan: PreviousPlan | None = None) -> None:
        self.is_repaired = True if previous_plan else self.is_repaired and False
        if given_up := self._searches.pop(1, None):
            _count(given_up.search, self._past)
            self._past_work += given_up.search.work
        if self._focus in self._searches:
            return
        random, style, replay = Random(f"{self._policy.options.seed} {self._attempt}"), self._style, None
        if previous_plan:
            old = to_repair(self._startup.task, previous_plan, self._mailbox.me)
            replay = Replay(old, range(len(old.actors)), self._mailbox.me)
        elif self._focus:
            style = later_style(style, random, self._best is not None)
            replay = self._best and Replay(self._best, positions_to_keep(self._best.actors, random), self._mailbox.me)
        tree, tokens = self._new_tree(), self._startup.tokens
        search = TimelineSearch(tree, tokens, self._relaxation, style)
        codec = TimelineCodec(tree, tokens, make_sealer(), self._policy.allows(STAMPS))
        self._searches[self._focus] = Attempt(tree, search, codec, replay)
        if self._bound is not None:
            search.tighten(self._bound)
        if self._mailbox.me == (LEADER if not self._focus else random.randrange(self._mailbox.agents)):
            self._pass_on(self._focus, tree.observed(0), 0)

    @property
    def trees(self) -> list[Timelines]:
        return [attempt.tree for attempt in self._searches.values()]

    def search(self, number: int) -> Attempt:
        require(number in self._searches, "a search that does not exist")
        return self._searches[number]

    def _pass_on(self, number: int, node: int, run: int) -> None:
        """The timeline with which a search starts, from this run of its replay on."""
        attempt, me = self._searches[number], self._mailbox.me
        actors = attempt.replay.actors if attempt.replay else ()
        if run == 0 and attempt.tree.unseen(node):
            self._send(number, [(me + 1) % self._mailbox.agents], [node], run)
            return
        if attempt.replay and run < len(actors) and actors[run] == me:
            node, run = attempt.replay.take_run(attempt.tree, node, run)
        if run < len(actors) and not attempt.tree.unseen(node):
            self._send(number, [actors[run]], [node], run)
        else:
            attempt.search.adopt(node)

    def _send(self, number: int, peers: list[int], nodes: list[int], run: int | None = None) -> None:
        attempt = self._searches[number]
        timelines = [pb.Timeline(**attempt.codec.pack(node)) for node in nodes]
        timelines.sort(key=lambda each: (each.public, each.end, each.stamps))  # their order tells of private steps
        count = 1 + _MAX_BATCH_BYTES // max((each.ByteSize() for each in timelines), default=1)
        for first in range(0, len(timelines), count):
            batch = pb.Timelines(
                lane=number, attempt=self._attempt, timelines=timelines[first : first + count], run=run
            )
            for peer in peers:
                self._mailbox.send(peer, timelines=batch)
                attempt.sent += len(batch.timelines)
                self._past.messages_to[peer] += len(batch.timelines)

    def on_timelines(self, sender: int, batch: pb.Timelines) -> bool:
        """Return False if they have overtaken the coordinator's word."""
        if batch.attempt > self._attempt:
            require(batch.attempt <= self._attempt + _MAX_ATTEMPTS_AHEAD, "timelines of a much later attempt")
            return False
        if batch.lane and batch.attempt < self._attempt:
            return True
        attempt = self.search(batch.lane)
        attempt.received += len(batch.timelines)
        for timeline in batch.timelines:
            node = attempt.codec.unpack(timeline, sender)
            if batch.HasField("run"):
                self._pass_on(batch.lane, attempt.tree.observed(node), batch.run)
            elif timeline.unseen:
                attempt.search.adopt(attempt.tree.observed(node))
            else:
                attempt.search.receive(node)
        return True

    def on_resume(self, resume: pb.Resume) -> None:
        self.epoch = resume.epoch
        if not resume.goes_on:
            self._attempt += 1
            self._begin_attempt()

    def take_plan(self, plan: OldPlan, value: int) -> None:
        """The best so far."""
        self._best, self._bound = plan, value
        for attempt in self._searches.values():
            attempt.search.tighten(value)

    @property
    def can_step(self) -> bool:
        return self._searches[self._focus].search.can_step

    @property
    def work(self) -> int:
        return self._past_work + sum(attempt.search.work for attempt in self._searches.values())

    def step(self) -> None:
        if self.can_step:
            self._searches[self._focus].search.step(_TURN)
            if not self.can_step and self._mailbox.agents == 1:
                self._mailbox.send(COORDINATOR, nudge=pb.Nudge())
        self.flush()

    def flush(self) -> None:
        following = [(self._mailbox.me + 1) % self._mailbox.agents]
        for number, attempt in self._searches.items():
            if nodes := attempt.search.take_outbox():
                self._send(number, following, [node for node in nodes if attempt.tree.unseen(node)])
                self._send(number, self._mailbox.peers, [node for node in nodes if not attempt.tree.unseen(node)])

    def goal(self) -> tuple[int, int] | None:
        """The search and node of the best plan that it holds."""
        held = ((n, each, each.search.goal) for n, each in self._searches.items())
        found = [(each.tree.value_of(goal), n, goal) for n, each, goal in held if goal is not None]
        return min(found)[1:] if found else None

    @property
    def has_plan(self) -> bool:
        """One that the coordinator should hear of at once. It asks for any other once the search stalls."""
        return self._bound is None and not self._has_options and self.goal() is not None

    def nearest(self) -> tuple[int, int, int]:
        """The rank, search and node of the timeline that is best to settle for."""
        held = ((n, each.search) for n, each in self._searches.items() if each.search.nearest >= 0)
        return min(((3 * s.nearest_goals, n, s.nearest) for n, s in held), default=(NO_PLAN_TO_SETTLE_FOR, 0, 0))

    def _most_missed(self) -> tuple[str, ...]:
        """Those that steps of search 0 were always too late for; or else most often."""
        missed = self._searches[0].search.missed if 0 in self._searches else ()
        named = [(*each, text) for each, text in zip(missed, self._timed.deadlines, strict=False) if each[0] and text]
        named = [each for each in named if not each[1]] or named
        most = max(named, default=(0,))[0]
        return tuple(sorted({text for count, _, text in named if count >= most / 2}))

    def report(self, report: pb.Report) -> None:
        counters, searches = report.counters, [attempt.search for attempt in self._searches.values()]
        self.missed_deadlines = self._most_missed() if self._bound is None else ()
        counters.MergeFrom(self._past)
        counters.tokens = self._startup.tokens.made
        for search in searches:
            _count(search, counters)
            counters.open_states += search.open_states
            counters.stored_states += search.stored_states
        if seen := [search.fewest_goals for search in searches if search.expanded]:
            counters.goals_left = min(seen)
        if self._policy.options.best_effort:
            report.nearest = self.nearest()[0]
        report.has_timeline, report.is_timed, report.has_options = True, self._is_timed, self._has_options
        report.has_splits = self._has_splits
        report.has_overflowed = self._startup.compiled.has_overflowed
        report.memory = sum(search.memory for search in searches) + self._startup.tokens.memory
        report.lanes.add(**self._state_of(self._searches[self._focus]))

    def _state_of(self, attempt: Attempt) -> dict[str, Any]:
        search, has_plan = attempt.search, self.goal() is not None
        return {
            "share": 1,
            "complete": not self._focus and self._timed.is_exact,
            "restarts": bool(self._focus),
            "mends": self.is_repaired is not None,
            "has_plan": has_plan,
            "idle": not (search.can_step or has_plan),
            "sent": attempt.sent,
            "received": attempt.received,
            "gains": search.gains,
            "goals_left": search.fewest_goals if search.expanded else None,
        }


def _count(search: TimelineSearch, counters: pb.Counters) -> None:
    counters.expanded += search.expanded
    counters.generated += search.generated
    for level, count in enumerate(search.by_novelty):
        counters.novelty[level] += count
