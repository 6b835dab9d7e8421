"""One shell that runs a page's blocks, with free ports in place of the manual's. It needs only the standard library."""

import os
import re
import shlex
import signal
import subprocess
from contextlib import suppress

FIRST_PORT, PORTS = 7400, 30
_SECONDS = 200
_EXITS = 'exits() { local code=0; "${@:2}" || code=$?; [[ $code == $1 ]]; }\n'


def run(blocks, home, programs, port):
    """What each block prints, in the folder `home`, with the commands in `programs` and the ports from `port` on.

    Every command must exit with 0, or with N if its line ends in `# exits N`.
    """
    outputs = [home.parent / f"printed-{number}" for number in range(len(blocks))]
    script = _EXITS
    for block, output in zip(blocks, outputs, strict=True):
        text = re.sub(r"\b74[0-2]\d\b", lambda found: str(int(found[0]) - FIRST_PORT + port), block.text)
        commands = _shell(text, port) if block.language == "sh" else _python(text, home, output.with_suffix(".py"))
        script += f"{{\n{commands}\n}} >{shlex.quote(str(output))} 2>&1\n"
    command = ["bash", "-euo", "pipefail", "-c", script]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("MABFWS_")} | {
        "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}",
        "MABFWS_COORDINATOR": f"127.0.0.1:{port}",
        "MABFWS_AGENT": f"127.0.0.1:{port + 10}",
    }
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
    for block, text in zip(blocks, printed, strict=True):
        assert block.shown is None or block.fits(text), f"{block} prints:\n{text}"
    return printed


def _shell(text, port):
    text = re.sub(r"^mabfws-coordinator ", rf"MABFWS_PORT={port} \g<0>", text, flags=re.M)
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
