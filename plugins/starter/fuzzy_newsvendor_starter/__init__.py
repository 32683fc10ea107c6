"""A plugin to copy: small examples of eight kinds of part."""

from collections.abc import Sequence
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


class Einstein(fn.TNorm):
    """Einstein's product of the items' grades."""

    def generator(self, grade: Floats) -> Floats:
        return np.log((2 - grade) / grade)


class Median:
    """The weighted median of the experts' peaks and ends, which one wild guess cannot move."""

    def pool(self, demands: Sequence[fn.Membership], weights: Floats) -> fn.Membership:
        """A trapezoid whose every corner is the weighted median of the experts'."""
        ends = np.array([one.demand_cut(np.array([1e-6, 1])) for one in demands])
        corners = np.hstack([ends[:, 0], ends[:, 1, ::-1]])
        middle = np.quantile(corners, 0.5, axis=0, weights=weights, method="inverted_cdf")
        return fn.Trapezoidal(*np.sort(middle))


@dataclass(frozen=True)
class Hurwicz:
    """The highest mix of a hopeful and a cautious profit."""

    optimism: float = fn.option(0.5, "the weight of the hopeful profit")
    credibility: float = fn.option(0.9, "how sure the cautious profit is")

    def __post_init__(self) -> None:
        if not (0 <= self.optimism <= 1 and 0.5 <= self.credibility < 1):
            raise fn.InputError(
                "hurwicz needs optimism from 0 to 1, and credibility 0.5 to under 1."
            )

    def score(self, profit: fn.FuzzyProfit) -> Floats:
        """The mix of the profits assured at ``credibility`` and at one less it, (orders,)."""
        hopeful, cautious = profit.assured(1 - self.credibility), profit.assured(self.credibility)
        return self.optimism * hopeful + (1 - self.optimism) * cautious

    def curve(self, model: fn.Model) -> fn.PerItem | None:
        """The same score item by item, which gives the proof; None unless under min."""
        if not model.conjunction.levelwise:
            return None  # only under min do the items' assured profits add up
        hopeful, cautious = model.assured(1 - self.credibility), model.assured(self.credibility)
        return fn.weighted((self.optimism, hopeful), (1 - self.optimism, cautious))


@dataclass(frozen=True)
class WorstTail:
    """The highest mean profit over the worst outcomes."""

    share: float = fn.option(0.2, "the share of credibility that counts as the worst outcomes")

    def __post_init__(self) -> None:
        if not 0 < self.share <= 1:
            raise fn.InputError("worst-tail.share must be above 0 and at most 1.")

    def score(self, profit: fn.FuzzyProfit) -> Floats:
        """The mean of the assured profit at 16 credibilities in the tail, (orders,)."""
        levels = 1 - self.share * (np.arange(16) + 0.5) / 16
        return np.asarray(sum(profit.assured(level) for level in levels) / 16)


@dataclass(frozen=True)
class HillClimb:
    """Tries random steps from the best order so far."""

    batch: int = fn.option(20, "steps tried at once")

    def optimize(self, search: fn.Search) -> None:
        """Step until the search stops, by sizes from 0.001 to 1 of each item's scale."""
        if self.batch < 1:
            raise fn.InputError("hill-climb.batch must be 1 or more.")
        while not search.stopped:
            known = search.best_order, search.nearest_order, search.scale
            start = next(order for order in known if order is not None)
            sizes = search.scale * 10 ** search.rng.uniform(-3, 0, (self.batch, 1))
            search.evaluate(search.repair(search.rng.normal(start, sizes)))


@dataclass(frozen=True)
class Commission(fn.Market):
    """A marketplace keeps a share of what each sale brings in."""

    rate: float = fn.option(0.15, "the share of the price that the marketplace keeps")

    def __post_init__(self) -> None:
        if not 0 <= self.rate <= 1:
            raise fn.InputError("commission.rate must be from 0 to 1.")

    def takings(self, stock: Floats, demand: Floats, items: fn.Columns) -> Floats:
        kept: Floats = self.rate * items.price * np.minimum(stock, demand)
        return super().takings(stock, demand, items) - kept

    def is_concave(self, items: fn.Columns) -> bool:
        """True while a sale is worth at least as much as a leftover."""
        sale = (1 - self.rate) * items.price + items.shortage_cost
        return bool(np.all(sale >= items.salvage - items.leftover_cost))


@dataclass(frozen=True)
class Rush(fn.Tariff):
    """Units beyond what the supplier has ready cost extra."""

    surcharge: float = fn.option(0.5, "the extra, as a share of the unit cost")
    columns = (fn.Column("supplier_ready", help="how many the supplier has at the usual cost"),)

    def __post_init__(self) -> None:
        if self.surcharge < 0:
            raise fn.InputError("rush.surcharge must be 0 or more.")

    def pieces(self, items: fn.Columns) -> list[fn.Piece]:
        """The usual cost up to what is ready, and the dearer one past it."""
        ready, extra = items.supplier_ready, self.surcharge * items.cost
        return [fn.Piece(0, 0, items.cost), fn.Piece(ready, -extra * ready, items.cost + extra)]


@dataclass(frozen=True)
class LocalShare(fn.Rule):
    """At least a given share of the units ordered is made locally."""

    least: float = fn.option(0.3, "that share")
    columns = (fn.Column("made_locally", "share", help="1 if the item is local, else 0"),)

    def __post_init__(self) -> None:
        if not 0 <= self.least <= 1:
            raise fn.InputError("local-share.least must be from 0 to 1.")

    def linear(self, items: fn.Columns) -> tuple[Floats, float]:
        """Σ (least - made_locally) · order <= 0."""
        return self.least - items.made_locally, 0  # local units >= least × all units


@fn.hookimpl
def register_memberships(register: fn.Register) -> None:
    register("bell", Bell)


@fn.hookimpl
def register_conjunctions(register: fn.Register) -> None:
    register("geometric", Geometric)
    register("einstein", Einstein)


@fn.hookimpl
def register_poolings(register: fn.Register) -> None:
    register("median", Median)


@fn.hookimpl
def register_policies(register: fn.Register) -> None:
    register("worst-tail", WorstTail)
    register("hurwicz", Hurwicz)


@fn.hookimpl
def register_optimizers(register: fn.Register) -> None:
    register("hill-climb", HillClimb)


@fn.hookimpl
def register_markets(register: fn.Register) -> None:
    register("commission", Commission)


@fn.hookimpl
def register_tariffs(register: fn.Register) -> None:
    register("rush", Rush)


@fn.hookimpl
def register_rules(register: fn.Register) -> None:
    register("local-share", LocalShare)
