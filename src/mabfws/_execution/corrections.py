"""Where a report and an own step cross.

Peers are told beforehand what a step will change, and to which values. If a report comes while the step is under way,
that may no longer be what it does: it adds to another value, or sets a fact that it was to leave as it was. Only the
step's agent can tell, so it reports the outcome, with the time at which the step ended.
"""

from dataclasses import dataclass

from mabfws._exact import Exact, plain
from mabfws._execution.belief import Belief, Reading
from mabfws._execution.plan_monitor import Trial, Write
from mabfws._plans.interpreter import Key


@dataclass(slots=True)
class _Ended:
    write: Write
    since: int  # a report from before this was outdated when the step began
    time: int
    told: bool | Exact | None  # None if peers think that it leaves the key alone


class Corrections:
    def __init__(self) -> None:
        self._heard: dict[Key, Reading] = {}  # the latest
        self._ended: dict[Key, _Ended] = {}  # the last own step that wrote it

    def on_end(self, trial: Trial, time: int, belief: Belief) -> list[Reading]:
        """Before `belief` takes the step in."""
        forecast = {**trial.effect.facts, **trial.effect.values}
        for key, write in trial.outcome.items():
            since = max(belief.ended.get(key, 0), belief.reported.get(key, 0))
            self._ended[key] = _Ended(write, since, time, forecast.get(key))
        return [found for key in trial.outcome if key in self._heard for found in self._crossing(self._heard[key])]

    def on_report(self, report: Reading) -> list[Reading]:
        if report.time >= self._heard.get(report.key, report).time:
            self._heard[report.key] = report
        return self._crossing(report)

    def on_own_report(self, key: Key) -> None:
        self._ended.pop(key, None)

    def _crossing(self, report: Reading) -> list[Reading]:
        ended = self._ended.get(report.key)
        if not ended or not ended.since <= report.time < ended.time:
            return []
        ended.since = report.time
        real = plain(report.value + ended.write.value) if ended.write.is_sum else ended.write.value
        if real == (report.value if ended.told is None else ended.told) and not report.key[0]:
            return []
        is_news, ended.told = real != ended.told, real
        return [Reading(report.key, real, ended.time)] * is_news
