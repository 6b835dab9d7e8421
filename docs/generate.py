"""Write the pages in docs/reference from the source: python docs/generate.py [FOLDER]"""

import argparse
import ast
import importlib
import inspect
import os
import re
import sys
import textwrap
from pathlib import Path
from unittest import mock

import mabfws_agent.__main__
import mabfws_coordinator.__main__
from prometheus_client import REGISTRY

from mabfws import _cli
from mabfws._privacy.clauses import CLAUSES, Level
from mabfws._privacy.rolling_clauses import ROLLING_CLAUSES
from mabfws._privacy.routing_clauses import ROUTING_CLAUSES
from mabfws._privacy.trading_clauses import TRADING_CLAUSES
from mabfws._service.metrics import Exporter

FOLDER = Path(__file__).parent / "reference"
NOTICE = "<!-- Written by docs/generate.py. Change the source, and run that. -->"
MODULES = ("mabfws", "mabfws.client", "mabfws.fleet", "mabfws.up")
WIDTH = 120


def _table(titles, rows):
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


class _Caught(BaseException):
    """Stops a command before it does anything."""


def _parser_of(main, *words):
    def stop(parser, _):
        raise _Caught(parser)

    # The services take their defaults from the environment.
    plain = {name: value for name, value in os.environ.items() if not name.startswith("MABFWS_")}
    with mock.patch.object(argparse.ArgumentParser, "parse_args", stop), mock.patch.dict(os.environ, plain, clear=True):
        try:
            main(words)
        except _Caught as caught:
            return caught.args[0]
    raise AssertionError(f"{words} parses nothing")


def _argument(action):
    value = action.metavar or (f"{{{','.join(map(str, action.choices))}}}" if action.choices else action.dest.upper())
    value = {0: "", "?": f"[{value}]", "*": f"[{value} ...]", "+": f"{value} ..."}.get(action.nargs, value)
    name = " ".join(filter(None, [*action.option_strings, value]))
    text = (action.help or "") % vars(action) + " (required)" * bool(action.option_strings and action.required)
    return f"`{name}`".replace("|", ","), re.sub(r"[|*<]", lambda found: f"&#{ord(found[0])};", text.strip())


def _command(parser, summary=None):
    yield f"## {parser.prog}"
    if summary := parser.description or summary:
        yield f"{summary[0].upper()}{summary[1:].rstrip('.')}. {parser.epilog or ''}".strip()
    nested = [action for action in parser._actions if isinstance(action, argparse._SubParsersAction)]
    for group in parser._action_groups:
        own = [each for each in group._group_actions if each not in nested and each.dest != "help"]
        if rows := [_argument(each) for each in own if each.help != argparse.SUPPRESS]:
            yield from filter(None, [group.description])
            yield _table([group.title.capitalize(), "Meaning"], rows)
    for action in nested:
        summaries = {each.dest: each.help for each in action._choices_actions}
        for name, inner in action.choices.items():
            yield from _command(inner, summaries.get(name))


def commands():
    yield "# Commands"
    yield "Each command's `--help` says the same. [Outcomes](../getting-started.md#outcomes) has the exit codes."
    parsers = [_parser_of(_cli.main, name) for name in _cli._COMMANDS]
    for parser in (*parsers, _parser_of(mabfws_coordinator.__main__.main), _parser_of(mabfws_agent.__main__.main)):
        yield from _command(parser)


def _docstring(node, indent):
    if text := ast.get_docstring(node):
        yield textwrap.indent(f'"""{text}' + "\n" * ("\n" in text) + '"""', indent)


def _function(node, indent=""):
    marks = [ast.unparse(each) for each in node.decorator_list]
    yield from (f"{indent}@{mark.replace('cached_', '')}" for mark in marks if re.search("property|method", mark))
    returns = f" -> {ast.unparse(node.returns)}" if node.returns else ""
    arguments, end = ast.unparse(node.args), f"){returns}:" + " ..." * (not ast.get_docstring(node))
    if len(head := f"{indent}def {node.name}({arguments}{end}") <= WIDTH:
        yield head
    else:
        yield f"{indent}def {node.name}("
        yield from (f"{indent}    {each}," for each in re.split(r", (?=\*|\w+:)", arguments))
        yield indent + end
    yield from _docstring(node, indent + "    ")


