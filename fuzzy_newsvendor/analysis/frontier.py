"""Trade-offs: the best plan at each budget, credibility or fill rate."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from fuzzy_newsvendor.basics.checks import count
from fuzzy_newsvendor.basics.errors import InputError, unknown
from fuzzy_newsvendor.basics.summary import Printable, Summary, money
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.solving.evaluation import FORMAT
from fuzzy_newsvendor.solving.plan import Plan
from fuzzy_newsvendor.solving.resolve import resolved
from fuzzy_newsvendor.solving.settings import Settings
from fuzzy_newsvendor.solving.solve import solve

Kind: TypeAlias = Literal["budget", "credibility", "fill-rate"]
KINDS: tuple[Kind, ...] = get_args(Kind)

LABELS = {
    "budget": ("Budget", "Expected profit"),
    "credibility": ("Credibility", "Assured profit"),
    "fill-rate": ("Fill rate", "Expected profit"),
}


@dataclass(frozen=True, repr=False)
class Frontier(Printable):
    """The best plan at each of ``levels``: budgets, credibilities or floors on fill rate.

    ``kind`` says which, and ``plans`` has one for each level. ``plots.frontier`` draws it.
    """

    kind: Kind
    levels: tuple[float, ...]
    plans: tuple[Plan, ...]

    @property
    def profits(self) -> list[float]:
        """Assured profit against credibility; otherwise expected profit."""
        assured = self.kind == "credibility"
        return [plan.objective if assured else plan.expected_profit for plan in self.plans]

    def rows(self) -> list[dict[str, Any]]:
        """One record for each level, with its plan's profit, spend, fill rate, waste and status."""
        figures = ("expected_profit", "objective", "spend", "fill_rate", "expected_waste", "status")
        return [
            {"kind": self.kind, "level": level, "profit": profit}
            | {name: getattr(plan, name) for name in figures}
            for level, profit, plan in zip(self.levels, self.profits, self.plans, strict=True)
        ]

    def to_dict(self) -> dict[str, Any]:
        """The rows, each with its order, as they are saved in JSON."""
        points = zip(self.rows(), self.plans, strict=True)
        return {"format": FORMAT, self.kind: [row | {"order": plan.order} for row, plan in points]}

    def summary(self, most: int | None = None) -> Summary:
        show = {"budget": money, "credibility": "{:.2f}".format, "fill-rate": "{:.1%}".format}
        rows = [
            [
                show[self.kind](level),
                money(profit),
                money(plan.spend),
                f"{plan.fill_rate:.1%}",
                f"{plan.expected_waste:,.1f}",
                "proven best" if plan.status == "optimal" else "not proven",
            ]
            for level, profit, plan in zip(self.levels, self.profits, self.plans, strict=True)
        ]
        return Summary([*LABELS[self.kind], "Spend", "Served", "Left over", "Note"], rows)


def frontier(
    problem: Problem,
    kind: Kind = "budget",
    *,
    points: int | Sequence[float] = 11,
    progress: Callable[[int, int], object] | None = None,
    **settings: Any,
) -> Frontier:
    """Solve at each of ``points``: the levels, or how many to spread over the range that matters.

    ``Settings`` explains the keywords. Against credibility the policy is assured-profit.

    Parameters
    ----------
    kind
        What to vary: "budget", "credibility" or "fill-rate".
    points
        A level that was listed and that no order meets raises ``InputError``. One that was only
        spread is left out.
    progress
        Gets the number of levels done, and of all.

    >>> from fuzzy_newsvendor import Item
    >>> curve = frontier(Problem([Item("bread", 10, 4, 30)], integer=True), points=[40, 200])
    >>> curve.profits
    [60.0, 180.0]
    """
    if kind not in KINDS:
        raise unknown("kind of frontier", kind, KINDS)
    problem, given = resolved(problem, Settings.of(settings))
    asked = isinstance(points, Sequence | np.ndarray)
    if isinstance(points, Sequence | np.ndarray):
        levels = [float(level) for level in points]
    else:
        levels = sorted(set(_levels(problem, kind, count(points, "points", 2, most=1000), given)))
    found: list[tuple[float, Plan]] = []
    for done, level in enumerate(levels, 1):
        try:
            found.append((level, _plan_at(problem, kind, level, given)))
        except InputError:  # the rules may allow no order at one end of the range
            if asked or (done == len(levels) and not found):
                raise
        if progress:
            progress(done, len(levels))
    return Frontier(kind, tuple(level for level, _ in found), tuple(plan for _, plan in found))


def _plan_at(problem: Problem, kind: Kind, level: float, settings: Settings) -> Plan:
    if kind == "credibility":
        return solve(problem, settings=settings, policy="assured-profit", credibility=level)
    if kind == "budget":
        return solve(replace(problem, budget=level), settings=settings)
    return solve(replace(problem, fill_rate=level), settings=settings)


def _levels(problem: Problem, kind: Kind, points: int, settings: Settings) -> Iterator[float]:
    plain = Settings(mapping=settings.mapping, time_limit=settings.time_limit)
    if kind == "credibility":
        yield from np.linspace(0.05, 0.95, points).round(6).tolist()
    elif kind == "fill-rate":
        start = solve(replace(problem, fill_rate=None), settings=settings).fill_rate
        # Without any limit, an endless demand has no highest fill rate.
        model = Model(problem)
        endless = (np.isinf(model.rules.affordable) & model.demand.endless).any()
        capped = (
            problem.with_items(problem.items.with_columns(max_order=model.useful(0.002)))
            if endless
            else problem
        )
        end = solve(replace(capped, fill_rate=None), policy="fill-rate", settings=plain).fill_rate
        yield from (
            math.floor(1e6 * level) / 1e6 for level in np.linspace(start, max(start, end), points)
        )
    else:
        least = _least_budget(problem, plain)
        try:
            most = solve(replace(problem, budget=None), settings=settings).spend
        except InputError:  # without its budget the order is unbounded
            most = 2 * (problem.budget or 0)
        budgets = np.linspace(least, max(least, most, problem.budget or 0), points)
        yield from (math.ceil(100 * budget) / 100 for budget in budgets.tolist())
        yield from () if problem.budget is None else (problem.budget,)


def _least_budget(problem: Problem, plain: Settings) -> float:
    """What the service floors cost at the least: the best order if nothing earned anything."""
    if not (problem.fill_rate or problem.service_level or problem.items.service_level.any()):
        return 0.0
    worthless = problem.items.with_columns(price=0, salvage=0, shortage_cost=0, leftover_cost=0)
    return solve(replace(problem, items=worthless, market=None, rules={}), settings=plain).spend
