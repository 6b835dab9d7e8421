"""This agent's share of one attempt at a job."""

import asyncio
import gc
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from mabfws._errors import MabfwsError, Status
from mabfws._execution.agent import ExecutingAgent
from mabfws._fleet.model import Owner
from mabfws._fleet.stored import fleet_part_from_bytes, fleet_part_to_bytes
from mabfws._net.agent import run_agent
from mabfws._net.peers import PeerService
from mabfws._plans.part import Part
from mabfws._plans.stored import part_to_bytes
from mabfws._privacy.credentials import Credentials
from mabfws._privacy.policy import COORDINATOR, Policy
from mabfws._privacy.transcript_file import TranscriptFile
from mabfws._protocol.agent import Agent
from mabfws._protocol.participant import Participant
from mabfws._protocol.routed.agent import RoutingAgent
from mabfws._protocol.trading.agent import TradingAgent
from mabfws._protocol.transcript.transcriber import Entry, Transcriber, transcribe_execution, transcribe_trades
from mabfws._protocol.transport.mailbox import VERSION, Mailbox
from mabfws._protocol.transport.wire import options_from_proto
from mabfws._routes import FleetPart
from mabfws._service import logs
from mabfws._service.convert import status_to_proto
from mabfws._service.guard import Refusal
from mabfws._service.keyring import Keyring
from mabfws._service.order_metrics import OrderMeter
from mabfws.v1 import agent_pb2
from mabfws_agent import memory, metrics
from mabfws_agent.attempt_peers import AttemptPeers
from mabfws_agent.channel_cache import ChannelCache
from mabfws_agent.disk import Disk
from mabfws_agent.executions import OpenExecution
from mabfws_agent.modes import AgentMode, AttemptInput, PlanLostError, UnsuitedError
from mabfws_agent.stuck import await_or_exit

_WATCH_SECONDS = 0.1
_YOUNG_SECONDS = 0.1  # a small job is over by then, and all its steps are brief
_STUCK_SECONDS = 60
_LARGE_MB = 16  # growth after which memory is worth giving back


@dataclass(frozen=True, slots=True)
class AgentContext:
    """What every attempt in this process uses."""

    mode: AgentMode
    peers: PeerService
    keyring: Keyring | None
    memory_limit: int | None
    transcript: TranscriptFile | None
    disk: Disk
    channels: ChannelCache = field(default_factory=ChannelCache)

    @property
    def credentials(self) -> Credentials | None:
        return self.keyring.current if self.keyring else None

    def transcribe(self, entry: Entry, names: Sequence[str] = ()) -> None:
        assert self.transcript
        with self.disk.writing():
            self.transcript.write(entry, names)


