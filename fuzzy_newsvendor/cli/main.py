"""Chooses the command, and turns errors into one message and an exit code."""

import argparse
import errno
import gc
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from fuzzy_newsvendor import __version__
from fuzzy_newsvendor.basics.errors import (
    InputError,
    NewsvendorWarning,
    PluginError,
    nearest,
    unknown,
)
from fuzzy_newsvendor.basics.summary import printable
from fuzzy_newsvendor.cli import streams
from fuzzy_newsvendor.cli.spelling import worded

COMMANDS = {
    "solve": "find the best order",
    "evaluate": "show what a given order should earn",
    "simulate": "play orders against random demand",
    "frontier": "show profit against budget, credibility and fill rate",
    "forecast": "estimate demand from past sales",
    "backtest": "replay past sales, ordering for each day from the days before",
    "compare": "run several optimizers at the same number of evaluations",
    "experiment": "run optimizers on many instances and seeds, and test which is better",
    "plugins": "list the parts that are installed, and their options",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")

    def format_help(self) -> str:
        from fuzzy_newsvendor.cli.help import page

        return page(self)


def launch() -> int:
    """The program's entry point. Imports leave no garbage, so the collector is kept off them."""
    gc.set_threshold(200_000)
    try:
        return main()
    finally:
        gc.freeze()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. The exit code is 0, 2 for bad input, or 130 after Ctrl-C."""
    with streams.guarded(), warnings.catch_warnings():
        warnings.simplefilter("default", NewsvendorWarning)
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            try:
                _run(list(sys.argv[1:] if arguments is None else arguments))
            finally:  # --help and --version leave by SystemExit
                sys.stdout.flush()
        except (InputError, PluginError) as error:
            _say("error", error)
            return 2
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
            return 130
        except streams.ReaderLeft:
            return 0
        except Exception as error:
            if isinstance(error, OSError) and _out_of_space(error):
                _say("error", f"{error.strerror or error}. Free some space, or set TMPDIR.")
                return 2
            from fuzzy_newsvendor.registry.catalogue import registry

            if (owner := registry().blame(error)) is None:
                raise
            _say("error", f"the plugin package {owner!r} failed: {type(error).__name__}: {error}")
            return 2
    return 0


def _run(arguments: list[str]) -> None:
    parser = _Parser(
        prog="fuzzy-newsvendor",
        description="The best one-off order of many items, from little or no sales history.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    name = arguments[0] if arguments else "--help"
    added = {}
    if name not in (*COMMANDS, "--version"):
        added = import_module("fuzzy_newsvendor.cli.added").commands(COMMANDS)
    summaries = COMMANDS | {word: one.summary for word, one in added.items()}
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    parsers = {
        word: commands.add_parser(word, help=summary, description=summary, allow_abbrev=False)
        for word, summary in summaries.items()
        if word == name or name not in summaries  # each costs start-up time
    }
    if name.startswith("-"):
        parser.parse_args([name])
    if name not in summaries:
        raise unknown("command", name, summaries)
    command = added[name].load() if name in added else import_module(f"fuzzy_newsvendor.cli.{name}")
    command.configure(parsers[name])
    settings, extra = parsers[name].parse_known_args(arguments[1:])
    if extra:
        from fuzzy_newsvendor.cli.help import flags_of

        guess = nearest(extra[0].partition("=")[0], flags_of(parsers[name]))
        hint = f"; did you mean {guess}" if guess else ""
        parsers[name].error(f"unknown argument {extra[0]!r}{hint}")
    command.run(settings)


def _out_of_space(error: OSError) -> bool:
    """Our own files have their own errors. Libraries also write, to the temporary folder."""
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return full or "temporary directory" in str(error)


def _say(kind: str, message: object) -> None:
    print(f"{kind}: {printable(worded(message))}", file=sys.stderr)
