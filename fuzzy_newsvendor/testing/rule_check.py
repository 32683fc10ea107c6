"""The contract check for rules."""

from collections.abc import Callable, Mapping

import numpy as np
from hypothesis import strategies as st

from fuzzy_newsvendor.basics.numerics import Floats, floats, ratio
from fuzzy_newsvendor.model.columns import Columns
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.rule import Counting, Linear, Repairing, counted_form, linear_form
from fuzzy_newsvendor.registry.parts import Parts
from fuzzy_newsvendor.testing.part_checks import (
    RULE,
    built,
    check_batch,
    for_all_models,
    quantities,
)
from fuzzy_newsvendor.testing.runner import demand

_Excess = Callable[[Floats], Floats]


def check_rule(
    rule: object,
    examples: int = 30,
    *,
    options: Mapping[str, object] | None = None,
    problems: st.SearchStrategy[Problem] | None = None,
) -> None:
    """Excess is one finite number an order, agrees with any declared form, and falls on repair.

    The rule may be a plain function. The rest is as in ``check_market``.

    >>> check_rule("max-items", examples=3, options={"max-items.count": 2})
    """
    mended: list[bool] = []

    def check(model: Model, rng: np.random.Generator) -> None:
        part, estimator = model.all_rules[RULE], Parts(None).choose("estimator", "auto", model)
        context = model.context(RULE, lambda orders: estimator.value(model, orders, 0))

        def excess(orders: Floats) -> Floats:
            given = np.asarray(part.excess(orders.copy(), context))
            demand(given.dtype != bool, "excess must say how far, not true or false.")
            demand(given.shape == (len(orders),), "excess must give one number for each order.")
            return floats(given)

        batch = quantities(model, rng, 60)
        batch[0] = 0
        check_batch("excess", excess, batch[:8], nested=False)
        demand(np.isfinite(excess(batch)), "excess gave a figure that is NaN or infinite.")
        if isinstance(part, Linear):
            _check_linear(part, context.items, excess, batch)
        if isinstance(part, Counting):
            _check_counting(part, context.items, excess, batch, rng)
        if isinstance(part, Repairing) and len(broken := batch[excess(batch) > 0][:12]):

            def repair(orders: Floats) -> Floats:
                given = floats(part.repair(orders.copy(), context))
                demand(given.shape == orders.shape, "repair must give one order for each order.")
                return np.maximum(given, 0)

            check_batch("repair", repair, broken, nested=False)
            before, after = excess(broken), excess(repair(broken))
            demand(after <= before + 1e-9 * (1 + before), "repair makes an order break it more.")
            mended.append(bool((after < before).any()))

    for_all_models("rule", built("rule", rule, options), problems, check, examples)
    demand(any(mended) or not mended, "repair never brings an order nearer to the rule.")


def _check_linear(rule: Linear, items: Columns, excess: _Excess, batch: Floats) -> None:
    use, most = linear_form(rule, items)
    # Two boundaries that nearly agree differ only on the orders between them.
    onto = np.maximum(ratio(most, batch @ use.T, 0.0), 0).T[:, :, None] * batch
    edge = onto.reshape(-1, len(items))
    tried = np.vstack([batch, edge * (1 - 1e-5), edge * (1 + 1e-5)])
    over = (tried @ use.T - most) / (1 + tried @ abs(use.T) + abs(most))
    clear = abs(over.max(axis=1)) > 1e-9
    _check_agrees("its linear form", tried[clear], over.max(axis=1)[clear], excess)


def _check_counting(
    rule: Counting, items: Columns, excess: _Excess, batch: Floats, rng: np.random.Generator
) -> None:
    among, most = counted_form(rule, items)
    tried = np.vstack([batch, batch * rng.choice([0, 1e-4, 1], batch.shape)])
    over = ((tried > 0) & among).sum(axis=1) - most
    _check_agrees("its count", tried, over, excess)


def _check_agrees(form: str, orders: Floats, over: Floats, excess: _Excess) -> None:
    if len(orders) and (wrong := (over > 0) != (excess(orders) > 1e-12)).any():
        at = int(wrong.argmax())
        allows, forbids = ("excess", form) if over[at] > 0 else (form, "excess")
        order = ", ".join(f"{quantity:.8g}" for quantity in orders[at])
        demand(False, f"{allows} allows the order ({order}), but {forbids} does not.")
