"""The calling process's side of a job over gRPC: it hands out the models, and collects steps and progress."""

import selectors
import socket
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

from mabfws._errors import MabfwsError, Status
from mabfws._local import pipes
from mabfws._local.base_record import BaseRecord
from mabfws._local.launcher import Host
from mabfws._options import Options
from mabfws._protocol.control.outcome import Outcome

_POLL_SECONDS = 0.05
_HOST = -1


def run_over_grpc(
    host: Host,
    models: Sequence[object],
    options: Options,
    record: BaseRecord,
    is_cancelled: Callable[[], bool],
) -> Outcome:
    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        selector.register(host.pipe, selectors.EVENT_READ, (_HOST, host.pipe))
        host.has_job = True
        own_ends = []
        with suppress(ConnectionError):  # whoever died, the loop below hears of it
            deadline = options.time_limit and record.began + options.time_limit
            pipes.send(host.pipe, (len(models), options, deadline, record.may_route))
            for agent in range(len(models)):
                ours, theirs = socket.socketpair()
                own_ends.append(stack.enter_context(ours))
                selector.register(ours, selectors.EVENT_READ, (agent, ours))
                with theirs:
                    socket.send_fds(host.pipe, [b"."], [theirs.fileno()])
            for pipe, model in zip(own_ends, models, strict=True):
                pipes.send(pipe, (model, record.transcribes))
        outcome = _collect(selector, host, record, is_cancelled)
    host.pipe.close()  # so that its processes end while the plan is assembled and checked
    return outcome


@contextmanager
def _taking_ctrl_c(record: BaseRecord) -> Iterator[None]:
    """The first one ends the job in good order, and a second is raised."""
    try:
        yield
    except KeyboardInterrupt:
        if record.is_interrupted:
            raise
        record.is_interrupted = True


def _collect(
    selector: selectors.BaseSelector, host: Host, record: BaseRecord, is_cancelled: Callable[[], bool]
) -> Outcome:
    outcome: Outcome | None = None
    asked_to_stop = False
    while True:
        if not asked_to_stop and (record.is_interrupted or is_cancelled()):
            asked_to_stop = True
            with suppress(ConnectionError):
                pipes.send(host.pipe, Status.CANCELLED)
        ready = None
        with _taking_ctrl_c(record):
            ready = selector.select(0 if outcome else _POLL_SECONDS)
        if outcome and ready == []:  # agents write to their pipes before they tell the coordinator
            return outcome
        for key, _ in ready or ():
            agent, pipe = key.data
            news = pipes.receive(pipe)
            if news is None:
                selector.unregister(pipe)
                if agent == _HOST and not outcome:
                    return Outcome(Status.FAILED, reason="the coordinator has died")
            elif agent == _HOST and isinstance(news, MabfwsError):
                record.breakdown = news
            elif agent == _HOST:
                counters, best, outcome = news
                with _taking_ctrl_c(record):  # it may come while the caller's own callback runs
                    record.sample(counters, best, last=outcome is not None)
            elif isinstance(news, dict):
                record.add_entry(news)
            elif isinstance(news, tuple):
                record.note_causes(agent, *news)
            elif isinstance(news, MabfwsError):
                record.failures[agent] = news
            else:
                record.add_part(agent, news)
