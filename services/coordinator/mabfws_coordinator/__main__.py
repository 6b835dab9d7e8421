"""The `mabfws-coordinator` command."""

import argparse
import asyncio
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from mabfws._errors import InputError
from mabfws._privacy.identity import Role
from mabfws._service import flags, tls
from mabfws._service.host import Host, run_service, service_parser
from mabfws.v1 import agent_pb2_grpc, coordinator_pb2_grpc
from mabfws_coordinator.api import Api
from mabfws_coordinator.fleet import Fleet
from mabfws_coordinator.limits import Limits
from mabfws_coordinator.registry import Registry
from mabfws_coordinator.scheduler import Scheduler
from mabfws_coordinator.store import Store

_WORKERS = 2  # threads that read PDDL, and as many that assemble plans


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
    limits, secure = Limits.of(arguments), credentials is not None
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_WORKERS))
    with closing(Store(arguments.state, limits)) as store, ThreadPoolExecutor(_WORKERS) as reader:
        fleet = Fleet()
        scheduler = Scheduler(store, fleet, limits)
        # A little over the limit gets our own message. Far over it, gRPC refuses before it has read the request.
        host = Host(arguments, credentials, [("grpc.max_receive_message_length", limits.max_request_bytes + 2**22)])
        api = Api(scheduler, store, fleet, limits, reader, secure=secure)
        coordinator_pb2_grpc.add_CoordinatorServicer_to_server(api, host.server)
        agent_pb2_grpc.add_RegistryServicer_to_server(Registry(fleet, scheduler, secure=secure), host.server)
        await host.start("mabfws.v1.Coordinator", "mabfws.v1.Registry")
        await host.set_ready(True)
        await host.run(scheduler.run(), scheduler.drain)


def main(words: Sequence[str] | None = None) -> int:
    return run_service(_parser, _serve, words)


if __name__ == "__main__":
    sys.exit(main())
