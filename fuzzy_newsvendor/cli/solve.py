"""``fuzzy-newsvendor solve``."""

from argparse import ArgumentParser, Namespace

from fuzzy_newsvendor.cli import flags, inputs
from fuzzy_newsvendor.cli.progress import ProgressLine
from fuzzy_newsvendor.cli.spelling import as_flags
from fuzzy_newsvendor.cli.terminal import deliver, show
from fuzzy_newsvendor.solving.execute import Interrupted
from fuzzy_newsvendor.solving.improving import longer
from fuzzy_newsvendor.solving.solve import solve


def configure(parser: ArgumentParser) -> None:
    inputs.add(parser)
    flags.add_optimizer(parser)
    flags.add_correlation(parser)
    flags.add_report(parser)
    parser.add_argument(
        "--checkpoint", metavar="FILE", help="save a search here as it goes, and resume from it"
    )
    flags.add_output(parser, "the plan")
    flags.add_json(parser)
    flags.add_search(parser)
    flags.add_reading(parser)
    flags.add_parallel(parser)


def run(settings: Namespace) -> None:
    choices = flags.reading(settings) | flags.search(settings) | flags.parallel(settings)
    choices |= flags.given(settings, "optimizer", "checkpoint", "correlation")
    read = inputs.Inputs(settings)
    problem = read.problem()
    try:
        with ProgressLine("Searching", time_limit=settings.time_limit) as line:
            plan = solve(problem, options=read.options, callback=line.searched, **choices)
    except Interrupted as interrupt:
        show(interrupt.plan, settings.json)
        raise
    deliver(plan, settings)
    more = longer(plan.stop_reason, plan.evaluations, plan.settings.time_limit)
    if plan.still_improving and more is not None and not settings.json:
        print(f"To search for longer, give {as_flags([more])}.")
    if settings.report:
        from fuzzy_newsvendor.views.report import write_report

        write_report(plan, settings.report, read.notes)
