"""Processes that read clients' PDDL. Splitting a task can take any time, and only a process can be ended at will."""

import asyncio
import importlib
import os
import pickle
import queue
import socket
import subprocess
import threading
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack
from typing import NoReturn, TypeVar, cast

from mabfws._local import pipes
from mabfws._local.launcher import python_command
from mabfws._service import logs
from mabfws._service.guard import Refusal

_T = TypeVar("_T")

_SLOTS = 2  # for quick readings, and as many for slow ones
_QUICK_SECONDS = 2.0


class ReaderError(Exception):
    """A reader has died, or has logged its own crash."""


class _Reader:
    def __init__(self) -> None:
        ours, theirs = socket.socketpair()
        with theirs:  # in a session of its own, so that Ctrl-C is for the coordinator alone
            command = python_command(__name__, "serve")
            self.process = subprocess.Popen(command, stdin=theirs.fileno(), start_new_session=True)
        self._pipe = ours
        self._streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None

    async def call(self, act: Callable[[], _T]) -> _T | Refusal:
        answers, requests = self._streams = self._streams or await asyncio.open_connection(sock=self._pipe)
        requests.write(pipes.frame(act))
        try:
            size = int.from_bytes(await answers.readexactly(pipes.HEAD), "little")
            return cast(_T | Refusal, pickle.loads(await answers.readexactly(size)))
        except (EOFError, ConnectionError):
            raise ReaderError from None

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        if self._streams:
            self._streams[1].transport.abort()
        else:
            self._pipe.close()


class Readers:
    """A reading that turns out to be slow gives up its slot, so slow ones wait only for each other."""

    def __init__(self, most_seconds: float) -> None:
        self._most_seconds = most_seconds
        self._quick, self._slow = asyncio.Semaphore(_SLOTS), asyncio.Semaphore(_SLOTS)
        self._idle: list[_Reader] = []

    async def read(self, act: Callable[[], _T]) -> _T:
        """`act` must pickle, and may raise a `Refusal`. It is ended as soon as its caller is cancelled."""
        async with AsyncExitStack() as held:
            async with self._quick:
                reader, reading = await self._begin(act, held)
                await asyncio.wait([reading], timeout=_QUICK_SECONDS)
            if reading.done() and not reading.exception():
                held.pop_all()
                self._idle.append(reader)
            elif not reading.done():
                if must_wait := self._slow.locked():
                    await held.aclose()
                await held.enter_async_context(self._slow)
                if must_wait:
                    _, reading = await self._begin(act, held)
            return await self._answer(reading)

    async def _begin(self, act: Callable[[], _T], held: AsyncExitStack) -> tuple[_Reader, asyncio.Task[_T | Refusal]]:
        """Once a reader has started, which must not count as reading. `held` ends both."""
        while self._idle and self._idle[-1].process.poll() is not None:
            self._idle.pop().end()
        reader = self._idle.pop() if self._idle else _Reader()
        held.callback(reader.end)
        await reader.call(int)
        reading = asyncio.create_task(reader.call(act))
        held.callback(reading.cancel)
        return reader, reading

    async def _answer(self, reading: Awaitable[_T | Refusal]) -> _T:
        try:
            answer = await asyncio.wait_for(reading, self._most_seconds)
        except TimeoutError:
            limit = f"the coordinator's --max-time-limit {self._most_seconds}"
            answer = Refusal("size", f"the task could not be split into factors within {limit}")
        if isinstance(answer, Refusal):
            raise answer
        return answer

    def close(self) -> None:
        while self._idle:
            self._idle.pop().end()


def serve() -> NoReturn:
    """In a reader. It ends when its pipe closes, even during a reading."""
    importlib.import_module("mabfws_coordinator.admission")  # now, so that the first reading is as quick as any
    logs.start("error")
    pipe, acts = socket.socket(fileno=0), queue.SimpleQueue[Callable[[], object]]()

    def listen() -> None:
        try:
            while act := pipes.receive(pipe):
                acts.put(act)
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            try:
                pipes.send(pipe, acts.get()())
            except Refusal as refusal:
                pipes.send(pipe, refusal)
    except Exception as error:
        logs.error("reader-crashed", error)
    finally:
        os._exit(1)
