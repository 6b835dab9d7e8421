"""`mabfws amend`, `tell` and `reload`: changes to a job that is being carried out, and to an owner's model."""

import argparse

from mabfws._change import Change
from mabfws._cli.connections import add_agent_flags, add_coordinator_flags, coordinator_client, owner_client
from mabfws._errors import InputError
from mabfws._flag_types import seconds


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    def repeated(flag: str, metavar: str, text: str) -> None:
        parser.add_argument(flag, action="append", default=[], metavar=metavar, help=text)

    if name == "amend":
        parser.add_argument("job", metavar="JOB")
        add_coordinator_flags(parser)
    else:
        add_agent_flags(parser)
    if name == "reload":
        return
    repeated("--fact", "FACT", "such as '(road a b)', '(not (road a b))' or '(= (charge van) 40)'")
    repeated("--goal", "GOAL", "a new goal")
    repeated("--withdraw", "GOAL", "a goal that is no longer wanted")
    repeated("--object", "NAME=TYPE", "a new public object")
    parser.add_argument("--wait", type=seconds, default=30, metavar="S", help="while the job cannot take a change")
    if name == "tell":
        parser.add_argument("job", nargs="?", default="", metavar="JOB", help="by default, the one under way")
        repeated("--private-object", "NAME=TYPE", "a new private object")
        parser.add_argument("--take-out", action="store_true", help="the others are to go on without your agent")


def run(name: str, arguments: argparse.Namespace) -> int:
    if name == "reload":
        with owner_client(arguments) as owner:
            owner.reload()
        return 0
    change = Change(
        facts=arguments.fact,
        goals=arguments.goal,
        withdraw=arguments.withdraw,
        objects=_objects(arguments.object),
        private_objects=_objects(getattr(arguments, "private_object", [])),
    )
    if change == Change() and not getattr(arguments, "take_out", False):
        raise InputError(f"say what has changed; see 'mabfws {name} --help'")
    if name == "amend":
        with coordinator_client(arguments) as client:
            client.amend(arguments.job, change)
        return 0
    with owner_client(arguments) as owner:
        if change != Change():
            owner.amend(change, arguments.job, wait=arguments.wait)
        if arguments.take_out:
            owner.take_out(arguments.job, wait=arguments.wait)
    return 0


def _objects(words: list[str]) -> dict[str, str]:
    if malformed := [word for word in words if "=" not in word]:
        raise InputError(f"'{malformed[0]}': write a new object as NAME=TYPE")
    return dict(word.split("=", 1) for word in words)
