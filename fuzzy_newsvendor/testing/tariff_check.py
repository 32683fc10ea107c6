"""The contract check for tariffs."""

from collections.abc import Mapping

import numpy as np
from hypothesis import strategies as st

from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.tariffs import Piecewise, Tariff
from fuzzy_newsvendor.testing.part_checks import (
    built,
    check_batch,
    for_all_models,
    quantities,
    reach,
    rounding,
)
from fuzzy_newsvendor.testing.runner import demand


def check_tariff(
    tariff: object,
    examples: int = 30,
    *,
    options: Mapping[str, object] | None = None,
    problems: st.SearchStrategy[Problem] | None = None,
) -> None:
    """Spend is finite, an item's own, equal to any ``pieces``, and never falls past ``most``.

    The rest is as in ``check_market``.

    >>> from fuzzy_newsvendor import AllUnits
    >>> check_tariff(AllUnits(80, 1.6), examples=3)
    """
    for_all_models("tariff", built("tariff", tariff, options), problems, _check, examples)


def _check(model: Model, rng: np.random.Generator) -> None:
    tariff, size = model.problem.tariff, len(model.items)
    assert isinstance(tariff, Tariff)
    items = model.items.view(tariff.columns, "the tariff")

    def spend(quantity: Floats) -> Floats:
        sums = floats(tariff.spend(quantity, items))
        demand(sums.shape == quantity.shape, "spend must give one sum for each quantity.")
        return np.where(quantity > 0, sums, 0.0)

    batch = quantities(model, rng, 24)
    check_batch("spend", spend, batch, nested=True)
    sums = spend(batch)
    demand(sums >= -rounding(sums), "spend is below zero.")
    for item, name in enumerate(items.name):
        other = spend(np.where(np.arange(size) == item, batch, quantities(model, rng, 24)))
        same = abs(other - sums)[:, item] <= rounding(sums)
        demand(same, f"the spend on {name!r} depends on other items' quantities.")

    ladder = reach(model) * np.append(np.linspace(0, 1, 500), np.geomspace(1, 1000, 500))[:, None]
    if isinstance(tariff, Piecewise):
        starts = floats([piece.start for piece in model.spending.pieces or ()])
        starts[np.isinf(starts)] = 0
        tried = np.vstack([batch, ladder, starts, starts * (1 - 1e-6), starts * (1 + 1e-6)])
        declared, own = model.spending.each(tried), spend(tried)
        apart = abs(declared - own) - 1e-9 * (1 + abs(own))
        at = np.unravel_index(apart.argmax(), apart.shape)
        demand(
            apart <= 0,
            f"a quantity of {tried[at]:.8g} costs {own[at]:.8g} by spend, but {declared[at]:.8g} "
            "by its pieces, so a proof would be false.",
        )

    most = floats(tariff.most(items))
    sound = most.shape in ((), (size,)) and (most >= 0).all()
    demand(sound, "most must be a quantity, or one for each item.")
    most = model.spending.worth_reaching
    demand(np.isfinite(most), "most must be finite.")
    sums = spend(most + ladder)
    fall = np.maximum.accumulate(sums) - sums - 1e-10 * (1 + sums)
    step, item = map(int, np.unravel_index(fall.argmax(), fall.shape))
    demand(
        fall <= 0,
        f"most is {most[item]:.6g}, but {(most + ladder)[step, item]:.6g} units cost less than "
        "fewer do, and a search may not look there. Write a larger most.",
    )
