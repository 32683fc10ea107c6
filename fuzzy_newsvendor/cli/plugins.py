"""``fuzzy-newsvendor plugins``."""

import inspect
import json
from argparse import ArgumentParser, Namespace
from typing import Any

from fuzzy_newsvendor.basics.options import REQUIRED
from fuzzy_newsvendor.cli import flags
from fuzzy_newsvendor.registry.catalogue import Entry, registry
from fuzzy_newsvendor.registry.hooks import HOOKS


def configure(parser: ArgumentParser) -> None:
    flags.add_json(parser)


def run(settings: Namespace) -> None:
    kinds = {
        hook.removeprefix("register_"): [_describe(entry) for entry in registry().entries(kind)]
        for kind, hook in HOOKS.items()
    }
    if settings.json:
        print(json.dumps(kinds, indent=2, default=repr))
        return
    for kind, parts in kinds.items():
        print(kind.capitalize())
        for part in parts:
            print(f"  {part['usage']}  [{part['package']}]")
            if part["summary"]:
                print(f"      {part['summary']}")
            for name, column in part["columns"].items():
                print(f"      column {name}: {'; '.join(filter(None, column.values()))}")
            for name, option in part["options"].items():
                default = option["default"]
                shown = (
                    ",".join(map(str, default)) if isinstance(default, tuple | list) else default
                )
                value = " (required)" if option["required"] else f"={str(shown).lower()}"
                details = "; ".join(filter(None, [option["help"], option["type"]]))
                print(f"      {part['name']}.{name}{value}: {details}")
        print()


def _describe(entry: Entry) -> dict[str, Any]:
    usage, options = entry.name, entry.options
    if entry.kind == "membership":
        usage, options = f"{usage}({', '.join(inspect.signature(entry.part).parameters)})", {}
    if entry.kind == "tariff" and entry.is_factory:
        numbers = ", ".join(inspect.signature(entry.part).parameters)
        usage += f"({numbers})" * bool(numbers)
    return {
        "name": entry.name,
        "usage": usage,
        "package": entry.owner,
        "summary": entry.summary.replace("``", ""),
        "columns": {one.name: {"help": one.help, "kind": one.kind} for one in entry.columns},
        "options": {
            name: {
                "type": option.wording,
                "required": option.default is REQUIRED,
                "default": None if option.default is REQUIRED else option.default,
                "help": option.help,
            }
            for name, option in options.items()
        },
    }
