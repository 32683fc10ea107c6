"""Finds parts by name, and knows who supplied each."""

import inspect
import os
import re
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import Any

import pluggy

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, nearest, unknown, warn
from fuzzy_newsvendor.basics.options import REQUIRED, Option, options_of
from fuzzy_newsvendor.model.columns import Column
from fuzzy_newsvendor.model.part import Part
from fuzzy_newsvendor.registry import builtin
from fuzzy_newsvendor.registry import hooks as hookspecs
from fuzzy_newsvendor.registry.hooks import HOOKS, PROJECT
from fuzzy_newsvendor.registry.late import Late

CORE = "fuzzy-newsvendor"
NO_PLUGINS = "FUZZY_NEWSVENDOR_NO_PLUGINS"


@dataclass(frozen=True)
class Entry:
    kind: str
    name: str
    given: Any
    owner: str

    @cached_property
    def part(self) -> Any:
        return self.given.load() if isinstance(self.given, Late) else self.given

    def holds(self, part: object) -> bool:
        """Whether this is that part, or its class."""
        if isinstance(self.given, Late) and not self.given.imported:
            return False
        return self.part is part or self.part is type(part)

    @cached_property
    def is_factory(self) -> bool:
        if self.kind in ("mapping", "rule") and inspect.isfunction(self.part):
            return False  # such a part is itself a function
        return inspect.isclass(self.part) or inspect.isroutine(self.part)

    @cached_property
    def options(self) -> dict[str, Option]:
        return options_of(self.part) if self.is_factory else {}

    @property
    def columns(self) -> Sequence[Column]:
        """The item columns that it reads, but for any that hang on its options."""
        part = self.part
        if isinstance(part, Part) or (isinstance(part, type) and issubclass(part, Part)):
            return part.columns if isinstance(part.columns, Sequence) else ()
        return ()

    @property
    def summary(self) -> str:
        text = (self.part.__doc__ or "").strip()
        generated = text.startswith(f"{getattr(self.part, '__name__', '')}(")
        return "" if generated else " ".join(text.split("\n\n")[0].split())

    def build(self, settings: Mapping[str, object]) -> Any:
        """The part, with ``settings`` as its options; each has been converted already."""
        for name, option in self.options.items():
            if option.default is REQUIRED and name not in settings:
                own = Setting("options", "VALUE", key=f"{self.name}.{name}")
                remedy = Remedy("Give {}.", Setting(name) if name in SHARED else own)
                raise InputError(f"the {self.kind} {self.name!r} needs a {name}.", remedy=remedy)
        return self.part(**settings) if self.is_factory else self.part


SHARED = ("target", "credibility")
"""Options of policies that have flags of their own."""


class Registry:
    """The built-ins of a kind are registered when that kind is first asked for.

    Plugins' forecasters wait for that too, since the built-in one is slow to import.
    """

    def __init__(self) -> None:
        self._entries: dict[str, dict[str, list[Entry]]] = {}
        self._waiting: list[Entry] = []
        self._lock = threading.RLock()
        self._packages: dict[str, str] = {}
        self._built_in = _manager_of(builtin)

    def load_installed(self) -> None:
        """Load entry points one at a time, so that a broken one harms no other."""
        from importlib.metadata import entry_points

        for point in sorted(entry_points(group=PROJECT), key=lambda point: point.value):
            owner = point.dist.name if point.dist else point.name
            try:
                self.add_plugin(point.load(), owner)
                self._packages[point.module.partition(".")[0]] = owner
            except (Exception, SystemExit) as error:
                reason = " ".join(f"{type(error).__name__}: {error}".split())
                warn(f"the plugin package {owner!r} was skipped. {reason}")

    def add_plugin(self, plugin: object, owner: str) -> None:
        """Add all of a plugin's parts, or, if any of its hooks fails, none."""
        manager = _manager_of(plugin)
        found = [entry for kind in HOOKS for entry in _call_hook(manager, kind, owner)]
        for entry in found:
            _ = entry.options  # a part whose signature cannot be read fails now, not in a listing
        with self._lock:
            for entry in found:
                if entry.kind == "forecaster" and entry.kind not in self._entries:
                    self._waiting.append(entry)
                else:
                    self.add(entry)

    def add(self, entry: Entry) -> None:
        _enter(entry, self._named(entry.kind))

    def entries(self, kind: str | None = None) -> list[Entry]:
        kinds = map(self._named, HOOKS if kind is None else [kind])
        return [entry for names in kinds for rivals in names.values() for entry in rivals]

    def find(self, kind: str, name: str) -> Entry:
        owner, _, plain = name.rpartition(":")
        rivals = self._named(kind).get(plain.strip().lower(), [])
        chosen = [one for one in rivals if one.owner == (owner or CORE)] or (
            [] if owner else rivals
        )
        if not chosen:
            automatic = ["auto"] if kind in builtin.AUTOMATIC else []
            known = [f"{one.owner}:{one.name}" for one in rivals] or [
                *automatic,
                *self._named(kind),
            ]
            raise unknown("demand type" if kind == "membership" else kind, name, known)
        if len(chosen) > 1:
            names = " or ".join(f"{one.owner}:{one.name}" for one in chosen)
            raise InputError(
                f"more than one package supplies the {kind} {name!r}.", remedy=f"Write {names}."
            )
        return chosen[0]

    def blame(self, error: BaseException) -> str | None:
        """The installed plugin whose code the error passed through last, if any."""
        from traceback import walk_tb

        modules = [frame.f_globals.get("__name__", "") for frame, _ in walk_tb(error.__traceback__)]
        owners = [self._packages.get(module.partition(".")[0]) for module in reversed(modules)]
        return next(filter(None, owners), None)

    def _named(self, kind: str) -> dict[str, list[Entry]]:
        if kind not in self._entries:
            found = _call_hook(self._built_in, kind, CORE)
            named = {entry.name: [entry] for entry in found}
            with self._lock:
                if kind not in self._entries:  # another thread may have got here first
                    for entry in (one for one in self._waiting if one.kind == kind):
                        _enter(entry, named)
                    self._entries[kind] = named
        return self._entries[kind]

    def name_of(self, kind: str, part: object) -> str:
        for entry in self.entries(kind):
            if entry.holds(part):
                return entry.name
        return str(getattr(part, "__name__", type(part).__name__))


