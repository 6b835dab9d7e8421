"""The changes that agents have agreed on as a revision began, in the order in which they count."""

from collections.abc import Collection, Mapping

from mabfws._execution.belief import Belief
from mabfws._execution.plan_monitor import PendingStep
from mabfws._plans.interpreter import Key
from mabfws.v1 import coordinator_pb2 as api
from mabfws.v1 import execution_pb2 as pb

LONG_AGO = 1  # the time of what any report outdates

_Dated = tuple[pb.News | api.Change, Collection[int], int]


def changes_in(revised: pb.Entry.Revised) -> list[_Dated]:
    """Each with the steps that count as newer whenever they end, and its time."""
    standing = revised.standing
    changes: list[_Dated] = [(news, news.before, news.time) for news in standing.news]
    changes += [(each, () if standing.paused else standing.under_way, standing.paused) for each in revised.amendments]
    return sorted(changes, key=lambda change: change[2])


def take_in(
    belief: Belief, revised: pb.Entry.Revised, items: Mapping[int, PendingStep], last: Collection[int] = ()
) -> set[Key]:
    """Return what they are about. The `last` steps count as newer than all of them, and so do a lost agent's."""
    keys, lost = set[Key](), [position for position in revised.standing.cleared if position in items]
    for position in lost:
        belief.doubt(position, items[position].actor, items[position].effect)
        keys |= items[position].effect.writes
    for change, before, time in changes_in(revised):
        keys |= belief.take_public(change, {*before, *last, *(lost if time else ())}, time)
    return keys
