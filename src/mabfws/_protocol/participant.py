"""What any agent does with its mail and failures. Messages go in by `mailbox.arrive`, and out by its `outbox`."""

from typing import Any

from mabfws._errors import (
    DisagreementError,
    GarbledError,
    InputError,
    MabfwsError,
    MalformedError,
    ModelError,
    UnsupportedError,
)
from mabfws._privacy.clauses import Level
from mabfws._privacy.policy import COORDINATOR, Policy, RefusedError
from mabfws._protocol.transport.mailbox import Mailbox, OtherVersionError
from mabfws.v1 import peer_pb2 as pb

_REFUSALS = {
    Level.COSTS: pb.Fault.COSTS_REFUSED,
    Level.TRADES: pb.Fault.TRADES_REFUSED,
    Level.PLANS: pb.Fault.PLANS_REFUSED,
    Level.SETTLEMENT: pb.Fault.SETTLEMENT_REFUSED,
}
_REASONS = (
    (MemoryError, pb.Fault.OUT_OF_MEMORY),
    (ModelError, pb.Fault.MODEL_RAISED),
    (GarbledError, pb.Fault.GARBLED),
    (DisagreementError, pb.Fault.DISAGREES),
    (InputError, pb.Fault.BAD_MODEL),
    (UnsupportedError, pb.Fault.UNSUPPORTED_MODEL),
)


class Participant:
    def __init__(self, mailbox: Mailbox, policy: Policy) -> None:
        self.mailbox = mailbox
        self.policy = policy
        self.ending: pb.Stop | None = None  # how the coordinator ended the job
        self.failure: MabfwsError | None = None  # may name private things: for the owner only
        self.stranger: tuple[int, int] | None = None  # who greeted it with another version, and that version
        self._faulted = False

    @property
    def stopped(self) -> bool:
        return self.ending is not None

    @property
    def work(self) -> int:
        raise NotImplementedError

    @property
    def unreachable_goals(self) -> tuple[str, ...]:
        raise NotImplementedError

    @property
    def missing_values(self) -> tuple[str, ...]:
        raise NotImplementedError

    @property
    def missed_deadlines(self) -> tuple[str, ...]:
        """Those that its steps have most often been too late for. Like the last two, they are for its owner only."""
        return ()

    def counters(self) -> pb.Counters:
        """As last reported to the coordinator."""
        raise NotImplementedError

    @property
    def _has_work(self) -> bool:
        raise NotImplementedError

    def _step(self) -> None:
        raise NotImplementedError

    def _take(self, sender: int, kind: str, body: Any) -> bool:
        """Return False for a message that has overtaken one that it depends on."""
        raise NotImplementedError

    @property
    def is_busy(self) -> bool:
        """Whether `step` has anything to do. If not, only a message changes that."""
        return not self.stopped and (self.mailbox.has_mail or (not self._faulted and self._has_work))

    def step(self) -> None:
        """Read the mail, then work for a short while. A failure is reported to the coordinator, never raised."""
        try:
            self._step()
        except MalformedError as error:
            self.fault(pb.Fault.MALFORMED, self.mailbox.sender if error.culprit is None else error.culprit)
        except OtherVersionError as other:
            self.stranger = self.stranger or (self.mailbox.sender, other.version)
            self.fault(pb.Fault.OTHER_VERSION, self.mailbox.sender, other.version)
        except RefusedError as refusal:
            self.failure = refusal
            self.fault(_REFUSALS.get(refusal.level, pb.Fault.SHARE_REFUSED), self.mailbox.me)
        except Exception as error:
            self.failure = error if isinstance(error, MabfwsError) else MabfwsError(f"{type(error).__name__}: {error}")
            if self.failure is not error:
                self.failure.__cause__ = error
            reason = next((reason for kind, reason in _REASONS if isinstance(error, kind)), pb.Fault.INTERNAL)
            self.fault(reason, self.mailbox.me)

    def fault(self, reason: "pb.Fault.Reason", culprit: int, version: int = 0) -> None:
        """Give up, and wait for the coordinator to end the job."""
        if not self._faulted and not self.stopped:
            self._faulted = True
            fault = pb.Fault(reason=reason, culprit=max(culprit, 0), version=version, report=self._last_report(reason))
            self.mailbox.send(COORDINATOR, fault=fault)

    def _last_report(self, reason: "pb.Fault.Reason") -> pb.Report | None:
        """What it has disclosed, as the job may end before the next probe."""
        return None

    def _handle(self, sender: int, kind: str, body: Any) -> bool:
        if kind == "stop" and sender == COORDINATOR:
            self.ending = body
        return self.stopped or self._faulted or self._take(sender, kind, body)
