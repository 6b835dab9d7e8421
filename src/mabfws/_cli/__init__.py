"""The `mabfws` command. Each subcommand is a module that is imported only when it runs, as start-up time counts.

A subcommand's module has `configure(name, parser)` and `run(name, arguments) -> exit code`.
"""

import importlib
import os
import sys
from collections.abc import Sequence

import mabfws
from mabfws._errors import MabfwsError, Status, fault_in_loading
from mabfws._flag_types import Parser

_COMMANDS = {
    "solve": ("solve", "find a plan, with one process an agent on this machine"),
    "simulate": ("simulate", "carry a plan out with played executors, delays, failures and new orders"),
    "examples": ("examples", "write out the examples that the manual uses"),
    "validate": ("validate", "check a plan against a task"),
    "factor": ("factor", "split a task into one domain and problem file an agent"),
    "check": ("check", "show what each agent keeps private and what it will disclose"),
    "audit": ("audit", "measure what a curious peer can rebuild of each agent's model"),
    "codmap": ("codmap", "run one agent with the arguments of CoDMAP's distributed track"),
    "submit": ("jobs", "send a task to a coordinator"),
    "watch": ("jobs", "follow a submitted job until it ends"),
    "get": ("jobs", "show a submitted job and its plan"),
    "list": ("jobs", "list your submitted jobs"),
    "cancel": ("jobs", "stop a submitted job"),
    "steps": ("steps", "get an owner's steps from its own agent"),
    "amend": ("amend", "add or withdraw public goals in a job that is being executed"),
    "tell": ("amend", "tell your own agent of changed facts or goals, or take it out of a job"),
    "reload": ("amend", "have your own agent read its model again"),
    "vda5050": ("vda5050", "drive your robots over VDA 5050, as your agent's executor"),
    "view": ("view", "serve a live page of a job that is being executed"),
    "certs": ("certs", "make the authority and identities for mutual TLS"),
    "backup": ("backup", "copy a service's jobs or steps, while it runs"),
    "restore": ("backup", "put such a copy back"),
    "deploy": ("deploy", "write a Compose or Kubernetes deployment in which each owner keeps its model"),
    "bench": ("bench", "run a folder of tasks under several configurations"),
    "generate": ("generate", "write generated benchmark tasks"),
}


def _dispatch(words: Sequence[str]) -> int:
    if not words or words[0] not in _COMMANDS:
        top = Parser(prog="mabfws", description="Plan together without showing each other your models.")
        top.add_argument("--version", action="store_true", help="print the version")
        commands = top.add_subparsers(metavar="COMMAND")
        for name, (_, summary) in _COMMANDS.items():
            commands.add_parser(name, help=summary)
        if not top.parse_args(words).version:
            top.error("name a command")
        print(f"mabfws {mabfws.__version__}")
        return 0
    name = words[0]
    module_name, summary = _COMMANDS[name]
    try:
        module = importlib.import_module(f"{__name__}.{module_name}")
    except Exception as error:
        raise fault_in_loading(error) from error
    parser = Parser(prog=f"mabfws {name}", description=summary)
    module.configure(name, parser)
    return int(module.run(name, parser.parse_args(words[1:])))


def main(words: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if words is None else words
    try:
        return _dispatch(words)
    except MabfwsError as error:
        status, message = error.status, str(error)
    except ImportError as error:
        status, message = Status.FAILED, str(fault_in_loading(error))
    except KeyboardInterrupt:
        status, message = Status.CANCELLED, ""
    except MemoryError:
        status, message = Status.MEMORY_LIMIT, "out of memory"
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.FAILED.exit_code
    except OSError as error:
        status, message = Status.FAILED, str(error)
        if error.filename is not None:
            status, message = Status.BAD_INPUT, f"{error.filename}: {error.strerror}"
    print(message, end=message and "\n", file=sys.stderr)
    if any(len(word) > len("--j") and "--json".startswith(word) for word in words):
        from mabfws._cli.output import print_failure

        print_failure(status, message)
    return status.exit_code
