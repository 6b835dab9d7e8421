"""`mabfws solve`, with every message between two agents held back for some milliseconds.

python benchmarks/delay.py MILLISECONDS DOMAIN PROBLEM [FLAG...]
"""

import asyncio
import os
import sys

os.environ["GRPC_ENABLE_FORK_SUPPORT"] = "0"

from mabfws.__main__ import main
from mabfws._net import agent, streams

DELAY = float(sys.argv[1]) / 1000


class SlowStream(streams.Stream):
    def send(self, envelope: bytes | None) -> None:
        asyncio.get_running_loop().call_later(DELAY, super().send, envelope)


if __name__ == "__main__":
    vars(agent)["Stream"] = SlowStream  # the agents are forked from this process
    sys.argv[1] = "solve"
    main()
