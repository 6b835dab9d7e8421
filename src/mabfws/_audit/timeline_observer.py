"""What a curious agent makes of the timelines on its own links: which follows from which, and what their times tell."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Reversible, Sequence
from itertools import islice
from operator import ne
from typing import NamedTuple

from mabfws._audit.recording import SentMessage, search_in
from mabfws._grounding.task import Layout
from mabfws._grounding.timeline_task import TICKS
from mabfws._protocol.transcript.timelines import GAP, SentTimeline, timeline_in

_GRAIN = TICKS // 100  # to which a guess is rounded, so that a gap or two in it do not count
_MAX_PARENTS = 400  # the latest that fit are tried
_ROUND = TICKS // 10  # most times that people write are multiples of this


class _Seen(NamedTuple):
    sender: int
    search: tuple[int, int]
    timeline: SentTimeline


class _Step(NamedTuple):
    """The last step behind a timeline, as far as that shows it."""

    effect: int  # the public facts that differ from before
    first: int  # this and the next are the earliest and the latest of the times that it adds
    last: int
    own_free: int  # from when the agent's earlier steps let it go on
    public_free: int  # and from when the public facts do

    @property
    def shows_start(self) -> bool:
        """If only one time shows, it is taken for the end."""
        return self.first < self.last

    @property
    def lead(self) -> int:
        """What hidden steps, or a wait, take before the first time that shows."""
        return self.first - self.own_free


def rounded(time: int) -> int:
    return (time + _GRAIN // 2) // _GRAIN * _GRAIN


class TimelineObserver:
    def __init__(self, layout: Layout, mail: Sequence[SentMessage], has_costs: bool) -> None:
        self._layout, self._mail, self._has_costs = layout, mail, has_costs
        self.seen = [
            _Seen(sender, search_in(envelope.timelines), timeline_in(message, layout, has_costs))
            for sender, _, envelope in mail
            for message in envelope.timelines.timelines
        ]
        self._by_handle = {seen.timeline.handles[seen.sender]: seen.timeline for seen in self.seen}

    def lineage(self, victim: int) -> list[tuple[SentTimeline | None, SentTimeline]]:
        """Each timeline from the victim, with a guess at its parent: that has all others' handles, and is near."""
        families: defaultdict[object, dict[int, SentTimeline]] = defaultdict(dict)
        pairs, waiting = [], list[_Seen]()  # a batch is sorted, so a parent may come after its child
        for seen in [*self.seen, None]:
            if waiting and (not seen or seen[:2] != waiting[0][:2]):
                pairs += [(_parent(families[_family_of(w, victim)].values(), w.timeline), w.timeline) for w in waiting]
                waiting = []
            if seen:
                families[_family_of(seen, victim)][seen.timeline.handles[victim]] = seen.timeline
                waiting += [seen] * (seen.sender == victim)
        return [(None if self._is_passed_on(child) else parent, child) for parent, child in pairs]

    def _is_passed_on(self, timeline: SentTimeline) -> bool:
        """Its sender has only observed it."""
        root = self._root_of(timeline)
        return bool(root and _outward(root) == _outward(timeline))

    def _steps(self, victim: int) -> Iterator[_Step]:
        pairs = {timeline.handles[victim]: (parent, timeline) for parent, timeline in self.lineage(victim) if parent}
        added = {handle: _new_times(*pair) for handle, pair in pairs.items()}
        for handle, (parent, timeline) in pairs.items():
            earlier, tried = parent.handles[victim], {handle}
            while earlier in pairs and not added[earlier] and earlier not in tried:
                tried.add(earlier)
                earlier = pairs[earlier][0].handles[victim]
            if times := added[handle]:
                effect, own = parent.state.public ^ timeline.state.public, added.get(earlier, ())
                yield _Step(effect, min(times), max(times), _after(own), _after(_waited_for(parent, timeline)))

    def times(self, victim: int) -> tuple[set[int], set[int]]:
        """Guesses at the durations of the victim's steps, and at the times of its timed literals."""
        if not (steps := set(self._steps(victim))):
            return set(), set()
        earliest = min(steps, key=lambda step: step.first)
        waits = _waits(steps)
        leads = [step for step in steps - waits if step.own_free and step.first > step.public_free]
        durations = {step.last - step.first for step in steps}
        durations.update(step.lead for step in leads if _gaps(step.lead) == step.shows_start)
        for step in (each for each in steps - waits if not each.shows_start):
            durations.update(time for time in [step.first - max(step.own_free, step.public_free)] if not _gaps(time))
        # A shift begins no later than the first of all its steps, and ends no earlier than the last.
        moments = {_opening(step, leads) for step in (earliest, *waits)} | {max(step.last for step in steps)}
        moments.update(s.first for s in steps if not (s.effect or s.shows_start or _gaps(s.first)))  # it is no step
        return set(map(rounded, durations)) - {0}, set(map(rounded, moments)) - {0}

    def plan_cost(self, victim: int, plan: int) -> int | None:
        """Where costs are told: what the victim adds to them, on the way to the plan's last timeline."""
        order = next((envelope.order for _, _, envelope in self._mail if envelope.order.plan == plan), None)
        if not (self._has_costs and order and order.HasField("timeline")):
            return None
        timeline, added = timeline_in(order.timeline, self._layout, True), 0
        while all(timeline.handles) and (root := self._root_of(timeline)):
            if root.handles[victim] != timeline.handles[victim]:
                added += (timeline.state.cost or 0) - (root.state.cost or 0)
            timeline = root
        return None if timeline.state.cost else added

    def _root_of(self, timeline: SentTimeline) -> SentTimeline | None:
        """The one that its maker got from another agent. Their handles differ only in the maker's."""
        earlier = (self._by_handle[handle] for handle in timeline.handles if handle in self._by_handle)
        return next((each for each in earlier if sum(map(ne, each.handles, timeline.handles)) == 1), None)


