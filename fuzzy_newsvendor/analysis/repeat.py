"""Many whole runs, side by side."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from fuzzy_newsvendor.basics.checks import count
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.summary import Printable, Summary, money
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.solving.evaluation import FORMAT
from fuzzy_newsvendor.solving.execute import execute
from fuzzy_newsvendor.solving.plan import Plan
from fuzzy_newsvendor.solving.run import Run, prepare
from fuzzy_newsvendor.solving.settings import Settings
from fuzzy_newsvendor.solving.workers.backend import WARM_UP, Workers, open_backend

T = TypeVar("T")

OF_ONE_RUN = ("callback", "checkpoint")
"""The settings that many runs cannot share."""


def repeat(
    problem: Problem,
    seeds: int | Iterable[int],
    *,
    workers: int | Workers | None = None,
    scheduler: object = None,
    **settings: Any,
) -> list[Plan]:
    """One plan for each seed (a number n means 0 to n - 1). ``Settings`` explains the keywords.

    ``workers`` or a ``scheduler`` share out whole runs.

    >>> import fuzzy_newsvendor as fn
    >>> problem = fn.Problem([fn.Item("bread", 10, 4, fn.Triangular(10, 20, 40))])
    >>> [plan.seed for plan in repeat(problem, 3, optimizer="ga", evaluations=100)]
    [0, 1, 2]
    """
    given = Settings.of(settings, without=OF_ONE_RUN).filled(workers=workers, scheduler=scheduler)
    run = prepare(problem, given)
    return run_all([run.with_seed(seed) for seed in seeds_of(seeds)], given)


@dataclass(frozen=True, repr=False)
class Repeats(Printable):
    """A list of plans as one result, so that it can be saved."""

    plans: Sequence[Plan]

    def __post_init__(self) -> None:
        if not self.plans or not all(isinstance(plan, Plan) for plan in self.plans):
            raise InputError("only a list of one or more plans can be saved as one file.")

    def rows(self) -> list[dict[str, Any]]:
        figures = ("seed", "optimizer", "objective", "expected_profit", "spend", "status")
        return [
            {name: getattr(plan, name) for name in (*figures, "evaluations", "seconds")}
            for plan in self.plans
        ]

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, "plans": [plan.to_dict() for plan in self.plans]}

    def summary(self, most: int | None = None) -> Summary:
        rows = [
            [one.optimizer, str(one.seed), f"{one.objective:,.7g}", money(one.spend), one.status]
            for one in self.plans[:most]
        ]
        return Summary(["Optimizer", "Seed", "Score", "Spend", "Status"], rows)


def seeds_of(seeds: int | Iterable[int]) -> list[int]:
    given = seeds if isinstance(seeds, Iterable) else range(count(seeds, "seeds", most=100_000))
    return [count(seed, "seed", 0) for seed in given]


def share_out(
    work: Callable[[int], T],
    tasks: Sequence[int],
    settings: Settings,
    progress: Callable[[int, int], object] | None = None,
) -> list[T]:
    """``work`` on each task, in this process at first, and on the workers if that takes a while.

    The first is always done here, so that what is wrong with all of them is told once.
    """
    results: list[T] = []
    finished = iter(range(1, len(tasks) + 1))

    def done() -> None:
        if progress:
            progress(next(finished), len(tasks))

    with open_backend(work, settings.workers, settings.scheduler) as backend:
        deadline = time.monotonic() + WARM_UP
        for at, task in enumerate(tasks):
            late = time.monotonic() > deadline and at + 1 < len(tasks)
            if at and backend is not None and (backend.eager or late):
                return results + backend.map(tasks[at:], done)
            results.append(work(task))
            done()
    return results


def run_all(
    runs: Sequence[Run],
    settings: Settings,
    progress: Callable[[int, int], object] | None = None,
) -> list[Plan]:
    """Runs start in this process, and move to the workers once they have taken a moment."""
    plans: list[Plan] = []
    finished = iter(range(1, len(runs) + 1))

    def done() -> None:
        if progress:
            progress(next(finished), len(runs))

    with open_backend(
        lambda at: execute(runs[at].afresh()), settings.workers, settings.scheduler
    ) as backend:
        deadline = time.monotonic() + WARM_UP

        def late(_: object = None) -> bool:
            many_left = len(plans) + 1 < len(runs)
            return backend is not None and many_left and time.monotonic() > deadline

        while len(plans) < len(runs) and not (backend and backend.eager) and not late():
            plan = execute(runs[len(plans)].afresh(), Settings(callback=late))
            if plan.stop_reason != "callback":
                plans.append(plan)
                done()
        if backend is not None and len(plans) < len(runs):
            plans += backend.map(range(len(plans), len(runs)), done)
    return plans
