"""``fuzzy-newsvendor experiment``."""

import os
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from fuzzy_newsvendor.analysis.experiment.result import TABLES, Experiment
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.summary import printable
from fuzzy_newsvendor.cli import flags
from fuzzy_newsvendor.cli.progress import ProgressLine
from fuzzy_newsvendor.cli.terminal import deliver
from fuzzy_newsvendor.files.experiment_file import tables_read
from fuzzy_newsvendor.files.experiments import experiment
from fuzzy_newsvendor.files.writing import save
from fuzzy_newsvendor.views import axes
from fuzzy_newsvendor.views.profile import performance_profile

_KINDS = ("csv", "md", "tex")


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("design", metavar="FILE.toml", help="the instances, the optimizers and the seeds")
    add(
        "--checkpoint",
        metavar="FILE",
        help="keeps each row as its run ends, and resumes from them (default: NAME.rows.jsonl, "
        "beside NAME.toml)",
    )
    add("--retry", action="store_true", help="run the checkpoint's failed rows again")
    add("--seeds", type=int, metavar="N", help="runs of each, in place of the file's seeds")
    flags.add_output(parser, "one row for each run")
    add("--tables", metavar="FOLDER", help="save every table there as CSV, Markdown and LaTeX")
    flags.add_plot(parser, "the performance profile")
    flags.add_json(parser)
    flags.add_parallel(parser)


def run(settings: Namespace) -> None:
    design = Path(settings.design)
    checkpoint = settings.checkpoint or str(design.parent / f"{design.stem}.rows.jsonl")
    _spare([design, checkpoint, *tables_read(design)], settings)
    choices = flags.parallel(settings) | flags.given(settings, "seeds", "retry")
    try:
        with ProgressLine("Running", "runs") as line:
            result = experiment(design, checkpoint=checkpoint, progress=line.counted, **choices)
    except KeyboardInterrupt:
        kept = f"Finished runs are in {printable(checkpoint)}; the same command resumes."
        print(kept, file=sys.stderr)
        raise
    deliver(result, settings)
    if settings.tables:
        _save_tables(result, Path(settings.tables))
    if settings.plot:
        figure = axes.new_figure()
        performance_profile(result, figure.subplots())
        axes.save(figure, settings.plot)


def _spare(inputs: list[Path | str], settings: Namespace) -> None:
    """No output may replace what the experiment reads."""
    outputs = [settings.output, settings.plot]
    if settings.tables:
        outputs += [Path(settings.tables, f"{name}.{kind}") for name in TABLES for kind in _KINDS]
    read = set(map(os.path.realpath, inputs))
    for output in filter(None, outputs):
        if os.path.realpath(output) in read:
            raise InputError(f"{output}: the experiment reads it.", remedy="Choose another path.")


def _save_tables(result: Experiment, folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be made a folder ({error.strerror}).", remedy="Choose another path."
        ) from None
    for name, table in result.tables.items():
        for kind in _KINDS:
            save(table, folder / f"{name}.{kind}")
