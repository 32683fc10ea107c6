"""Contract checks for membership functions, distributions, mappings and conjunctions."""

import numpy as np
from hypothesis import strategies as st

from fuzzy_newsvendor.fuzzy.demands import Demand
from fuzzy_newsvendor.fuzzy.distribution import Distribution
from fuzzy_newsvendor.fuzzy.mappings import QuantileCuts
from fuzzy_newsvendor.fuzzy.membership import Membership
from fuzzy_newsvendor.fuzzy.t_norms import TNorm
from fuzzy_newsvendor.model.item import Item
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.registry.parts import Parts
from fuzzy_newsvendor.solving.solve import evaluate
from fuzzy_newsvendor.testing.runner import demand, for_all, travelled
from fuzzy_newsvendor.testing.strategies import distributions

_LEVELS = np.append((np.arange(500) + 0.5) / 500, 1.0)


def check_membership(membership: Demand | st.SearchStrategy[Demand], examples: int = 25) -> None:
    """Cuts are finite and nest, agree with the grade, and integrate to the expected profit.

    Takes a membership function or a distribution, or a strategy that makes them.

    It tries up to ``examples`` of them, and raises ``ContractError`` with the reason.

    >>> from fuzzy_newsvendor import Triangular
    >>> check_membership(st.builds(Triangular, st.just(0), st.floats(1, 9), st.just(10)), 3)
    """
    values = membership if isinstance(membership, st.SearchStrategy) else st.just(membership)
    for_all(values, check_shape, examples)


def check_mapping(mapping: object, examples: int = 20) -> None:
    """Every built-in distribution becomes a sound membership function.

    ``mapping`` is a name or a function. It is tried on up to ``examples`` distributions, and a
    fault raises ``ContractError``.
    """
    part = travelled(Parts(None).build("mapping", mapping).value)

    def check(distribution: Distribution) -> None:
        mapped = part(distribution)
        demand(isinstance(mapped, Membership), f"{distribution!r} did not become a Membership.")
        check_shape(mapped)

    for_all(distributions(), check, examples)


def check_conjunction(conjunction: object, examples: int = 50) -> None:
    """Grades stay within 0 and 1, rise with each item's, ignore order, and respect ``floor``.

    ``conjunction`` is a name or an object. It is tried on up to ``examples`` lists of grades, and
    a fault raises ``ContractError``. A ``TNorm``'s generator must also fall steadily to 0, and
    agree with its ``inverse`` and ``combine``.

    >>> check_conjunction("product", examples=5)
    """
    part = travelled(Parts(None).build("conjunction", conjunction).value)
    if isinstance(part, TNorm):
        for_all(st.just(part), _check_generator, 1)
    grade = st.sampled_from([0.0, 1.0]) | st.floats(1e-6, 1)

    def check(listed: list[float]) -> None:
        grades, size = np.array(listed), len(listed)
        raised = np.maximum(grades, (1 + grades) / 2 * np.eye(size))
        batch = np.vstack([grades, grades[::-1], np.ones(size), np.zeros(size), raised])
        joint = np.asarray(part.combine(batch[None]))
        demand(joint.shape == (1, len(batch)), "combine must reduce the last axis, and only that.")
        value, mirrored, top, bottom, *higher = joint[0]
        demand((joint >= 0) & (joint <= 1 + 1e-9), f"combine leaves 0 to 1 near {listed}.")
        demand(abs(top - 1) < 1e-9 and bottom < 1e-9, "all ones must give 1, and all zeros 0.")
        demand(abs(value - mirrored) < 1e-9, f"combine({listed}) depends on the items' order.")
        demand(min(higher) >= value - 1e-9, f"combine({listed}) falls when a grade rises.")
        floor = part.floor(np.array([value]), size)
        demand(floor <= grades.min() + 1e-9, f"floor is {floor}, yet {listed} has that grade.")
        demand(not part.levelwise or value == grades.min(), "only the minimum is levelwise.")

    for_all(st.lists(grade, min_size=1, max_size=5), check, examples)


def _check_generator(t_norm: TNorm) -> None:
    grades = np.linspace(1, 0.01, 397)
    distinct, penalties = t_norm.scale(grades)
    # Rounding may merge the lowest few, as for 1 - grade ** 10.
    falls = np.array_equal(distinct[:300], grades[:300])
    demand(falls, "the generator is flat somewhere, so it has no inverse.")
    back = t_norm.penalty(t_norm.item_grade(penalties))
    demand(np.isclose(back, penalties, 1e-6, 0), "inverse does not undo the generator.")
    between = (penalties[1:] + penalties[:-1]) / 2
    back = t_norm.penalty(t_norm.item_grade(between))
    demand(np.isclose(back, between, 1e-6, 0), "the generator jumps. It must be continuous.")
    pairs = np.stack(np.meshgrid(grades[::18], grades[::18]), axis=-1)
    same = np.isclose(t_norm.combine(pairs), TNorm.combine(t_norm, pairs), 0, 1e-6)
    demand(same, "combine disagrees with the generator, so sampling would find another profit.")


def check_shape(given: Demand) -> None:
    demand(isinstance(given, Demand), f"{given!r} is no membership function. Give an instance.")
    name, given = f"{given!r:.80}", travelled(given)
    shape = QuantileCuts(given) if isinstance(given, Distribution) else given
    low, high = shape.demand_cut(_LEVELS)
    demand(np.isfinite(high), f"{name} has an infinite cut above level 0.")
    slack = 1e-7 * (1 + high[0])
    nested = (np.diff(low) >= -slack) & (np.diff(high) <= slack)
    demand(nested, f"the cuts of {name} do not nest: a higher level has a wider cut.")
    for end, outward in ((low, -slack), (high, slack)):
        near = [np.asarray(shape.grade(end + shift)) for shift in (0, -outward / 100, -outward)]
        inside = np.max(near, axis=0)
        demand(np.isfinite(inside), f"the grade of {name} is NaN.")
        # Where a cut was stopped at zero, the grade there is another matter.
        agrees = (inside >= _LEVELS - 1e-4) & (shape.grade(end + outward) <= _LEVELS + 1e-4)
        demand(agrees | (end <= slack), f"the grade of {name} disagrees with its cuts.")
    # With price 1 and cost 0, an order of x earns min(x, D).
    order = float(high[250])
    direct = np.mean(np.minimum(order, low[:-1]) + np.minimum(order, high[:-1])) / 2
    for count in (1, 2):
        problem = Problem([Item(str(number), 1, 0, given) for number in range(count)])
        value = evaluate(problem, [order] * count).expected_profit / count
        reason = f"{name} has expected sales of {value:g}, but its cuts give {direct:g}."
        demand(abs(value - direct) <= 3e-3 * order + slack, reason)
