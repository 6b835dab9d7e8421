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

    def renew(self) -> None:
        """A message keeps the memory of every value that it has ever had, so one that changes all day is replaced."""
        old, self.job = self.job, coordinator_pb2.Job()
        self.job.CopyFrom(old)

    def party(self, agent: str) -> coordinator_pb2.Execution.Party:
        """A blank one, unless the job is carried out with this agent."""
        job = self.job
        if not job.HasField("execution") or agent not in job.agents:
            return coordinator_pb2.Execution.Party()
        return job.execution.agents[list(job.agents).index(agent)]

    def is_out(self, agent: str) -> bool:
        return self.party(agent).is_out

    def may_join(self, agent: str) -> bool:
        party = self.party(agent)
        return party.is_out and (party.was_lost or party.is_admitted)
