"""`mabfws certs`: the authority and identities for mutual TLS."""

import argparse
from pathlib import Path

from mabfws._privacy import certificates, revocations
from mabfws._privacy.identity import Identity, Role


def configure(name: str, parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Each can be run again: keys are kept, and a certificate is renewed in its last 30 days."
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")

    init = actions.add_parser("init", help="make an authority and a folder for each party of a deployment")
    init.add_argument("folder", type=Path, metavar="FOLDER", help="where to write")
    init.add_argument("--client", action="append", default=[], metavar="NAME", help="a client, besides 'client'")
    init.add_argument("--agent", action="append", default=[], metavar="NAME", help="an owner's agent; then no pool")

    authority = actions.add_parser("authority", help="make only the authority")
    issue = actions.add_parser("issue", help="make one party's keys and certificate")
    request = actions.add_parser("request", help="make keys on the machine where they stay, and a request")
    sign = actions.add_parser("sign", help="answer a request with tls.crt and ca.crt")
    revoke = actions.add_parser("revoke", help="shut one party out, with every certificate that it has")
    for action in (authority, issue, sign, revoke):
        action.add_argument("authority", type=Path, metavar="AUTHORITY", help="the authority's folder")
    for action in (issue, request, sign, revoke):
        action.add_argument("role", choices=[role.value for role in Role], help="what the holder may do")
        action.add_argument("name", metavar="NAME", help="the holder's; an owner's agent has its name in the task")
        if action is sign:
            action.add_argument("request", type=Path, metavar="REQUEST", help="the file that `certs request` wrote")
        if action is not revoke:
            action.add_argument("folder", type=Path, metavar="FOLDER", help="where to write")
    for action in (issue, sign):
        action.add_argument("--readmit", action="store_true", help="let a party that was shut out back in")
    for action in (init, issue, sign):
        action.add_argument("--host", action="append", default=[], help="a name or address that other clients will use")
        action.add_argument("--days", type=int, default=certificates.DAYS, help="lifetime (default %(default)s)")


def run(name: str, arguments: argparse.Namespace) -> int:
    if arguments.action == "init":
        _init(arguments)
        return 0
    if arguments.action == "authority":
        certificates.make_authority(arguments.authority)
        print(f"{arguments.authority}: the authority; keep ca.key to yourself")
        return 0
    identity = Identity(Role(arguments.role), arguments.name)
    if arguments.action == "revoke":
        for folder in certificates.revoke(arguments.authority, identity):
            print(f"{folder}: shuts out {identity}")
        print(f"{arguments.authority / revocations.FILE}: copy this into every other folder, the coordinator's first")
        return 0
    folder = arguments.folder
    if arguments.action == "request":
        print(f"{certificates.request(identity, folder)}: send this file, and no other, to the authority")
    elif arguments.action == "sign":
        terms = arguments.host, arguments.days, arguments.readmit
        certificates.sign(arguments.authority, identity, arguments.request, folder, *terms)
        print(f"{folder}: send tls.crt and ca.crt back to {identity}")
    else:
        certificates.issue(arguments.authority, identity, folder, arguments.host, arguments.days, arguments.readmit)
        print(f"{folder}: {identity}")
    return 0


def _init(arguments: argparse.Namespace) -> None:
    roles = [Role.COORDINATOR, Role.CLIENT, Role.MONITOR, *([] if arguments.agent else [Role.POOL])]
    parties = {role.value: Identity(role, role.value) for role in roles}
    for role, names in ((Role.CLIENT, arguments.client), (Role.AGENT, arguments.agent)):
        named = (Identity(role, name) for name in names)
        parties |= {f"{role}-{identity.name}": identity for identity in named}
    authority = arguments.folder / "authority"
    certificates.make_authority(authority)
    print(f"{authority}: the authority; keep ca.key to yourself")
    for place, identity in parties.items():
        hosts = arguments.host if identity.role is Role.COORDINATOR else ()
        try:
            certificates.issue(authority, identity, arguments.folder / place, hosts, arguments.days)
            print(f"{arguments.folder / place}: {identity}")
        except certificates.ShutOutError:
            print(f"{arguments.folder / place}: {identity} is shut out, and is not renewed")
