"""The agent's flags, and how its parts fit together."""

import argparse
import asyncio
import hmac
import secrets
import socket
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from mabfws._errors import InputError
from mabfws._flag_types import percentage
from mabfws._net import worker
from mabfws._net.peers import SERVER_OPTIONS, PeerService
from mabfws._options import SHARES
from mabfws._privacy.credentials import Credentials
from mabfws._privacy.identity import Identity, Role, checked_name
from mabfws._privacy.policy import Consent
from mabfws._privacy.transcript_file import TranscriptFile
from mabfws._protocol.transport.mailbox import VERSION
from mabfws._service import flags, logs, tls
from mabfws._service.host import Host
from mabfws._service.program import open_state, run_service, service_parser
from mabfws.v1 import agent_pb2, agent_pb2_grpc, executor_pb2_grpc, peer_pb2_grpc
from mabfws_agent import memory
from mabfws_agent.attempt import AgentContext
from mabfws_agent.coordinator_stream import CoordinatorStream
from mabfws_agent.disk import Disk
from mabfws_agent.executions import Executions
from mabfws_agent.executors import Executors
from mabfws_agent.job_store import JobStore
from mabfws_agent.modes import AgentMode, OwnerMode, PoolMode
from mabfws_agent.owner_auth import OwnerAuth
from mabfws_agent.source import FleetFiles, Source
from mabfws_agent.steps import Steps
from mabfws_agent.stuck import await_or_exit


def _parser() -> argparse.ArgumentParser:
    parser = service_parser("mabfws-agent", "Serve job after job: in a pool, or with one owner's own model.", 0)
    flags.value(parser, "--coordinator", "HOST:PORT", str, f"127.0.0.1:{tls.COORDINATOR_PORT}", "where to register")
    flags.value(parser, "--advertise", "HOST[:PORT]", str, None, "where peers reach this agent, if behind NAT")
    flags.value(parser, "--memory-limit", "MB", flags.count, None, "for this process (default 80%% of its container's)")
    flags.value(parser, "--domain", "FILE", Path, None, "an owner's own factor, with --problem")
    flags.value(parser, "--problem", "FILE", Path, None, "an owner's own factor, with --domain")
    flags.value(parser, "--model", "MODULE:NAME", str, None, "an owner's black-box model; FILE.py:NAME also works")
    flags.repeated(parser, "--fleet", "FILE", "an owner's fleet model: its JSON, or its orders and its vehicles in CSV")
    flags.repeated(parser, "--allow-client", "NAME", "a client that may start jobs with the model, or '*' for any")
    flags.repeated(parser, "--owner", "NAME", "a client that may act as the owner, as the agent's own certificate may")
    flags.value(
        parser, "--share", "LEVEL", flags.one_of(SHARES), None, "states (default), reachability, trades or plans"
    )
    flags.switch(parser, "--hide-costs", "refuse jobs whose search discloses costs, and so private prices")
    flags.value(parser, "--blur", "PERCENT", percentage, None, "of a fleet's prices in trades, in place of its model's")
    flags.switch(parser, "--allow-settle", "take jobs that settle, and so tell the coordinator what this owner gains")
    flags.value(parser, "--transcript", "FILE", Path, None, "append every message sent, decoded, as JSON lines")
    flags.value(parser, "--state", "FOLDER", Path, None, "where an owner's steps are kept across restarts")
    flags.value(parser, "--keep-jobs", "N", flags.count, 1000, "jobs whose steps an owner's agent keeps")
    flags.value(parser, "--keep-steps", "N", flags.count, None, "of a job that is carried out (default all)")
    flags.value(parser, "--name", "NAME", str, None, "the owner's agent in the task, where no certificate names it")
    return parser


