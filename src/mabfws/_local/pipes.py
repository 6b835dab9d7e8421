"""Python values between the processes of one command, over socket pairs that nobody else holds."""

import pickle
import socket
from typing import Any

HEAD = 8  # bytes that give the length


def frame(value: object) -> bytes:
    data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    return len(data).to_bytes(HEAD, "little") + data


def send(pipe: socket.socket, value: object) -> None:
    pipe.sendall(frame(value))


def receive(pipe: socket.socket) -> Any:
    """The next value, or None if the other end has gone."""
    try:
        size = int.from_bytes(_exactly(pipe, HEAD), "little")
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
