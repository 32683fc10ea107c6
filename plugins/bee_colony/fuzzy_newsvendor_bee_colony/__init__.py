"""Karaboga's artificial bee colony, as the optimizer ``bee-colony``."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

import fuzzy_newsvendor as fn


@dataclass(frozen=True)
class BeeColony:
    """An artificial bee colony, with employed, onlooker and scout phases.

    It is ``resumable`` from a checkpoint.
    """

    sources: int = fn.option(
        15, "food sources: each has an employed bee, and there are as many onlookers"
    )
    limit: int | None = fn.option(
        None, "failed visits before a source is left; none: sources × items"
    )

    rate: float = fn.option(0.5, "the chance that a bee moves each item; 0 moves just one")

    resumable: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if not 2 <= self.sources <= 1_000_000:
            raise fn.InputError("bee-colony.sources must be from 2 to 1,000,000.")
        if not 0 <= self.rate <= 1:
            raise fn.InputError("bee-colony.rate must be from 0 to 1.")
        if self.limit is not None and self.limit < 1:
            raise fn.InputError("bee-colony.limit must be 1 or more.")

    def optimize(self, search: fn.Search) -> None:
        """Run the three phases in turn until the search stops."""
        hive = Hive(search, self.sources, self.rate)
        search.save(hive.state())
        while not search.stopped:
            hive.visit(np.arange(self.sources))
            hive.visit(hive.recruit_onlookers())
            hive.scout(self.limit or self.sources * search.size)
            search.save(hive.state())


class Hive:
    """The food sources (orders), their nectar (fitness), and each one's run of failed visits."""

    def __init__(self, search: fn.Search, count: int, rate: float = 0.0) -> None:
        self.search, self.rate = search, rate
        if search.resumed is not None:
            self._resume(search.resumed, count)
            return
        seeds = search.null_orders(count // 2)
        self.sources = np.vstack([seeds, search.repair(search.random_orders(count - len(seeds)))])
        self.nectar = search.evaluate(self.sources)
        self.failures = np.zeros(count, dtype=int)

    def state(self) -> dict[str, Any]:
        """What a checkpoint keeps. These are copies, since the bees go on changing their own."""
        return {name: getattr(self, name).copy() for name in ("sources", "nectar", "failures")}

    def _resume(self, saved: dict[str, Any], count: int) -> None:
        try:
            self.sources = np.array(saved["sources"], dtype=float).reshape(count, self.search.size)
            self.nectar = np.array(saved["nectar"], dtype=float).reshape(count)
            self.failures = np.array(saved["failures"], dtype=int).reshape(count)
        except (KeyError, TypeError, ValueError):
            raise fn.InputError(
                "the checkpoint's colony is damaged.", remedy="Delete the file."
            ) from None

    def visit(self, chosen: NDArray[np.intp]) -> None:
        """Each bee moves some items of its source toward or away from another source's."""
        rng, count, size = self.search.rng, len(self.sources), self.search.size
        moved = rng.random((len(chosen), size)) < self.rate
        moved[np.arange(len(chosen)), rng.integers(size, size=len(chosen))] = True
        partner = (chosen + rng.integers(1, count, size=len(chosen))) % count
        apart = self.sources[chosen] - self.sources[partner]
        trials = self.search.repair(
            self.sources[chosen] + moved * rng.uniform(-1, 1, moved.shape) * apart
        )
        for source, trial, nectar in zip(chosen, trials, self.search.evaluate(trials), strict=True):
            if nectar > self.nectar[source]:
                self.sources[source], self.nectar[source], self.failures[source] = trial, nectar, 0
            else:
                self.failures[source] += 1

    def recruit_onlookers(self) -> NDArray[np.intp]:
        """Sources are chosen by rank, since profit may be negative and its unit is arbitrary."""
        rank = 1 + self.nectar.argsort(kind="stable").argsort(kind="stable")
        return np.asarray(self.search.rng.choice(len(rank), size=len(rank), p=rank / rank.sum()))

    def scout(self, limit: int) -> None:
        """The most exhausted source, if it is past the limit, gives way to a random one."""
        tired = int(self.failures.argmax())
        if self.failures[tired] > limit:
            fresh = self.search.repair(self.search.random_orders(1))
            self.sources[tired], self.nectar[tired] = fresh[0], self.search.evaluate(fresh)[0]
            self.failures[tired] = 0


@fn.hookimpl
def register_optimizers(register: fn.Register) -> None:
    register("bee-colony", BeeColony)
