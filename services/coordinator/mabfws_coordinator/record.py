"""A job, with all that the coordinator keeps beside it."""

from dataclasses import dataclass

from mabfws.v1 import coordinator_pb2
from mabfws_coordinator.incumbent import Incumbent


@dataclass(slots=True)
class Record:
    client: str
    job: coordinator_pb2.Job
    pool_key: bytes = b""  # for which a sealed job's factors are sealed
    doubt: str = ""  # why a plain job's factors may lack a plan that its task has
    incumbent: Incumbent | None = None  # goes with `job.plan`

    @property
    def is_under_way(self) -> bool:
        """Whether it is being carried out, and has its first plan."""
        return bool(self.job.execution.revision)

    @property
    def steps_done(self) -> int:
        return sum(party.headway.done for party in self.job.execution.agents)

    def is_out(self, agent: str) -> bool:
        job = self.job
        if not job.HasField("execution") or agent not in job.agents:
            return False
        return job.execution.agents[list(job.agents).index(agent)].is_out
