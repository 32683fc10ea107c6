"""``fuzzy-newsvendor plugins``."""

import json
from argparse import ArgumentParser, Namespace

from fuzzy_newsvendor.cli import flags
from fuzzy_newsvendor.registry.descriptions import installed_parts
from fuzzy_newsvendor.registry.hooks import HOOKS


def configure(parser: ArgumentParser) -> None:
    flags.add_json(parser)


def run(settings: Namespace) -> None:
    kinds = {hook.removeprefix("register_"): installed_parts(kind) for kind, hook in HOOKS.items()}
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