class AgentAttempt:
    def __init__(
        self,
        context: AgentContext,
        attempt: str,
        assignment: agent_pb2.Assignment,
        send: Callable[[agent_pb2.FromAgent], None],
    ) -> None:
        self.id = attempt
        self.inbox: asyncio.Queue[bytes] = asyncio.Queue()
        self.may_start = asyncio.Event()
        self.left = asyncio.Event()  # the thread may still be busy; `task` ends when it is not
        self.executes = assignment.HasField("executes_as")
        self._context, self._assignment, self._deliver = context, assignment, send
        self._loop = asyncio.get_running_loop()
        self._agent: Participant | None = None
        self._execution: OpenExecution | None = None
        self._orders: OrderMeter | None = None
        self._note = agent_pb2.Note()
        self._names = [contact.identity.partition("/")[2] for contact in assignment.roster]
        self._give_up_at = float("inf")
        self.task = asyncio.create_task(self._run())

    def stop(self, grace: float = 0) -> None:
        """Leave the attempt, unless it ends by itself within `grace` seconds."""
        self._give_up_at = min(self._give_up_at, time.monotonic() + grace)

    def _send(self, message: agent_pb2.FromAgent) -> None:
        """From any thread, and in order: a part must arrive before the news of its plan."""
        message.attempt = self.id
        self._loop.call_soon_threadsafe(self._deliver, message)

    async def _run(self) -> None:
        job, resident = self._assignment.job, memory.resident_mb()
        logs.info("job-started", job=job, client=self._assignment.client, agents=len(self._assignment.roster))
        departure = agent_pb2.Departure()
        with metrics.BUSY.track_inprogress(), metrics.DURATION.time():
            try:
                inputs = self._context.mode.accept(self.id, self._assignment)
                departure = await self._take_part(inputs)
                if self._note.ByteSize() and not self._context.disk.fault:  # which is no fault of the job's
                    departure.note = inputs.keep_note(self._note)
            except Refusal as refusal:
                logs.warning("job-refused", job=job, reason=refusal.reason)
                departure = _given_up(
                    refusal.status if isinstance(refusal, UnsuitedError) else Status.FAILED, str(refusal)
                )
                departure.lacks_plan = isinstance(refusal, PlanLostError)
            except Exception as error:
                if not self._context.disk.fault:
                    logs.error("job-crashed", error, job=job)
                departure = _given_up(Status.FAILED, "failed; its log says where")
        self._agent = None
        self.left.set()
        if departure.status:  # the job waits for this news, whereas a plain departure only asks for the next job
            self._send(agent_pb2.FromAgent(departure=departure))
        await await_or_exit(_STUCK_SECONDS, Status.FAILED.exit_code)
        if memory.resident_mb() > resident + _LARGE_MB:
            memory.give_back()
        else:
            gc.collect()  # automatic collections are rare here, and the cycles of hundreds of jobs would wait for one
        if not departure.status:
            self._send(agent_pb2.FromAgent(departure=departure))

    async def _take_part(self, inputs: AttemptInput) -> agent_pb2.Departure:
        search = asyncio.create_task(self._search(inputs))
        meter, limit, resident = metrics.SearchMeter(), self._context.memory_limit, memory.resident_mb()
        try:
            while not search.done() and time.monotonic() < self._give_up_at:
                await asyncio.wait([search], timeout=_WATCH_SECONDS)
                if self._agent:
                    meter.update(self._agent.counters())
                    self._meter_orders(self._execution)
                is_between_plannings = isinstance(self._agent, ExecutingAgent) and not self._agent.planner
                memory.set_rolling(is_between_plannings and bool(self._execution and self._execution.state.rolls))
                if is_between_plannings and memory.resident_mb() > resident + max(_LARGE_MB, resident // 4):
                    await asyncio.to_thread(memory.give_back)
                    resident = memory.resident_mb()
                if limit and not search.done() and memory.resident_mb() > limit:
                    return _given_up(Status.MEMORY_LIMIT, f"reached its own memory limit of {limit} MB")
            return self._ending(search) if search.done() else agent_pb2.Departure()
        finally:
            search.cancel()
            await asyncio.gather(search, return_exceptions=True)
            memory.set_rolling(False)
            meter.close()
            self._meter_orders(self._execution)
            self._meter_orders(None)
            if agent := self._agent:
                self._note.unreachable_goals.extend(agent.unreachable_goals)
                self._note.missing_values.extend(agent.missing_values)
                self._note.missed_deadlines.extend(agent.missed_deadlines)
                self._note.failure = str(agent.failure or self._note.failure)
                if agent.stranger:
                    party = "coordinator" if agent.stranger[0] == COORDINATOR else self._names[agent.stranger[0]]
                    logs.warning("other-version", party=party, speaks=agent.stranger[1], needed=VERSION)

    def _meter_orders(self, execution: OpenExecution | None) -> None:
        orders = execution.state.statuses.values() if execution else ()
        if self._orders:
            self._orders.update(orders)
        for name in metrics.VEHICLE_STATES:
            metrics.VEHICLES.labels(name).set(execution.state.vehicle_counts.get(name, 0) if execution else 0)

    def _ending(self, search: asyncio.Task[None]) -> agent_pb2.Departure:
        match search.exception():
            case None:
                return agent_pb2.Departure()
            case MemoryError():
                return _given_up(Status.MEMORY_LIMIT, "ran out of memory")
            case MabfwsError() as error:
                self._note.failure = str(error)
                return _given_up(error.status, "could not use its model")
            case error:
                raise error

    async def _search(self, inputs: AttemptInput) -> None:
        assignment = self._assignment
        options, repairs = options_from_proto(assignment.options), bool(inputs.previous_plan)
        policy = Policy(
            options,
            inputs.consent,
            whole_task_held=inputs.whole_task_held,
            repairs=repairs,
            executes=self.executes,
            has_fleets=inputs.has_fleet and not self.executes,
        )
        if _may_tell_prices(policy) if inputs.has_fleet else policy.may_tell_costs:
            logs.info("job-discloses-costs", job=assignment.job)
        execution = await inputs.executions.begin(assignment.job, assignment.executes_as) if inputs.executions else None
        self._execution = execution
        if execution:
            execution.owners = self._names
        build = (
            partial(self._executing_agent, execution, inputs) if execution else partial(self._planning_agent, inputs)
        )
        self._agent = await asyncio.to_thread(build, policy)
        if assignment.awaits_start:
            self._send(agent_pb2.FromAgent(prepared=True))
            await self.may_start.wait()
        young_until = time.monotonic() + _YOUNG_SECONDS
        peers = AttemptPeers(assignment.roster, lambda: self._context.credentials, self._context.channels)
        await run_agent(
            self._agent,
            self.id,
            self._context.peers,
            dial=peers.dial,
            is_peer=peers.is_peer,
            from_coordinator=self.inbox,
            to_coordinator=lambda envelope: self._send(agent_pb2.FromAgent(envelope=envelope)),
            offload=True,
            is_brief=lambda: not execution.users and self._is_brief() if execution else time.monotonic() < young_until,
            wake=execution.wake_agent if execution else None,
            after_step=execution.tell_executor if execution else lambda: None,
        )

    def _is_brief(self) -> bool:
        return isinstance(self._agent, ExecutingAgent) and self._agent.is_brief

    def _planning_agent(self, inputs: AttemptInput, policy: Policy) -> Participant:
        def on_part(part: Part | FleetPart) -> None:
            stored = part_to_bytes(part) if isinstance(part, Part) else fleet_part_to_bytes(part)
            if data := inputs.keep_part(part.plan, stored):
                self._send(agent_pb2.FromAgent(part=agent_pb2.PlanPart(plan=part.plan, data=data)))

        model, me, count = inputs.model(), self._assignment.index, len(self._names)
        if isinstance(model, Owner):
            kept = fleet_part_from_bytes(inputs.kept) if inputs.kept else None
            trader = TradingAgent(model, me, count, policy, on_part=on_part, blur_secret=inputs.blur_secret, kept=kept)
            if self._context.transcript:
                transcribe_trades(trader, self._write_entry)
            return trader
        agent = RoutingAgent(
            model,
            me,
            count,
            policy,
            on_part=on_part,
            previous_plan=inputs.previous_plan,
            blur_secret=inputs.blur_secret,
        )
        self._transcribe(agent)
        return agent

    def _executing_agent(self, execution: OpenExecution, inputs: AttemptInput, policy: Policy) -> Participant:
        def watch(mailbox: Mailbox, search: Agent | None) -> None:
            if search:
                self._transcribe(search)
            elif self._context.transcript:
                transcribe_execution(mailbox, self._write_entry)

        state, update = execution.state, execution.look_ahead.update
        me, count = self._assignment.index, len(self._names)
        agent = ExecutingAgent(state, me, count, policy, time.monotonic, None, inputs.blur_secret, watch, update)
        self._orders = OrderMeter(metrics.ORDERS, state.statuses.values())
        if self._context.transcript:
            transcribe_execution(agent.mailbox, self._write_entry)
        return agent

    def _transcribe(self, agent: Agent) -> None:
        if self._context.transcript:
            Transcriber(agent, self._write_entry)

    def _write_entry(self, entry: Entry) -> None:
        self._context.transcribe({"job": self._assignment.job, **entry}, self._names)


def _may_tell_prices(policy: Policy) -> bool:
    """Of a fleet: its true prices in trades, or what it gains by them."""
    return policy.consent.share == "plans" or (policy.options.settle and policy.consent.settles)


def _given_up(status: Status, reason: str) -> agent_pb2.Departure:
    return agent_pb2.Departure(status=status_to_proto(status), reason=reason)