def _class(node, lines):
    """Fields are copied as they are written, as their comments describe them."""
    bases = ", ".join(map(ast.unparse, node.bases))
    yield f"class {node.name}{f'({bases})' if bases else ''}:"
    yield from _docstring(node, "    ")
    for member in node.body:
        if isinstance(member, ast.FunctionDef):
            if member.name == "__init__" or not member.name.startswith("_"):
                yield from ("", *_function(member, "    "))
        elif isinstance(member, ast.Assign | ast.AnnAssign) and not ast.unparse(member).startswith("_"):
            yield from lines[member.lineno - 1 : member.end_lineno]


def _definition(thing):
    source = inspect.getsource(inspect.getmodule(thing))
    (node,) = (each for each in ast.parse(source).body if getattr(each, "name", None) == thing.__name__)
    if isinstance(node, ast.FunctionDef):
        return "\n".join(_function(node))
    inherited = [base for base in thing.__bases__ if base.__module__.startswith("mabfws") and base.__name__[0] == "_"]
    return "\n\n".join(["\n".join(_class(node, source.splitlines())), *map(_definition, inherited)])


def python():
    yield "# Python reference"
    yield "These names, `mabfws.__version__` and the generated `mabfws.v1` are public. All else may change."
    for module in map(importlib.import_module, MODULES):
        yield f"## {module.__name__}"
        for name in module.__all__:
            yield f"### {module.__name__}.{name}"
            yield f"```text\n{_definition(getattr(module, name))}\n```"


def clauses():
    yield "# What an agent discloses"
    yield (
        "These are the clauses of the disclosure policy. Each level allows those of the levels before it too, and "
        "`costs` and `settlement` depend on the job's flags. [Privacy](../privacy.md) says what peers can infer."
    )
    yield "## The general search"
    for level in Level:
        if rows := [(f"`{each.name}`", each.to, each.text) for each in CLAUSES if each.level is level]:
            yield f"### The level `{level}`"
            yield _table(["Clause", "To", "An agent discloses"], rows)
    listed = set(CLAUSES)
    for title, own in (("Fleets", TRADING_CLAUSES), ("Routing", ROUTING_CLAUSES), ("Rolling plans", ROLLING_CLAUSES)):
        yield f"## {title}"
        shared = ", ".join(f"`{each.name}`" for each in own if each in listed)
        yield f"Of the clauses above, such a job has {shared}. It also has these."
        rows = [(f"`{each.name}`", f"`{each.level}`", each.to, each.text) for each in own if each not in listed]
        yield _table(["Clause", "Level", "To", "An agent discloses"], rows)
        listed.update(own)


def _metric(metric):
    (family,) = metric.describe()
    labels = []
    for place, label in enumerate(metric._labelnames):
        values = dict.fromkeys(key[place] for key in metric._metrics if family.name != "mabfws_build_info")
        labels.append(f"`{label}`" + f": {', '.join(values)}" * bool(values))
    name = family.name + "_total" * (family.type == "counter")
    return f"`{name}`", family.type, family.documentation, "; ".join(labels)


def metrics():
    yield "# Metrics"
    yield "Each service has these at [`--metrics-port`](../service.md#ports), beside Prometheus's `process_*`."
    Exporter(mock.MagicMock(), tls=False)  # which makes those of a running service
    listed = set()
    for title, module in (
        ("Both services", "mabfws._service.guard"),
        ("The coordinator", "mabfws_coordinator.metrics"),
        ("An agent", "mabfws_agent.metrics"),
    ):
        importlib.import_module(module)
        own = {each for name, each in REGISTRY._names_to_collectors.items() if name.startswith("mabfws_")} - listed
        yield f"## {title}"
        yield _table(["Metric", "Type", "Meaning", "Labels"], sorted(map(_metric, own)))
        listed |= own


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else FOLDER
    for page in (metrics, commands, python, clauses):  # metrics first, as it tells services apart by importing them
        (folder / f"{page.__name__}.md").write_text("\n\n".join([*page(), NOTICE]) + "\n")
