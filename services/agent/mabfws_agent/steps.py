"""Gives an owner its own steps."""

import asyncio
from collections.abc import Collection

import grpc

from mabfws._plans.assemble import own_steps
from mabfws._plans.stored import part_from_bytes
from mabfws._privacy.identity import Identity
from mabfws._service import guard
from mabfws._service.convert import load_to_proto, step_to_proto, with_notes
from mabfws.v1 import agent_pb2, agent_pb2_grpc, coordinator_pb2
from mabfws_agent.ledger import Ledger

_POLLS, _POLL_SECONDS = 20, 0.05  # the client can hear that a job has ended a moment before this agent does


class Steps(agent_pb2_grpc.OwnerServicer):
    def __init__(self, name: str, ledger: Ledger, owners: Collection[Identity] | None) -> None:
        """`owners` is None in plain text, where nobody has an identity."""
        self._name, self._ledger, self._owners = name, ledger, owners

    async def GetSteps(self, request: agent_pb2.GetStepsRequest, context: guard.Context) -> agent_pb2.OwnSteps:
        if self._owners is not None and guard.identity_of(context) not in self._owners:
            await guard.refuse(context, guard.Refusal("identity", f"only the owner of {self._name} may read its steps"))
        for _ in range(_POLLS):
            if not (page := self._ledger.page(request.job)):
                which = f"job {request.job[:64]!r}" if request.job else "job yet"
                await context.abort(grpc.StatusCode.NOT_FOUND, f"the agent {self._name} has no {which}")
            if verdict := page.verdict:
                break
            await asyncio.sleep(_POLL_SECONDS)
        else:
            await context.abort(grpc.StatusCode.FAILED_PRECONDITION, "the job has not finished")
        answer = agent_pb2.OwnSteps(job=page.job, agent=self._name, status=verdict.status)
        if verdict.status != coordinator_pb2.STATUS_SOLVED:
            answer.message = with_notes(verdict.message, [page.note])
        elif page.part is None:
            await context.abort(grpc.StatusCode.DATA_LOSS, "the job was solved, but this agent has no part of its plan")
        else:
            steps = own_steps(part_from_bytes(page.part), self._name)
            answer.steps.extend(map(step_to_proto, steps))
            answer.load.CopyFrom(load_to_proto(steps))
            answer.cost, answer.makespan = verdict.cost, verdict.makespan
            if verdict.HasField("duration"):
                answer.duration = verdict.duration
        return answer
