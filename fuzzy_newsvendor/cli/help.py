"""What ``--help`` shows: a short usage line, an example, the everyday flags, and then the rest."""

import shutil
import textwrap
from argparse import Action, ArgumentParser, HelpFormatter
from collections.abc import Iterable
from copy import copy
from typing import NamedTuple, cast

EXAMPLES = {
    "": (
        "solve items.csv --budget 500 --integer",
        "solve items.csv --history sales.csv --output order.xlsx",
    ),
    "solve": (
        "solve items.csv --budget 500 --integer --report plan.html",
        "solve items.csv --history sales.csv --output order.xlsx",
    ),
    "evaluate": ("evaluate items.csv order.csv --target 600",),
    "simulate": ("simulate items.csv order.csv --draws 20000",),
    "frontier": ("frontier items.csv --budget 500 --kind budget",),
    "forecast": ("forecast items.csv --history sales.csv --days 2",),
    "backtest": ("backtest items.csv --history sales.csv --window 14 --last 7",),
    "compare": ("compare items.csv --budget 500 --seeds 2 --evaluations 500",),
    "experiment": ("experiment design.toml --seeds 2 --output runs.csv",),
    "plugins": ("plugins --json",),
}
EVERYDAY = {
    "solve": "--budget --integer --history --day --suppliers --output --report",
    "evaluate": "--budget --history --day --suppliers --target",
    "simulate": "--draws --target --correlation --history",
    "frontier": "--budget --kind --points --plot --output",
    "forecast": "--history --day --days --holidays --events --output",
    "backtest": "--history --budget --integer --last --window --output",
    "compare": "--budget --optimizers --seeds --evaluations --plot --output",
    "experiment": "--seeds --output --tables --plot --workers",
}
TABLE = ("item,price,cost,low,likely,high", "bread,5,2,40,70,120", "cake,18,9,5,15,30")


class Group(NamedTuple):
    title: str | None
    texts: list[str]
    actions: list[Action]


def groups_of(parser: ArgumentParser) -> list[Group]:
    """The positionals, the flags of no group, and then each group. Only a formatter is told."""
    groups: list[Group] = []

    class Listener(HelpFormatter):
        def start_section(self, heading: str | None) -> None:
            groups.append(Group(heading, [], []))

        def add_text(self, text: str | None) -> None:
            if text and groups and text is not parser.epilog:
                groups[-1].texts.append(text)

        def add_arguments(self, actions: Iterable[Action]) -> None:
            groups[-1].actions.extend(actions)

        def end_section(self) -> None:
            pass

    heard = copy(parser)
    heard.formatter_class = Listener
    ArgumentParser.format_help(heard)
    return groups


def flags_of(parser: ArgumentParser) -> list[str]:
    """Every long flag that the parser takes."""
    actions = [one for group in groups_of(parser) for one in group.actions]
    return [flag for one in actions for flag in one.option_strings if flag.startswith("--")]


def page(parser: ArgumentParser) -> str:
    """A plugin's command has no entry here, so it keeps its own order and its own epilog."""
    program, _, command = parser.prog.partition(" ")
    groups = groups_of(parser)
    actions = [one for group in groups for one in group.actions]
    needed = [one for one in actions if one.required or not one.option_strings]
    everyday = [
        one
        for flag in EVERYDAY.get(command, "").split()
        for one in actions
        if flag in one.option_strings and one not in needed
    ]
    width = min(max(shutil.get_terminal_size().columns, 40), 100) - 2

    def section(title: str | None, members: Iterable[Action], text: str | None = None) -> str:
        formatter = HelpFormatter(parser.prog, max_help_position=26, width=width)
        formatter.start_section(title)
        formatter.add_text(text)
        formatter.add_arguments(members)
        formatter.end_section()
        return formatter.format_help().strip("\n")

    words = map(_usage, sorted(needed, key=lambda one: bool(one.option_strings)))
    blocks = [
        " ".join(["usage:", parser.prog, *words, "[flags]"]),
        textwrap.fill(_sentence(parser.description or ""), width),
    ]
    if examples := [f"{program} {one}" for one in EXAMPLES.get(command, ())]:
        blocks.append(_block("examples" if examples[1:] else "example", examples))
    if command in ("", "solve"):
        blocks.append(_block("where items.csv has each item's demand in your own figures", TABLE))
    if command:
        blocks += [section("what to give", needed), section("everyday flags", everyday)]
    else:
        blocks.append(section("commands", [one for each in needed for one in _commands(each)]))
    _, general, *named = groups
    for group in (*named, general):
        rest = [one for one in group.actions if one not in (*needed, *everyday)]
        title = group.title if group is not general else "other flags" if everyday else "flags"
        blocks.append(section(title, rest, " ".join(group.texts) or None))
    blocks.append(parser.epilog or "")
    if not command:
        blocks.append(f"'{program} COMMAND --help' shows a command's flags.")
    return "\n\n".join(filter(None, blocks)) + "\n"


def _commands(action: Action) -> list[Action]:
    parsers = cast("dict[str, ArgumentParser]", action.choices)
    return [Action([], name, help=one.description) for name, one in parsers.items()]


def _usage(action: Action) -> str:
    name = str(action.metavar or action.dest.upper())
    shapes: dict[object, str] = {"+": f"{name}...", "*": f"[{name}...]", "?": f"[{name}]", 0: ""}
    return " ".join([*action.option_strings[:1], shapes.get(action.nargs, name)]).strip()


def _block(title: str, lines: Iterable[str]) -> str:
    """Never wrapped, so that it can be pasted."""
    return "\n  ".join([f"{title}:", *lines])


def _sentence(text: str) -> str:
    return text and f"{text[0].upper()}{text[1:].rstrip('.')}."
