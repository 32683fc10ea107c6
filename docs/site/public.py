"""What is public, found by looking: the reference lists it, and a test asks for its docstrings."""

import dataclasses
import inspect
import re
import typing
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.basics.errors import Remedy
from fuzzy_newsvendor.model.outlook import Outlook

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = fn.__name__
PLUGINS = [path.name for path in sorted(ROOT.glob(f"plugins/*/{PACKAGE}_*/")) if not path.suffix]
MODULES = [PACKAGE, f"{PACKAGE}.plots", f"{PACKAGE}.testing", *PLUGINS]

# Python gives these no docstring of their own.
VALUES = {
    "Floats": "The type of an array of 64-bit floats, ``NDArray[np.float64]``.",
    "Register": "The type of what a hook gets. Call it as ``register(name, part)``.",
    "hookimpl": "Marks a plugin's function, such as ``register_policies``, as a hook.",
}


def is_ours(thing: object) -> bool:
    return getattr(thing, "__module__", "").startswith(PACKAGE)


def exported(module: str) -> dict[str, Any]:
    """The module's ``__all__``, less modules; or if it has none, the classes that it defines."""
    found = import_module(module)
    classes = inspect.getmembers(found, inspect.isclass)
    own = [name for name, one in classes if one.__module__ == module and name[0] != "_"]
    named = {name: getattr(found, name) for name in getattr(found, "__all__", own)}
    return {name: one for name, one in named.items() if not inspect.ismodule(one)}


def lineage(cls: type) -> list[type]:
    return [base for base in cls.__mro__ if is_ours(base)]


def methods(cls: type) -> dict[str, Any]:
    """Public methods and properties, inherited ones too, each as its function."""
    found = {}
    for base in reversed(lineage(cls)):
        for name, one in vars(base).items():
            if isinstance(one, property):
                one = one.fget
            elif isinstance(one, cached_property):
                one = one.func
            elif isinstance(one, classmethod | staticmethod):
                one = one.__func__
            if name[0] != "_" and inspect.isfunction(one):
                found[name] = one
    return found


def fields(cls: type) -> list[str]:
    names = (name for base in reversed(lineage(cls)) for name in inspect.get_annotations(base))
    return [name for name in dict.fromkeys(names) if name[0] != "_"]


def option_help(cls: type) -> dict[str, str]:
    declared = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    return {one.name: one.metadata["help"] for one in declared if "help" in one.metadata}


def results() -> list[type]:
    """The types that public functions give, or that those hold, and that are not exported."""
    named = [one for module in MODULES for one in exported(module).values()]
    waiting = [Outlook, Remedy, *_held_by(fn.Plan)]
    waiting += [cls for one in named if inspect.isfunction(one) for cls in _given_by(one)]
    found = []
    while waiting:
        cls = waiting.pop()
        if cls not in found and cls not in named and cls.__name__[0] != "_":
            found.append(cls)
            waiting += _held_by(cls)
    return sorted(found, key=lambda cls: cls.__name__)


def _held_by(cls: type) -> Iterator[type]:
    for base in lineage(cls):
        for name, hint in inspect.get_annotations(base).items():
            if name[0] != "_":
                yield from _classes_in(hint, base.__module__)
    for function in methods(cls).values():
        yield from _given_by(function)


def _given_by(function: Any) -> Iterator[type]:
    return _classes_in(inspect.get_annotations(function).get("return"), function.__module__)


def _classes_in(hint: object, module: str) -> Iterator[type]:
    if isinstance(hint, str):
        for word in re.findall(r"\w+", hint):
            yield from _classes_in(getattr(import_module(module), word, None), module)
    elif inspect.isclass(hint) and is_ours(hint):
        yield hint
    for inner in typing.get_args(hint):
        if not isinstance(inner, str):
            yield from _classes_in(inner, module)
