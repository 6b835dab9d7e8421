"""`mabfws codmap`: one agent, started as in the distributed track of the CoDMAP competition.

Every agent gets the same list, and numbers the agents in alphabetical order.
"""

import argparse
import sys
from contextlib import ExitStack

from mabfws._cli.codmap_team import Team, take_part
from mabfws._cli.output import add_transcript_flag, check_outputs
from mabfws._cli.search_flags import add_search_flags, options_of
from mabfws._errors import InputError, Status
from mabfws._files import write_whole
from mabfws._flag_types import patience
from mabfws._local.models import check_options, refuse_fleets
from mabfws._net import worker
from mabfws._pddl.loading import load_factor
from mabfws._pddl.text import decode, fold, read_bytes
from mabfws._plans.assemble import own_steps, violated_in
from mabfws._plans.part import Part
from mabfws._plans.text import own_step_text, violated_remarks
from mabfws._privacy.identity import Role
from mabfws._privacy.policy import LEADER, Consent, Policy
from mabfws._privacy.transcript_file import TranscriptFile
from mabfws._protocol.control.outcome import Outcome, too_late_for
from mabfws._protocol.routed.agent import RoutingAgent
from mabfws._protocol.transcript.transcriber import Transcriber
from mabfws._protocol.transport.mailbox import VERSION
from mabfws._result import Step
from mabfws._service import flags, tls

_FIRST_PORT = 7420


def configure(_: str, parser: argparse.ArgumentParser) -> None:
    parser.add_argument("domain", help="this agent's own domain file")
    parser.add_argument("problem", help="its own problem file")
    parser.add_argument("name", metavar="agent-name", help="this agent's, as the list of agents has it")
    parser.add_argument("addresses", metavar="agent-ip-file", help="a line an agent: its name, a tab, HOST[:PORT]")
    parser.add_argument("output", metavar="output-file", help="gets this agent's steps, as 't: (action …)'")
    parser.add_argument("--wait", type=patience, default=60, metavar="S", help="for the others to start (default: 60)")
    flags.security(parser)
    add_search_flags(parser)
    add_transcript_flag(parser)
    parser.set_defaults(share="states")


def _read_list(path: str) -> dict[str, tuple[str, int]]:
    places: dict[str, str] = {}
    for number, line in enumerate(decode(path, read_bytes(path))[0].splitlines(), 1):
        if (words := line.split()) and not words[0].startswith(("#", ";")):
            if len(words) != 2 or fold(words[0]) in places:
                raise InputError(f"{path}:{number}:1: expected a new agent's name, a tab and its address")
            places[fold(words[0])] = words[1]
    return {name: tls.split_address(places[name], _FIRST_PORT + index) for index, name in enumerate(sorted(places))}


def run(_: str, arguments: argparse.Namespace) -> int:
    options, name = options_of(arguments), fold(arguments.name)
    refuse_fleets([arguments.domain], "codmap")
    refuse_fleets([arguments.problem], "codmap")
    check_options(options, False)
    check_outputs(arguments)
    places = _read_list(arguments.addresses)
    if name not in places:
        raise InputError(f"{arguments.addresses}: no agent '{name}'; it lists {', '.join(places) or 'none'}")
    if options.share == "trades" and len(places) == 2:
        raise InputError("--share trades needs a judge, and two agents have none: the coordinator runs in one of them")
    is_local = all(tls.is_loopback(host) for host, _ in places.values())
    plaintext = arguments.insecure_plaintext or (is_local and not arguments.certs)
    credentials = tls.credentials_of(arguments.certs, plaintext, Role.AGENT)
    team = Team(list(places), [tls.join_address(*place) for place in places.values()], credentials)
    parts: dict[int, Part] = {}
    agent = RoutingAgent(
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
        worker.run(take_part(agent, team, options, listen, arguments.wait))

    assert agent.ending
    status, culprit = Status(agent.ending.status), agent.ending.culprit if agent.ending.HasField("culprit") else None
    if status.has_plan:
        text = "".join(f"{_line(step)}\n" for step in own_steps(parts[agent.ending.plan], name))
        write_whole(arguments.output, text)
        for remark in violated_remarks(violated_in(parts[agent.ending.plan])):
            print(remark, file=sys.stderr)
        if status is Status.PARTIAL:
            print("the plan leaves goals out", *parts[agent.ending.plan].left_out, sep="\n  ", file=sys.stderr)
    else:
        message = agent.failure or Outcome(status, reason=agent.ending.reason, culprit=culprit).message(team.names)
        if agent.stranger:
            name, version = team.names[max(agent.stranger[0], LEADER)], agent.stranger[1]
            message = f"agent '{name}' speaks protocol version {version}, and this one version {VERSION}"
        causes = (*agent.unreachable_goals, *agent.missing_values, *too_late_for(agent.missed_deadlines))
        print(message, *causes, sep="\n  ", file=sys.stderr)
    return status.exit_code


def _line(step: Step) -> str:
    if step.duration is not None:
        return own_step_text(step)
    return f"{step.position}: ({' '.join((step.action, *step.arguments))})"
