"""Kinds of value that several commands take, as argparse's `type`."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from oghf.errors import InputError

_Value = TypeVar("_Value")


def user_path(text: str) -> Path:
    return Path(text).expanduser()


def count_from(least: int) -> Callable[[str], int]:
    def count(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {least} up")
        return int(text)

    return count


def positive_number(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")


def parsed_by(parse: Callable[[str], _Value]) -> Callable[[str], _Value]:
    """Make a wrong call of what `parse` refuses, with its message."""

    def parsed(text: str) -> _Value:
        try:
            return parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from error

    return parsed
