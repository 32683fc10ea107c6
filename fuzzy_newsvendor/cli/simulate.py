"""``fuzzy-newsvendor simulate``."""

from argparse import ArgumentParser, Namespace

from fuzzy_newsvendor.analysis.simulate import simulate
from fuzzy_newsvendor.cli import flags, inputs
from fuzzy_newsvendor.cli.progress import ProgressLine
from fuzzy_newsvendor.cli.terminal import show


def configure(parser: ArgumentParser) -> None:
    inputs.add(parser)
    add = parser.add_argument
    inputs.add_orders(parser, many=True)
    add("--draws", type=int, metavar="N", help="how many demands to draw (default: 100000)")
    add("--target", type=float, metavar="T", help="also count the draws that earn this much")
    flags.add_correlation(parser)
    flags.add_seed(parser)
    flags.add_option(parser)
    flags.add_json(parser)


def run(settings: Namespace) -> None:
    read = inputs.Inputs(settings)
    problem, orders = read.problem(), read.orders
    choices = flags.given(settings, "draws", "target", "seed", "correlation")
    choices["options"] = read.options
    with ProgressLine("Simulating", "draws") as line:
        result = simulate(problem, *orders, names=settings.orders, progress=line.counted, **choices)
    show(result, settings.json)
