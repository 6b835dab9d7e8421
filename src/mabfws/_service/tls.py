"""Mutual TLS for gRPC, in which each side checks the other's identity and not its address."""

import ipaddress
import os
import re
from collections.abc import Sequence
from typing import Any

import grpc
from cryptography.hazmat.primitives.serialization import Encoding

from mabfws._errors import InputError
from mabfws._options import truth
from mabfws._privacy.credentials import Credentials
from mabfws._privacy.identity import Role
from mabfws._service.keyring import Keyring

ChannelOptions = Sequence[tuple[str, Any]]

COORDINATOR_PORT, AGENT_PORT = 7400, 7410

SERVICE_CHANNEL: ChannelOptions = (
    ("grpc.max_receive_message_length", 2**30),
    ("grpc.enable_http_proxy", 0),
    ("grpc.use_local_subchannel_pool", 1),  # a new channel must not inherit a dead connection, or its back-off
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.dns_min_time_between_resolutions_ms", 1000),
)


def credentials_of(folder: str | os.PathLike[str] | None, plaintext: bool, *roles: Role) -> Credentials | None:
    """None stands for plain text, which has to be asked for."""
    if bool(folder) == truth("insecure_plaintext", plaintext):
        raise InputError("give either --certs FOLDER, which 'mabfws certs' makes, or --insecure-plaintext")
    return Credentials.load(folder, *roles) if folder else None


def is_wildcard(host: str) -> bool:
    return host in ("0.0.0.0", "::")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def join_address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def split_address(address: str, default_port: int) -> tuple[str, int]:
    """Hosts only: gRPC would also take other kinds of target, such as a local socket's path."""
    try:
        return str(ipaddress.ip_address(address)), default_port
    except ValueError:
        match = re.fullmatch(r"(?:\[([0-9a-fA-F:.]+)\]|([\w.-]{1,253}))(?::(\d{1,5}))?", address, re.ASCII)
    if not match or int(match[3] or 0) >= 2**16:
        raise InputError(f"{address[:100]!r} is not an address: give HOST or HOST:PORT")
    return match[1] or match[2], int(match[3] or default_port)


def server_credentials(keyring: Keyring) -> grpc.ServerCredentials:
    """Each new connection gets what the keyring then holds."""
    served = keyring.current

    def changed() -> Any:
        """None if nothing has."""
        nonlocal served
        before, served = served, keyring.current
        return None if before is served else _configuration(served)

    return grpc.dynamic_ssl_server_credentials(_configuration(served), changed, require_client_authentication=True)


def _configuration(credentials: Credentials) -> grpc.ServerCertificateConfiguration:
    pair = (credentials.key_pem, credentials.certificate.public_bytes(Encoding.PEM))
    return grpc.ssl_server_certificate_configuration([pair], credentials.authority.public_bytes(Encoding.PEM))


def open_channel(address: str, credentials: Credentials | None, host: str, options: ChannelOptions) -> grpc.Channel:
    """To the server at `address`, whose certificate must hold the identity that `host` stands for."""
    if credentials is None:
        return grpc.insecure_channel(_target(address), options)
    return grpc.secure_channel(_target(address), _presented(credentials), _expecting(host, options))


def open_aio_channel(
    address: str, credentials: Credentials | None, host: str, options: ChannelOptions
) -> grpc.aio.Channel:
    if credentials is None:
        return grpc.aio.insecure_channel(_target(address), options)
    return grpc.aio.secure_channel(_target(address), _presented(credentials), _expecting(host, options))


def _target(address: str) -> str:
    return f"dns:///{address}"


def _presented(credentials: Credentials) -> grpc.ChannelCredentials:
    root, own = (each.public_bytes(Encoding.PEM) for each in (credentials.authority, credentials.certificate))
    return grpc.ssl_channel_credentials(root, credentials.key_pem, own)


def _expecting(host: str, options: ChannelOptions) -> ChannelOptions:
    return (*options, ("grpc.ssl_target_name_override", host))
