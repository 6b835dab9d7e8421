"""A reader's terminal, whose commands are this interpreter's."""

import shlex
import shutil
import sys

from support import EXAMPLES, ROOT, free_ports

from docs import shell


def run(blocks, folder):
    """In a folder with the examples."""
    home = folder / "home"
    shutil.copytree(EXAMPLES, home / "examples")
    shutil.copytree(ROOT / "proto", home / "proto")
    return shell.run(blocks, home, write_programs(folder / "bin"), first_of_free_ports())


def first_of_free_ports():
    while (ports := free_ports(shell.PORTS)) != list(range(ports[0], ports[0] + shell.PORTS)):
        pass
    return ports[0]


def write_programs(folder):
    python = shlex.quote(sys.executable)
    commands = {
        "python": python,
        "mabfws": f"{python} -P -m mabfws",
        "mabfws-agent": f"{python} -P -m mabfws_agent",
        "mabfws-coordinator": f"{python} -P -m mabfws_coordinator",
    }
    folder.mkdir()
    for name, command in commands.items():
        (folder / name).write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        (folder / name).chmod(0o755)
    return folder
