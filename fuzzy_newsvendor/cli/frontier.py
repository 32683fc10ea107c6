"""``fuzzy-newsvendor frontier``."""

from argparse import ArgumentParser, Namespace
from dataclasses import dataclass
from typing import Any

from fuzzy_newsvendor.analysis.frontier import KINDS, Frontier, frontier
from fuzzy_newsvendor.cli import flags, inputs
from fuzzy_newsvendor.cli.progress import ProgressLine
from fuzzy_newsvendor.cli.terminal import deliver
from fuzzy_newsvendor.views import axes, plots


@dataclass(frozen=True)
class _Together:
    curves: list[Frontier]

    def rows(self) -> list[dict[str, Any]]:
        return [row for curve in self.curves for row in curve.rows()]

    def to_dict(self) -> dict[str, Any]:
        return {key: value for curve in self.curves for key, value in curve.to_dict().items()}

    def __str__(self) -> str:
        note = "Credibility is not probability, and each row has an order of its own."
        return "\n\n".join([*map(str, self.curves), note])


def configure(parser: ArgumentParser) -> None:
    inputs.add(parser)
    add = parser.add_argument
    add("--kind", choices=KINDS, action="append", help="what to vary (default: each in turn)")
    add("--points", type=int, metavar="N", help="points on each curve (default: 11)")
    flags.add_optimizer(parser)
    flags.add_output(parser, "the points")
    flags.add_plot(parser, "the curves")
    flags.add_json(parser)
    flags.add_search(parser)
    flags.add_reading(parser)


def run(settings: Namespace) -> None:
    read = inputs.Inputs(settings)
    problem, kinds = read.problem(), list(dict.fromkeys(settings.kind or KINDS))
    choices = (
        flags.reading(settings)
        | flags.search(settings)
        | flags.given(settings, "points", "optimizer")
    )
    curves = []
    with ProgressLine("Solving") as line:
        for number, kind in enumerate(kinds):
            line.part(number, len(kinds), f"points of {kind}")
            curves.append(
                frontier(problem, kind, options=read.options, progress=line.counted, **choices)
            )
    deliver(_Together(curves), settings)
    if settings.plot:
        figure = axes.new_figure(4.2 * len(curves), 3.4)
        for place, curve in enumerate(curves, 1):
            plots.frontier(curve, figure.add_subplot(1, len(curves), place))
        axes.save(figure, settings.plot)
