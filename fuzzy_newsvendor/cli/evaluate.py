"""``fuzzy-newsvendor evaluate``."""

from argparse import ArgumentParser, Namespace

from fuzzy_newsvendor.cli import flags, inputs
from fuzzy_newsvendor.cli.terminal import show
from fuzzy_newsvendor.solving.solve import evaluate


def configure(parser: ArgumentParser) -> None:
    inputs.add(parser)
    inputs.add_orders(parser, many=False)
    flags.add_correlation(parser)
    flags.add_json(parser)
    flags.add_reading(parser)


def run(settings: Namespace) -> None:
    read = inputs.Inputs(settings)
    problem = read.problem()
    choices = flags.reading(settings) | flags.given(settings, "correlation")
    show(evaluate(problem, read.orders[0], options=read.options, **choices), settings.json)
