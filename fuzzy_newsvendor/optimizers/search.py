"""The one interface between a problem and any optimizer."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.gap import gap_between
from fuzzy_newsvendor.optimizers.objective import MISSED, Objective
from fuzzy_newsvendor.optimizers.progress import Generation, Progress
from fuzzy_newsvendor.optimizers.space import Space

__all__ = ["Progress", "Search"]

_MOST_REMEMBERED = 2_000_000
_MOST_UNREAD = 100_000


class Search(Space):
    """What an optimizer sees. It counts evaluations, keeps the best order and says when to stop.

    A complete optimizer::

        while not search.stopped:
            search.evaluate(search.repair(search.random_orders(100)))

    ``starts`` (k, n) are good orders to begin from, if any are known. While no order has been
    allowed, ``nearest_order`` is the one that missed the rules by least.

    Attributes
    ----------
    size
        n, the number of items.
    evaluations, rejected
        How many orders were tried, and how many of them broke a rule.
    max_evaluations, time_limit
        The allowance, in orders and in seconds; None for no limit.
    gap
        The share of the best score that the user will forgo, or None. An optimizer with a bound
        may return once it is that close.
    bound
        The lowest bound given to ``tighten``, or None.
    best_order, best_score, best_fitness
        The best allowed order so far, (n,) or None; its score; and that with ties broken.
    history
        A ``Progress`` for each gain.
    resumed
        What ``save`` was last given, if the run resumes from a checkpoint; else None.
    """

    def __init__(
        self,
        objective: Objective,
        rules: Rules,
        *,
        evaluations: int | None = None,
        time_limit: float | None = None,
        gap: float | None = None,
    ) -> None:
        super().__init__(objective, rules)
        self.max_evaluations, self.time_limit = evaluations, time_limit
        self.gap = gap
        self.bound: float | None = None
        self.evaluations = self.rejected = 0
        self.best_order: Floats | None = None
        self.best_score = self.best_fitness = -np.inf
        self.nearest_order: Floats | None = None
        self._nearest_fitness = -np.inf
        self.starts = np.empty((0, self.size))
        self.history: list[Progress] = []
        self._generations: list[Generation] = []
        self._unread: list[tuple[int, int, Floats]] = []
        self.evaluator: Callable[[Floats], Floats] = objective
        self.resumed: dict[str, Any] | None = None
        self.on_save: Callable[[dict[str, Any]], None] | None = None
        self.callback: Callable[[Progress], object] | None = None
        self._stop_reason = ""
        self._cut_short = self._quiet = False
        self._logged = 0
        self._known: dict[bytes, Floats] = {}
        self._started = time.perf_counter()

    @property
    def sampled(self) -> bool:
        """Whether scores come from random draws, which makes them costly and only estimates."""
        return self.objective.profit(self.lower[None]).sampled

    @property
    def seconds(self) -> float:
        """The wall time since the search was opened."""
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        """How many evaluations are left; infinite if there is no limit."""
        return np.inf if self.max_evaluations is None else self.max_evaluations - self.evaluations

    @property
    def stop_reason(self) -> str:
        """Why the search must stop, or "" while it may go on."""
        if not self._stop_reason:
            if self.remaining <= 0:
                self._stop_reason = "evaluations"
            elif (
                self.time_limit is not None and self.evaluations and self.seconds > self.time_limit
            ):
                self._stop_reason = "time"
        return self._stop_reason

    @property
    def stopped(self) -> bool:
        """Whether the optimizer must return now. ``stop_reason`` says why."""
        return bool(self.stop_reason)

    def stop(self, reason: str) -> None:
        """End the search. The first ``reason`` given becomes the plan's ``stop_reason``."""
        self._stop_reason = self._stop_reason or reason

    def tighten(self, bound: float) -> None:
        """Tell of a proven limit on any order's score. The next ``Progress`` has the lowest yet.

        It stops nothing: ask ``close_enough``, and return the bound in a ``Solution``.
        """
        if np.isnan(bound):
            raise PluginError("a bound is NaN.")
        if bound < (np.inf if self.bound is None else self.bound):
            self.bound = float(bound)

    @property
    def close_enough(self) -> bool:
        """Whether the best order evaluated is within ``gap`` of ``bound``; False without either."""
        if self.gap is None or self.bound is None:
            return False
        return gap_between(self.best_score, self.bound) <= self.gap

    def evaluate(self, orders: ArrayLike) -> Floats:
        """Each order's fitness, (m,): the policy's score, with ties broken. More is better.

        An order that breaks a rule counts as an evaluation. It gets -inf if ``repair`` would have
        mended it, and otherwise a fitness below every allowed order's, by how far it misses.
        Orders past the allowance, or after the stop, get -inf and do not count.
        """
        orders = self._batch(orders)
        fitness = np.full(len(orders), -np.inf)
        batch = orders[: 0 if self.stopped else int(min(len(orders), self.remaining))]
        self._cut_short |= len(batch) < len(orders)
        if not len(batch):
            return fitness
        allowed = np.flatnonzero(self.rules.allows(batch))
        if not self.objective.estimator.early_rejection:
            results = self.evaluator(np.maximum(batch, 0))[allowed]
        else:
            results = self._results(batch[allowed]) if allowed.size else np.empty((0, 2))
        self.evaluations += len(batch)
        missed = (results[:, 1] < MISSED) & (results[:, 1] > -np.inf)
        self.rejected += len(batch) - len(allowed) + int(missed.sum())
        if allowed.size:
            fitness[allowed] = results[:, 1]
            top = int(np.argmax(results[:, 1]))
            if missed[top]:
                if results[top, 1] > self._nearest_fitness:
                    self.nearest_order = batch[allowed[top]].copy()
                    self._nearest_fitness = results[top, 1]
            elif results[top, 1] > self.best_fitness or self.best_order is None:
                self.best_order = batch[allowed[top]].copy()
                self.best_score, self.best_fitness = results[top].tolist()
        if not self._quiet:
            self.report()
        return fitness

    @contextmanager
    def _by_generation(self) -> Iterator[None]:
        """Within this block the callback hears from ``_end_generation``, not from ``evaluate``."""
        self._quiet, self._logged = True, self.evaluations
        try:
            yield
        finally:
            self._quiet = False

    def _end_generation(
        self, number: int, fitness: Floats, population: Callable[[], list[Any]]
    ) -> None:
        """Log a generation's fitness (m,), and report. ``population`` is called only on demand."""
        spent, self._logged = self.evaluations - self._logged, self.evaluations
        self._unread.append((number, spent, fitness))
        if len(self._unread) * len(fitness) > _MOST_UNREAD:
            self._summarise()
        self.report(population)

    @property
    def generations(self) -> list[Generation]:
        """The GA's log, a row for each generation; empty for other optimizers."""
        self._summarise()
        return self._generations

    def _summarise(self) -> None:
        """Many at once cost less than one between each two generations."""
        unread, self._unread = self._unread, []
        self._generations += [Generation.of(*one) for one in unread]

    def save(self, state: dict[str, Any]) -> None:
        """Mark a point that a checkpoint can resume from; ``state`` comes back as ``resumed``.

        It holds numbers, lists and arrays, which must not be changed afterwards. Arrays come back
        as lists. A step that the stop cut short is not saved, so that a resumed run repeats it.
        """
        if self.on_save is not None and not self._cut_short:
            self.on_save(
                {
                    "optimizer": state,
                    "rng": self.rng.bit_generator.state,
                    "evaluations": self.evaluations,
                    "rejected": self.rejected,
                    "best": [self.best_order, self.best_score, self.best_fitness],
                    "history": list(self.history),
                    "nearest": [self.nearest_order, self._nearest_fitness],
                    # The log only grows, so it is read when a file is written, and not copied now.
                    "generations": islice(self.generations, len(self.generations)),
                }
            )

    def restore(self, saved: dict[str, Any]) -> None:
        """Go back to a point that ``save`` marked. ``solve`` does so before a resumed run."""
        self.resumed, self.rng.bit_generator.state = dict(saved["optimizer"]), saved["rng"]
        self.evaluations, self.rejected = int(saved["evaluations"]), int(saved["rejected"])
        order, score, fitness = saved["best"]
        self.best_order = None if order is None else floats(order).reshape(self.size)
        self.best_score, self.best_fitness = float(score), float(fitness)
        self.history = [Progress(int(n), float(b), float(s)) for n, b, s in saved["history"]]
        order, fitness = saved.get("nearest", (None, -np.inf))
        self.nearest_order = None if order is None else floats(order).reshape(self.size)
        self._nearest_fitness = float(fitness)
        self._generations = [
            Generation(int(number), int(spent), *map(float, rest))
            for number, spent, *rest in saved.get("generations", ())
        ]

    def report(self, population: Callable[[], list[Any]] | None = None) -> None:
        """Tell the callback where the search stands. ``evaluate`` does so itself."""
        progress = Progress(self.evaluations, self.best_score, self.seconds)
        progress.bound, progress.max_evaluations = self.bound, self.max_evaluations
        if len(self.history) > 1 and self.history[-2].best == progress.best:
            self.history.pop()  # a flat stretch needs only its two ends
        if self.best_order is not None:
            self.history.append(progress)
        answer = None if self.callback is None else self.callback(progress._showing(population))
        if isinstance(answer, bool | np.bool_) and answer:
            self.stop("callback")

    def _results(self, orders: Floats) -> Floats:
        """In whole packs a search meets the same orders again and again. A market is asked once."""
        if self.model.concave or self.rules.quantities is None:
            return self.evaluator(orders)
        if len(self._known) * (self.size + 30) > _MOST_REMEMBERED:
            self._known.clear()
        keys = [order.tobytes() for order in orders]
        if new := {key: at for at, key in enumerate(keys) if key not in self._known}:
            self._known.update(zip(new, self.evaluator(orders[list(new.values())]), strict=True))
        return floats([self._known[key] for key in keys])
