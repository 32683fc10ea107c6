"""Plots. Each draws on the Matplotlib ``axis`` that it is given, or a new one, and returns it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fuzzy_newsvendor.analysis.compare import Comparison
from fuzzy_newsvendor.numerics import Floats, floats
from fuzzy_newsvendor.report.axes import INK, legend, prepared
from fuzzy_newsvendor.results.plan import Plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["convergence"]


def convergence(result: Plan | Comparison, axis: "Axes | None" = None) -> "Axes":
    """The best score against evaluations; for a comparison, the median and range over seeds."""
    if isinstance(result, Plan):
        axis = prepared(axis, "Orders tried", "Best score so far")
        spent, best = ([point[at] for point in result.history] for at in (0, 1))
        axis.step(spent, best, where="post", color=INK)
        return axis
    optimum = result.optimum if result[0].plans[0].exact_objective is None else None
    axis = prepared(axis, "Evaluations", "Gap to the proven optimum" if optimum else "Best score")
    marks, lines = np.linspace(1, result.evaluations, 400), []
    for standing in result.standings:
        scores = _scores_at(standing.plans, marks)
        if optimum:
            scores = np.maximum((optimum - scores) / abs(optimum), 1e-10)
            axis.set_yscale("log")
        lines += axis.plot(marks, np.median(scores, axis=0))
        ends = scores.min(axis=0), scores.max(axis=0)
        axis.fill_between(marks, *ends, color=lines[-1].get_color(), alpha=0.12, linewidth=0)
    legend(axis, lines, [standing.optimizer for standing in result.standings])
    return axis


def _scores_at(plans: Sequence[Plan], marks: Floats) -> Floats:
    rows = []
    for plan in plans:
        spent, best, _ = floats(plan.history or [(0, plan.objective, 0)]).T
        rows.append(np.append(np.nan, best)[np.searchsorted(spent, marks, side="right")])
    return floats(rows)
