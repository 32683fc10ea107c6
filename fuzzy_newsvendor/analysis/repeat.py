"""Many whole runs, side by side."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from fuzzy_newsvendor.basics.checks import count
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.solving.execute import Job
from fuzzy_newsvendor.solving.plan import Plan
from fuzzy_newsvendor.solving.solve import prepare
from fuzzy_newsvendor.solving.workers.backend import WARM_UP, Workers, open_backend


def repeat(
    problem: Problem,
    seeds: int | Iterable[int],
    *,
    workers: int | Workers | None = None,
    scheduler: object = None,
    **settings: Any,
) -> list[Plan]:
    """One plan for each seed (a number n means 0 to n - 1). ``settings`` choose as in ``solve``."""
    job = prepare(problem, **settings)
    return run_all([job.with_seed(seed) for seed in seeds_of(seeds)], workers, scheduler)


def seeds_of(seeds: int | Iterable[int]) -> list[int]:
    given = seeds if isinstance(seeds, Iterable) else range(count(seeds, "seeds", most=100_000))
    return [count(seed, "seed", 0) for seed in given]


def run_all(
    jobs: Sequence[Job],
    workers: int | Workers | None,
    scheduler: object,
    progress: Callable[[int, int], object] | None = None,
) -> list[Plan]:
    """Runs start in this process, and move to the workers once they have taken a moment."""
    plans: list[Plan] = []
    finished = iter(range(1, len(jobs) + 1))

    def done() -> None:
        if progress:
            progress(next(finished), len(jobs))

    with open_backend(lambda at: jobs[at].afresh().run(), workers, scheduler) as backend:
        deadline = time.monotonic() + WARM_UP

        def late(_: object = None) -> bool:
            many_left = len(plans) + 1 < len(jobs)
            return backend is not None and many_left and time.monotonic() > deadline

        while len(plans) < len(jobs) and not (backend and backend.eager) and not late():
            plan = jobs[len(plans)].afresh().run(callback=late)
            if plan.stop_reason != "callback":
                plans.append(plan)
                done()
        if backend is not None and len(plans) < len(jobs):
            plans += backend.map(range(len(plans), len(jobs)), done)
    return plans
