"""`mabfws vda5050`: an owner's executor, for vehicles that speak that protocol."""

import argparse
import ipaddress
import math
import os
import shlex
import shutil
import signal
import ssl
from contextlib import suppress
from pathlib import Path

from mabfws._cli.connections import add_agent_flags, owner_client
from mabfws._errors import InputError, UnsupportedError
from mabfws._flag_types import seconds
from mabfws._fleet.json_file import parse_json, read_bytes
from mabfws._service import flags, logs, tls
from mabfws._vda5050.mapping_file import mapping_of, refuse
from mabfws._vda5050.model_check import misfits

_PORT, _TLS_PORT = 1883, 8883
_PASSWORD = "MABFWS_BROKER_PASSWORD"
_CHECK_SECONDS = 5


def configure(_: str, parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        f"A flag can also be a variable: --broker-user is MABFWS_BROKER_USER. The password may be in {_PASSWORD}."
    )
    parser.add_argument(
        "mapping", metavar="FILE.json", help="your robots, places and actions, as the vehicles know them"
    )
    add_agent_flags(parser)
    flags.value(parser, "--broker", "HOST:PORT", str, "127.0.0.1", f"the port is {_PORT}, or {_TLS_PORT} with TLS")
    flags.value(parser, "--broker-ca", "FILE", str, None, "trust this authority for the broker, and not the system's")
    flags.value(parser, "--broker-cert", "FILE", str, None, "a certificate to show the broker")
    flags.value(parser, "--broker-key", "FILE", str, None, "its key, if that is not in the same file")
    flags.value(parser, "--broker-user", "NAME", str, None, "for the broker")
    flags.value(parser, "--broker-password-file", "FILE", str, None, "that user's password")
    flags.switch(parser, "--plaintext-broker", "no TLS, even off loopback: the network can read and forge orders")
    flags.value(parser, "--hook", "COMMAND", str, None, "it gets: call|release LOCK FROM TO MANUFACTURER/SERIAL")
    flags.value(parser, "--hook-seconds", "S", seconds, 300, "after which a call has failed")
    parser.add_argument("--job", default="", help="serve only this job, and exit with its status")
    parser.add_argument("--once", action="store_true", help="the same, for the next job")
    parser.add_argument("--check", action="store_true", help="only check the file against the agent's model")


def run(_: str, arguments: argparse.Namespace) -> int:
    mapping = mapping_of(parse_json(read_bytes(arguments.mapping), arguments.mapping), arguments.mapping)
    try:
        from mabfws._vda5050.adapter import Adapter
        from mabfws._vda5050.broker import BrokerSettings
    except ModuleNotFoundError:
        raise UnsupportedError("this needs an MQTT library: pip install 'mabfws[vda5050]'") from None
    host, context = tls.split_address(arguments.broker, _PORT)[0], None
    if _needs_tls(arguments, host):
        context = _tls_context(arguments)
    port = tls.split_address(arguments.broker, _TLS_PORT if context else _PORT)[1]
    broker, hook = (
        BrokerSettings(host, port, context, arguments.broker_user, _password(arguments)),
        _hook(arguments.hook),
    )
    signal.signal(signal.SIGTERM, lambda *_: os._exit(0))  # a container's first process has no default
    with owner_client(arguments) as agent:
        refuse(
            arguments.mapping, misfits(mapping, agent.vocabulary(wait=_CHECK_SECONDS if arguments.check else math.inf))
        )
        if arguments.check:
            print(f"{arguments.mapping} fits the agent's model")
            return 0
        logs.start("info")
        adapter = Adapter(mapping, agent, broker, hook, arguments.hook_seconds, logs.info, logs.warning)
        signal.signal(signal.SIGTERM, lambda *_: adapter.stop())
        ending = adapter.run(arguments.job, arguments.once)
    return ending.status.exit_code if ending else 0


def _needs_tls(arguments: argparse.Namespace, host: str) -> bool:
    has_files, is_loopback = bool(arguments.broker_ca or arguments.broker_cert), host == "localhost"
    if has_files and arguments.plaintext_broker:
        raise InputError("--plaintext-broker goes with neither --broker-ca nor --broker-cert")
    with suppress(ValueError):
        is_loopback = ipaddress.ip_address(host).is_loopback
    return has_files or not (is_loopback or arguments.plaintext_broker)


def _tls_context(arguments: argparse.Namespace) -> ssl.SSLContext:
    path = arguments.broker_ca
    try:
        context = ssl.create_default_context(cafile=path)
        if path := arguments.broker_cert:
            context.load_cert_chain(path, arguments.broker_key, password="")
    except ssl.SSLError:
        raise InputError(f"{path}: is no certificate in PEM, or its key is another or is encrypted") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return context


def _password(arguments: argparse.Namespace) -> str | None:
    path = arguments.broker_password_file
    password = Path(path).read_text("utf-8-sig", "replace").rstrip("\r\n") if path else os.environ.get(_PASSWORD)
    if password and not arguments.broker_user:
        raise InputError("a password for the broker needs --broker-user")
    return password


def _hook(command: str | None) -> list[str]:
    try:
        words = shlex.split(command or "")
    except ValueError as error:
        raise InputError(f"--hook: {error}") from None
    if words and not shutil.which(words[0]):
        raise InputError(f"--hook: cannot run '{words[0]}'")
    return words
