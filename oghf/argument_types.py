"""Kinds of value that several commands take, as argparse's `type`."""

import argparse
from collections.abc import Callable
from pathlib import Path


def user_path(text: str) -> Path:
    return Path(text).expanduser()


def count_from(least: int) -> Callable[[str], int]:
    def count(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {least} up")
        return int(text)

    return count
