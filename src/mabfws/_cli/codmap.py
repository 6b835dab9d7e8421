"""`mabfws codmap`: one agent, started as in the distributed track of the CoDMAP competition.

Every agent gets the same list. The first name in alphabetical order also coordinates, on the port of its agent.
"""

import argparse
import asyncio
import hashlib
import ipaddress
import signal
import sys
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import grpc

from mabfws._cli.output import add_transcript_flag, check_outputs
from mabfws._cli.search_flags import add_search_flags, options_of
from mabfws._errors import InputError, MabfwsError, Status
from mabfws._files import write_whole
from mabfws._net.gathering import Gathering, attend, new_server
from mabfws._net.peers import CHANNEL_OPTIONS, PeerService
from mabfws._options import Options
from mabfws._pddl.loading import load_factor
from mabfws._pddl.text import decode, fold, read_bytes
from mabfws._plans.assemble import own_steps
from mabfws._plans.part import Part
from mabfws._plans.text import own_step_text
from mabfws._privacy.identity import Credentials, Identity, Role
from mabfws._privacy.policy import LEAD, Consent, Policy
from mabfws._privacy.transcript_file import TranscriptFile
from mabfws._protocol.agent import Agent
from mabfws._protocol.coordinator import Coordinator
from mabfws._protocol.outcome import Outcome
from mabfws._protocol.post import VERSION
from mabfws._protocol.transcript import Transcriber
from mabfws._result import Step
from mabfws._service import flags, guard, tls
from mabfws._service.keyring import Keyring
from mabfws.v1 import peer_pb2_grpc

_FIRST_PORT = 7420


def configure(_: str, parser: argparse.ArgumentParser) -> None:
    parser.add_argument("domain", help="this agent's own domain file")
    parser.add_argument("problem", help="its own problem file")
    parser.add_argument("name", metavar="agent-name")
    parser.add_argument("addresses", metavar="agent-ip-file", help="a line an agent: its name, a tab, HOST[:PORT]")
    parser.add_argument("output", metavar="output-file", help="gets this agent's steps, as 't: (action …)'")
    parser.add_argument("--wait", type=float, default=60, metavar="S", help="for the others to start (default: 60)")
    flags.security(parser)
    add_search_flags(parser)
    add_transcript_flag(parser)
    parser.set_defaults(share="states")


@dataclass(frozen=True, slots=True)
class _Team:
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


def _read_list(path: str) -> dict[str, tuple[str, int]]:
    places: dict[str, str] = {}
    for number, line in enumerate(decode(path, read_bytes(path))[0].splitlines(), 1):
        if (words := line.split()) and not words[0].startswith(("#", ";")):
            if len(words) != 2 or fold(words[0]) in places:
                raise InputError(f"{path}:{number}:1: expected a new agent's name, a tab and its address")
            places[fold(words[0])] = words[1]
    return {name: tls.split_address(places[name], _FIRST_PORT + index) for index, name in enumerate(sorted(places))}


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def run(_: str, arguments: argparse.Namespace) -> int:
    options, name = options_of(arguments), fold(arguments.name)
    check_outputs(arguments)
    places = _read_list(arguments.addresses)
    if name not in places:
        raise InputError(f"{arguments.addresses}: no agent '{name}'; it lists {', '.join(places) or 'none'}")
    is_local = all(_is_loopback(host) for host, _ in places.values())
    plaintext = arguments.insecure_plaintext or (is_local and not arguments.certs)
    credentials = tls.credentials_of(arguments.certs, plaintext, Role.AGENT)
    team = _Team(list(places), [tls.join_address(*place) for place in places.values()], credentials)
    parts: dict[int, Part] = {}
    agent = Agent(
        load_factor(arguments.domain, arguments.problem, name),
        team.names.index(name),
        len(places),
        Policy(options, Consent(), whole_task_held=False),
        on_part=lambda part: parts.update({part.plan: part}),
    )
    host, port = places[name]
    listen = tls.join_address(host if is_local else "::", port)
    if agent.policy.may_tell_costs:
        print("warning: this job can disclose costs, from which peers can work out private prices", file=sys.stderr)
    with ExitStack() as resources:
        if arguments.transcript:
            transcript = TranscriptFile(arguments.transcript)
            resources.callback(lambda: transcript.close(bool(agent.ending and Status(agent.ending.status).has_plan)))
            Transcriber(agent, lambda entry: transcript.write(entry, team.names))
        asyncio.run(_take_part(agent, team, options, listen, arguments.wait))

    assert agent.ending
    status, culprit = Status(agent.ending.status), agent.ending.culprit if agent.ending.HasField("culprit") else None
    if status.has_plan:
        text = "".join(f"{_line(step)}\n" for step in own_steps(parts[agent.ending.plan], name))
        write_whole(arguments.output, text)
        if status is Status.PARTIAL:
            print("the plan leaves goals out", *parts[agent.ending.plan].left_out, sep="\n  ", file=sys.stderr)
    else:
        message = agent.failure or Outcome(status, reason=agent.ending.reason, culprit=culprit).message(team.names)
        if agent.stranger:
            name, version = team.names[max(agent.stranger[0], LEAD)], agent.stranger[1]
            message = f"agent '{name}' speaks protocol version {version}, and this one version {VERSION}"
        print(message, *agent.unreachable_goals, *agent.missing_values, sep="\n  ", file=sys.stderr)
    return status.exit_code


def _line(step: Step) -> str:
    if step.duration is not None:
        return own_step_text(step)
    return f"{step.position}: ({' '.join((step.action, *step.arguments))})"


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


async def _take_part(agent: Agent, team: _Team, options: Options, listen: str, patience: float) -> None:
    job = _job_name(team.names, options)
    service, server = PeerService(), new_server()
    peer_pb2_grpc.add_PeerServicer_to_server(service, server)
    coordinator = Coordinator(len(team.names), options)
    gathering = Gathering(coordinator, job, team.is_agent)
    if agent.post.me == LEAD:
        peer_pb2_grpc.add_GatheringServicer_to_server(gathering, server)
    try:
        if team.credentials:
            server.add_secure_port(listen, tls.server_credentials(Keyring(team.credentials)))
        else:
            server.add_insecure_port(listen)
    except RuntimeError:
        raise MabfwsError(f"cannot listen on {listen}; is the port in use?") from None
    await server.start()
    if agent.post.me == LEAD:
        asyncio.get_running_loop().add_signal_handler(signal.SIGINT, coordinator.stop, Status.CANCELLED)
    coordinating = asyncio.create_task(gathering.run()) if agent.post.me == LEAD else None
    try:
        async with team.dial(LEAD) as channel:
            await attend(
                agent,
                job,
                service,
                own_address=team.addresses[agent.post.me],
                coordinator=channel,
                dial=team.dial,
                is_peer=team.is_agent,
                offload=True,
                patience=patience,
            )
    except TimeoutError:
        absent = [team.names[index] for index in gathering.absent()] if coordinating else ["the others"]
        raise MabfwsError(f"waited {patience:g} s in vain for {', '.join(absent)}") from None
    finally:
        await gathering.part()
        await server.stop(None)
