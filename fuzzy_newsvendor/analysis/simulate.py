"""What orders earn on random demand: section 5.1 of the paper."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fuzzy_newsvendor.analysis.tally import Histogram, Moments
from fuzzy_newsvendor.basics import checks
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, total
from fuzzy_newsvendor.basics.summary import Printable, Summary, money
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.orders import Order, quantities_of
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.together import Together, checked_correlation
from fuzzy_newsvendor.registry.parts import Parts
from fuzzy_newsvendor.solving.evaluation import FORMAT, Evaluation
from fuzzy_newsvendor.solving.resolve import resolved
from fuzzy_newsvendor.solving.settings import Settings

_CELLS_AT_ONCE = 200_000
_PERCENTILES = range(1, 100)


@dataclass(frozen=True)
class Outcome:
    """One order's results.

    ``quantiles`` maps "p1" ... "p99" to profits. ``share_above_target`` counts draws that earn
    at least the target. ``fill_rate`` is the share of all demand served, ``waste`` the mean units
    left over. ``difference`` is the mean profit less the first order's, on the same draws.

    ``name`` labels the order, and ``spend`` is its cost. ``mean_profit`` has a ``standard_error``,
    as the difference has ``difference_error``. ``chance_of_loss`` is a share of the draws.
    """

    name: str
    mean_profit: float
    standard_error: float
    quantiles: dict[str, float]
    share_above_target: float | None
    chance_of_loss: float
    fill_rate: float
    waste: float
    spend: float
    difference: float
    difference_error: float


@dataclass(frozen=True, repr=False)
class Simulation(Printable):
    """One ``Outcome`` for each order; ``simulation[0]`` is the first.

    ``correlation`` is the mean over all pairs of items, and ``movement`` says where it came from.

    The ``outcomes`` share the same ``draws`` random days, made from ``seed``. ``target`` is the
    profit that was asked about, or None.
    """

    outcomes: tuple[Outcome, ...]
    draws: int
    seed: int
    target: float | None
    correlation: float = 0.0
    movement: str = "independently of each other"

    def __getitem__(self, index: int) -> Outcome:
        return self.outcomes[index]

    def rows(self) -> list[dict[str, Any]]:
        """One record for each order, with its 5th, 10th, 50th, 90th and 95th percentile."""
        return [
            {key: value for key, value in vars(one).items() if key != "quantiles"}
            | {key: one.quantiles[key] for key in ("p5", "p10", "p50", "p90", "p95")}
            for one in self.outcomes
        ]

    def to_dict(self) -> dict[str, Any]:
        """The first order's figures at the top level, and every order's under "orders"."""
        orders = [asdict(outcome) for outcome in self.outcomes]
        for order in orders if self.target is None else ():
            del order["share_above_target"]
        settings = {"draws": self.draws, "seed": self.seed, "target": self.target}
        settings["correlation"] = self.correlation
        return {"format": FORMAT, **orders[0], **settings, "orders": orders}

    def summary(self, most: int | None = None) -> Summary:
        lines: dict[str, Callable[[Outcome], str]] = {
            "Mean profit": lambda one: f"{money(one.mean_profit)} ± {money(one.standard_error)}",
            "Against the first": lambda one: (
                f"{one.difference:+,.2f} ± {one.difference_error:,.2f}"
            ),
            "Bad case (5th percentile)": lambda one: money(one.quantiles["p5"]),
            "Likely from (10th percentile)": lambda one: money(one.quantiles["p10"]),
            "Median": lambda one: money(one.quantiles["p50"]),
            "Likely to (90th percentile)": lambda one: money(one.quantiles["p90"]),
            "Good case (95th percentile)": lambda one: money(one.quantiles["p95"]),
            "Chance of a loss": lambda one: f"{one.chance_of_loss:.1%}",
            "Fill rate": lambda one: f"{one.fill_rate:.1%}",
            "Units left over": lambda one: f"{one.waste:,.1f}",
            "Spend": lambda one: money(one.spend),
        }
        if len(self.outcomes) == 1:
            del lines["Against the first"]
        if self.target is not None:
            label = f"Chance of {money(self.target)} or more"
            lines[label] = lambda one: f"{one.share_above_target:.1%}"
        rows = [[label, *map(show, self.outcomes)] for label, show in lines.items()]
        note = (
            f"Estimates from {self.draws:,} draws (seed {self.seed}); ± is one standard error. "
            f"Items are drawn {self.movement}."
        )
        return Summary(["", *(one.name for one in self.outcomes)], rows, notes=[note])


def simulate(
    problem: Problem,
    *orders: Order | Evaluation,
    names: Sequence[str] | None = None,
    draws: int = 100_000,
    target: float | None = None,
    seed: int = 0,
    progress: Callable[[int, int], object] | None = None,
    options: Mapping[str, object] | None = None,
    correlation: float = 0.0,
) -> Simulation:
    """Play one or more orders against the same random demands.

    Each item is drawn from its distribution, or else from its credibility distribution.
    ``options`` are those of a market or a tariff that the problem names.

    Items from a forecast move together as it learnt. ``correlation``, from 0 to 1, is that of any
    two other items' normal scores (a Gaussian copula), and leaves each item's own law as it is.

    Parameters
    ----------
    orders, names
        Plans, quantities by name, or one quantity for each item in turn; and a label for each.
    draws, seed
        How many random days, 2 or more. The same seed gives the same days.
    target
        A profit whose chance is wanted.
    progress
        Gets the work done, and all of it, as two counts.

    >>> from fuzzy_newsvendor import Item, Uniform
    >>> problem = Problem([Item(name, 2, 1, Uniform(0, 100)) for name in "ab"])
    >>> round(simulate(problem, [50, 50], correlation=1)[0].quantiles["p10"])
    -60
    """
    draws, seed = checks.count(draws, "draws", 2), checks.count(seed, "seed", 0)
    target = None if target is None else checks.finite(target, "target")
    names = names or [f"order {number + 1}" for number in range(len(orders))]
    if not orders or len(names) != len(orders):
        raise InputError("give at least one order, and if names, then one for each.")
    problem, rest = resolved(problem, Settings(options=options, target=target))
    Parts(rest.options).warn_of_unused()
    model, rng = Model(problem), np.random.default_rng(seed)
    together = Together.of(model, checked_correlation(correlation))
    given: list[Order | Mapping[str, float]] = [
        order.order if isinstance(order, Evaluation) else order for order in orders
    ]
    counters = [_Counter(model, quantities_of(order, model.items), target) for order in given]
    at_once = max(min(_CELLS_AT_ONCE // model.uncertain.size, 20_000), 1)
    for start in range(0, draws, at_once):
        demands = model.uncertain.law.quantile(together.shares(rng, min(at_once, draws - start)))
        first = counters[0].add(demands, None)
        for counter in counters[1:]:
            counter.add(demands, first)
        if progress:
            progress(start + len(demands), draws)
    outcomes = (counter.outcome(name) for counter, name in zip(counters, names, strict=True))
    return Simulation(tuple(outcomes), draws, seed, target, together.correlation, together.words())


class _Counter:
    def __init__(self, model: Model, order: Floats, target: float | None) -> None:
        self._model, self._order, self._target = model, order, target
        self._rounding = 1e-12 * float(model.turnover(order))
        self._profit, self._difference, self._histogram = Moments(), Moments(), Histogram()
        self._sums = np.zeros(4)

    def add(self, demands: Floats, first: Floats | None) -> Floats:
        profits = total(self._model.profit.at(self._order, demands))
        self._profit.add(profits)
        self._difference.add(profits - (profits if first is None else first))
        self._histogram.add(profits)
        sold, asked = self._model.profit.sold(self._order, demands), demands[:, : len(self._order)]
        above = profits >= (self._target or 0) - self._rounding
        self._sums += [above.sum(), (profits < -self._rounding).sum(), sold.sum(), asked.sum()]
        return profits

    def outcome(self, name: str) -> Outcome:
        above, losses, sold, demanded = (self._sums / self._profit.count).tolist()
        quantiles = self._histogram.quantiles(np.array(_PERCENTILES) / 100).tolist()
        return Outcome(
            name=name,
            mean_profit=self._profit.mean,
            standard_error=self._profit.standard_error,
            quantiles={f"p{p}": value for p, value in zip(_PERCENTILES, quantiles, strict=True)},
            share_above_target=None if self._target is None else above,
            chance_of_loss=losses,
            fill_rate=sold / demanded if demanded else 1.0,
            waste=max(float((self._order + self._model.profit.stock).sum()) - sold, 0.0),
            spend=float(self._model.spending.total(self._order)),
            difference=self._difference.mean,
            difference_error=self._difference.standard_error,
        )
