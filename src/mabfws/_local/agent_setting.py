"""What an agent of a job on this machine is started with, whatever its kind of model."""

from collections.abc import Callable
from typing import Any

from mabfws._options import Options
from mabfws._protocol.participant import Participant
from mabfws._records import record


@record
class AgentSetting:
    me: int
    count: int
    options: Options
    on_part: Callable[[Any], None]
    transcribe: Callable[[dict[str, Any]], None] | None
    is_simulated: bool


NewAgent = Callable[[Any, AgentSetting], Participant]
"""It gets the agent's own model."""
