"""What an agent's fault means for its job."""

from collections.abc import Callable
from typing import Any

from mabfws._errors import MalformedError, Status
from mabfws._protocol.control.outcome import LOST, NO_PLAN_IN_TURN, Outcome
from mabfws._protocol.transport.mailbox import VERSION, Mailbox, OtherVersionError
from mabfws.v1 import peer_pb2 as pb

_FAULTS = {
    pb.Fault.INTERNAL: (Status.FAILED, "{agent} failed with an internal error"),
    pb.Fault.BAD_MODEL: (Status.BAD_INPUT, "the model of {agent} was refused; its owner has the cause"),
    pb.Fault.UNSUPPORTED_MODEL: (Status.UNSUPPORTED, "the model of {agent} uses an unsupported feature"),
    pb.Fault.MODEL_RAISED: (Status.FAILED, "the model of {agent} raised an exception; its owner has the text"),
    pb.Fault.OUT_OF_MEMORY: (Status.MEMORY_LIMIT, "{agent} ran out of memory"),
    pb.Fault.MALFORMED: (Status.FAILED, "{agent} sent a forged token or a malformed message"),
    pb.Fault.LOST: (Status.FAILED, LOST),
    pb.Fault.SHARE_REFUSED: (Status.BAD_INPUT, "this search discloses more than states, which {agent} does not allow"),
    pb.Fault.COSTS_REFUSED: (Status.BAD_INPUT, "this search discloses costs, which {agent} does not allow"),
    pb.Fault.PLANS_REFUSED: (Status.BAD_INPUT, "this objective discloses draft plans, which {agent} does not allow"),
    pb.Fault.TRADES_REFUSED: (
        Status.BAD_INPUT,
        "pooling orders needs the level trades, which the job or {agent} does not allow: name it with --share trades",
    ),
    pb.Fault.SETTLEMENT_REFUSED: (Status.BAD_INPUT, "this job settles, which {agent} does not allow"),
    pb.Fault.OTHER_KIND_OF_MODEL: (Status.BAD_INPUT, "{agent} has a fleet model, and another agent has none"),
    pb.Fault.DISAGREES: (
        Status.BAD_INPUT,
        "{agent} disagrees with another about a pooled order; its owner is told which",
    ),
    pb.Fault.SETTLES_COMMON: (Status.BAD_INPUT, "settling needs orders that have owners, and {agent} has common ones"),
    pb.Fault.HOPELESS: (Status.UNSOLVABLE, "there is no plan: a goal is out of everyone's reach"),
    pb.Fault.NEEDS_OVERLAP: (Status.EXHAUSTED, NO_PLAN_IN_TURN),
    pb.Fault.CANNOT_OVERLAP: (Status.EXHAUSTED, NO_PLAN_IN_TURN),
    pb.Fault.GARBLED: (Status.FAILED, "the masked lists do not add up: some agent sent a malformed one"),
    pb.Fault.OTHER_VERSION: (
        Status.FAILED,
        f"{{agent}} speaks protocol version {{version}}, and this job needs version {VERSION}; "
        "give every party the same release of mabfws",
    ),
}


def outcome_of(fault: pb.Fault) -> Outcome:
    if fault.reason not in _FAULTS:
        raise MalformedError("a fault that does not exist")
    status, reason = _FAULTS[fault.reason]
    reason = reason.replace("{version}", str(fault.version))
    return Outcome(status, reason=reason, culprit=fault.culprit if "{agent}" in reason else None)


def take_mail(mailbox: Mailbox, sender: int, data: bytes, handle: Callable[[int, str, Any], bool]) -> Outcome | None:
    """Deliver an envelope to a coordinator. Return how the job must end, if that is its sender's fault."""
    mailbox.arrive(sender, data)
    try:
        mailbox.deliver(handle)
    except MalformedError:
        return outcome_of(pb.Fault(reason=pb.Fault.MALFORMED, culprit=mailbox.sender))
    except OtherVersionError as other:
        return outcome_of(pb.Fault(reason=pb.Fault.OTHER_VERSION, culprit=sender, version=other.version))
    return None
