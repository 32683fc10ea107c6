"""Looks up the market, the tariff and the rules that a problem names."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, listing, warn
from fuzzy_newsvendor.model.columns import key_of
from fuzzy_newsvendor.model.part import Part
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.registry.parts import Parts
from fuzzy_newsvendor.solving.settings import Settings

_ARGUMENTS = {"market": "market", "tariff": "tariff", "rule": "rules"}


def resolved(problem: Problem, settings: Settings) -> tuple[Problem, Settings]:
    """The problem with its parts built, and the settings without the options that they took.

    Whatever solves one problem many times does this first, so that its parts stay the same.
    """
    if not isinstance(problem, Problem):
        raise InputError(
            f"{problem!r:.60} is not a Problem.", remedy="Give Problem(items, budget)."
        )
    named = [one for one in (problem.market, problem.tariff, *problem.rules.values()) if one]
    if not all(isinstance(one, Part) for one in named):
        parts = Parts(settings.options)
        shared = {"target": settings.target, "credibility": settings.credibility}
        built = built_parts(parts, problem.market, problem.tariff, problem.rules, shared)
        problem = replace(problem, **built)
        settings = replace(settings, options=parts.unused)
    if any(column.held_for for column in problem.items.extra.values()):
        problem = _with_unread_told(problem)
    return problem, settings


def built_parts(
    parts: Parts,
    market: object,
    tariff: object,
    rules: Mapping[str, object],
    shared: Mapping[str, object],
) -> dict[str, Any]:
    """The parts as objects, under the names that ``Problem`` takes them by."""

    def built(kind: str, choice: object) -> object:
        return None if choice is None else parts.build(kind, choice, **shared).value

    own = {name: built("rule", rule) for name, rule in rules.items()}
    return {"market": built("market", market), "tariff": built("tariff", tariff), "rules": own}


def parts_of(problem: Problem) -> list[Part]:
    """Every market, tariff and rule that the problem holds as an object."""
    held = problem.market, problem.tariff, *problem.rules.values()
    return [one for one in (*held, *problem.items.cost_breaks.values()) if isinstance(one, Part)]


def _with_unread_told(problem: Problem) -> Problem:
    """A column that was kept quietly for an installed part must not go unread in silence."""
    items = problem.items
    read = {key_of(column.name) for part in parts_of(problem) for column in part.columns}
    unread: dict[tuple[str, str], list[str]] = {}
    for key, column in items.extra.items():
        if column.held_for and key not in read:
            unread.setdefault(column.held_for[0], []).append(repr(column.header))
    for (kind, name), headers in unread.items():
        warn(
            f"ignored columns: {listing(headers)}.",
            Remedy("To use them, give {}.", Setting(_ARGUMENTS[kind], name)),
        )
    told = {key: replace(column, held_for=()) for key, column in items.extra.items()}
    return problem.with_items(items.with_columns(extra=told))  # type: ignore[arg-type]
