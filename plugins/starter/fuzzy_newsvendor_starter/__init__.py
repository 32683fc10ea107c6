"""A plugin to copy: one membership function, one conjunction, one policy and one optimizer."""

from dataclasses import dataclass

import numpy as np

import fuzzy_newsvendor as fn
from fuzzy_newsvendor import Floats


@dataclass(frozen=True)
class Bell(fn.Membership):
    """The grade exp(-((demand - centre) / width)²)."""

    centre: float
    width: float

    def __post_init__(self) -> None:
        if self.width <= 0:
            raise fn.InputError("width must be above 0.")

    def cut(self, alpha: Floats) -> tuple[Floats, Floats]:
        reach = self.width * np.sqrt(-np.log(alpha))
        return self.centre - reach, self.centre + reach


class Geometric(fn.Conjunction):
    """The geometric mean of the items' grades."""

    def combine(self, grades: Floats) -> Floats:
        return np.asarray((grades ** (1 / grades.shape[-1])).prod(axis=-1))


@dataclass(frozen=True)
class WorstTail:
    """The highest mean profit over the worst outcomes."""

    share: float = fn.option(0.2, "the share of credibility that counts as the worst outcomes")

    def __post_init__(self) -> None:
        if not 0 < self.share <= 1:
            raise fn.InputError("worst-tail.share must be above 0 and at most 1.")

    def score(self, profit: fn.FuzzyProfit) -> Floats:
        levels = 1 - self.share * (np.arange(16) + 0.5) / 16
        return np.asarray(sum(profit.assured(level) for level in levels) / 16)


@dataclass(frozen=True)
class HillClimb:
    """Tries random steps from the best order so far."""

    batch: int = fn.option(20, "steps tried at once")

    def optimize(self, search: fn.Search) -> None:
        if self.batch < 1:
            raise fn.InputError("hill-climb.batch must be 1 or more.")
        while not search.stopped:
            start = search.scale if search.best_order is None else search.best_order
            sizes = search.scale * 10 ** search.rng.uniform(-3, 0, (self.batch, 1))
            search.evaluate(search.repair(search.rng.normal(start, sizes)))


@fn.hookimpl
def register_memberships(register: fn.Register) -> None:
    register("bell", Bell)


@fn.hookimpl
def register_conjunctions(register: fn.Register) -> None:
    register("geometric", Geometric)


@fn.hookimpl
def register_policies(register: fn.Register) -> None:
    register("worst-tail", WorstTail)


@fn.hookimpl
def register_optimizers(register: fn.Register) -> None:
    register("hill-climb", HillClimb)
