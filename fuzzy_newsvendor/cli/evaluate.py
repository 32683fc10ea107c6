"""``fuzzy-newsvendor evaluate``."""

from argparse import ArgumentParser, Namespace

from fuzzy_newsvendor.cli import flags
from fuzzy_newsvendor.cli.terminal import show
from fuzzy_newsvendor.files.orders import read_order
from fuzzy_newsvendor.solving import evaluate


def configure(parser: ArgumentParser) -> None:
    flags.add_problem(parser)
    parser.add_argument("order", metavar="ORDER", help="a table of item,quantity, or a saved plan")
    flags.add_json(parser)
    flags.add_reading(parser)


def run(settings: Namespace) -> None:
    problem, order = flags.problem(settings), read_order(settings.order)
    show(evaluate(problem, order, **flags.reading(settings)), settings.json)
