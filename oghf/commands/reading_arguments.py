"""The options that decide how a file is read, for each command that reads."""

import argparse
from pathlib import Path

from oghf.argument_types import parsed_by
from oghf.runtime.device import parse_device


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-ocr", action="store_true", help="find the cells, and read no text")
    parser.add_argument(
        "--mode",
        choices=["auto", "ruled", "borderless"],
        default="auto",
        help="take cells from the rules alone, or from the text's layout alone (default: auto, from both)",
    )
    parser.add_argument(
        "--text",
        choices=["auto", "pdf", "ocr"],
        default="auto",
        help="take a PDF's own text, or read its pixels (default: auto, its own where the page shows it)",
    )
    parser.add_argument("--lang", metavar="LANGUAGE", help="read with Tesseract, in languages such as ru or ar+en")
    add_value_arguments(parser)
    parser.add_argument(
        "--area",
        action="append",
        metavar="TOP,LEFT,BOTTOM,RIGHT",
        help="where a table lies: in points on a PDF and pixels on a picture, or with %% first in percent; repeatable",
    )
    parser.add_argument(
        "--columns", action="append", metavar="X,X,...", help="the borders between columns, in the units of --area"
    )
    parser.add_argument("--model", type=Path, metavar="FILE", help="your own cell model, in place of the shipped one")
    parser.add_argument("--detector", type=Path, metavar="FILE", help="your own exported table detector")
    parser.add_argument(
        "--structure", type=Path, metavar="FILE", help="an exported detector of rows and columns, as more evidence"
    )
    parser.add_argument("--links", type=Path, metavar="FILE", help="your own link network, from oghf train-links")
    add_device_argument(parser)
    parser.set_defaults(wrong_call=parser.error)


def add_value_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--locale", type=parsed_by(_locale), help="store numbers and dates as such: auto, or a locale such as de_DE"
    )
    parser.add_argument("--join", action="store_true", help="make one table of one that runs over pages")


def add_device_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--device",
        type=parsed_by(parse_device),
        help="where the models run: cpu, cuda or cuda:1 (default: a GPU if the runtime has one)",
    )


def _locale(name: str) -> str:
    from oghf.values import valid_locale

    return valid_locale(name)
