"""A reader's terminal: one shell, in a folder with the examples, in which the manual's ports are free ones."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import suppress

from support import EXAMPLES, ROOT, free_ports

_FIRST_PORT, _PORTS = 7400, 30
_SECONDS = 200
_EXITS = 'exits() { local code=0; "${@:2}" || code=$?; [[ $code == $1 ]]; }\n'


def run(blocks, folder):
    """What each block prints. Every command must exit with 0, or with N if its line ends in `# exits N`."""
    home = folder / "home"
    shutil.copytree(EXAMPLES, home / "examples")
    shutil.copytree(ROOT / "proto", home / "proto")
    port = _first_of_free_ports()
    outputs = [folder / f"printed-{number}" for number in range(len(blocks))]
    script = _EXITS
    for block, output in zip(blocks, outputs, strict=True):
        text = re.sub(r"\b74[0-2]\d\b", lambda found: str(int(found[0]) - _FIRST_PORT + port), block.text)
        commands = _shell(text) if block.language == "sh" else _python(text, home, output.with_suffix(".py"))
        script += f"{{\n{commands}\n}} >{shlex.quote(str(output))} 2>&1\n"
    command = ["bash", "-euo", "pipefail", "-c", script]
    environment = _environment(folder / "bin", port)
    with subprocess.Popen(command, cwd=home, env=environment, stdin=subprocess.DEVNULL, process_group=0) as shell:
        try:
            with suppress(subprocess.TimeoutExpired):
                shell.wait(_SECONDS)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
    printed = [output.read_text() for output in outputs if output.exists()]
    assert printed, "bash cannot read the page"
    last = blocks[len(printed) - 1]
    assert shell.returncode == 0, f"{last} ends with {shell.returncode}:\n{last.text}\n{printed[-1][-3000:]}"
    return printed


def _shell(text):
    return re.sub(r"^(.*?) +# exits (\d+)$", r"exits \2 \1", text, flags=re.M)


def _python(text, home, program):
    """A block that starts with a file's name is that file, for a later command to run."""
    if not (named := re.match(r"# (\S+\.py)\n", text)):
        program.write_text(text)
        return f"python {shlex.quote(str(program))}"
    file, text = home / named[1], text[named.end() :]
    assert not file.exists() or file.read_text() == text, f"the page differs from {named[1]}"
    file.write_text(text)
    return ":"


def _first_of_free_ports():
    while (ports := free_ports(_PORTS)) != list(range(ports[0], ports[0] + _PORTS)):
        pass
    return ports[0]


def _environment(folder, port):
    """Its commands are this interpreter's, and their default addresses have moved with the ports."""
    python = shlex.quote(sys.executable)
    commands = {
        "python": python,
        "mabfws": f"{python} -P -m mabfws",
        "mabfws-agent": f"{python} -P -m mabfws_agent",
        "mabfws-coordinator": f"env MABFWS_PORT={port} {python} -P -m mabfws_coordinator",
    }
    folder.mkdir()
    for name, command in commands.items():
        (folder / name).write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        (folder / name).chmod(0o755)
    return {name: value for name, value in os.environ.items() if not name.startswith("MABFWS_")} | {
        "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}",
        "MABFWS_COORDINATOR": f"127.0.0.1:{port}",
        "MABFWS_AGENT": f"127.0.0.1:{port + 10}",
    }
