"""What a backtest found: each method's record, and how often the stated bad day was passed."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.basics.summary import Printable, Summary, money
from fuzzy_newsvendor.history.sales import Days
from fuzzy_newsvendor.solving.evaluation import FORMAT


@dataclass(frozen=True)
class Record:
    """One method's totals over all replayed orders.

    Attributes
    ----------
    method
        The forecaster's or the baseline's name.
    profit, regret
        Money. Regret is the profit of perfect foresight less the method's own.
    waste, fill_rate
        The units left over, and the share of demand served.
    """

    method: str
    profit: float
    waste: float
    fill_rate: float
    regret: float


@dataclass(frozen=True, repr=False)
class Backtest(Printable):
    """The forecaster's ``record`` and its ``orders`` (days, items), beside the ``baselines``.

    Each order is for ``days_per_order`` days from one of ``days``. ``profits`` is what each
    earned, and ``p10`` the low end of its plan's likely range, or NaN if no sales were recorded.

    ``names`` are the items, and ``window`` the days that each order could learn from.
    ``perfect_profit`` is that of perfect foresight. ``notes`` are sentences for the reader.
    """

    record: Record
    baselines: tuple[Record, ...]
    perfect_profit: float
    days: Days
    names: tuple[str, ...]
    orders: Floats
    window: int | Literal["all"]
    notes: tuple[str, ...]
    days_per_order: int = 1
    profits: Floats = field(default_factory=lambda: np.empty(0))
    p10: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def days_judged(self) -> int:
        """The orders that have both a profit and a 10th percentile."""
        return int(np.count_nonzero(~np.isnan(self.p10)))

    @property
    def days_below_p10(self) -> int:
        """How many of them earned less than their stated 10th percentile."""
        return int(np.count_nonzero(self.profits < self.p10))

    @property
    def share_below_p10(self) -> float | None:
        """The same as a share: about 0.1 if the stated risk is right. None if none was judged."""
        return self.days_below_p10 / self.days_judged if self.days_judged else None

    def rows(self) -> list[dict[str, Any]]:
        """One record for each order and item: date, item and quantity."""
        return [
            {"date": str(day), "item": name, "quantity": quantity}
            for day, order in zip(self.days, self.orders.tolist(), strict=True)
            for name, quantity in zip(self.names, order, strict=True)
        ]

    def to_dict(self) -> dict[str, Any]:
        """The totals, with the baselines', as they are saved in JSON."""
        return {
            "format": FORMAT,
            **asdict(self.record),
            "perfect_profit": self.perfect_profit,
            "days": len(self.days),
            "days_per_order": self.days_per_order,
            "window": self.window,
            "share_below_p10": self.share_below_p10,
            "days_below_p10": self.days_below_p10,
            "days_judged": self.days_judged,
            "baselines": [asdict(baseline) for baseline in self.baselines],
            "notes": list(self.notes),
        }

    def summary(self, most: int | None = None) -> Summary:
        rows = [
            [
                one.method,
                money(one.profit),
                f"{one.waste:,.0f}",
                f"{one.fill_rate:.1%}",
                money(one.regret),
            ]
            for one in (self.record, *self.baselines)
        ]
        unit, each = "days", "each"
        if self.days_per_order > 1:
            unit, each = "orders", f"each for {self.days_per_order} days,"
        seen = "all" if self.window == "all" else f"the {self.window}"
        facts = {
            f"{unit.title()} replayed": f"{len(self.days):,}, {each} from {seen} days before it",
            "Perfect foresight": f"{money(self.perfect_profit)}; regret is the shortfall from this",
        }
        if (share := self.share_below_p10) is not None:
            facts[f"Bad {unit}"] = (
                f"{self.days_below_p10:,} of {self.days_judged:,} ({share:.1%}) earned under the "
                "stated 10th percentile; about 10% should"
            )
        header = ["Method", "Profit", "Units left over", "Fill rate", "Regret"]
        return Summary(header, rows, facts=list(facts.items()), notes=self.notes)
