"""Runs a model on the main thread and the event loop on another, which then stays free however long a step takes.

Only that way round can grounding be broken off, which it is as soon as nobody waits for it.
"""

import asyncio
import queue
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from contextvars import ContextVar
from functools import partial
from typing import Any, ParamSpec, TypeVar

from mabfws._net.interruption import interruptible

_P = ParamSpec("_P")
_T = TypeVar("_T")

_BRIEF_SECONDS = 0.05


class _Call(Future[_T]):
    is_abandoned = False

    def cancel(self) -> bool:
        self.is_abandoned = True
        return super().cancel()


class _MainThread(ThreadPoolExecutor):
    """A loop takes no other class for its default executor. This one starts no thread."""

    def __init__(self) -> None:
        super().__init__(1)
        self._calls: queue.SimpleQueue[tuple[_Call[Any], Callable[[], Any]] | None] = queue.SimpleQueue()
        self._latest: _Call[Any] = _Call()

    def submit(self, act: Callable[_P, _T], /, *arguments: _P.args, **named: _P.kwargs) -> Future[_T]:
        call: _Call[_T] = _Call()
        self._calls.put((call, partial(act, *arguments, **named)))
        return call

    def serve(self) -> None:
        """Until `end`."""
        with interruptible(lambda: self._latest.is_abandoned):
            while waiting := self._calls.get():
                self._run(*waiting)

    def _run(self, call: _Call[_T], act: Callable[[], _T]) -> None:
        self._latest = call
        try:
            if call.set_running_or_notify_cancel():
                call.set_result(act())
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            call.set_exception(error)

    def end(self) -> None:
        self._latest.cancel()
        self._calls.put(None)


_worker: ContextVar[_MainThread] = ContextVar("worker")


def run(main: Coroutine[Any, Any, _T]) -> _T:
    """Like `asyncio.run`, but `asyncio.to_thread` then means the calling thread."""
    _worker.set(worker := _MainThread())
    with asyncio.Runner() as runner, ThreadPoolExecutor(1) as beside:
        loop = runner.get_loop()
        loop.set_default_executor(worker)
        task = loop.create_task(main)
        running = beside.submit(loop.run_until_complete, task)
        running.add_done_callback(lambda _: worker.end())
        try:
            worker.serve()
        finally:
            loop.call_soon_threadsafe(task.cancel)  # after Ctrl-C
    return running.result()


async def do(act: Callable[[], _T], is_brief: bool) -> _T:
    """The loop stands still for a moment for what `is_brief`, as that is quicker than being woken."""
    call = _worker.get().submit(act)
    if is_brief:
        with suppress(TimeoutError):
            call.exception(_BRIEF_SECONDS)
    return call.result() if call.done() else await asyncio.wrap_future(call)


async def on_signal(number: int, callback: Callable[[], None]) -> None:
    """The callback runs on the loop, wherever that is. Only the main thread may arrange it."""
    arrange = partial(asyncio.get_running_loop().add_signal_handler, number, callback)
    if threading.current_thread() is threading.main_thread():
        arrange()
    else:
        await do(arrange, True)
