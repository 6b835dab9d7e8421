"""`mabfws deploy`: write a deployment in which each owner keeps its model."""

import argparse
import re
import sys
from pathlib import Path

from mabfws._cli.arguments import add_blur, add_task, load_task, warn
from mabfws._deploy.compose import write_compose
from mabfws._deploy.kubernetes import write_kubernetes
from mabfws._deploy.layout import Deployment, owners_of
from mabfws._errors import InputError
from mabfws._fleet.task import FleetTask
from mabfws._local.models import are_fleets, check_options, read_fleets
from mabfws._options import SHARES, Options
from mabfws._pddl.task import Task
from mabfws._privacy.policy import Consent


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    parser.add_argument("platform", choices=("compose", "k8s"), help="Docker Compose or Kubernetes")
    add_task(parser, takes_fleets=True)
    parser.add_argument(
        "--out", type=Path, default=Path("deployment"), metavar="DIR", help="a new or empty folder (%(default)s)"
    )
    parser.add_argument("--image", default="mabfws:local", help="the image built from the Dockerfile (%(default)s)")
    parser.add_argument(
        "--share", choices=SHARES, default="states", help="the most that each owner discloses (%(default)s)"
    )
    parser.add_argument("--hide-costs", action="store_true", help="each owner refuses jobs whose search sends costs")
    parser.add_argument("--allow-settle", action="store_true", help="each owner of a fleet takes jobs that settle")
    add_blur(parser)
    parser.add_argument("--namespace", help="for k8s: a namespace for this deployment alone (mabfws)")


def run(name: str, arguments: argparse.Namespace) -> int:
    if not re.fullmatch(r"\w[\w./:-]*(?<![/:])(@\w+:[0-9a-f]+)?", arguments.image, re.ASCII):
        raise InputError(f"--image {arguments.image!r} is not an image reference, such as example.org/mabfws:1")
    if arguments.namespace is not None and arguments.platform != "k8s":
        raise InputError("--namespace is for 'mabfws deploy k8s' only")
    namespace = "mabfws" if arguments.namespace is None else arguments.namespace
    if not re.fullmatch(r"[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?", namespace):
        raise InputError(f"--namespace {namespace!r}: use up to 63 lower-case letters, digits and inner hyphens")

    consent = Consent(arguments.share, arguments.hide_costs, arguments.allow_settle)
    deployment = Deployment(arguments.out, owners_of(_task(arguments)), arguments.image, consent)
    commands = write_kubernetes(deployment, namespace) if arguments.platform == "k8s" else write_compose(deployment)
    print(f"Wrote {deployment.folder}, with a model and a key for each owner. To run it:", file=sys.stderr)
    print(commands)
    return 0


def _task(arguments: argparse.Namespace) -> Task | FleetTask:
    check_options(Options(), has_fleets := are_fleets(arguments.task), arguments.blur, agents=arguments.agents)
    if not has_fleets:
        if arguments.allow_settle:
            raise InputError("--allow-settle is for fleet models, whose orders have owners")
        return load_task(arguments)
    warn((task := read_fleets(arguments.task, arguments.blur)).warnings)
    pools = len(task.owners) > 1 and any(order.sharing != "private" for owner in task.owners for order in owner.orders)
    if pools and arguments.share != "trades" and (arguments.share != "plans" or arguments.hide_costs):
        warn(["these owners pool orders, and their agents will refuse to trade them; give --share trades"])
    return task
