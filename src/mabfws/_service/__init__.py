"""What the coordinator, the agent and their clients share: flags, TLS, logs, metrics, health and storage."""

import os

# gRPC's core writes lines of its own format to standard error, among our JSON and before our error messages.
os.environ.setdefault("GRPC_VERBOSITY", "NONE")
