"""The flags that say how to reach a coordinator or an owner's agent, and the clients that they give."""

import argparse

from mabfws._service import flags, tls
from mabfws.client import Client, OwnerClient


def add_coordinator_flags(parser: argparse.ArgumentParser) -> None:
    flags.value(parser, "--coordinator", "HOST:PORT", str, f"127.0.0.1:{tls.COORDINATOR_PORT}", "where it listens")
    flags.security(parser)


def coordinator_client(arguments: argparse.Namespace) -> Client:
    """Each command adds `--wait` itself, with a default of its own."""
    return Client(
        arguments.coordinator,
        certs=arguments.certs,
        insecure_plaintext=arguments.insecure_plaintext,
        wait=arguments.wait,
    )


def add_agent_flags(parser: argparse.ArgumentParser) -> None:
    flags.value(parser, "--agent", "HOST:PORT", str, f"127.0.0.1:{tls.AGENT_PORT}", "your agent")
    flags.security(parser)
    parser.add_argument("--name", help="the agent's name, if it is not the name in --certs")


def owner_client(arguments: argparse.Namespace) -> OwnerClient:
    return OwnerClient(
        arguments.agent, certs=arguments.certs, name=arguments.name, insecure_plaintext=arguments.insecure_plaintext
    )
