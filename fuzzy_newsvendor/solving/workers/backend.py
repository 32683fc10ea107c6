"""Where work runs, and how a batch of orders is split across it."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np

from fuzzy_newsvendor.basics.checks import count
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats

WARM_UP = 0.2
"""Seconds of work that are done in this process before workers are thought worth starting."""

_LEAST_BATCH = 0.004
_MOST_WORKERS = 1024


@dataclass(frozen=True)
class Workers:
    """``count`` local processes. Unless ``eager``, they start only once the work proves costly.

    The default ``start_method`` is "fork" on Linux if no other thread runs, else "spawn".

    Give it as ``workers`` where a plain number will not do. The result is that of one process.
    """

    count: int
    start_method: Literal["fork", "spawn"] | None = None
    eager: bool = False


class Backend(Protocol):
    """Runs one function, which it was given once, on many tasks."""

    @property
    def eager(self) -> bool: ...

    def width(self) -> int:
        """How many tasks can run at once right now. Starts the workers, without waiting."""

    def map(self, tasks: Sequence[Any], done: Callable[[], object] | None = None) -> list[Any]: ...

    def each(self, tasks: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Each task's position and result, as it ends. A task that kills workers gives ``LOST``."""

    def close(self) -> None: ...


@contextmanager
def open_backend(
    function: Callable[[Any], Any],
    workers: int | Workers | None,
    scheduler: object,
    *,
    apart: bool = False,
) -> Iterator[Backend | None]:
    """None if the work is to run in this process. With ``apart``, one worker is not this one."""
    if workers is not None and not isinstance(workers, Workers):
        workers = Workers(workers)
    many = workers is not None and count(workers.count, "workers", most=_MOST_WORKERS) > 1
    backend: Backend
    if scheduler is not None:
        if many:
            raise InputError("workers and a scheduler were both given.", remedy="Choose one.")
        from fuzzy_newsvendor.solving.workers.cluster import Cluster

        backend = Cluster(function, scheduler)
    elif workers is not None and (many or apart):
        from fuzzy_newsvendor.solving.workers.processes import Processes

        backend = Processes(function, workers.count, workers.start_method, workers.eager)
    else:
        yield None
        return
    try:
        yield backend
    finally:
        backend.close()


class Splitter:
    """Evaluates batches here while they are cheap, and on the backend once they are not.

    An order's result never depends on its batch, so the choice cannot change a run.
    """

    def __init__(self, function: Callable[[Floats], Floats], backend: Backend) -> None:
        self._function, self._backend = function, backend
        self._spent = self._per_order = 0.0
        self._timed = 0

    def __call__(self, orders: Floats) -> Floats:
        if not self._timed and len(orders) > 2 and not self._backend.eager:
            # Two orders tell whether even the first batch should be shared.
            return np.vstack([self._here(orders[:1]), self._here(orders[1:2]), self(orders[2:])])
        cost = self._per_order * len(orders)
        worthwhile = cost > _LEAST_BATCH and self._spent + cost > WARM_UP and len(orders) > 1
        if self._backend.eager or (worthwhile and self._backend.width() > 1):
            parts = np.array_split(orders, min(max(self._backend.width(), 1), len(orders)))
            return np.vstack(self._backend.map(parts))
        if worthwhile and cost > WARM_UP:  # workers are starting: look again in a moment
            some = max(int(WARM_UP / 2 / self._per_order), 1)
            return np.vstack([self._here(orders[:some]), self(orders[some:])])
        return self._here(orders)

    def _here(self, orders: Floats) -> Floats:
        started = time.perf_counter()
        results = self._function(orders)
        took = time.perf_counter() - started
        if self._timed:  # the first call also pays for imports and tables
            self._spent, self._per_order = self._spent + took, took / len(orders)
        self._timed += 1
        return results
