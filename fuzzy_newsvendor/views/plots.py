"""Plots. Each draws on the Matplotlib ``axis`` that it is given, or a new one, and returns it."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fuzzy_newsvendor.analysis.compare import Comparison
from fuzzy_newsvendor.analysis.forecast import Forecast
from fuzzy_newsvendor.analysis.frontier import LABELS, Frontier
from fuzzy_newsvendor.analysis.simulate import Simulation
from fuzzy_newsvendor.basics.errors import InputError, unknown
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.basics.summary import quantity
from fuzzy_newsvendor.fuzzy.demands import Demands
from fuzzy_newsvendor.fuzzy.mappings import Mapping, QuantileMapping
from fuzzy_newsvendor.fuzzy.outline import outline
from fuzzy_newsvendor.fuzzy.pooling import Expert
from fuzzy_newsvendor.fuzzy.vector import DemandVector
from fuzzy_newsvendor.model.items import Items
from fuzzy_newsvendor.solving.evaluation import Evaluation
from fuzzy_newsvendor.solving.plan import Plan
from fuzzy_newsvendor.views.axes import ACCENT, INK, colour, legend, literal, prepared

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["convergence", "credibility", "demand", "forecast", "frontier", "simulated"]

_MOST_NAMED, _LONGEST_NAME = 5, 14


def convergence(result: Plan | Comparison, axis: "Axes | None" = None) -> "Axes":
    """The best score against evaluations; for a comparison, the median and range over seeds.

    ``result`` is a plan from a search, or what ``compare`` gave. If the optimum is proven, a
    comparison shows the gap to it on a log scale. Draws on ``axis`` or a new one, and returns it.
    """
    if isinstance(result, Plan):
        axis = prepared(axis, "Orders tried", "Best score so far")
        spent, best = ([point[at] for point in result.history] for at in (0, 1))
        axis.step(spent, best, where="post", color=INK)
        return axis
    optimum = result.optimum if result[0].plans[0].exact_objective is None else None
    axis = prepared(axis, "Evaluations", "Gap to the proven optimum" if optimum else "Best score")
    marks, lines = np.linspace(1, result.evaluations, 400), []
    for number, standing in enumerate(result.standings):
        scores = _scores_at(standing.plans, marks)
        if optimum:
            scores = np.maximum((optimum - scores) / abs(optimum), 1e-10)
            axis.set_yscale("log")
        lines += axis.plot(marks, np.median(scores, axis=0), color=colour(number))
        ends = scores.min(axis=0), scores.max(axis=0)
        axis.fill_between(marks, *ends, color=colour(number), alpha=0.12, linewidth=0)
    legend(axis, lines, [standing.optimizer for standing in result.standings])
    return axis


def _scores_at(plans: Sequence[Plan], marks: Floats) -> Floats:
    rows = []
    for plan in plans:
        spent, best, _ = floats(plan.history or [(0, plan.objective, 0)]).T
        rows.append(np.append(np.nan, best)[np.searchsorted(spent, marks, side="right")])
    return floats(rows)


def demand(result: Evaluation, item: int | str, axis: "Axes | None" = None) -> "Axes":
    """An item's membership function, by name or position, with its stock marked.

    ``result`` is a plan or an evaluation. Draws on ``axis`` or a new one, and returns it. A pooled
    demand has each expert's own beside it.

    >>> import fuzzy_newsvendor as fn
    >>> plan = fn.solve(fn.Problem([fn.Item("bread", 10, 4, fn.Triangular(10, 20, 40))]))
    >>> demand(plan, "bread").get_ylabel()
    'Possibility'
    """
    items = result.problem.items
    at = _position(items, item)
    axis = prepared(axis, "Demand", "Possibility", items.name(at))
    line = outline(result.model.demand[at])
    axis.fill(*line, color=INK, alpha=0.15, linewidth=0)
    axis.plot(*line, color=INK)
    ordered, held = float(result.quantities[at]), float(items.on_hand[at])
    label = f"order {quantity(ordered, ordered.is_integer())}" + f" + {held:g} on hand" * (held > 0)
    axis.set(ylim=(0, 1.25), yticks=[0, 0.5, 1])
    if experts := items.demand[at].experts:
        _beside(axis, experts, result.model.mapping)
    _mark(axis, ordered + held, label)
    return axis


def _beside(axis: "Axes", experts: Sequence[Expert], mapping: Mapping) -> None:
    """Those with the most weight get a colour and a name, and the rest are grey."""
    shapes = DemandVector(Demands.of([expert.demand for expert in experts], None), mapping)
    ranked = sorted(range(len(experts)), key=lambda at: -experts[at].weight)
    named = sorted(ranked[: _MOST_NAMED - (len(experts) > _MOST_NAMED)])
    uneven = len({expert.weight for expert in experts}) > 1
    lines, labels = [axis.lines[-1]], ["pooled"]
    for at in named + ranked[len(named) :]:
        shade = colour(1 + named.index(at)) if at in named else "#9ca3af"
        drawn = axis.plot(*outline(shapes[at]), color=shade, linewidth=1.1, linestyle="--")
        if at in named:
            name = experts[at].name
            if len(name) > _LONGEST_NAME:  # long names often differ only at one end
                name = f"{name[: _LONGEST_NAME - 6]}…{name[-5:]}"
            lines += drawn
            labels.append(name + f" ×{experts[at].weight:.3g}" * uneven)
    if rest := len(experts) - len(named):
        lines.append(axis.lines[-1])
        labels.append(f"{rest} more")
    legend(axis, lines, labels, below=True)


def forecast(result: Forecast | Evaluation, item: int | str, axis: "Axes | None" = None) -> "Axes":
    """An item's recent sales, by name or position, and its forecast.

    ``result`` is a forecast, or a plan for its items; any other raises ``InputError``. The dot is
    the median, and the bar runs from the 10th to the 90th percentile. A forecast for several days
    is divided by their number, so that it is on the scale of the sales.

    >>> import fuzzy_newsvendor as fn
    >>> sales = fn.Sales.from_arrays(["2026-03-02", "2026-03-03"], ["bread"], [[40], [44]])
    >>> forecast(fn.forecast([fn.Item("bread", 5, 2)], sales), "bread").get_ylabel()
    'Units a day'
    """
    from matplotlib.ticker import FixedFormatter

    items = result.items if isinstance(result, Forecast) else result.problem.items
    if (outlook := items.outlook) is None:
        remedy = "Make the problem from the items of a forecast."
        raise InputError("these demands were stated, so there are no sales to plot.", remedy=remedy)
    at, unit = _position(items, item), "day" if outlook.period == 1 else "week"
    axis = prepared(axis, "", f"Units a {unit}", items.name(at))
    past, ahead = (
        (days - outlook.days[0]).astype(int) for days in (outlook.recent_days, outlook.days)
    )
    axis.plot(past, outlook.recent_sales[:, at], color=INK, linewidth=1, marker="o", markersize=2)
    law = DemandVector(Demands.of([items.demand[at]], 1), QuantileMapping()).law
    low, middle, high = law.quantile(np.array([[0.1], [0.5], [0.9]]))[:, 0] / len(ahead)
    axis.plot(
        [ahead.mean()] * 2, [low, high], color=ACCENT, linewidth=5, alpha=0.4, solid_capstyle="butt"
    )
    axis.plot(ahead.mean(), middle, color=ACCENT, marker="o", markersize=5)
    # Whole weeks apart, so that every tick falls on the order's weekday.
    reach = -int(past.min(initial=0))
    step = 7 * math.ceil(reach / 21) if reach >= 7 else max(reach, 1)
    ticks = np.arange(0, -reach - 1, -step)
    axis.set_xticks(ticks)
    dates = (outlook.days[0] + ticks).tolist()
    axis.xaxis.set_major_formatter(FixedFormatter([f"{day.day} {day:%b}" for day in dates]))
    axis.set_ylim(0, 1.05 * max(axis.get_ylim()[1], 1))
    return axis


def _position(items: Items, item: int | str) -> int:
    if isinstance(item, str) and item not in items.positions:
        raise unknown("item", item, items.names)
    return items.positions[item] if isinstance(item, str) else range(len(items))[item]


def credibility(result: Evaluation, axis: "Axes | None" = None) -> "Axes":
    """The credibility of earning at least each profit.

    ``result`` is a plan or an evaluation. Draws on ``axis`` or a new one, and returns it.
    """
    axis = prepared(axis, "Profit", "Credibility of at least this")
    levels = np.concatenate([np.linspace(0.002, 0.5, 25), np.linspace(0.5001, 0.998, 25)])
    profits = [result.assured_profit(level) for level in levels.tolist()]
    axis.plot([profits[0], *profits], [0, *levels], color=INK)
    axis.set(ylim=(0, 1.15), yticks=np.linspace(0, 1, 6))
    _mark(axis, result.expected_profit, "expected")
    return axis


def simulated(result: Simulation, axis: "Axes | None" = None) -> "Axes":
    """How often each profit came up, between the 1st and the 99th percentile.

    ``result`` is what ``simulate`` gave. Draws on ``axis`` or a new one, and returns it.
    """
    axis = prepared(axis, "Profit", "Share of draws, %")
    spreads = [list(outcome.quantiles.values()) for outcome in result.outcomes]
    low, high = np.min(spreads), np.max(spreads)
    pad = 0.5 + 1e-6 * abs(high) if np.isclose(low, high) else 0.0
    edges, shapes = np.linspace(low - pad, high + pad, 18), []
    for number, spread in enumerate(spreads):
        shares = np.diff(np.interp(edges, spread, np.arange(1, 100), left=1, right=99))
        shares[0] += 98 - shares.sum()  # a lowest profit that comes up again and again
        shapes.append(axis.stairs(shares, edges, fill=True, alpha=0.5, color=colour(number)))
    axis.margins(y=0.18)
    if len(shapes) > 1:
        legend(axis, shapes, [outcome.name for outcome in result.outcomes])
    else:
        _mark(axis, result[0].mean_profit, "mean")
    return axis


def frontier(result: Frontier, axis: "Axes | None" = None, *, mark: float | None = None) -> "Axes":
    """Profit against budget, credibility or fill rate; ``mark`` shows where you are now.

    ``result`` is what ``fn.frontier`` gave. Draws on ``axis`` or a new one, and returns it.
    """
    axis = prepared(axis, *LABELS[result.kind])
    axis.plot(result.levels, result.profits, color=INK, marker="o", markersize=4)
    axis.margins(y=0.15)
    if mark is not None:
        _mark(axis, mark, "now")
    return axis


def _mark(axis: "Axes", x: float, label: str) -> None:
    axis.axvline(x, color=ACCENT, linewidth=1.5)
    axis.autoscale_view()
    side = -1 if x > np.mean(axis.get_xlim()) else 1
    place = {"xycoords": ("data", "axes fraction"), "textcoords": "offset points"}
    align = "left" if side > 0 else "right"
    text = axis.annotate(label, (x, 1), (4 * side, 0), color=ACCENT, ha=align, va="top", **place)  # type: ignore[arg-type]
    literal(text)
