"""The real parsers take every command line of the manual, run or not, and know every flag that its prose names."""

import argparse
import re
import shlex

import mabfws_agent.__main__
import mabfws_coordinator.__main__
import pytest
from docs.pages import PAGES, blocks, prose
from support import ROOT

from mabfws import _cli

PROGRAMS = {
    "mabfws": _cli.main,
    "mabfws-agent": mabfws_agent.__main__.main,
    "mabfws-coordinator": mabfws_coordinator.__main__.main,
}
BEFORE_A_NAME = ("-n", "install")  # after these, mabfws is a namespace or a Helm release
OTHERS_FLAGS = {"--build", "--profile", "--rm", "--scale", "--set", "--volumes"}  # of Compose and Helm


class Parsed(BaseException):
    """Stops a command before it does anything."""


@pytest.fixture
def parse(monkeypatch):
    real = argparse.ArgumentParser.parse_args

    def stop(parser, words):
        raise Parsed(real(parser, words))

    def parse(program, *words):
        with pytest.raises(Parsed) as stopped:
            PROGRAMS[program](words)
        return stopped.value.args[0]

    monkeypatch.setattr(argparse.ArgumentParser, "parse_args", stop)
    return parse


def commands_in(page):
    """The words of each simple command, with 1 for every variable."""
    for block in blocks(page):
        for line in block.text.replace("\\\n", " ").splitlines() if block.language == "sh" else ():
            lexer = shlex.shlex(re.sub(r"\$\w+", "1", line), posix=True, punctuation_chars=True)
            lexer.whitespace_split = True
            words = []
            for word in (*lexer, ";"):
                if set(word) <= set(lexer.punctuation_chars):
                    yield words
                    words = []
                else:
                    words.append(word)


@pytest.mark.parametrize("page", [page for page in PAGES if any(commands_in(page))])
def test_every_command_line_is_accepted(page, parse):
    for words in commands_in(page):
        for place, word in enumerate(words):
            if word in PROGRAMS and not (place and words[place - 1] in BEFORE_A_NAME):
                for configuration in getattr(parse(*words[place:]), "config", ()):
                    parse("mabfws", "solve", "TASK", *shlex.split(configuration.partition("=")[2]))
            elif word.startswith("benchmarks/"):
                source = (ROOT / word).read_text()
                assert all(f'"{flag.partition("=")[0]}"' in source for flag in words[place:] if flag.startswith("--"))


def test_prose_names_only_commands_and_flags_that_exist(capsys):
    def help_of(program, *words):
        with pytest.raises(SystemExit):
            PROGRAMS[program]([*words, "--help"])
        return capsys.readouterr().out

    def flags_in(text):
        return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))

    def listed(*words):
        return re.findall(r"^    (\w+)", help_of("mabfws", *words), re.M)

    flags = {program: flags_in(help_of(program)) for program in PROGRAMS}
    flags |= {f"mabfws {name}": flags_in(help_of("mabfws", name)) for name in listed()}
    flags["mabfws certs"] = flags_in("".join(help_of("mabfws", "certs", action) for action in listed("certs")))
    scripts = flags_in("".join(path.read_text() for path in ROOT.glob("benchmarks/*.py")))
    known = OTHERS_FLAGS.union(scripts, *flags.values())
    for page in PAGES:
        for code in re.findall(r"`([^`]+)`", prose(page)):
            command = re.match(r"mabfws(-agent|-coordinator| [a-z0-9]+)", code)
            assert not command or command[0] in flags, f"{page}: {code}"
            assert flags_in(code) <= (flags[command[0]] if command else known), f"{page}: {code}"
