"""Turns the names and options that a user gives into the parts of one run."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, unknown, warn
from fuzzy_newsvendor.credibility.base import Estimator
from fuzzy_newsvendor.fuzzy.conjunctions import Conjunction
from fuzzy_newsvendor.model.market import Market
from fuzzy_newsvendor.model.rule import FunctionRule, Rule
from fuzzy_newsvendor.model.tariffs import Tariff
from fuzzy_newsvendor.registry.builtin import AUTOMATIC
from fuzzy_newsvendor.registry.catalogue import Entry, registry

_METHOD = {
    "mapping": "__call__",
    "conjunction": "combine",
    "estimator": "__call__",
    "policy": "score",
    "optimizer": "optimize",
    "forecaster": "forecast",
    "market": "takings",
    "tariff": "spend",
    "rule": "excess",
    "pooling": "pool",
}
_BASES: dict[str, type] = {
    "conjunction": Conjunction,
    "estimator": Estimator,
    "market": Market,
    "tariff": Tariff,
    "rule": Rule,
}


@runtime_checkable
class Selective(Protocol):
    """An estimator or an optimizer that does not serve every problem."""

    def unsupported(self, subject: Any, /) -> str | None:
        """Why it cannot serve this model or search, or None if it can."""


@dataclass(frozen=True)
class Choice:
    """A part and its name. ``passed_over`` says why ``auto`` did not take an earlier choice."""

    name: str
    value: Any
    passed_over: str = ""


class Parts:
    """Builds parts with their options, given as ``{"ga.population": 75}``."""

    def __init__(
        self, options: Mapping[str, object] | None, defaults: Mapping[str, object] | None = None
    ) -> None:
        self._options = {**(defaults or {}), **(options or {})}
        self._unused = set(options or {})
        for key in self._options:
            _check_known(key)

    def build(self, kind: str, choice: object, **shared: object) -> Choice:
        """``shared`` values go to a part that has options of those names."""
        if inspect.isclass(choice):
            entry = Entry(kind, registry().name_of(kind, choice), choice, "")
        elif isinstance(choice, str):
            entry = registry().find(kind, choice)
        else:
            return _checked(kind, Choice(registry().name_of(kind, choice), choice))
        settings = {}
        for name, option in entry.options.items():
            if (key := f"{entry.name}.{name}") in self._options:
                settings[name] = option.convert(self._options[key], key)
                self._unused.discard(key)
            # A rule keeps a value of its own, since the policy may need another.
            if shared.get(name) is not None and (kind == "policy" or name not in settings):
                settings[name] = option.convert(shared[name], name)
        return _checked(kind, Choice(entry.name, entry.build(settings)))

    def choose(self, kind: str, choice: object, subject: object, *, saved: bool = False) -> Choice:
        """Build a part that supports ``subject``; for "auto", the first one that does.

        If the first does not, options of the last one ask for that. So does a run that is to be
        ``saved`` in a checkpoint, which only the last can keep.
        """
        reason, candidates = "", [*AUTOMATIC[kind]] if choice == "auto" else [choice]
        owners = {key.rpartition(".")[0] for key in self._unused}
        if choice == "auto" and (saved or candidates[-1] in owners):
            del candidates[1:-1]
        for candidate in candidates:
            unused = set(self._unused)
            part = self.build(kind, candidate)
            objection = part.value.unsupported(subject) if declares(part.value, Selective) else None
            if objection is None:
                return Choice(part.name, part.value, reason)
            reason, self._unused = reason or objection, unused
        raise InputError(
            f"the {kind} {part.name!r} cannot be used: {reason}.",
            remedy=Remedy("Use {}.", Setting(kind, "auto")),
        )

    @property
    def unused(self) -> dict[str, object]:
        """The user's options that no part has taken yet."""
        return {key: value for key, value in self._options.items() if key in self._unused}

    def warn_of_unused(self) -> None:
        for key in sorted(self._unused):
            warn(f"the option {key} has no effect: its part was not built in this run.")


def split_options(
    options: Mapping[str, Any] | None, kind: str
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options of one kind of part, and the rest."""
    names = {entry.name for entry in registry().entries(kind)}
    own = {key: value for key, value in (options or {}).items() if key.rpartition(".")[0] in names}
    return own, {key: value for key, value in (options or {}).items() if key not in own}


def _check_known(key: str) -> None:
    owner, _, name = key.rpartition(".")
    entries = [entry for entry in registry().entries() if entry.kind != "membership"]
    named = [entry for entry in entries if entry.name == owner]
    for entry in named:
        if name in entry.options:
            return
    if named and not any(entry.options for entry in named):
        raise InputError(f"unknown option {key!r}: {owner!r} has no options.")
    raise unknown(
        "option",
        key,
        [f"{entry.name}.{name}" for entry in named or entries for name in entry.options],
    )


def _checked(kind: str, part: Choice) -> Choice:
    if kind == "rule" and callable(part.value) and not isinstance(part.value, Rule):
        return Choice(part.name, FunctionRule(part.value))
    if kind in _BASES and not isinstance(part.value, _BASES[kind]):
        raise InputError(f"the {kind} {part.name!r} must be a subclass of {_BASES[kind].__name__}.")
    if kind == "forecaster" and callable(getattr(part.value, "predict", None)):
        return part
    if not callable(getattr(part.value, _METHOD[kind], None)):
        raise InputError(
            f"{part.name!r} is not a {kind}: it has no method {_METHOD[kind]}.",
            remedy="Give a registered name, or an object that has one.",
        )
    return part
