"""What a coordinator will take on, and for how long."""

import argparse
from dataclasses import dataclass

from mabfws._service import flags

MAX_AGENTS = 256  # in one job
MAX_REQUEST_ID = 128  # characters


@dataclass(frozen=True, slots=True)
class Limits:
    keep_jobs: int = 10_000
    keep_days: int = 30
    max_queue: int = 4000
    max_client_queue: int = 1000
    max_request_mb: int = 32
    max_time_limit: int = 3600
    max_attempts: int = 3
    agent_wait: int = 900  # Kubernetes takes some 350 s to replace a dead node's pods, and 360 more to move a volume
    brief_agent_wait: int = 120  # for a job that can do without: it has a plan, or is being carried out

    @staticmethod
    def add_flags(parser: argparse.ArgumentParser) -> None:
        for name, summary in _HELP.items():
            shown = summary if "(default" in summary else f"{summary} (default {getattr(Limits(), name)})"
            flags.value(parser, "--" + name.replace("_", "-"), "N", flags.count, None, shown)

    @staticmethod
    def of(arguments: argparse.Namespace) -> "Limits":
        given = {name: getattr(arguments, name) for name in _HELP}
        given["max_client_queue"] = given["max_client_queue"] or given["max_queue"]
        given["brief_agent_wait"] = given["agent_wait"]
        return Limits(**{name: value for name, value in given.items() if value})

    @property
    def max_request_bytes(self) -> int:
        return min(self.max_request_mb, 1024) * 2**20

    @property
    def max_message_bytes(self) -> int:
        """A request a little over the limit gets our own message. Far over it, gRPC refuses before reading it."""
        return self.max_request_bytes + 2**22


_HELP = {
    "keep_jobs": "finished jobs to keep",
    "keep_days": "days to keep a finished job",
    "max_queue": "jobs that may wait",
    "max_client_queue": "jobs of one client that may wait (default 1000, or --max-queue if that is given)",
    "max_request_mb": "the largest request, in megabytes, up to 1024",
    "max_time_limit": "the longest time limit in seconds, and that of a job that names none",
    "max_attempts": "how often a job may lose an agent before it fails",
    "agent_wait": "seconds that a job waits for agents that have gone (default 900, or 120 once it has a plan)",
}
