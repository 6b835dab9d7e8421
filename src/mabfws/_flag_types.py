"""A parser and numeric argument types, which refuse what makes no sense as bad input."""

import argparse
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from mabfws._errors import InputError


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{self.prog}: {message}; see '{self.prog} --help'")


def whole_number(least: int, most: int = 10**9) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and len(text) < 20 and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"must be a whole number from {least} to {most:,}, not {text!r}")
        return int(text)

    return parse


def _number(most: float, wanted: str) -> Callable[[str], float]:
    def parse(text: str) -> float:
        with suppress(ValueError):
            if 0 <= (value := float(text)) <= most:
                return value
        raise argparse.ArgumentTypeError(f"must be {wanted}, not {text!r}")

    return parse


seconds = _number(sys.float_info.max, "a number of seconds")
patience = _number(float("inf"), "a number of seconds, or inf")
chance = _number(1, "a number from 0 to 1")
percentage = _number(50, "a percentage from 0 to 50")
amount = _number(10**6, "a number from 0 to a million")
moment = _number(10**11, "a time from 0 to 1e11")
