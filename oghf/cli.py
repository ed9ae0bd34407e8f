"""The `oghf` command. Exit status: 0 done, 1 an input could not be used, 2 a wrong call, 130 interrupted."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

import oghf
from oghf.errors import InputError
from oghf.messages import error_line, tell, warnings_to

# Each module has `HELP`, `add_arguments(parser)` and `run(args) -> int`.
COMMANDS = {
    "extract": "oghf.commands.extract",
    "detect": "oghf.commands.detect",
    "rewrite": "oghf.commands.rewrite",
    "generate": "oghf.commands.generate",
    "convert": "oghf.commands.convert",
    "train-links": "oghf.commands.train_links",
    "eval": "oghf.commands.evaluate",
    "export": "oghf.commands.export",
    "serve": "oghf.commands.serve",
}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    called = [name for name in arguments[:1] if name in COMMANDS]
    args = _build_parser(called or list(COMMANDS)).parse_args(arguments)
    try:
        with warnings_to(lambda message: tell([message])):
            return import_module(COMMANDS[args.command]).run(args)
    except BrokenPipeError:  # the reader of our output, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, OSError) as error:
        print(error_line(error), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("oghf: interrupted", file=sys.stderr)
        return 130


def _build_parser(commands: list[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="oghf", description="Exact cell outlines and a spreadsheet from a photo or scan of a table."
    )
    parser.add_argument("--version", action="version", version=f"oghf {oghf.__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in commands:
        module = import_module(COMMANDS[name])
        module.add_arguments(subparsers.add_parser(name, help=module.HELP, description=module.HELP))
    return parser


if __name__ == "__main__":
    sys.exit(main())
