"""Python values between the processes of one command, over socket pairs that nobody else holds."""

import pickle
import socket
from typing import Any

_HEAD = 8


def send(pipe: socket.socket, value: object) -> None:
    data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    pipe.sendall(len(data).to_bytes(_HEAD, "little") + data)


def receive(pipe: socket.socket) -> Any:
    """The next value, or None if the other end has gone."""
    try:
        size = int.from_bytes(_exactly(pipe, _HEAD), "little")
        return pickle.loads(_exactly(pipe, size))
    except (EOFError, ConnectionError):
        return None


def _exactly(pipe: socket.socket, size: int) -> bytearray:
    data = bytearray()
    while len(data) < size:
        if not (more := pipe.recv(min(size - len(data), 1 << 20))):
            raise EOFError
        data += more
    return data
