"""`mabfws amend`, `tell` and `reload`: changes to a job that is being carried out, and to an owner's model."""

import argparse
from collections.abc import Sequence

from mabfws._change import MAX_PRIORITY, Change
from mabfws._cli.connections import add_agent_flags, add_coordinator_flags, coordinator_client, owner_client
from mabfws._errors import InputError
from mabfws._flag_types import moment, seconds, whole_number
from mabfws._fleet.model import Order


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    def repeated(flag: str, metavar: str, text: str) -> None:
        parser.add_argument(flag, action="append", default=[], metavar=metavar, help=text)

    if name == "amend":
        parser.add_argument("job", metavar="JOB", help="the id that `submit` printed")
        add_coordinator_flags(parser)
    else:
        add_agent_flags(parser)
    if name == "reload":
        return
    repeated("--fact", "FACT", "such as '(road a b)', '(not (road a b))' or '(= (charge van) 40)'")
    repeated("--goal", "GOAL", "a new goal")
    repeated("--withdraw", "GOAL", "a goal that is no longer wanted")
    repeated("--object", "NAME=TYPE", "a new public object")
    parser.add_argument("--orders", metavar="FILE.json", help="for fleets: new jobs and shipments")
    add = parser.add_argument_group(
        "for its goals and orders, in a rolling plan; times are on the job's clock"
    ).add_argument
    add("--release", type=moment, metavar="T", help="it is not picked up before then")
    add("--deadline", type=moment, metavar="T", help="it is late after then")
    add("--priority", type=whole_number(0, MAX_PRIORITY), metavar="N", help="its time counts 1 + N times")
    add("--only", action="append", default=[], metavar="OWNER", help="one of those that may serve it")
    parser.add_argument("--wait", type=seconds, default=30, metavar="S", help="while the job cannot take a change")
    if name == "tell":
        parser.add_argument("job", nargs="?", default="", metavar="JOB", help="by default, the one under way")
        repeated("--private-object", "NAME=TYPE", "a new private object")
        parser.add_argument("--take-out", action="store_true", help="the others are to go on without your agent")
        repeated("--vehicle-out", "NAME", "a vehicle that is to take no more steps; its orders go to others")
        repeated("--vehicle-in", "NAME", "one that is back")
    else:
        repeated("--admit", "OWNER", "a new owner, or one that was taken out, is to join")
        parser.add_argument("--now", type=moment, metavar="T", help="move the clock of a job that has --drive-clock")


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
        orders=_orders(arguments.orders) if arguments.orders else (),
        release=arguments.release,
        deadline=arguments.deadline,
        priority=arguments.priority,
        owners=arguments.only,
        vehicles_out=getattr(arguments, "vehicle_out", ()),
        vehicles_in=getattr(arguments, "vehicle_in", ()),
    )
    has_more = arguments.take_out if name == "tell" else arguments.admit or arguments.now is not None
    if change == Change() and not has_more:
        raise InputError(f"say what has changed; see 'mabfws {name} --help'")
    if name == "amend":
        with coordinator_client(arguments) as client:
            if arguments.now is not None:
                client.set_clock(arguments.job, arguments.now)
            for each in arguments.admit:
                client.admit(arguments.job, each)
            if change != Change():
                client.amend(arguments.job, change)
        return 0
    with owner_client(arguments) as owner:
        if change != Change():
            owner.amend(change, arguments.job, wait=arguments.wait)
        if arguments.take_out:
            owner.take_out(arguments.job, wait=arguments.wait)
    return 0


def _orders(path: str) -> Sequence[Order]:
    from mabfws._fleet.json_file import read_bytes
    from mabfws._fleet.order_objects import orders_in

    return orders_in(read_bytes(path), path)


def _objects(words: list[str]) -> dict[str, str]:
    if malformed := [word for word in words if "=" not in word]:
        raise InputError(f"'{malformed[0]}': write a new object as NAME=TYPE")
    return dict(word.split("=", 1) for word in words)
