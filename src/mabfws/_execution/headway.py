"""What an agent tells the coordinator of its progress."""

from mabfws._execution.state import ExecutionState
from mabfws.v1 import coordinator_pb2 as api


def needs_revision(state: ExecutionState, is_partial: bool) -> bool:
    is_idle = not (state.under_way or state.announced)
    if state.is_halted or state.lacks_steps or (state.leaves and is_idle and not state.has_left):
        return True
    # A goal that was left out may now be in reach. Values change with every step, so those wait for the last.
    unblocking = (each.may_unblock_goals or (each.has_private and not state.pending) for each in state.amendments)
    return any(each.needs_revision or each.withdrawn for each in state.amendments) or (is_partial and any(unblocking))


def headway_of(state: ExecutionState, wants_revision: bool) -> api.Headway:
    left = sum(bool(item.step) for item in state.pending.values()) if state.is_broken else len(state.trials)
    may_act = state.under_way if state.leaves else left or any(state.routes.values())
    owed = state.belief.goals if may_act else state.owed(True)
    return api.Headway(
        revision=state.revision,
        done=state.steps_done,
        failed=state.failures,
        under_way=sorted(state.under_way),
        left=left,
        wants_revision=wants_revision,
        wants_more=not state.is_broken and (state.lacks_steps or any(news.goals for news in state.news)),
        owes=bool(owed) or any(news.goals for news in state.news),
    )
