"""Command-line flags that can also come from the environment: `--health-port` is `MABFWS_HEALTH_PORT`."""

import argparse
import os
from collections.abc import Callable, Sequence
from typing import Any

from mabfws._errors import InputError
from mabfws._flag_types import whole_number

port, count = whole_number(0, 65535), whole_number(1)

_ON, _OFF = ("1", "true", "yes"), ("", "0", "false", "no")


class _Repeated(argparse.Action):
    """Like `append`, but the flags replace the variable's values."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, values: Any, option_string: Any = None) -> None:
        before = getattr(namespace, self.dest)
        setattr(namespace, self.dest, [*([] if before is self.default else before), values])


def _variable(flag: str) -> str:
    return "MABFWS_" + flag.removeprefix("--").replace("-", "_").upper()


def value(
    parser: argparse.ArgumentParser, flag: str, metavar: str, kind: Callable[[str], Any], default: object, summary: str
) -> None:
    shown = "" if default is None else f" (default {default})"
    given = os.environ.get(_variable(flag)) or default
    parser.add_argument(flag, metavar=metavar, type=kind, default=given, help=summary + shown)


def switch(parser: argparse.ArgumentParser, flag: str, summary: str) -> None:
    given = os.environ.get(_variable(flag), "").lower()
    if given not in _ON + _OFF:
        raise InputError(f"{_variable(flag)} must be 1 or 0, not {given!r}")
    parser.add_argument(flag, action="store_true", default=given in _ON, help=summary)


def repeated(parser: argparse.ArgumentParser, flag: str, metavar: str, summary: str) -> None:
    given = os.environ.get(_variable(flag), "").replace(",", " ").split()
    parser.add_argument(flag, metavar=metavar, action=_Repeated, default=given, help=summary + "; may be repeated")


def security(parser: argparse.ArgumentParser) -> None:
    value(parser, "--certs", "FOLDER", str, None, "this party's folder from 'mabfws certs'")
    switch(parser, "--insecure-plaintext", "no TLS: anyone who can reach the ports can read, and pose as, anyone")


def one_of(choices: Sequence[str]) -> Callable[[str], str]:
    """Unlike argparse's `choices`, this also checks a value from the environment."""

    def check(text: str) -> str:
        if text not in choices:
            raise argparse.ArgumentTypeError(f"{text!r} is not one of {', '.join(choices)}")
        return text

    return check
