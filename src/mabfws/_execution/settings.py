"""What a job that is to be carried out is submitted with."""

from mabfws._errors import InputError
from mabfws._execution.terms import check_time
from mabfws.v1 import coordinator_pb2 as api

_UNITS = 1e-6, 1e9  # seconds


def first_record(linger: float, drives_clock: bool, time_unit: float, start: float, agents: int = 0) -> api.Execution:
    if not linger >= 0:
        raise InputError(f"linger must be a number of seconds, not {linger}")
    if not _UNITS[0] <= time_unit <= _UNITS[1]:
        raise InputError(f"the time unit is a number of seconds from {_UNITS[0]:g} to {_UNITS[1]:g}, not {time_unit}")
    if drives_clock and time_unit != 1:
        raise InputError("a clock that is driven has no time unit")
    check_time(start, "the start")
    clock = api.Execution.Clock(is_driven=drives_clock, unit=time_unit, now=start)
    return api.Execution(linger=linger, expects_orders=linger > 0, clock=clock, agents=[{}] * agents)
