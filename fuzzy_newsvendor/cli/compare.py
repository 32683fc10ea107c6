"""``fuzzy-newsvendor compare``."""

from argparse import ArgumentParser, Namespace

from fuzzy_newsvendor.analysis.compare import compare
from fuzzy_newsvendor.basics import checks
from fuzzy_newsvendor.cli import flags, inputs
from fuzzy_newsvendor.cli.progress import ProgressLine
from fuzzy_newsvendor.cli.terminal import deliver
from fuzzy_newsvendor.views import axes, plots


def configure(parser: ArgumentParser) -> None:
    inputs.add(parser)
    parser.add_argument(
        "--optimizers",
        "--optimizer",
        action="append",
        metavar="NAMES",
        help="such as ga,bee-colony (default: every search that is installed)",
    )
    add = parser.add_argument
    add(
        "--seeds",
        type=int,
        default=5,
        metavar="N",
        help="runs of each, from --seed on (default: 5)",
    )
    flags.add_plot(parser, "the convergence plot")
    flags.add_output(parser, "one row for each optimizer")
    flags.add_json(parser)
    flags.add_search(parser)
    flags.add_reading(parser)
    flags.add_parallel(parser)


def run(settings: Namespace) -> None:
    choices = flags.reading(settings) | flags.search(settings) | flags.parallel(settings)
    first = choices.pop("seed", 0)
    seeds = range(first, first + checks.count(settings.seeds, "--seeds", most=100_000))
    names = settings.optimizers and [
        name.strip() for name in ",".join(settings.optimizers).split(",")
    ]
    read = inputs.Inputs(settings)
    problem = read.problem()
    with ProgressLine("Comparing", "runs") as line:
        result = compare(
            problem, names, seeds=seeds, options=read.options, progress=line.counted, **choices
        )
    deliver(result, settings)
    if settings.plot:
        figure = axes.new_figure()
        plots.convergence(result, figure.subplots())
        axes.save(figure, settings.plot)
