"""`mabfws view`: a live page, for a client or for an owner."""

import argparse
import signal
from contextlib import suppress

from mabfws._errors import InputError
from mabfws._fleet.json_file import parse_json, read_bytes
from mabfws._privacy.identity import Role
from mabfws._service import flags, tls
from mabfws._vda5050.mapping_file import mapping_of
from mabfws._view.changes import OrderTemplate
from mabfws._view.parties import ClientParty, OwnerParty, Party, Point, SiteClient
from mabfws._view.server import View
from mabfws.client import Client

_PORT = 7420
_SECONDS = 10  # for an answer


def configure(_: str, parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("job", nargs="?", default="", metavar="JOB", help="by default, whichever is being executed")
    flags.value(parser, "--coordinator", "HOST:PORT", str, f"127.0.0.1:{tls.COORDINATOR_PORT}", "for a client's page")
    flags.value(
        parser,
        "--agent",
        "HOST:PORT",
        str,
        None,
        f"for an owner's; with an agent's --certs, 127.0.0.1:{tls.AGENT_PORT}",
    )
    flags.security(parser)
    add("--name", help="the agent's name, if it is not the name in --certs")
    add("--port", type=flags.port, default=_PORT, metavar="N", help="on loopback; 0 is any (%(default)s)")
    add("--mapping", metavar="FILE.json", help="that of 'mabfws vda5050', for the places on an owner's map")
    add("--order-template", metavar="FILE.json", help="a change whose ?variables are the fields for a new order")


def run(_: str, arguments: argparse.Namespace) -> int:
    template = OrderTemplate(arguments.order_template) if arguments.order_template else None
    credentials = tls.credentials_of(arguments.certs, arguments.insecure_plaintext, Role.AGENT, Role.CLIENT)
    security = {"certs": arguments.certs, "insecure_plaintext": arguments.insecure_plaintext, "timeout": _SECONDS}
    party: Party
    if arguments.agent or (credentials and credentials.identity.role is Role.AGENT):
        agent = SiteClient(arguments.agent or "127.0.0.1", name=arguments.name, **security)
        party = OwnerParty(agent, arguments.job, _places_in(arguments.mapping) if arguments.mapping else {})
    elif arguments.mapping:
        raise InputError("--mapping is for an owner's page: a client is told of no robot")
    else:
        party = ClientParty(Client(arguments.coordinator, wait=0, **security), arguments.job)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with View(party, arguments.port, template) as view, suppress(KeyboardInterrupt):
        print(view.address, flush=True)
        view.serve_forever()
    return 0


def _places_in(path: str) -> dict[str, Point]:
    places = mapping_of(parse_json(read_bytes(path), path), path).places
    return {name: (at["x"], at["y"], at["mapId"]) for name, node in places.items() if (at := node.position)}
