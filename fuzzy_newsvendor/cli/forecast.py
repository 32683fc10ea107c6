"""``fuzzy-newsvendor forecast``."""

from argparse import ArgumentParser, Namespace

from fuzzy_newsvendor.cli import flags, inputs
from fuzzy_newsvendor.cli.terminal import show
from fuzzy_newsvendor.files.writing import output_format, save
from fuzzy_newsvendor.registry.parts import Parts


def configure(parser: ArgumentParser) -> None:
    inputs.add(parser, history=True)
    flags.add_output(parser, "the estimates as an item table")
    flags.add_json(parser)
    flags.add_option(parser)


def run(settings: Namespace) -> None:
    read = inputs.Inputs(settings)
    estimate = read.forecast()
    Parts(read.options).warn_of_unused()
    show(estimate, settings.json)
    if settings.output:
        save(
            estimate if output_format(settings.output) == "json" else estimate.items,
            settings.output,
        )
