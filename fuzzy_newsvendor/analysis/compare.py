"""Several optimizers on one problem, at the same number of evaluations."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fuzzy_newsvendor.analysis.repeat import OF_ONE_RUN, run_all, seeds_of
from fuzzy_newsvendor.analysis.scoring import final_score
from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.summary import Printable, Summary
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.registry.catalogue import registry
from fuzzy_newsvendor.registry.parts import Selective
from fuzzy_newsvendor.solving.evaluation import FORMAT
from fuzzy_newsvendor.solving.execute import proven_plan
from fuzzy_newsvendor.solving.plan import Plan
from fuzzy_newsvendor.solving.resolve import resolved
from fuzzy_newsvendor.solving.run import Run, prepare
from fuzzy_newsvendor.solving.settings import Settings
from fuzzy_newsvendor.solving.workers.backend import Workers


@dataclass(frozen=True)
class Standing:
    """One optimizer's scores over the seeds.

    ``gap`` is the median's shortfall from the proven optimum, as a share of it, or None.
    ``seconds`` and ``evaluations`` are medians per run.

    ``optimizer`` is its label. ``best``, ``median`` and ``worst`` are scores under the policy, and
    ``plans`` and ``scores`` have one for each seed. Where scores must be sampled, all orders are
    scored on the same draws, so the spread is the optimizer's and not the sampling's.
    """

    optimizer: str
    best: float
    median: float
    worst: float
    gap: float | None
    seconds: float
    evaluations: float
    plans: tuple[Plan, ...]
    scores: tuple[float, ...] = ()


@dataclass(frozen=True, repr=False)
class Comparison(Printable):
    """One ``Standing`` for each optimizer, in the order given; ``comparison[0]`` is the first.

    Each of the ``standings`` is over the same ``seeds``, with an allowance of ``evaluations`` a
    run. ``optimum`` is the proven best score, or None.
    """

    standings: tuple[Standing, ...]
    optimum: float | None
    evaluations: int
    seeds: tuple[int, ...]

    def __getitem__(self, index: int) -> Standing:
        return self.standings[index]

    def rows(self) -> list[dict[str, Any]]:
        """One record for each optimizer, ready for ``pandas.DataFrame``."""
        return [
            {key: value for key, value in vars(one).items() if key not in ("plans", "scores")}
            for one in self.standings
        ]

    def to_dict(self) -> dict[str, Any]:
        """The standings, with every run's score, as they are saved in JSON."""
        pairs = zip(self.rows(), self.standings, strict=True)
        records = [row | {"scores": list(one.scores)} for row, one in pairs]
        settings = {"evaluations": self.evaluations, "seeds": list(self.seeds)}
        return {"format": FORMAT, "optimum": self.optimum, **settings, "optimizers": records}

    def summary(self, most: int | None = None) -> Summary:
        rows = [
            [
                one.optimizer,
                *(f"{score:,.7g}" for score in (one.best, one.median, one.worst)),
                "" if one.gap is None else f"{100 * one.gap:.2g}%",
                f"{one.evaluations:,.0f}",
                f"{one.seconds:.2f}",
            ]
            for one in self.standings
        ]
        header = ["Optimizer", "Best", "Median", "Worst", "Median gap", "Evaluations", "Seconds"]
        optimum = "none is known" if self.optimum is None else f"{self.optimum:,.7g}"
        facts = [("Proven optimum", optimum), ("Runs", f"{len(self.seeds)} seeds each")]
        notes = []
        if self[0].plans[0].exact_objective is not None:
            notes.append("The searches used simulation; their orders are scored without it.")
        elif self[0].scores != tuple(plan.objective for plan in self[0].plans):
            notes.append("The scores are estimates, all on the same draws, which no search saw.")
        return Summary(header, rows, facts=facts, notes=notes)


def compare(
    problem: Problem,
    optimizers: Sequence[object] | Mapping[str, object] | None = None,
    *,
    seeds: int | Iterable[int] = 5,
    evaluations: int | None = None,
    workers: int | Workers | None = None,
    scheduler: object = None,
    progress: Callable[[int, int], object] | None = None,
    options: Mapping[str, object] | None = None,
    **settings: Any,
) -> Comparison:
    """Run each optimizer with each seed. ``Settings`` explains the keywords.

    Each run has 5,000 ``evaluations`` by default.

    Optimizers are names or objects, or a mapping from labels to them. By default they are all the
    registered ones that serve any problem.

    Parameters
    ----------
    seeds
        The seeds, or a number n for 0 to n - 1.
    workers, scheduler
        Share out whole runs. The scores are those of one process.
    progress
        Gets the number of runs done, and of all.

    >>> import fuzzy_newsvendor as fn
    >>> problem = fn.Problem([fn.Item("bread", 10, 4, fn.Triangular(10, 20, 40))])
    >>> race = compare(problem, ["ga"], seeds=2, evaluations=200)
    >>> round(race.optimum), race[0].gap < 0.01
    (97, True)
    """
    if optimizers is None:
        entries = registry().entries("optimizer")
        optimizers = [entry.name for entry in entries if not declares(entry.part, Selective)]
    chosen = list(optimizers.values() if isinstance(optimizers, Mapping) else optimizers)
    if isinstance(optimizers, str) or not chosen or not (seeds := seeds_of(seeds)):
        raise InputError("give a list of one or more optimizers, and one or more seeds.")

    given = Settings.of(settings, without=(*OF_ONE_RUN, "optimizer")).filled(
        evaluations=evaluations, workers=workers, scheduler=scheduler, options=options
    )
    problem, given = resolved(problem, given)
    evaluations = 5000 if given.evaluations is None else given.evaluations

    def settings_for(optimizer: object) -> Settings:
        others = [other for other in chosen if other is not optimizer]
        own = {k: v for k, v in (given.options or {}).items() if k.rpartition(".")[0] not in others}
        return replace(given, optimizer=optimizer, evaluations=evaluations, options=own)

    runs = [prepare(problem, settings_for(one)) for one in chosen]
    plans = run_all([run.with_seed(seed) for run in runs for seed in seeds], given, progress)
    proven = proven_plan(runs[0])
    optimum = None if proven is None else proven.objective
    labels = (
        optimizers
        if isinstance(optimizers, Mapping)
        else [run.chosen["optimizer"].name for run in runs]
    )
    names = list(labels)
    labels = [
        f"{name} {names[: at + 1].count(name)}" if names.count(name) > 1 else name
        for at, name in enumerate(names)
    ]
    standings = [
        _standing(label, runs[at], plans[at * len(seeds) : (at + 1) * len(seeds)], optimum)
        for at, label in enumerate(labels)
    ]
    return Comparison(tuple(standings), optimum, evaluations, tuple(seeds))


def _standing(label: str, run: Run, plans: list[Plan], optimum: float | None) -> Standing:
    scores = [final_score(run, plan.quantities) for plan in plans]
    median = float(np.median(scores))
    gap = None if optimum is None else max(optimum - median, 0.0) / (abs(optimum) or 1.0)
    seconds, evaluations = np.median(
        [(plan.seconds, plan.evaluations) for plan in plans], axis=0
    ).tolist()
    return Standing(
        label,
        max(scores),
        median,
        min(scores),
        gap,
        seconds,
        evaluations,
        tuple(plans),
        tuple(scores),
    )
