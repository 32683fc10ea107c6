"""The installed parts as plain data, for listings and menus."""

import inspect
from typing import Any, Literal, get_args, get_origin

from fuzzy_newsvendor.basics.errors import unknown
from fuzzy_newsvendor.basics.options import REQUIRED, Option
from fuzzy_newsvendor.registry.catalogue import Entry, registry
from fuzzy_newsvendor.registry.hooks import HOOKS


def installed_parts(kind: str) -> list[dict[str, Any]]:
    """The built-in and the plugins' parts of a ``kind``, such as "policy", "market" or "rule".

    Each has its ``name``, ``usage``, ``package``, ``summary``, the item ``columns`` that it reads,
    and its ``options``. An option has a ``type`` in words, ``required``, ``default`` and ``help``,
    and ``choices`` if there are only a few. An unknown kind raises ``InputError``.

    >>> [part["name"] for part in installed_parts("policy")][:2]
    ['expected-profit', 'credibility']
    """
    if kind not in HOOKS:
        raise unknown("kind of part", kind, HOOKS)
    return [_describe(entry) for entry in registry().entries(kind)]


def _choices(option: Option) -> dict[str, list[str]]:
    if option.kind is bool:
        return {"choices": ["true", "false"]}
    few = get_origin(option.kind) is Literal
    return {"choices": list(map(str, get_args(option.kind)))} if few else {}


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
                **_choices(option),
            }
            for name, option in options.items()
        },
    }
