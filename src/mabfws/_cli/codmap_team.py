"""How the agents of `mabfws codmap` meet and run their job. The first also coordinates, on the port of its agent."""

import asyncio
import hashlib
import signal
from dataclasses import dataclass
from functools import partial
from typing import Any

import grpc

from mabfws._errors import MabfwsError, Status
from mabfws._net import worker
from mabfws._net.peers import CHANNEL_OPTIONS, PeerService
from mabfws._net.rendezvous import Rendezvous, attend, new_server
from mabfws._options import Options
from mabfws._privacy.credentials import Credentials
from mabfws._privacy.identity import Identity, Role
from mabfws._privacy.policy import LEADER
from mabfws._protocol.agent import Agent
from mabfws._protocol.control.coordinator import Coordinator
from mabfws._service import guard, tls
from mabfws._service.keyring import Keyring
from mabfws.v1 import peer_pb2_grpc


@dataclass(frozen=True, slots=True)
class Team:
    names: list[str]
    addresses: list[str]
    credentials: Credentials | None

    def dial(self, agent: int, _: object = None) -> grpc.aio.Channel:
        host = Identity(Role.AGENT, self.names[agent]).host if self.credentials else ""
        return tls.open_aio_channel(self.addresses[agent], self.credentials, host, CHANNEL_OPTIONS)

    def is_agent(self, agent: int, context: Any) -> bool:
        if not self.credentials:
            return True
        shown = guard.certificate_of(context)
        is_valid = shown is not None and not self.credentials.flaw_in(shown)
        return is_valid and guard.identity_of(context) == Identity(Role.AGENT, self.names[agent])


def _job_name(names: list[str], options: Options) -> str:
    """Agents whose lists or searches differ refuse each other. Limits are the coordinator's; the strictest share wins.

    Every release must make the same name of the same flags, or agents could not tell each other their versions.
    """
    agreed = (
        f"Options(heuristic={options.heuristic!r}, width={options.width!r}, search={options.search!r}, "
        f"share='reachability', filter_messages={options.filter_messages!r}, optimize={options.optimize!r}, "
        f"seed={options.seed!r}, time_limit=None, memory_limit=None)"
    )
    objective = "" if options.objective == "cost" else options.objective
    return hashlib.sha256(f"({names!r}, {agreed}){objective}".encode()).hexdigest()


async def take_part(agent: Agent, team: Team, options: Options, listen: str, patience: float) -> None:
    job = _job_name(team.names, options)
    service, server = PeerService(), new_server()
    peer_pb2_grpc.add_PeerServicer_to_server(service, server)
    coordinator = Coordinator(len(team.names), options)
    rendezvous = Rendezvous(coordinator, job, team.is_agent)
    if agent.mailbox.me == LEADER:
        peer_pb2_grpc.add_GatheringServicer_to_server(rendezvous, server)
    try:
        if team.credentials:
            server.add_secure_port(listen, tls.server_credentials(Keyring(team.credentials)))
        else:
            server.add_insecure_port(listen)
    except RuntimeError:
        raise MabfwsError(f"cannot listen on {listen}; is the port in use?") from None
    await server.start()
    if agent.mailbox.me == LEADER:
        await worker.on_signal(signal.SIGINT, partial(coordinator.stop, Status.CANCELLED))
    coordinating = asyncio.create_task(rendezvous.run()) if agent.mailbox.me == LEADER else None
    try:
        async with team.dial(LEADER) as channel:
            await attend(
                agent,
                job,
                service,
                own_address=team.addresses[agent.mailbox.me],
                coordinator=channel,
                dial=team.dial,
                is_peer=team.is_agent,
                offload=True,
                patience=patience,
            )
    except TimeoutError:
        absent = [team.names[index] for index in rendezvous.absent()] if coordinating else ["the others"]
        raise MabfwsError(f"waited {patience:g} s in vain for {', '.join(absent)}") from None
    finally:
        await rendezvous.part()
        await server.stop(None)
