"""`mabfws.client.OwnerClient`."""

import math
import secrets
from collections.abc import Callable, Iterable

from mabfws._change import Change, OnStep, OrderStatus
from mabfws._execution.statements import change_to_proto
from mabfws._pddl.text import StrPath
from mabfws._privacy.identity import Identity, Role
from mabfws._service import tls
from mabfws._service.connection import NO_JOB_YET, NOT_YET, Connection, RetryPolicy
from mabfws._service.convert import order_from_proto
from mabfws._service.executor import Executor, StreamBroke
from mabfws._service.own_steps import OwnSteps, own_steps_of
from mabfws._service.vehicles import Outlook, VehicleProgress, Vocabulary, vocabulary_from_proto
from mabfws.v1 import agent_pb2, agent_pb2_grpc, executor_pb2, executor_pb2_grpc


class OwnerClient(Connection):
    """An owner's client of its own agent, safe to share between threads.

    `certs` is the agent's own folder, or that of a client which the agent names with `--owner`. `name` is the agent
    that must answer, and defaults to the name in `certs`.
    """

    def __init__(
        self,
        address: str = f"127.0.0.1:{tls.AGENT_PORT}",
        *,
        certs: StrPath | None = None,
        name: str | None = None,
        insecure_plaintext: bool = False,
        timeout: float = 60,
    ) -> None:
        credentials = tls.credentials_of(certs, insecure_plaintext, Role.AGENT, Role.CLIENT)
        agent = Identity(Role.AGENT, name or credentials.identity.name) if credentials else None
        address = tls.join_address(*tls.split_address(address, tls.AGENT_PORT))
        what = f"the agent {agent.name}" if agent else "an owner's agent"
        super().__init__(what, address, credentials, agent.host if agent else "", timeout)
        self._attending: Executor | None = None

    @property
    def _stub(self) -> agent_pb2_grpc.OwnerStub:
        return agent_pb2_grpc.OwnerStub(self._channel)

    @property
    def _executor(self) -> executor_pb2_grpc.ExecutorStub:
        return executor_pb2_grpc.ExecutorStub(self._channel)

    def steps(self, job: str = "", *, wait: float = 0) -> OwnSteps:
        """Of this job, or of the agent's latest. Keeps trying for `wait` seconds until there is a finished one."""
        request = agent_pb2.GetStepsRequest(job=job)
        return own_steps_of(
            self._with_retries(
                lambda: self._stub.GetSteps(request, timeout=self._timeout), RetryPolicy(wait, NO_JOB_YET)
            )
        )

    def execute(
        self,
        on_step: OnStep,
        has_run: OnStep,
        job: str = "",
        *,
        wait: float = math.inf,
        on_outlook: Callable[[Outlook], object] | None = None,
        on_cancel: Callable[[str], object] | None = None,
    ) -> OwnSteps:
        """Be the owner's executor until the job ends. The callbacks are those of `mabfws.execute`.

        Without `job`, it is the one that the agent is carrying out. It waits `wait` seconds for there to be one, and
        as long for an agent that has gone. `on_cancel` gets the id of a step that should not be begun after all.
        """
        executor = self._attending = Executor(job, on_step, has_run, on_outlook, on_cancel)
        retry, welcomes = RetryPolicy(wait, NO_JOB_YET), 0
        while True:
            try:
                return own_steps_of(executor.attend(self._executor.Attend))
            except StreamBroke as broke:
                if executor.welcomes > welcomes:
                    retry, welcomes = RetryPolicy(wait, NOT_YET), executor.welcomes
                retry.pause_or_raise(self._explained(broke.error))

    def report_progress(self, vehicles: Iterable[VehicleProgress]) -> None:
        """While `execute` is connected, and in order with its reports. At other times it is dropped, so repeat it."""
        if self._attending:
            self._attending.send_progress(vehicles)

    def vocabulary(self, *, wait: float = 0) -> Vocabulary:
        """Keeps trying for `wait` seconds while the agent is not up."""
        request = executor_pb2.GetVocabularyRequest()
        return vocabulary_from_proto(
            self._with_retries(lambda: self._executor.GetVocabulary(request, timeout=self._timeout), RetryPolicy(wait))
        )

    def amend(self, change: Change, job: str = "", *, wait: float = 30) -> None:
        """Report changed facts, or add or withdraw goals. It is stored when this returns."""
        self._amend(executor_pb2.OwnerAmendment(job=job, change=change_to_proto(change)), wait)

    def orders(self, job: str = "") -> tuple[OrderStatus, ...]:
        """Of a rolling plan: the public orders and the owner's own that are open, and the latest of the others."""
        request = executor_pb2.GetOrdersRequest(job=job)
        answer = self._with_retries(lambda: self._executor.GetOrders(request, timeout=self._timeout), RetryPolicy(0))
        return tuple(map(order_from_proto, answer.orders))

    def take_out(self, job: str = "", *, wait: float = 30) -> None:
        """The agent's steps under way finish, and the others go on without it."""
        self._amend(executor_pb2.OwnerAmendment(job=job, takes_out=True), wait)

    def reload(self) -> None:
        """Have the agent read its model again, for later jobs. A bad one is refused, and the old one kept."""
        self._with_retries(lambda: self._stub.Reload(agent_pb2.ReloadRequest(), timeout=self._timeout), RetryPolicy(0))

    def _amend(self, request: executor_pb2.OwnerAmendment, wait: float) -> None:
        request.request_id = secrets.token_hex(16)
        self._with_retries(lambda: self._executor.Amend(request, timeout=self._timeout), RetryPolicy(wait, NOT_YET))
