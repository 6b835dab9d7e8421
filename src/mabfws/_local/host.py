"""The coordinator's process. It forks the agents, and never reads the pipes on which they get their models."""

import asyncio
import gc
import os
import signal
import socket
import time
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

os.environ.update(GRPC_ENABLE_FORK_SUPPORT="0", GRPC_VERBOSITY="NONE")  # read when gRPC is imported
gc.disable()

from mabfws._errors import Status, fault_in_loading  # noqa: E402
from mabfws._local import memory, pipes  # noqa: E402
from mabfws._local.agent_setting import NewAgent  # noqa: E402
from mabfws._local.imports import load_before_fork  # noqa: E402
from mabfws._local.member import LOOPBACK, serve_as_agent  # noqa: E402
from mabfws._net.rendezvous import Rendezvous, new_server  # noqa: E402
from mabfws._options import Options  # noqa: E402
from mabfws._protocol.control.coordinator import Coordinator  # noqa: E402
from mabfws._protocol.control.outcome import Outcome  # noqa: E402
from mabfws._protocol.transport.wire import counter_fields  # noqa: E402
from mabfws.v1 import peer_pb2_grpc  # noqa: E402

_MEMORY_SECONDS = 0.02


def main(holder: socket.socket, new_agent: NewAgent) -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the holder decides what Ctrl-C means
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    gc.freeze()
    gc.set_threshold(200_000)
    gc.enable()
    agents: dict[int, socket.socket] = {}  # by process id: a pipe that closes when either end dies
    try:
        count, options, deadline, may_route = pipes.receive(holder)
        load_before_fork(may_route, options.share == "trades")
        job = os.urandom(16).hex()
        for me in range(count):  # before any channel or server exists: gRPC does not survive a fork
            to_holder = socket.socket(fileno=socket.recv_fds(holder, 1, 1)[1][0])
            ours, theirs = socket.socketpair()
            if not (pid := os.fork()):
                for pipe in (holder, ours, *agents.values()):
                    pipe.close()
                serve_as_agent(new_agent, me, count, options, job, to_holder, theirs)
            agents[pid] = ours
            to_holder.close()
            theirs.close()
        if deadline:
            options = replace(options, time_limit=max(deadline - time.monotonic(), 1e-3))
        asyncio.new_event_loop().run_until_complete(_coordinate(options, job, holder, agents))
    except ImportError as error:
        pipes.send(holder, fault_in_loading(error))
    finally:
        _end(agents)


def _end(agents: dict[int, socket.socket]) -> NoReturn:
    for pid in agents:
        os.kill(pid, signal.SIGKILL)
    for pid in agents:
        os.waitpid(pid, 0)
    os._exit(0)


async def _coordinate(options: Options, job: str, holder: socket.socket, agents: dict[int, socket.socket]) -> None:
    loop = asyncio.get_running_loop()
    coordinator = Coordinator(len(agents), options)
    rendezvous = Rendezvous(coordinator, job)
    server = new_server()
    peer_pb2_grpc.add_GatheringServicer_to_server(rendezvous, server)
    address = f"{LOOPBACK}:{server.add_insecure_port(f'{LOOPBACK}:0')}"
    await server.start()

    def on_death(agent: int, pipe: socket.socket) -> None:
        loop.remove_reader(pipe)
        coordinator.stop(Status.FAILED, agent)

    for agent, pipe in enumerate(agents.values()):
        with suppress(ConnectionError):
            pipes.send(pipe, address)
        loop.add_reader(pipe, on_death, agent, pipe)

    def report() -> None:
        counters = list(map(counter_fields, coordinator.counters))
        best = coordinator.best and Outcome(
            Status.SOLVED, coordinator.best.plan, cost=coordinator.best.cost, duration=coordinator.best.duration
        )
        pipes.send(holder, (counters, best, coordinator.outcome))

    def watch_memory(limit: int) -> None:
        if memory.exceeds([os.getpid(), *agents], limit):
            coordinator.stop(Status.MEMORY_LIMIT)
            for pid in agents if coordinator.outcome else ():
                os.kill(pid, signal.SIGSTOP)
        loop.call_later(_MEMORY_SECONDS, watch_memory, limit)

    loop.add_reader(holder, lambda: coordinator.stop(pipes.receive(holder) or _end(agents)))
    if options.memory_limit:
        memory.warn_if_unmeasured()
        watch_memory(options.memory_limit)
    await rendezvous.run(report)
    report()
    _end(agents)
