"""The fuzzy demand of all items at once."""

from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.errors import InputError, PluginError
from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, Number, floats
from fuzzy_newsvendor.fuzzy.demands import Demand, Demands, as_demand, group
from fuzzy_newsvendor.fuzzy.distribution import Distribution
from fuzzy_newsvendor.fuzzy.forms.family import is_built_in
from fuzzy_newsvendor.fuzzy.forms.laws import Law, combine
from fuzzy_newsvendor.fuzzy.ladder import Ladder
from fuzzy_newsvendor.fuzzy.listed import Discrete, law_of
from fuzzy_newsvendor.fuzzy.mappings import Columnar, Mapping
from fuzzy_newsvendor.fuzzy.membership import Membership
from fuzzy_newsvendor.fuzzy.spikes import Spikes

MOST_PIECES = 5_000_000
"""The most straight pieces that the cuts of all items may have together."""


class DemandVector:
    """Each item's membership function, after the mapping. Arrays are (..., n)."""

    def __init__(self, stated: Demands, mapping: Mapping) -> None:
        if stated.unstated:
            message = "no demand is given. State one, or forecast it from sales."
            raise InputError(message, None, min(stated.unstated))
        self.size = len(stated)
        self._stated, self._mapping = stated, mapping
        self._parts: list[tuple[Indices, Membership]] = []
        self._singles: dict[int, Membership] = {}
        singles = dict(stated.singles)
        at_once = declares(mapping, Columnar) and mapping.columnar
        for index, column in stated.columns:
            if isinstance(column, Membership) or at_once:
                self._parts.append((index, self._fuzzy(column)))
            else:
                singles |= {int(item): column._take(at) for at, item in enumerate(index)}
        for index, column in group(self._working_forms(singles)):
            assert isinstance(column, Membership)
            self._parts.append((index, column))

    def __getitem__(self, item: int) -> Membership:
        return self._fuzzy(self._stated[item])

    def cut(self, alpha: Number, *, strict: bool = False) -> tuple[Floats, Floats]:
        """The cuts at ``alpha``: a number, (..., 1) or (..., n). Open cuts if ``strict``."""
        alpha = floats(alpha)
        shape = (*alpha.shape[:-1], self.size)
        if len(self._parts) == 1:
            low, high = self._parts[0][1].demand_cut(alpha, strict=strict)
            if low.shape == high.shape == shape:
                return low, high
            return np.broadcast_to(low, shape), np.broadcast_to(high, shape)
        low, high = np.empty(shape), np.empty(shape)
        shared = alpha.shape[-1:] != (self.size,)
        for index, column in self._parts:
            levels = alpha if shared else alpha[..., index]
            low[..., index], high[..., index] = column.demand_cut(levels, strict=strict)
        return low, high

    def drawn(self, alpha: Floats, shares: Floats) -> Floats:
        """Demands spread evenly over the cuts at ``alpha`` (..., n), by ``shares`` in [0, 1)."""
        low, high = self.cut(alpha)
        demands = low + shares * (high - low)
        for index, column in self.listed:
            demands[..., index] = column.drawn(alpha[..., index], shares[..., index])
        return demands

    @cached_property
    def listed(self) -> list[tuple[Indices, Spikes]]:
        """The items whose cuts are sets of listed values, and those demands."""
        return [(index, column) for index, column in self._parts if isinstance(column, Spikes)]

    @cached_property
    def steps(self) -> Floats:
        """The rising levels at which a listed demand's cut, or its central interval, jumps."""
        levels = [column.grades.ravel() for _, column in self.listed]
        for table in self._tables.values():
            cdf = table._points()[1]
            levels.append(2 * np.minimum(cdf, 1 - cdf))
        return np.unique(np.concatenate([[], *levels]))

    def grade(self, demand: Floats) -> Floats:
        grades = np.empty(demand.shape)
        for index, column in self._parts:
            grades[..., index] = column.grade(demand[..., index])
        return grades

    @cached_property
    def credibility_law(self) -> Law:
        """Cr{D <= x} for each item, as a distribution."""
        parts = [(index, column._credibility_law(len(index))) for index, column in self._parts]
        return combine(parts, self.size)

    @cached_property
    def law(self) -> Law:
        """Each item's stated distribution, or its credibility distribution if it has none."""
        parts: list[tuple[Indices, Law]] = []
        known = np.zeros(self.size, dtype=bool)
        for index, demand in self._stated.parts():
            if isinstance(demand, Distribution):
                known[index] = True
                if not isinstance(demand, Discrete):
                    parts.append((index, demand if demand.columnar else demand._table))
        if tables := self._tables:
            parts.append((np.array(list(tables)), law_of(list(tables.values()))))
        if not parts:
            return self.credibility_law
        for index, column in self._parts:
            if (rest := np.flatnonzero(~known[index])).size:
                column = column if len(rest) == len(index) else column._take(rest)
                parts.append((index[rest], column._credibility_law(len(rest))))
        return combine(parts, self.size)

    @cached_property
    def endless(self) -> Flags:
        """The items whose demand has no upper end."""
        endless = np.isinf(self.cut(0.0)[1])
        for index, demand in self._stated.parts():
            if isinstance(demand, Distribution):
                endless[index] |= np.isinf(demand.quantile(np.ones(len(index))))
        return endless

    def has_gaps(self, asked: Flags) -> Flags:
        """Which of the ``asked`` items have a cut that is not one interval."""
        found = np.zeros(self.size, dtype=bool)
        for item, single in self._singles.items():
            found[item] = asked[item] and single.has_gaps()
        for index, column in self._parts:
            if not is_built_in(type(column)) and index[0] not in self._singles:
                for at in np.flatnonzero(asked[index]).tolist():
                    found[index[at]] = column._take(at).has_gaps()
        return found

    def leaning_law(self, lean: Floats) -> Law:
        """``Membership._leaning_law`` of each item; the credibility law where it leans fully."""
        plain = (lean == 0) | (lean == 1)
        if plain.all():
            return self.credibility_law
        parts = []
        for index, column in self._parts:
            for chosen, closed in ((plain[index], True), (~plain[index], False)):
                if (at := np.flatnonzero(chosen)).size:
                    some = column if chosen.all() else column._take(at)
                    items = index[at]
                    law = (
                        some._credibility_law(len(at)) if closed else some._leaning_law(lean[items])
                    )
                    parts.append((items, law))
        return combine(parts, self.size)

    @cached_property
    def _tables(self) -> dict[int, Discrete]:
        stated = self._stated.singles.items()
        return dict(sorted((item, one) for item, one in stated if isinstance(one, Discrete)))

    def _fuzzy(self, demand: Demand) -> Membership:
        try:
            membership = self._mapping(demand) if isinstance(demand, Distribution) else demand
        except InputError as error:
            raise InputError(
                f"under the mapping {self._mapping!r:.60}, {error.cause}", remedy=error.remedy
            ) from None
        if not isinstance(membership, Membership):
            raise PluginError(f"the mapping {self._mapping!r} did not return a Membership.")
        if membership is not demand:
            as_demand(membership)
        return membership

    def _working_forms(self, singles: dict[int, Demand]) -> list[tuple[int, Demand]]:
        forms: list[tuple[int, Demand]] = []
        pieces = 0
        for item in sorted(singles):
            try:
                self._singles[item] = self._fuzzy(singles[item])
                form = self._singles[item]._working_form()
            except InputError as error:
                raise InputError(error.cause, "demand", item, remedy=error.remedy) from None
            pieces += form.rungs.shape[-1] if isinstance(form, Ladder) else 0
            if pieces > MOST_PIECES:
                raise InputError(
                    f"the membership functions have over {MOST_PIECES:,} steps in all.",
                    remedy="Count in larger units, or use the quantile mapping.",
                )
            forms.append((item, form))
        return forms
