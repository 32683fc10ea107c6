"""``fuzzy-newsvendor backtest``."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from fuzzy_newsvendor.analysis.backtest import backtest
from fuzzy_newsvendor.cli import flags, inputs
from fuzzy_newsvendor.cli.progress import ProgressLine
from fuzzy_newsvendor.cli.terminal import deliver


def configure(parser: ArgumentParser) -> None:
    inputs.add(parser, history=True, day=False)
    add = parser.add_argument
    help = "the earlier days that each order may use, or all (default: 28)"
    add("--window", type=_window, metavar="DAYS", help=help)
    add("--last", type=int, metavar="DAYS", help="replay only so many of the latest days")
    flags.add_correlation(parser)
    flags.add_output(parser, "each day's order")
    flags.add_json(parser)
    flags.add_search(parser)
    flags.add_reading(parser)
    flags.add_parallel(parser)


def _window(text: str) -> int | str:
    try:
        return "all" if text.strip().lower() == "all" else int(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is neither a number of days nor 'all'") from None


def run(settings: Namespace) -> None:
    read = inputs.Inputs(settings)
    assert read.sales is not None
    choices = (
        flags.reading(settings)
        | flags.search(settings)
        | flags.given(settings, "window", "last", "forecaster", "days", "holidays", "correlation")
        | flags.parallel(settings)
    )
    with ProgressLine("Replaying", "orders") as line:
        result = backtest(
            read.stated,
            read.sales,
            events=read.events,
            options=read.options,
            progress=line.counted,
            **choices,
        )
    deliver(result, settings)
