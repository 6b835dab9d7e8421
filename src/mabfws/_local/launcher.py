"""Starts the coordinator's process, which loads gRPC while the caller is still reading the task.

It is started first for another reason too: the agents are forked from it, so none has the whole task in its memory.
This module imports little, as nothing else overlaps with it.
"""

import gc
import importlib
import os
import signal
import socket
import sys
from contextlib import suppress

from mabfws import _check_system

_PDDL, _FLEETS = b"p", b"f"  # the first byte on the pipe says which kind of agent to load


def python_command(module: str, function: str) -> list[str]:
    """Calls the function in a new Python that imports as this one does. Imports ignore what is no string."""
    path = ", ".join(str.__repr__(entry) for entry in sys.path if isinstance(entry, str))
    code = f"import sys; sys.path[:] = [{path}]; from {module} import {function}; {function}()"
    return [sys.executable, "-P", "-c", code]


class Host:
    """The coordinator's process, in a process group of its own with the agents. Leaving the block ends them all."""

    _early: "Host | None" = None

    @classmethod
    def start_early(cls, runs_models: bool) -> None:
        """Fork one for `take`, at the very start of a command. If nobody takes it, it ends when this process does."""
        cls._early = cls(fork=True, runs_models=runs_models, has_fleets=None)

    @classmethod
    def take(cls, has_fleets: bool) -> "Host":
        host, cls._early = cls._early, None
        if host:
            host._expect(has_fleets)
        return host or cls(has_fleets=has_fleets)

    def __init__(self, *, fork: bool = False, runs_models: bool = True, has_fleets: bool | None = False) -> None:
        """Forking is quicker, but safe only in a process that has no other thread and has not used gRPC."""
        _check_system()
        self.has_job = False
        self.pipe, theirs = socket.socketpair()
        with theirs:
            self.pid = self._fork(theirs, runs_models) if fork else self._spawn(theirs)
        if has_fleets is not None:
            self._expect(has_fleets)

    def _expect(self, has_fleets: bool) -> None:
        with suppress(ConnectionError):  # the job hears of its death
            self.pipe.sendall(_FLEETS if has_fleets else _PDDL)

    def _fork(self, theirs: socket.socket, runs_models: bool) -> int:
        if pid := os.fork():
            return pid
        try:
            os.setpgid(0, 0)
            self.pipe.close()
            gc.disable()
            serve(theirs, runs_models)
        finally:
            os._exit(1)

    @staticmethod
    def _spawn(theirs: socket.socket) -> int:
        pipe_as_input = [(os.POSIX_SPAWN_DUP2, theirs.fileno(), 0)]
        command = python_command(__name__, "serve")
        return os.posix_spawn(sys.executable, command, os.environ, file_actions=pipe_as_input, setpgroup=0)

    def __enter__(self) -> "Host":
        return self

    def __exit__(self, *_: object) -> None:
        """A host that has begun its job ends its agents and exits when its pipe closes."""
        if not self.has_job:
            os.kill(self.pid, signal.SIGKILL)
        self.pipe.close()
        with suppress(ChildProcessError):  # the caller's program ignores SIGCHLD
            os.waitpid(self.pid, 0)


def serve(holder: socket.socket | None = None, runs_models: bool = True) -> None:
    """In the new process. `holder` is the pipe to the one that holds the task; by default, standard input."""
    holder = holder or socket.socket(fileno=0)
    try:
        if not runs_models:
            from mabfws._local.imports import skip_unused

            skip_unused()
        from mabfws._local.host import main

        is_for_fleets = holder.recv(1) == _FLEETS
        module = importlib.import_module(f"mabfws._local.{'trading' if is_for_fleets else 'search'}_agent")
    except Exception as error:
        from mabfws._errors import fault_in_loading
        from mabfws._local import pipes

        pipes.send(holder, fault_in_loading(error))
    else:
        main(holder, module.new_agent)
