"""Which failed attempts count against a job. An outage fails one after another, and must be waited out as one."""

import time
from dataclasses import dataclass, field

from mabfws_coordinator.endings import Ending

_HEALTHY_SECONDS = 20  # an attempt that lasts this long had its links: a broken one is noticed within 8 s
_MAX_PAUSES = 3


@dataclass(slots=True)
class FailedAttempts:
    losses: list[str] = field(default_factory=list)  # that count against `max_attempts`
    _in_a_row: int = 0  # failed attempts, in this outage
    _outage: float = 0  # seconds
    _last: float = 0

    def note_progress(self, lasted: float, *, has_done_steps: bool, has_revised: bool, is_link: bool) -> None:
        """Of an attempt that is over. A revision needs only the links to one agent, so it says little of the rest."""
        if has_done_steps or lasted > _HEALTHY_SECONDS or (has_revised and not is_link):
            self._in_a_row = 0
            if has_revised:
                self.losses.clear()
        elif has_revised:
            self._last += lasted

    def note(self, ending: Ending, max_wait: float) -> float:
        """Gives the pause before the next attempt. After an outage's first loss, none counts for `max_wait` seconds."""
        now = time.monotonic()
        self._outage = self._outage + now - self._last if self._in_a_row else 0
        if not self._in_a_row or self._outage >= max_wait:
            self.losses.append(ending.result.message)
        self._in_a_row, self._last = self._in_a_row + 1, now
        return ending.pause * min(self._in_a_row, _MAX_PAUSES)
