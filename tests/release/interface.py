"""The public interface, one promise a line: names, arguments, flags, exit codes, proto fields and RPCs.

At a release, `python tests/release/interface.py` adds today's lines to `released.txt`. No line ever leaves that file.
"""

import argparse
import contextlib
import dataclasses
import enum
import inspect
import io
import pkgutil
import re
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

RELEASED = Path(__file__).with_name("released.txt")


def arguments_of(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name == "self":
            continue
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"{name}({'*' if each.kind is each.VAR_POSITIONAL else '**'})"
            continue
        yield f"{name}({each.name})"
        if each.kind is not each.KEYWORD_ONLY:
            yield f"{name}({each.name}) is at {place}"
        if each.default is not each.empty:
            yield f"{name}({each.name}) is optional"


def members_of(name, kind):
    if issubclass(kind, enum.Enum):
        yield from (f"{name}.{member.name} = {member.value}" for member in kind)
    if dataclasses.is_dataclass(kind):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(kind))
    for base in kind.__mro__:
        if base.__name__[0] != "_" and (base.__module__ == "builtins" or base.__name__.endswith("Error")):
            yield f"{name} is a {base.__name__}"
        for member in vars(base) if base.__module__.startswith("mabfws") else ():
            found = getattr(kind, member, None)
            if member == "__init__":
                yield from arguments_of(name, found)
            elif member[0] != "_" or member in ("__enter__", "__iter__"):
                yield f"{name}.{member}"
                yield from arguments_of(f"{name}.{member}", found) if inspect.isfunction(found) else ()


def python_names(module_name):
    module = import_module(module_name)
    for each in module.__all__:
        yield (name := f"{module_name}.{each}")
        found = getattr(module, each)
        yield from members_of(name, found) if inspect.isclass(found) else arguments_of(name, found)


class Parsing(BaseException):
    """Stops a command before it does anything."""


def parser_of(main, words):
    def stop(parser, *_):
        raise Parsing(parser)

    with patch.object(argparse.ArgumentParser, "parse_args", stop), contextlib.redirect_stdout(io.StringIO()):
        try:
            main([*words, "--help"])
        except Parsing as stopped:
            return stopped.args[0]


def flags_of(command, parser):
    yield command
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for name, inner in action.choices.items():
                yield from flags_of(f"{command} {name}", inner)
            continue
        for flag in action.option_strings or [""]:
            yield f"{command} {flag}".rstrip() + " VALUE" * (bool(flag) and action.nargs != 0)
            yield from (" ".join(filter(None, (command, flag, str(choice)))) for choice in action.choices or ())


def commands():
    main = import_module("mabfws._cli").main
    top = parser_of(main, [])
    yield from flags_of("mabfws", top)
    for name in next(action.choices for action in top._actions if action.choices):
        yield from flags_of(f"mabfws {name}", parser_of(main, [name]))
    for service in ("agent", "coordinator"):
        yield from flags_of(f"mabfws-{service}", parser_of(import_module(f"mabfws_{service}.__main__").main, []))
    yield from (f"exit {status.exit_code} is {status.value}" for status in import_module("mabfws").Status)


def fields_of(message):
    yield f"message {message.full_name}"
    for field in message.fields:
        inner = field.message_type or field.enum_type
        kind = "repeated " * field.is_repeated + (inner.full_name if inner else f"type {field.type}")
        yield f"field {field.full_name} = {field.number}, {kind}"
    yield from values_of(message.enum_types)
    for nested in message.nested_types:
        yield from fields_of(nested)


def values_of(enums):
    return (f"value {each.full_name}.{value.name} = {value.number}" for each in enums for value in each.values)


def protos():
    for module in pkgutil.iter_modules(import_module("mabfws.v1").__path__):
        if re.fullmatch(r"\w+_pb2", module.name):
            file = import_module(f"mabfws.v1.{module.name}").DESCRIPTOR
            yield from values_of(file.enum_types_by_name.values())
            for message in file.message_types_by_name.values():
                yield from fields_of(message)
            for rpc in (rpc for service in file.services_by_name.values() for rpc in service.methods):
                ends = ((rpc.client_streaming, rpc.input_type), (rpc.server_streaming, rpc.output_type))
                yield f"rpc {rpc.full_name}: " + " to ".join("stream " * streams + end.name for streams, end in ends)


def interface(has_up=True):
    modules = ["mabfws", "mabfws.client", *["mabfws.up"] * has_up]
    return {*(line for module in modules for line in python_names(module)), *commands(), *protos()}


if __name__ == "__main__":
    lines = interface() | set(RELEASED.read_text().splitlines() if RELEASED.exists() else ())
    RELEASED.write_text("".join(f"{line}\n" for line in sorted(lines)))
