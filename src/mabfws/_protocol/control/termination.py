"""Which searches have run dry everywhere (Mattern's four counters).

One wave is not enough, as its reports are from different moments: a state can be counted as received and not as sent,
and so make up for another that is still on its way. Two waves in a row with the same counts rule that out.
"""

from mabfws._protocol.control.scheduler import Wave


class Termination:
    def __init__(self) -> None:
        self._dry: dict[int, list[int]] = {}  # by search: its counts in the last wave, if it was idle and they balanced

    def ended(self, wave: Wave) -> list[int]:
        dry = {
            number: [count for report in reports for count in (report.sent, report.received)]
            for number, reports in enumerate(wave)
            if all(report.idle and not report.restarts for report in reports)
            and not sum(report.sent - report.received for report in reports)
        }
        before, self._dry = self._dry, dry
        return [number for number, counts in dry.items() if before.get(number) == counts]
