"""`mabfws deploy`: write a deployment in which each owner keeps its model."""

import argparse
import re
import sys
from pathlib import Path

from mabfws._cli.arguments import add_task, load_task
from mabfws._deploy.compose import write_compose
from mabfws._deploy.kubernetes import write_kubernetes
from mabfws._deploy.layout import Deployment, owners_of
from mabfws._errors import InputError
from mabfws._options import SHARES
from mabfws._privacy.policy import Consent


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    parser.add_argument("platform", choices=("compose", "k8s"))
    add_task(parser)
    parser.add_argument(
        "--out", type=Path, default=Path("deployment"), metavar="DIR", help="a new or empty folder (%(default)s)"
    )
    parser.add_argument("--image", default="mabfws:local", help="the image built from the Dockerfile (%(default)s)")
    parser.add_argument(
        "--share", choices=SHARES, default="states", help="the most that each owner discloses (%(default)s)"
    )
    parser.add_argument("--hide-costs", action="store_true", help="each owner refuses jobs whose search sends costs")
    parser.add_argument("--namespace", help="for k8s: a namespace for this deployment alone (mabfws)")


def run(name: str, arguments: argparse.Namespace) -> int:
    if not re.fullmatch(r"\w[\w./:-]*(?<![/:])(@\w+:[0-9a-f]+)?", arguments.image, re.ASCII):
        raise InputError(f"--image {arguments.image!r} is not an image reference, such as example.org/mabfws:1")
    if arguments.namespace is not None and arguments.platform != "k8s":
        raise InputError("--namespace is for 'mabfws deploy k8s' only")
    namespace = "mabfws" if arguments.namespace is None else arguments.namespace
    if not re.fullmatch(r"[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?", namespace):
        raise InputError(f"--namespace {namespace!r}: use up to 63 lower-case letters, digits and inner hyphens")

    consent = Consent(arguments.share, arguments.hide_costs)
    deployment = Deployment(arguments.out, owners_of(load_task(arguments)), arguments.image, consent)
    commands = write_kubernetes(deployment, namespace) if arguments.platform == "k8s" else write_compose(deployment)
    print(f"Wrote {deployment.folder}, with a model and a key for each owner. To run it:", file=sys.stderr)
    print(commands)
    return 0
