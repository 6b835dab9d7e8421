"""Gives an owner its own steps, and reloads its model."""

import asyncio
from dataclasses import astuple

import grpc

from mabfws._fleet.model import Owner
from mabfws._fleet.stored import fleet_part_from_bytes, is_fleet_part
from mabfws._plans.assemble import own_steps, violated_in
from mabfws._plans.routes import with_routes
from mabfws._plans.stored import part_from_bytes
from mabfws._result import AgentProgress, Result
from mabfws._service import guard, logs
from mabfws._service.convert import load_to_proto, status_from_proto, step_to_proto, with_notes
from mabfws.v1 import agent_pb2, agent_pb2_grpc
from mabfws_agent.modes import OwnerMode
from mabfws_agent.owner_auth import OwnerAuth

_POLLS, _POLL_SECONDS = 20, 0.05  # the client can hear that a job has ended a moment before this agent does


class Steps(agent_pb2_grpc.OwnerServicer):
    def __init__(self, auth: OwnerAuth, mode: OwnerMode) -> None:
        self._auth, self._mode, self._name, self._store = auth, mode, mode.name, mode.store

    async def Reload(self, request: agent_pb2.ReloadRequest, context: guard.Context) -> agent_pb2.Reloaded:
        await self._auth.admit(context)
        try:
            with guard.bad_input_refused():
                await asyncio.to_thread(self._mode.source.reload)
        except guard.Refusal as refusal:
            await guard.refuse(context, guard.Refusal("input", f"the old model is kept: {refusal}", refusal.code))
        logs.info("model-reloaded")
        return agent_pb2.Reloaded()

    async def GetSteps(self, request: agent_pb2.GetStepsRequest, context: guard.Context) -> agent_pb2.OwnSteps:
        await self._auth.admit(context)
        for _ in range(_POLLS):
            if not (stored := self._store.get(request.job)):
                which = f"job {request.job[:64]!r}" if request.job else "job yet"
                await context.abort(grpc.StatusCode.NOT_FOUND, f"the agent {self._name} has no {which}")
            if verdict := stored.verdict:
                break
            await asyncio.sleep(_POLL_SECONDS)
        else:
            await context.abort(grpc.StatusCode.FAILED_PRECONDITION, "the job has not finished")
        if executed := await self._mode.executions.find(stored.job):
            return await self._mode.executions.ending(executed)
        answer = agent_pb2.OwnSteps(job=stored.job, agent=self._name, status=verdict.status)
        if not status_from_proto(verdict.status).has_plan:
            answer.message = with_notes(verdict.message, [stored.note])
            answer.has_fleets = isinstance(self._mode.source.current.model, Owner)
        elif stored.part is None:
            await context.abort(grpc.StatusCode.DATA_LOSS, "the job was solved, but this agent has no part of its plan")
        elif is_fleet_part(stored.part):
            _add_routes(answer, stored.part, verdict)
        else:
            part = part_from_bytes(stored.part)
            steps = own_steps(part, self._name)
            answer.left_out.extend(part.left_out)
            answer.violated.extend(violated_in(part))
            answer.message = verdict.message
            answer.steps.extend(map(step_to_proto, steps))
            answer.load.CopyFrom(load_to_proto(steps))
            answer.cost, answer.lacks_cost, answer.makespan = verdict.cost, verdict.lacks_cost, verdict.makespan
            if verdict.HasField("duration"):
                answer.duration = verdict.duration
        return answer


def _add_routes(answer: agent_pb2.OwnSteps, part: bytes, verdict: agent_pb2.Verdict) -> None:
    own = Result(status_from_proto(verdict.status), agents=(AgentProgress(answer.agent),))
    own = with_routes(own, [fleet_part_from_bytes(part)])
    answer.has_fleets, answer.fleet_part, answer.message = True, part, verdict.message
    answer.cost, answer.lacks_cost, answer.share = verdict.cost, verdict.lacks_cost, verdict.share
    answer.disclosed.extend(verdict.disclosed)
    answer.steps.extend(map(step_to_proto, own.plan))
    answer.left_out.extend(own.left_out)
    answer.load.cost, answer.load.busy = astuple(own.loads[answer.agent])
