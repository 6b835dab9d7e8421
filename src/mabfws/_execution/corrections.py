"""Where a report and an own step cross.

Peers are told beforehand what a step will change, and to which values. If a report comes while the step is under way,
that may no longer be what it does: it adds to another value, or sets a fact that it was to leave as it was. Only the
step's agent can tell, so it reports the outcome, with the time at which the step ended.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from mabfws._exact import Exact, plain
from mabfws._execution.belief import Belief, Reading, words_in
from mabfws._execution.plan_monitor import Trial, Write
from mabfws._grounding.fluents import number_from
from mabfws._plans.interpreter import Key
from mabfws.v1 import execution_pb2 as pb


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

    def forget(self, name: str) -> None:
        self._heard = {key: each for key, each in self._heard.items() if name not in key[1]}
        self._ended = {key: each for key, each in self._ended.items() if name not in key[1]}

    def to_proto(self) -> Iterator[pb.Snapshot.Crossing]:
        for (owner, atom), value, time in self._heard.values():
            yield pb.Snapshot.Crossing(atom=" ".join(atom), is_own=bool(owner), value=str(value), time=time)
        for (owner, atom), each in self._ended.items():
            told = None if each.told is None else str(each.told)
            record = pb.Snapshot.Crossing(atom=" ".join(atom), is_own=bool(owner), is_step=True, told=told)
            record.value, record.is_sum = str(each.write.value), each.write.is_sum
            record.since, record.time = each.since, each.time
            yield record

    def restore(self, records: Iterable[pb.Snapshot.Crossing], agent: str) -> None:
        for each in records:
            key, value = (agent * each.is_own, words_in(each.atom)), _value_from(each.value)
            if each.is_step:
                told = _value_from(each.told) if each.HasField("told") else None
                self._ended[key] = _Ended(Write(value, each.is_sum), each.since, each.time, told)
            else:
                self._heard[key] = Reading(key, value, each.time)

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


def _value_from(text: str) -> bool | Exact:
    return text == "True" if text in ("True", "False") else number_from(text)