def _outward(timeline: SentTimeline) -> object:
    return timeline.state._replace(tokens=()), timeline.end, timeline.latest, timeline.stamps


def _family_of(seen: _Seen, maker: int) -> object:
    return seen.search, seen.timeline.handles[:maker] + seen.timeline.handles[maker + 1 :]


def _parent(family: Reversible[SentTimeline], child: SentTimeline) -> SentTimeline | None:
    def precedes(other: SentTimeline) -> bool:
        if other.handles == child.handles or other.end > child.end or (other.latest or 0) > (child.latest or 0):
            return False
        return all(time <= child.stamps.get(use, -1) for use, time in other.stamps.items())

    def distance(other: SentTimeline) -> tuple[int, ...]:
        differing, stamps = other.state.public ^ child.state.public, child.stamps.items() - other.stamps.items()
        added = (child.state.cost or 0) - (other.state.cost or 0)
        is_same = not differing and other.state.values == child.state.values
        return is_same, added < 0, len(stamps), differing.bit_count(), -other.end, -(other.latest or 0), added

    return min(filter(precedes, islice(reversed(family), _MAX_PARENTS)), key=distance, default=None)


def _new_times(parent: SentTimeline, child: SentTimeline) -> set[int]:
    times = [time for _, time in child.stamps.items() - parent.stamps.items()]
    others = [hold.until for hold in {*child.holds} - {*parent.holds}]
    others += (new for old, new in ((parent.end, child.end), (parent.latest, child.latest)) if new != old)
    return {time for time in (*times, *others) if time is not None}


def _waited_for(parent: SentTimeline, child: SentTimeline) -> list[int]:
    """Without stamps, a public step waits for all that came before."""
    if parent.latest is not None:
        return [parent.latest]
    used = {fact for (fact, _), _ in child.stamps.items() - parent.stamps.items()}
    return [time for (fact, _), time in parent.stamps.items() if fact in used]


def _after(times: Iterable[int]) -> int:
    return max((time + GAP for time in times), default=0)


def _gaps(time: int) -> int:
    """How many it has beyond a round time, which is how many steps it spans. Too few give a negative number."""
    return ((time + _ROUND // 2) % _ROUND - _ROUND // 2) // GAP


def _waits(steps: set[_Step]) -> set[_Step]:
    """Those that nothing in sight held up, yet that come at one time after different steps, or with too few gaps."""
    late = [step for step in steps if step.first > max(step.own_free, step.public_free)]
    frees: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
    for step in late:
        frees[step.effect, step.first].add(rounded(step.own_free))
    return {step for step in late if len(frees[step.effect, step.first]) > 1 or _gaps(step.lead) < step.shows_start}


def _opening(wait: _Step, leads: Iterable[_Step]) -> int:
    """Hidden steps may lie between the wait and the first time that shows. Guess them from as many elsewhere."""
    alike = (s for s in leads if (s.shows_start, _gaps(s.lead)) == (wait.shows_start, _gaps(wait.first)))
    nearest = min(alike, key=lambda step: (step.effect != wait.effect, step.lead), default=None)
    return wait.first - (nearest.lead if nearest and nearest.lead < wait.first else 0)
