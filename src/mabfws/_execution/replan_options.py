"""The options of each planning in a job that is being carried out."""

from dataclasses import replace

from mabfws._options import Options
from mabfws.v1 import coordinator_pb2 as api

PLANNING_SECONDS = 60  # where the job names no time limit
_SECONDS_TO_APPEND = 5


def options_for(way: int, options: Options) -> Options:
    """Steps wait while agents plan, so only the first plan is improved."""
    limit = options.time_limit or PLANNING_SECONDS
    if way == api.WAY_FIRST:
        return replace(options, time_limit=limit)
    limit = min(limit, _SECONDS_TO_APPEND) if way == api.WAY_APPEND else limit
    return replace(options, time_limit=limit, optimize=False, objective="cost", best_effort=way == api.WAY_MEND)
