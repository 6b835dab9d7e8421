"""An owner's link to the rest of the world: slow, far, and shared by all that is relayed over it on loopback."""

import asyncio
import threading
from contextlib import suppress


class SlowLink:
    def __init__(self, bits_a_second=1_000_000, delay=0.1):
        """`delay` is in seconds, each way."""
        self.carried = 0
        self._rate, self._delay = bits_a_second / 8, delay
        self._free_at = {"in": 0.0, "out": 0.0}
        self._loop, self._servers = asyncio.new_event_loop(), []
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    def relay(self, port, way):
        """An address that leads to this port. Calls go `way`, in or out, and their answers the other."""

        async def serve(near_reader, near_writer):
            with suppress(OSError, asyncio.CancelledError):
                far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
                back = "in" if way == "out" else "out"
                await asyncio.gather(
                    self._pump(near_reader, far_writer, way), self._pump(far_reader, near_writer, back)
                )
            near_writer.close()

        starting = asyncio.run_coroutine_threadsafe(asyncio.start_server(serve, "127.0.0.1", 0), self._loop)
        self._servers.append(starting.result())
        return f"127.0.0.1:{self._servers[-1].sockets[0].getsockname()[1]}"

    async def _pump(self, reader, writer, way):
        def deliver(data):
            if not writer.is_closing():
                writer.write(data) if data else writer.close()

        with suppress(OSError):
            while data := await reader.read(8192):
                now = self._loop.time()
                sent = self._free_at[way] = max(self._free_at[way], now) + len(data) / self._rate
                self.carried += len(data)
                self._loop.call_at(sent + self._delay, deliver, data)
                await asyncio.sleep(sent - now - 0.01)
        self._loop.call_later(self._delay + 0.02, deliver, b"")

    def close(self):
        async def stop():
            for server in self._servers:
                server.close()
            others = asyncio.all_tasks() - {asyncio.current_task()}
            for task in others:
                task.cancel()
            await asyncio.gather(*others, return_exceptions=True)

        asyncio.run_coroutine_threadsafe(stop(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()
