"""Why a plan is not valid."""

from mabfws._errors import MabfwsError


class InvalidPlan(MabfwsError):
    """The plan is readable, but does not solve the task."""

    def __init__(self, message: str, position: int | None = None) -> None:
        super().__init__(message)
        self.position = position  # of the faulty step, from 0; None if a goal is not met