async def _owner_mode(
    arguments: argparse.Namespace, credentials: Credentials | None, disk: Disk, resources: ExitStack
) -> OwnerMode:
    if (
        bool(arguments.domain) != bool(arguments.problem)
        or sum(map(bool, (arguments.domain, arguments.model, arguments.fleet))) != 1
    ):
        raise InputError("an owner's agent needs either --domain and --problem, or --model, or --fleet")
    if not arguments.fleet and (arguments.blur is not None or arguments.allow_settle):
        raise InputError("--blur and --allow-settle are for an agent with --fleet")
    if (arguments.model or "").lower().endswith((".json", ".csv")):
        raise InputError("--model takes a black box in Python; give a fleet model with --fleet")
    if not arguments.allow_client:
        raise InputError("say who may start jobs with this model: --allow-client NAME, or '*' for any client")
    if not (credentials or arguments.name):
        raise InputError("give --name, since in plain text no certificate names the agent")
    name = credentials.identity.name if credentials else checked_name(arguments.name)
    if arguments.name and checked_name(arguments.name) != name:
        raise InputError(f"the certificate is for the agent {name}, not {arguments.name}")
    clients = frozenset(each if each == "*" else checked_name(each) for each in arguments.allow_client)
    fleet = arguments.fleet and FleetFiles(tuple(arguments.fleet), arguments.blur)
    source = await asyncio.to_thread(Source, name, fleet or arguments.model or (arguments.domain, arguments.problem))
    store = await open_state(
        lambda: JobStore(arguments.state, arguments.keep_jobs, disk, arguments.keep_steps), arguments
    )
    resources.enter_context(closing(store))
    consent = Consent(arguments.share or SHARES[0], arguments.hide_costs, arguments.allow_settle)
    secret = _blur_secret(store, credentials) if fleet or arguments.share in SHARES[2:] else None
    return OwnerMode(name, source, clients, consent, store, Executions(name, source, store), secret)


def _blur_secret(store: JobStore, credentials: Credentials | None) -> bytes:
    """It outlives a restart if there is a state or a key, as a partner could average fresh factors out."""
    derived = credentials and hmac.digest(credentials.key_pem, b"mabfws/v1 blur", "sha256")
    return store.blur_secret(derived or secrets.token_bytes(32))


def _pool_mode(arguments: argparse.Namespace, credentials: Credentials | None) -> PoolMode:
    # Ignoring these would leave an operator believing in a restriction that is not there.
    for flag in ("allow_client", "owner", "share", "hide_costs", "allow_settle", "blur", "transcript", "name"):
        if getattr(arguments, flag) or (flag == "blur" and arguments.blur == 0):
            raise InputError(
                f"--{flag.replace('_', '-')} is for an agent with --domain and --problem, --model or --fleet"
            )
    return PoolMode(credentials.seal_key if credentials else None)


def _transcript(arguments: argparse.Namespace, resources: ExitStack) -> TranscriptFile | None:
    if not (path := arguments.transcript):
        return None
    if path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            if file.read(2) != b'{"':
                raise InputError(f"{path}: is not a transcript, and would be spoilt; name another file")
    return resources.enter_context(closing(TranscriptFile(path, append=True)))


def _registration(arguments: argparse.Namespace, port: int) -> agent_pb2.Registration:
    host = "" if tls.is_wildcard(arguments.host) else arguments.host
    if arguments.advertise:
        host, port = tls.split_address(arguments.advertise, port)
    instance, label = secrets.token_hex(16), socket.gethostname()
    return agent_pb2.Registration(instance=instance, label=label, host=host, port=port, version=VERSION)


async def _serve(arguments: argparse.Namespace) -> None:
    owned = arguments.domain or arguments.problem or arguments.model or arguments.fleet
    credentials = tls.credentials_of(arguments.certs, arguments.insecure_plaintext, Role.AGENT if owned else Role.POOL)
    coordinator = tls.join_address(*tls.split_address(arguments.coordinator, tls.COORDINATOR_PORT))
    memory.collect_seldom()
    disk = Disk()
    with ExitStack() as resources:
        mode: AgentMode = (
            await _owner_mode(arguments, credentials, disk, resources) if owned else _pool_mode(arguments, credentials)
        )
        host, peers, services = Host(arguments, credentials, SERVER_OPTIONS), PeerService(), ["mabfws.v1.Peer"]
        peer_pb2_grpc.add_PeerServicer_to_server(peers, host.server)
        if isinstance(mode, OwnerMode):
            clients = [Identity(Role.CLIENT, name) for name in arguments.owner]
            auth = OwnerAuth(mode.name, host.cert_check, [credentials.identity, *clients] if credentials else [])
            agent_pb2_grpc.add_OwnerServicer_to_server(Steps(auth, mode), host.server)
            executor_pb2_grpc.add_ExecutorServicer_to_server(Executors(auth, mode.executions), host.server)
            services += ["mabfws.v1.Owner", "mabfws.v1.Executor"]
        limit = arguments.memory_limit or memory.container_limit_mb()
        if limit and not memory.resident_mb():
            logs.warning("memory-not-measured", why="this system has no /proc, so --memory-limit has no effect")
        context = AgentContext(mode, peers, host.keyring, limit, _transcript(arguments, resources), disk)
        stream = CoordinatorStream(coordinator, _registration(arguments, host.port), context, host.set_ready)
        await host.start(*services)
        await host.run(stream.run(), stream.drain)
    await await_or_exit(1, 0)


def run(words: Sequence[str] | None) -> int:
    return run_service(_parser, lambda arguments: worker.run(_serve(arguments)), words)
