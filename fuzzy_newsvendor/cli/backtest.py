"""``fuzzy-newsvendor backtest``."""

from argparse import ArgumentParser, Namespace

from fuzzy_newsvendor.analysis.backtest import backtest
from fuzzy_newsvendor.cli import flags, inputs
from fuzzy_newsvendor.cli.terminal import ProgressLine, deliver


def configure(parser: ArgumentParser) -> None:
    inputs.add(parser, history=True, day=False)
    parser.add_argument(
        "--window", type=int, metavar="DAYS", help="the days that each order may use (default: 28)"
    )
    flags.add_output(parser, "each day's order")
    flags.add_json(parser)
    flags.add_search(parser)
    flags.add_reading(parser)


def run(settings: Namespace) -> None:
    read = inputs.Inputs(settings)
    assert read.sales is not None
    choices = (
        flags.reading(settings)
        | flags.search(settings)
        | flags.given(settings, "window", "forecaster")
    )
    with ProgressLine() as line:
        result = backtest(
            read.stated, read.sales, options=read.options, progress=line.counted, **choices
        )
    deliver(result, settings)
