"""A plan as one HTML page that needs no network and runs no script."""

import re
from collections.abc import Callable, Iterator, Sequence
from html import escape
from importlib.resources import files
from typing import TYPE_CHECKING

import numpy as np

from fuzzy_newsvendor.analysis.frontier import frontier
from fuzzy_newsvendor.analysis.simulate import simulate
from fuzzy_newsvendor.basics.atomic import FilePath, write_atomically
from fuzzy_newsvendor.basics.numerics import Indices
from fuzzy_newsvendor.basics.summary import money, quantity
from fuzzy_newsvendor.solving.plan import Plan
from fuzzy_newsvendor.views import plots
from fuzzy_newsvendor.views.axes import new_figure, render

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LISTED, MOST_PLOTTED = 300, 12
_SIMULATED_CELLS = 10_000_000


def write_report(plan: Plan, path: FilePath, notes: Sequence[str] = ()) -> None:
    """Save the page. ``notes``, such as a forecast's, join its assumptions."""
    style = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    body = [
        _lead(plan),
        _order(plan),
        _demands(plan),
        f'<div class="pair">{"".join(_risks(plan))}</div>',
        _section("In figures", "", _facts(plan)),
        _section("What this rests on", "", _list([*notes, *plan.assumptions, *plan.notes])),
    ]
    page = (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        '<link rel="icon" href="data:,"><title>Order plan</title>'
        f"<style>\n{style}</style></head>\n<body><main>\n{''.join(body)}</main></body></html>\n"
    )
    write_atomically(path, page.encode(errors="replace"))


def _lead(plan: Plan) -> str:
    ordered, size = int(np.count_nonzero(plan.quantities)), len(plan.quantities)
    level = plan.settings.credibility or 0.9
    cards = {
        "Expected profit" + " (estimate)" * plan.estimated: money(plan.expected_profit),
        "Spend": money(plan.spend),
        f"Assured at credibility {level:g}": money(plan.assured_profit(level)),
        "Demand served": f"{plan.fill_rate:.0%}",
    }
    shown = "".join(
        f"<div><dt>{label}</dt><dd>{value}</dd></div>" for label, value in cards.items()
    )
    verdict = "Proven best" if plan.status == "optimal" else "The best found, but not proven best,"
    return (
        f"<h1>Order {ordered:,} of {size:,} item{'s' * (size > 1)}, and expect to earn "
        f"{money(plan.expected_profit)}</h1>"
        f'<p class="soft">{verdict} for {escape(plan.goal)}.</p><dl class="cards">{shown}</dl>'
    )


def _weightiest(plan: Plan, count: int) -> Indices:
    """The items with the most money at stake, in the table's order."""
    stake = plan.columns["spend"] + np.abs(plan.columns["expected_profit"])
    return np.sort(np.argsort(-stake, kind="stable")[:count])


def _order(plan: Plan) -> str:
    items, columns, size = plan.problem.items, plan.columns, len(plan.quantities)
    remarks = plan.remarks()
    rows = [
        f"<tr><td><bdi>{escape(items.name(at))}</bdi><small>{escape(remarks[at])}</small></td>"
        f"<td>{quantity(plan.quantities[at], plan.whole)}</td>"
        f"<td>{money(columns['spend'][at])}</td><td>{money(columns['expected_profit'][at])}</td>"
        f'<td class="wide">{columns["fill_rate"][at]:.0%}</td>'
        f'<td class="wide">{columns["expected_waste"][at]:,.1f}</td></tr>\n'
        for at in _weightiest(plan, MOST_LISTED).tolist()
    ]
    rest = ""
    if size > MOST_LISTED:
        rest = (
            f'<p class="soft">These are the {MOST_LISTED} items with the most money at stake. The '
            f"total covers all {size:,}; save the plan as a table for the whole order.</p>"
        )
    return (
        f'{rest}<div class="scroll"><table class="order"><thead><tr><th>Item</th><th>Order</th>'
        '<th>Spend</th><th>Expected profit</th><th class="wide">Demand served</th>'
        f'<th class="wide">Left over</th></tr></thead><tbody>\n{"".join(rows)}</tbody><tfoot><tr>'
        f"<th>Total</th><th></th><th>{money(plan.spend)}</th><th>{money(plan.expected_profit)}</th>"
        f'<th class="wide">{plan.fill_rate:.0%}</th><th '
        f'class="wide">{plan.expected_waste:,.1f}</th>'
        "</tr></tfoot></table></div>\n"
    )


