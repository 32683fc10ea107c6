"""What the checks of markets, tariffs and rules share."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from hypothesis import reject
from hypothesis import strategies as st
from hypothesis.errors import Unsatisfiable

from fuzzy_newsvendor.basics.errors import InputError, listing
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.basics.options import REQUIRED, options_of
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.part import Part
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.registry.parts import Parts
from fuzzy_newsvendor.testing import strategies
from fuzzy_newsvendor.testing.made_up import with_columns
from fuzzy_newsvendor.testing.runner import ContractError, demand, for_all, travelled

RULE = "under test"
"""The name that a rule has in the problems on which it is checked."""

SCALES = np.array([0.02, 0.3, 1, 1, 1, 1, 10, 100])
"""A declaration holds for all quantities, so they are tried far from the usual size too."""

_PATIENCE = 100
_REFUSED = "it refused every problem. Give problems=, a strategy of ones that it accepts."


def built(kind: str, choice: object, options: Mapping[str, object] | None) -> Any:
    parts = Parts(options)
    part = parts.build(kind, choice).value
    if parts.unused:
        raise InputError(
            f"this {kind} does not take {listing(parts.unused)}.",
            remedy="Options go with the part's registered name. An object has its own already.",
        )
    return part


def for_all_models(
    kind: str,
    part: Part,
    problems: st.SearchStrategy[Problem] | None,
    check: Callable[[Model, np.random.Generator], None],
    examples: int,
) -> None:
    """Run ``check`` on models that hold a worker's copy of the part, and check its fingerprint."""
    copy, refusals, accepted = travelled(part), 0, False
    before = copy.fingerprint()
    demand(isinstance(before, str), "its fingerprint must be text.")
    demand(isinstance(copy.sentence(), str), "its sentence must be text.")
    demand(before == part.fingerprint(), "its copy has another fingerprint, so no run can resume.")
    _check_options_show(part)

    def run(case: tuple[Problem, int]) -> None:
        nonlocal refusals, accepted
        try:
            model = Model(_holding(kind, copy, case[0]))
            _ = model.undeclared  # reads the rules' columns
        except InputError as error:
            refusals += 1
            if accepted or refusals < _PATIENCE:
                reject()
            raise ContractError(f"{_REFUSED} It said: {error}") from error
        accepted = True
        check(model, np.random.default_rng(case[1]))

    if problems is None:
        problems = strategies.problems(demands=strategies.memberships(bounded=True))
    filled = problems.flatmap(lambda problem: with_columns(problem, copy.columns))
    try:
        for_all(st.tuples(filled, st.integers(0, 10**6)), run, examples)
    except Unsatisfiable:
        raise ContractError(_REFUSED) from None
    demand(copy.fingerprint() == before, "its fingerprint changes with use, so no run can resume.")


def reach(model: Model) -> Floats:
    """A quantity well above each item's demand, (n,)."""
    return 1.5 * model.demand.cut(0.01)[1] + 20


def quantities(model: Model, rng: np.random.Generator, count: int) -> Floats:
    """(count, n) of all sizes, with zeros and whole numbers among them."""
    shape = count, len(model.items)
    drawn = rng.random(shape) * reach(model) * rng.choice(SCALES, (count, 1))
    drawn = np.where(rng.random(shape) < 0.3, drawn.round(), drawn)
    return np.where(rng.random(shape) < 0.15, 0.0, drawn)


def rounding(values: Floats, axis: int | None = None) -> Floats:
    """How far rounding alone can move figures of this size."""
    return np.asarray(1e-10 * (1 + np.abs(values).max(axis=axis, keepdims=axis is not None)))


def check_batch(name: str, ask: Callable[..., Floats], *batch: Floats, nested: bool) -> None:
    """Finite answers, each from its own row alone. If ``nested``, rows come in any shape."""

    def answer(*arrays: Floats) -> Floats:
        try:
            return ask(*(array.copy() for array in arrays))
        except (IndexError, ValueError, TypeError) as error:
            raise ContractError(
                f"{name} fails on arrays of shape {arrays[0].shape}: {error}"
            ) from error

    whole = answer(*batch)
    demand(np.isfinite(whole), f"{name} gave a figure that is NaN or infinite.")
    slack = 1e-12 * (1 + np.abs(whole))
    alone = np.concatenate([answer(*(one[[at]] for one in batch)) for at in range(len(whole))])
    demand(abs(alone - whole) <= slack, f"a row's {name} depends on its batch, or on chance.")
    if nested:
        deep = answer(*(one.reshape(2, -1, one.shape[-1]) for one in batch)).reshape(whole.shape)
        reason = f"{name} depends on the arrays' shape. The items are the last axis, axis=-1."
        demand(abs(deep - whole) <= slack, reason)
        demand(abs(answer(*(one[0] for one in batch)) - whole[0]) <= slack[0], reason)


def _holding(kind: str, part: Part, problem: Problem) -> Problem:
    if kind == "rule":
        return replace(problem, rules={RULE: part})
    if kind == "market":
        return replace(problem, market=part)
    return replace(problem, items=problem.items.with_columns(cost_breaks=()), tariff=part)


def _check_options_show(part: Part) -> None:
    """Build the part again with each option changed in turn."""
    kind = type(part)
    values: dict[str, Any] = {
        name: getattr(part, f"_{name}", getattr(part, name, option.default))
        for name, option in options_of(kind).items()
    }
    if any(value is REQUIRED for value in values.values()):
        return
    for name, value in values.items():
        for other in _others(value):
            with suppress(ValueError, TypeError):  # the part refuses that value
                first, second = kind(**values), kind(**values | {name: other})
                demand(
                    first.fingerprint() != second.fingerprint(),
                    f"its fingerprint is the same for {name}={value!r} and {other!r}, so it would "
                    "resume another's checkpoint. Write a fingerprint that has every option.",
                )


def _others(value: object) -> list[object]:
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 1, value - 1]
    if isinstance(value, float):
        return [other for other in (value + 0.01, value * 0.99) if other != value]
    return [f"{value}x"] if isinstance(value, str) else []
