"""A black box cannot be broken off, and may never return. Ending the process is then the only cure."""

import asyncio
import os

from mabfws._service import logs


async def await_or_exit(seconds: float, exit_code: int) -> None:
    """Wait until the model's thread has finished what it was doing. If it does not, end the process."""
    try:
        await asyncio.wait_for(asyncio.to_thread(lambda: None), seconds)
    except TimeoutError:
        logs.warning("model-stuck", exit_code=exit_code)
        os._exit(exit_code)