def _enter(entry: Entry, named: dict[str, list[Entry]]) -> None:
    rivals = named.setdefault(entry.name, [])
    rivals[:] = [rival for rival in rivals if rival.owner != entry.owner]
    if rivals:
        first = rivals[0].owner
        kept = "The built-in keeps the plain name; write" if first == CORE else "Write"
        warn(
            f"the {entry.kind} {entry.name!r} is supplied by both {first} and {entry.owner}. "
            f"{kept} {entry.owner}:{entry.name} or {first}:{entry.name} to choose."
        )
    rivals.append(entry)


def _call_hook(manager: pluggy.PluginManager, kind: str, owner: str) -> list[Entry]:
    found: list[Entry] = []
    if hook := getattr(manager.hook, HOOKS[kind], None):
        hook(register=lambda name, part: found.append(_entry(kind, name, part, owner)))
    return found


def _entry(kind: str, name: str, part: object, owner: str) -> Entry:
    if not (isinstance(name, str) and re.fullmatch(r"[a-z][a-z0-9_-]*", name)) or name == "auto":
        raise InputError(
            f"{name!r} cannot name a {kind}.",
            remedy="Use lower-case letters, digits and hyphens; 'auto' is taken.",
        )
    return Entry(kind, name, part, owner)


def _manager_of(plugin: object) -> pluggy.PluginManager:
    """A manager for one plugin alone, so that each part's owner is known."""
    manager = pluggy.PluginManager(PROJECT)
    manager.register(plugin, "plugin")
    hooks = [caller.name for caller in manager.get_hookcallers(plugin) or []]
    for name in set(hooks) - set(HOOKS.values()):
        guess = nearest(name, HOOKS.values())
        raise InputError(
            f"there is no hook {name!r}." + (f" Did you mean {guess!r}?" * bool(guess))
        )
    if not hooks:
        raise InputError("it implements no hook.", remedy="Mark its functions with @hookimpl.")
    # Reading a specification is slow, so a plugin is checked against only those that it uses.
    used = ModuleType(hookspecs.__name__)
    vars(used).update({name: getattr(hookspecs, name) for name in hooks})
    manager.add_hookspecs(used)
    return manager


class _Shared:
    """The parts of this process: the built-ins, then those of installed plugins.

    They are loaded at the first call. Other threads wait for that, and a plugin that registers a
    part as it is imported gets the registry so far.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._parts: Registry | None = None

    def __call__(self) -> Registry:
        with self._lock:
            if self._parts is None:
                self._parts = Registry()
                try:
                    if os.environ.get(NO_PLUGINS, "").lower() in ("", "0", "false", "no"):
                        self._parts.load_installed()
                except BaseException:  # an interrupt must not leave half of the plugins
                    self._parts = None
                    raise
            return self._parts

    def cache_clear(self) -> None:
        """Forget all parts, so that the next call loads them again."""
        with self._lock:
            self._parts = None


registry = _Shared()


def register(kind: str, name: str, part: object) -> None:
    """Register a part in this process, with no packaging. Doing so again replaces it.

    Parameters
    ----------
    kind
        Such as "membership", "conjunction", "policy" or "optimizer". An unknown one raises
        ``InputError``, which lists them.
    name
        What settings, options and demand cells then call it.
    part
        Usually a class, whose typed parameters become its options, or the numbers of its cell.
    """
    if kind not in HOOKS:
        raise unknown("kind of part", kind, HOOKS)
    registry().add(_entry(kind, name, part, "in-process"))
