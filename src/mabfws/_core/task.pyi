from mabfws._grounding.task import GroundTask

class Task:
    has_overflowed: bool
    def __init__(self, ground: GroundTask, prune: bool = False) -> None: ...

class Relaxation:
    def __init__(self, task: Task) -> None: ...
