"""An agent's process. Its model comes from the task's holder, and its steps go back, on a pipe of their own."""

import asyncio
import os
import socket
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from operator import call
from typing import NoReturn

from mabfws._errors import MabfwsError, fault_in_loading
from mabfws._local import pipes
from mabfws._net.peers import PeerService
from mabfws._net.rendezvous import attend, dial_in_the_clear, new_server
from mabfws._options import Options
from mabfws._privacy.policy import Consent, Policy
from mabfws._protocol.agent import Agent
from mabfws._protocol.searches.portfolio import Parallel
from mabfws.v1 import peer_pb2_grpc

LOOPBACK = "127.0.0.1"


def serve_as_agent(
    me: int, count: int, options: Options, job: str, holder: socket.socket, host: socket.socket
) -> NoReturn:
    try:
        os.dup2(2, 1)  # what a black box prints must not get into the plan
        model, previous_plan, transcribes = pipes.receive(holder)
        if isinstance(model, str):
            from mabfws._model_code import load_model

            model = load_model(model)
        agent = Agent(
            model,
            me,
            count,
            Policy(options, Consent(), whole_task_held=True, repairs=bool(previous_plan)),
            on_part=lambda part: pipes.send(holder, part),
            parallel=_spare_cores(count),
            previous_plan=previous_plan,
        )
        if transcribes:
            from mabfws._protocol.transcript.transcriber import Transcriber

            Transcriber(agent, lambda entry: pipes.send(holder, entry))
        asyncio.new_event_loop().run_until_complete(_serve(agent, job, holder, host))
    except MabfwsError as error:
        pipes.send(holder, error)
    except ImportError as error:
        pipes.send(holder, fault_in_loading(error))
    finally:
        os._exit(1)


def _spare_cores(agents: int) -> Parallel | None:
    """Searches run on threads where each agent can have more than one core."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if cores <= agents:
        return None
    pool = ThreadPoolExecutor(-(-cores // agents))

    def run(turns: Sequence[Callable[[], int]]) -> list[int]:
        return list(pool.map(call, turns))

    return run


def _die_with(host: socket.socket) -> None:
    """On a thread, since the event loop may be busy grounding."""
    pipes.receive(host)
    os._exit(1)


async def _serve(agent: Agent, job: str, holder: socket.socket, host: socket.socket) -> None:
    service, server = PeerService(), new_server()
    peer_pb2_grpc.add_PeerServicer_to_server(service, server)
    port = server.add_insecure_port(f"{LOOPBACK}:0")
    await server.start()
    coordinator = dial_in_the_clear(pipes.receive(host))
    threading.Thread(target=_die_with, args=[host], daemon=True).start()

    def tell_holder() -> None:
        if news := agent.failure or agent.unreachable_goals:
            pipes.send(holder, news)

    await attend(
        agent,
        job,
        service,
        own_address=f"{LOOPBACK}:{port}",
        coordinator=coordinator,
        dial=lambda peer, addresses: dial_in_the_clear(addresses[peer]),
        before_sending=tell_holder,
    )
    await asyncio.Event().wait()  # the host ends this process
