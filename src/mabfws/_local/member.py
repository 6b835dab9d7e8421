"""An agent's process. Its model comes from the task's holder, and its steps go back, on a pipe of their own."""

import asyncio
import os
import socket
import threading
from functools import partial
from typing import NoReturn

from mabfws._errors import MabfwsError, fault_in_loading
from mabfws._local import pipes
from mabfws._local.agent_setting import AgentSetting, NewAgent
from mabfws._net.peers import PeerService
from mabfws._net.rendezvous import attend, dial_in_the_clear, new_server
from mabfws._options import Options
from mabfws._protocol.participant import Participant
from mabfws.v1 import peer_pb2_grpc

LOOPBACK = "127.0.0.1"


def serve_as_agent(
    new_agent: NewAgent, me: int, count: int, options: Options, job: str, holder: socket.socket, host: socket.socket
) -> NoReturn:
    try:
        os.dup2(2, 1)  # what a black box prints must not get into the plan
        model, transcribes = pipes.receive(holder)
        tell = partial(pipes.send, holder)
        agent = new_agent(
            model, AgentSetting(me, count, options, tell, tell if transcribes else None, is_simulated=False)
        )
        asyncio.new_event_loop().run_until_complete(_serve(agent, job, holder, host))
    except MabfwsError as error:
        pipes.send(holder, error)
    except ImportError as error:
        pipes.send(holder, fault_in_loading(error))
    finally:
        os._exit(1)


def _picklable(error: MabfwsError) -> MabfwsError:
    """One whose class takes arguments other than its text could not be made again from that."""
    plain = MabfwsError(str(error))
    plain.status = error.status
    return plain


def _die_with(host: socket.socket) -> None:
    """On a thread, since the event loop may be busy grounding."""
    pipes.receive(host)
    os._exit(1)


async def _serve(agent: Participant, job: str, holder: socket.socket, host: socket.socket) -> None:
    service, server = PeerService(), new_server()
    peer_pb2_grpc.add_PeerServicer_to_server(service, server)
    port = server.add_insecure_port(f"{LOOPBACK}:0")
    await server.start()
    coordinator = dial_in_the_clear(pipes.receive(host))
    threading.Thread(target=_die_with, args=[host], daemon=True).start()

    told: tuple[tuple[str, ...], ...] = ((), ())

    def tell_holder() -> None:
        nonlocal told
        if agent.failure:
            pipes.send(holder, _picklable(agent.failure))
        elif told != (causes := (agent.unreachable_goals, agent.missed_deadlines)):
            pipes.send(holder, told := causes)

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
