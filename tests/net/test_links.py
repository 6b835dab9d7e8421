"""Which links agents open, over gRPC on loopback."""

import asyncio
import socket
from contextlib import AsyncExitStack

import grpc

from mabfws import Options
from mabfws._net.agent import run_agent
from mabfws._net.peers import CHANNEL_OPTIONS, SERVER_OPTIONS, PeerService
from mabfws._privacy.policy import Consent, Policy
from mabfws._protocol.transport.mailbox import Mailbox
from mabfws.v1 import peer_pb2 as pb
from mabfws.v1 import peer_pb2_grpc


class EchoAgent:
    """Sends its opening words, and answers each `b"ping"` with a `b"pong"`."""

    def __init__(self, me, agents, opening):
        self.mailbox = Mailbox(me, agents, Policy(Options(), Consent(), whole_task_held=False))
        self.heard, self.lost, self.stopped = [], None, False
        for peer, words in opening:
            self.mailbox.send(peer, seed=pb.Seed(seed=words))

    @property
    def is_busy(self):
        return self.mailbox.has_mail

    def step(self):
        self.mailbox.deliver(self._hear)

    def _hear(self, sender, _, body):
        self.heard.append((sender, body.seed))
        if body.seed == b"ping":
            self.mailbox.send(sender, seed=pb.Seed(seed=b"pong"))
        return True

    def fault(self, _, culprit):
        self.lost = culprit


def run_agents(openings, until, elsewhere=None):
    """Return what each heard and lost, and who called whom. Those `elsewhere` are dialled at that address."""
    agents, calls, addresses = [EchoAgent(me, len(openings), each) for me, each in enumerate(openings)], [], {}

    async def take_part(agent, service):
        def dial(peer):
            calls.append((agent.mailbox.me, peer))
            return grpc.aio.insecure_channel(addresses[peer], CHANNEL_OPTIONS)

        await run_agent(agent, "job", service, dial=dial, from_coordinator=asyncio.Queue(), to_coordinator=print)

    async def run():
        async with AsyncExitStack() as stack, asyncio.timeout(30):
            services = [PeerService() for _ in agents]
            for me, service in enumerate(services):
                server = grpc.aio.server(options=SERVER_OPTIONS)
                peer_pb2_grpc.add_PeerServicer_to_server(service, server)
                addresses[me] = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
                await server.start()
                stack.push_async_callback(server.stop, 0)
            addresses.update(elsewhere or {})
            parts = [asyncio.create_task(take_part(*each)) for each in zip(agents, services, strict=True)]
            while not until(agents):
                await asyncio.sleep(0.01)
            seen = [(list(agent.heard), agent.lost) for agent in agents]
            for part in parts:
                part.cancel()
            await asyncio.gather(*parts, return_exceptions=True)
            return seen

    return asyncio.run(run()), sorted(calls)


def having_heard(count):
    return lambda agents: sum(len(agent.heard) for agent in agents) == count


def test_only_those_who_have_something_to_say_call_and_answers_take_the_same_link():
    seen, calls = run_agents([[(3, b"ping")], [], [], [], [(1, b"ping")]], having_heard(4))
    assert calls == [(0, 3), (4, 1)]
    assert seen == [
        ([words] if words else [], None) for words in [(3, b"pong"), (4, b"ping"), (), (0, b"ping"), (1, b"pong")]
    ]


def test_two_that_call_each_other_at_once_hear_everything_in_order():
    words = [b"%d" % n for n in range(50)]
    seen, calls = run_agents([[(peer, each) for each in words] for peer in (1, 0)], having_heard(100))
    assert calls == [(0, 1), (1, 0)]
    assert seen == [([(peer, each) for each in words], None) for peer in (1, 0)]


def test_a_peer_that_cannot_be_reached_is_lost_to_whoever_needs_it():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        elsewhere = {2: f"127.0.0.1:{deaf.getsockname()[1]}"}
        seen, _ = run_agents([[(2, b"ping")], [], []], lambda agents: agents[0].lost is not None, elsewhere)
    assert [lost for _, lost in seen] == [2, None, None]
