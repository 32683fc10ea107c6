"""``fuzzy-newsvendor simulate``."""

from argparse import ArgumentParser, Namespace

from fuzzy_newsvendor.analysis.simulate import simulate
from fuzzy_newsvendor.cli import flags
from fuzzy_newsvendor.cli.terminal import ProgressLine, show
from fuzzy_newsvendor.files.orders import read_order


def configure(parser: ArgumentParser) -> None:
    flags.add_problem(parser)
    add = parser.add_argument
    add("orders", metavar="ORDER", nargs="+", help="order tables or saved plans, to compare")
    add("--draws", type=int, metavar="N", help="how many demands to draw (default: 100000)")
    add("--target", type=float, metavar="T", help="also count the draws that earn this much")
    flags.add_seed(parser)
    flags.add_json(parser)


def run(settings: Namespace) -> None:
    problem, orders = flags.problem(settings), [read_order(path) for path in settings.orders]
    choices = flags.given(settings, "draws", "target", "seed")
    with ProgressLine() as line:
        result = simulate(problem, *orders, names=settings.orders, progress=line.counted, **choices)
    show(result, settings.json)
