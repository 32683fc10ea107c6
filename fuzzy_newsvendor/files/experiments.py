"""``experiment`` as the public API has it: with its TOML file and its checkpoint."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from fuzzy_newsvendor.analysis.experiment.design import NOT_SHARED, Instances, Optimizers, blocks_of
from fuzzy_newsvendor.analysis.experiment.result import Experiment
from fuzzy_newsvendor.analysis.experiment.running import run_missing
from fuzzy_newsvendor.analysis.repeat import seeds_of
from fuzzy_newsvendor.basics.atomic import FilePath
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.files.experiment_file import read_experiment
from fuzzy_newsvendor.files.journal import open_journal
from fuzzy_newsvendor.solving.settings import Settings
from fuzzy_newsvendor.solving.workers.backend import Workers


def experiment(
    instances: Instances | FilePath,
    optimizers: Optimizers | None = None,
    *,
    seeds: int | Iterable[int] | None = None,
    checkpoint: FilePath | None = None,
    retry: bool = False,
    workers: int | Workers | None = None,
    scheduler: object = None,
    progress: Callable[[int, int], object] | None = None,
    **settings: Any,
) -> Experiment:
    """Run each optimizer on each instance with each seed, and rank them.

    A run that raises, or kills its process, becomes a row with an ``error``. Bad settings, and a
    checkpoint of another experiment, raise ``InputError`` before anything runs.

    Parameters
    ----------
    instances
        ``Problem`` or ``Instance`` objects, or a mapping from names to them. Or the path of a TOML
        file that describes the experiment, which the other arguments then override.
    optimizers
        Names or objects, or a mapping from labels to them. In place of one, a dictionary may give
        its "optimizer", "options", "estimator", "evaluations" and "time_limit".
    seeds
        A list, or a number n for 0 to n - 1. By default 5.
    checkpoint
        A file that gets each row as its run ends. Rows that it has are not run again.
    retry
        Run the checkpoint's failed rows again.
    workers, scheduler
        Local processes (by default one; 0 runs in this process), or a Dask address or client.
    progress
        Gets the number of runs that are done, and of all runs, after each.
    **settings
        As in ``Settings``, for all instances. With no limit, a run has 5,000 ``evaluations``.

    >>> import fuzzy_newsvendor as fn
    >>> rivals = {"usual": "ga", "small": {"optimizer": "ga", "options": {"ga.population": 8}}}
    >>> result = experiment([fn.generate_instance("packs")], rivals, seeds=2, evaluations=100)
    >>> [(row["optimizer"], row["seed"], row["gap_to"]) for row in result.rows()][-1]
    ('small', 1, 'proven optimum')
    """
    if isinstance(instances, str | os.PathLike):
        stated = read_experiment(instances)
        chosen: Instances = stated.pop("instances")
        its_optimizers, its_seeds = stated.pop("optimizers", None), stated.pop("seeds", None)
        optimizers = its_optimizers if optimizers is None else optimizers
        seeds = its_seeds if seeds is None else seeds
        options = stated.get("options", {}) | dict(settings.get("options") or {})
        settings = stated | settings | ({"options": options} if options else {})
    else:
        chosen = instances
    seeds = seeds_of(5 if seeds is None else seeds)
    if not seeds or len(set(seeds)) < len(seeds):
        raise InputError("give one or more seeds, and each only once.")
    given = Settings.of(settings, without=NOT_SHARED).filled(workers=workers, scheduler=scheduler)
    blocks = blocks_of(chosen, [] if optimizers is None else optimizers, replace(given, seed=0))
    with open_journal(checkpoint) as journal:
        records = run_missing(blocks, seeds, given, journal, progress, retry)
    return Experiment(records, {name: block.family for name, block in blocks.items()})
