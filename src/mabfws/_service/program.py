"""A service as a command: the flags that both have, the wait for its state folder, and its exit code."""

import argparse
import asyncio
import signal
import sys
from collections.abc import Callable, Sequence
from typing import TypeVar

from mabfws._errors import MabfwsError, Status
from mabfws._flag_types import Parser, seconds
from mabfws._net.worker import on_signal
from mabfws._service import flags, logs, probe
from mabfws._service.database import InUseError
from mabfws._service.volumes import doubt_about_volume

_State = TypeVar("_State")

_RETRY_SECONDS = 0.2


class _Terminated(Exception):
    pass


def service_parser(program: str, summary: str, port: int) -> argparse.ArgumentParser:
    epilog = "Each flag can also be given as a variable: --health-port is MABFWS_HEALTH_PORT."
    parser = Parser(prog=program, description=summary, epilog=epilog, allow_abbrev=False)
    flags.security(parser)
    probe.add_flags(parser)
    flags.value(parser, "--port", "N", flags.port, port, "for gRPC; 0 is any free port")
    flags.value(parser, "--metrics-port", "N", flags.port, 0, "for Prometheus; with mutual TLS unless on loopback")
    flags.switch(parser, "--plaintext-metrics", "serve metrics without TLS even off loopback")
    flags.value(parser, "--drain-seconds", "S", seconds, 25, "how long running jobs may go on after SIGTERM")
    flags.value(parser, "--state-wait", "S", seconds, 0, "how long to wait for another process to let go of --state")
    levels = ("debug", "info", "warning", "error")
    flags.value(parser, "--log-level", "LEVEL", flags.one_of(levels), "info", ", ".join(levels))
    return parser


def run_service(
    make_parser: Callable[[], argparse.ArgumentParser],
    serve: Callable[[argparse.Namespace], None],
    words: Sequence[str] | None,
) -> int:
    try:
        arguments = make_parser().parse_args(words)
        logs.start(arguments.log_level)
        serve(arguments)
    except _Terminated:
        pass
    except MabfwsError as error:
        print(error, file=sys.stderr)
        return error.status.exit_code
    except OSError as error:
        print(f"{error.filename}: {error.strerror}" if error.filename else error, file=sys.stderr)
        return (Status.BAD_INPUT if error.filename else Status.FAILED).exit_code
    except KeyboardInterrupt:
        return Status.CANCELLED.exit_code
    except Exception as error:
        logs.error("crashed", error)
        return Status.FAILED.exit_code
    return 0


async def open_state(open_it: Callable[[], _State], arguments: argparse.Namespace) -> _State:
    """Wait for another process to let go of the state folder, as the old pod of a replacement must."""
    loop, terminated, has_said = asyncio.get_running_loop(), asyncio.Event(), False
    if doubt := arguments.state and doubt_about_volume(arguments.state):
        logs.warning("state-on-network-volume", why=doubt)
    deadline = loop.time() + arguments.state_wait
    while True:
        try:
            return open_it()
        except InUseError:
            if loop.time() >= deadline:
                raise
        if not has_said:
            has_said = True
            await on_signal(signal.SIGTERM, terminated.set)  # a container's first process has no default
            logs.warning("state-in-use", waits_seconds=arguments.state_wait)
        await asyncio.sleep(_RETRY_SECONDS)
        if terminated.is_set():
            raise _Terminated