def _demands(plan: Plan) -> str:
    def figure(at: int) -> str:
        name = plan.problem.items.name(at)
        picture = _svg(
            lambda axis: plots.demand(plan, at, axis).set(ylabel=""), f"Demand for {name}", 3.1, 1.8
        )
        return (
            f"<figure><figcaption><b><bdi>{escape(name)}</bdi></b></figcaption>{picture}</figure>"
        )

    words = "The shape shows how possible each demand is, from 0 to 1. The line is your stock."
    if len(plan.quantities) > MOST_PLOTTED:
        words += f" These are the {MOST_PLOTTED} items with the most money at stake."
    figures = "".join(map(figure, _weightiest(plan, MOST_PLOTTED).tolist()))
    return _section("Demand and the order", words, f'<div class="grid">{figures}</div>')


def _risks(plan: Plan) -> Iterator[str]:
    def plotted(title: str, words: str, draw: Callable[["Axes"], object]) -> str:
        return _section(title, words, _svg(draw, title, 4.4, 2.8))

    problem = plan.problem
    yield plotted(
        "How sure is the profit?",
        "The credibility of earning at least each amount. Credibility is not probability: it "
        "weighs the best and the worst that your estimates allow.",
        lambda axis: plots.credibility(plan, axis),
    )
    draws = int(np.clip(_SIMULATED_CELLS / len(plan.quantities), 200, 50_000))
    played = simulate(problem, plan.quantities, draws=draws, seed=plan.seed)
    low, high = (money(played[0].quantiles[key]) for key in ("p5", "p95"))
    yield plotted(
        "Simulated profit",
        f"An estimate from {draws:,} random demands, with items independent. Nine in ten earned "
        f"from {low} to {high}, and {played[0].chance_of_loss:.1%} made a loss.",
        lambda axis: plots.simulated(played, axis),
    )
    curve = frontier(problem, "budget", points=9, mapping=plan.model.mapping, time_limit=0.5)
    gains = dict(zip(curve.levels, curve.profits, strict=True))
    gain = curve.profits[-1] - gains.get(problem.budget or 0, 0.0)
    words = (
        "The best expected profit at each "
        f"budget{'' if plan.model.conjunction.levelwise else ', under min'}. "
    )
    if problem.budget is None or gain < 0.005:
        words += "More money would add nothing."
    else:
        words += f"Raising it to {money(curve.levels[-1])} would add {money(gain)}."
    yield plotted(
        "What more budget would buy",
        words,
        lambda axis: plots.frontier(curve, axis, mark=problem.budget),
    )
    if plan.history and plan.bound is None:
        yield plotted(
            "How the search went",
            "A long flat end suggests that little is left to gain. It is not a proof.",
            lambda axis: plots.convergence(plan, axis),
        )


def _facts(plan: Plan) -> str:
    rows = [
        f"<tr><th>{escape(label)}</th><td>{escape(text)}</td></tr>"
        for label, text in plan.facts().items()
    ]
    return f'<table class="facts">{"".join(rows)}</table>'


def _list(sentences: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(sentence)}</li>' for sentence in sentences)}</ul>"


def _section(title: str, words: str, content: str) -> str:
    lead = f'<p class="soft">{escape(words)}</p>' if words else ""
    return f"<section><h2>{title}</h2>{lead}{content}</section>\n"


def _svg(draw: Callable[["Axes"], object], label: str, width: float, height: float) -> str:
    figure = new_figure(width, height)
    draw(axis := figure.subplots())
    axis.set_title("", loc="left")  # the page gives titles, in text that can wrap
    text = render(figure, "svg").decode()
    box = re.findall(r'viewBox="[^"]*"', text)[0]
    drawing = re.sub(r'<g id="[^"]*"', "<g", text.partition("</metadata>")[2])
    drawing = re.sub(r"<style.*?</style>", "", drawing, flags=re.S)
    return f'<svg role="img" aria-label="{escape(label)}" {box}>{" ".join(drawing.split())}'
