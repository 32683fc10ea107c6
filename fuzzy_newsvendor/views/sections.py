"""What each section of the report shows. Its words are in ``templates/``.

To add one, write a function and a template of the same name, and list the function in ``SECTIONS``.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fuzzy_newsvendor.analysis.budget_curve import budget_curve
from fuzzy_newsvendor.analysis.simulate import simulate
from fuzzy_newsvendor.model.together import Together
from fuzzy_newsvendor.solving.plan import Plan
from fuzzy_newsvendor.solving.risk_words import occasion, on_days, on_likely, on_movement
from fuzzy_newsvendor.solving.table import lines
from fuzzy_newsvendor.views import plots
from fuzzy_newsvendor.views.pictures import Picture, picture

MOST_LISTED, MOST_PLOTTED, MOST_FORECASTS = 300, 12, 30
_SIMULATED_CELLS = 10_000_000


@dataclass(frozen=True)
class Subject:
    """All that the page is about."""

    plan: Plan
    notes: Sequence[str]


@dataclass(frozen=True)
class Section:
    """A template, which gets ``plan`` and ``shown``. ``narrow`` neighbours stand side by side."""

    template: str
    shown: Mapping[str, object] = field(default_factory=dict)
    narrow: bool = False


def lead(subject: Subject) -> Section:
    plan = subject.plan
    level, outlook = plan.settings.credibility or 0.9, plan.problem.items.outlook
    shown = {
        "ordered": int(np.count_nonzero(plan.quantities)),
        "level": level,
        "days": on_days(plan.days, outlook.period) if outlook else "",
        "likely": on_likely(plan.likely_range, plan.model),
        "movement": on_movement(Together.of(plan.model, plan.settings.correlation)),
        "occasion": occasion(plan.model),
    }
    return Section("lead", shown)


def order(subject: Subject) -> Section:
    plan = subject.plan
    listed, suppliers = _weightiest(plan, MOST_LISTED), plan.by_supplier()
    shown = {
        "lines": list(lines(suppliers, plan.columns, listed)),
        "count": len(listed),
        "grouped": bool(suppliers),
        "remarks": plan.remarks(),
        "reasons": _reasons_without_a_plot(plan, listed),
    }
    return Section("order", shown)


def _reasons_without_a_plot(plan: Plan, listed: list[int]) -> dict[int, str]:
    if (outlook := plan.problem.items.outlook) is None:
        return {}
    plotted = _weightiest(plan, MOST_FORECASTS)
    return {at: outlook.reasons[at] for at in listed if at not in plotted}


def forecasts(subject: Subject) -> Section | None:
    plan, items = subject.plan, subject.plan.problem.items
    if (outlook := items.outlook) is None:
        return None

    def drawn(at: int) -> Picture:
        return picture(lambda axis: plots.forecast(plan, at, axis).set(ylabel=""), 3.1, 1.6)

    chosen = _weightiest(plan, MOST_FORECASTS)
    pictures = [(items.name(at), outlook.reasons[at], drawn(at)) for at in chosen]
    unit = "day" if outlook.period == 1 else "week"
    return Section("forecasts", {"pictures": pictures, "averaged": unit * (len(outlook.days) > 1)})


def demands(subject: Subject) -> Section:
    plan = subject.plan

    def drawn(at: int) -> Picture:
        height = 2.4 if at in pooled else 1.8  # room for the experts' names
        return picture(lambda axis: plots.demand(plan, at, axis).set(ylabel=""), 3.1, height)

    chosen = _weightiest(plan, MOST_PLOTTED)
    pooled = [at for at in chosen if plan.problem.items.demand[at].experts]
    items = [(plan.problem.items.name(at), drawn(at)) for at in chosen]
    return Section("demands", {"pictures": items, "pooled": bool(pooled)})


def credibility(subject: Subject) -> Section:
    drawn = picture(lambda axis: plots.credibility(subject.plan, axis))
    return Section("credibility", {"picture": drawn}, narrow=True)


def simulation(subject: Subject) -> Section:
    plan = subject.plan
    draws = int(np.clip(_SIMULATED_CELLS / plan.model.uncertain.size, 200, 50_000))
    correlation = plan.settings.correlation
    played = simulate(
        plan.problem, plan.quantities, draws=draws, seed=plan.seed, correlation=correlation
    )
    drawn = picture(lambda axis: plots.simulated(played, axis))
    shown = {"draws": draws, "outcome": played[0], "picture": drawn}
    return Section("simulation", shown, narrow=True)


def budget(subject: Subject) -> Section | None:
    if (curve := budget_curve(subject.plan)) is None:
        return None
    drawn = picture(lambda axis: plots.frontier(curve.frontier, axis, mark=curve.now))
    return Section("budget", {"curve": curve, "picture": drawn}, narrow=True)


def search(subject: Subject) -> Section | None:
    plan = subject.plan
    if not plan.history or plan.bound is not None:
        return None
    drawn = picture(lambda axis: plots.convergence(plan, axis))
    return Section("search", {"picture": drawn}, narrow=True)


def facts(subject: Subject) -> Section:
    return Section("facts")


def assumptions(subject: Subject) -> Section:
    sentences = [*subject.notes, *subject.plan.assumptions, *subject.plan.notes]
    return Section("assumptions", {"sentences": list(dict.fromkeys(sentences))})


SECTIONS: Sequence[Callable[[Subject], Section | None]] = (
    lead,
    order,
    forecasts,
    demands,
    simulation,
    credibility,
    budget,
    search,
    facts,
    assumptions,
)
"""In the page's order. One that has nothing to show returns None."""


def _weightiest(plan: Plan, count: int) -> list[int]:
    """The items with the most money at stake, in the table's order."""
    stake = plan.columns["spend"] + np.abs(plan.columns["expected_profit"])
    return sorted(np.argsort(-stake, kind="stable")[:count].tolist())
