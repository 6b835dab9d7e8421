"""The coordinator's flags, and how its parts fit together."""

import argparse
import asyncio
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from mabfws._errors import InputError
from mabfws._privacy.identity import Role
from mabfws._service import flags, tls
from mabfws._service.host import Host
from mabfws._service.program import open_state, run_service, service_parser
from mabfws.v1 import agent_pb2_grpc, coordinator_pb2_grpc
from mabfws_coordinator.api import Api
from mabfws_coordinator.connected_agents import ConnectedAgents
from mabfws_coordinator.limits import Limits
from mabfws_coordinator.readers import Readers
from mabfws_coordinator.registry import Registry
from mabfws_coordinator.scheduler import Scheduler
from mabfws_coordinator.store import Store

_WORKERS = 2  # threads that assemble plans


def _parser() -> argparse.ArgumentParser:
    summary = "Take jobs from clients, and run them on the agents that connect."
    parser = service_parser("mabfws-coordinator", summary, tls.COORDINATOR_PORT)
    flags.value(parser, "--state", "FOLDER", Path, None, "where jobs and results are kept; required")
    Limits.add_flags(parser)
    return parser


async def _serve(arguments: argparse.Namespace) -> None:
    credentials = tls.credentials_of(arguments.certs, arguments.insecure_plaintext, Role.COORDINATOR)
    if arguments.state is None:
        raise InputError("give --state FOLDER, where jobs and results are kept")
    limits = Limits.of(arguments)
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_WORKERS))
    store = await open_state(lambda: Store(arguments.state, limits), arguments)
    with closing(store), closing(Readers(limits.max_time_limit)) as readers:
        agents = ConnectedAgents()
        scheduler = Scheduler(store, agents, limits)
        host = Host(arguments, credentials, [("grpc.max_receive_message_length", limits.max_message_bytes)])
        api = Api(scheduler, store, agents, limits, readers, host.cert_check)
        coordinator_pb2_grpc.add_CoordinatorServicer_to_server(api, host.server)
        agent_pb2_grpc.add_RegistryServicer_to_server(Registry(agents, scheduler, host.cert_check, limits), host.server)
        await host.start("mabfws.v1.Coordinator", "mabfws.v1.Registry")
        await host.set_ready(True)
        await host.run(scheduler.run(), scheduler.drain)


def run(words: Sequence[str] | None) -> int:
    return run_service(_parser, lambda arguments: asyncio.run(_serve(arguments)), words)
