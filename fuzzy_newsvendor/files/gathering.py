"""Each item's one demand, from its rows of values and from what its experts say."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, listing, warn
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.basics.patterns import regex
from fuzzy_newsvendor.files.cells import format_demand
from fuzzy_newsvendor.files.demand_cells import DemandCells
from fuzzy_newsvendor.files.demand_columns import WAYS, read_demands
from fuzzy_newsvendor.files.expert_columns import ExpertColumn
from fuzzy_newsvendor.files.headers import column_setting
from fuzzy_newsvendor.files.hearing import Hearing
from fuzzy_newsvendor.files.part_columns import TableCells
from fuzzy_newsvendor.files.several_rows import WEIGHINGS, expert_names, require_agreement
from fuzzy_newsvendor.files.table import Table
from fuzzy_newsvendor.fuzzy.demands import Demand, Demands
from fuzzy_newsvendor.fuzzy.distributions import Normal
from fuzzy_newsvendor.fuzzy.listed import Discrete, FuzzySet
from fuzzy_newsvendor.fuzzy.pooling import Expert, Mixture, pool
from fuzzy_newsvendor.fuzzy.shapes import Crisp
from fuzzy_newsvendor.fuzzy.words import Wording
from fuzzy_newsvendor.registry.parts import Choice

_FRACTION = regex(r"\s*([0-9]{1,9}) ?/ ?([1-9][0-9]{0,8})\s*")


def gather(
    table: Table,
    groups: Sequence[Sequence[int]],
    columns: Sequence[ExpertColumn],
    cells: TableCells,
    hearing: Hearing,
    required: bool,
) -> tuple[Demands, dict[int, Wording]]:
    """The demands, and what became of each that needs saying.

    ``groups`` are the rows of each item; with none, each row is an item.
    """
    if hearing.pooling and not columns and "expert" not in table.fields:
        warn(
            f"{table.source}: no item has several experts, so the pooling has no effect.",
            Remedy("If they have a column each, name those with {}.", Setting("experts")),
        )
    reader = DemandCells(cells.decimal, table.separator, table.numeric_columns, hearing.about)
    if not groups and not columns:
        return read_demands(table, required, cells, reader)
    groups = groups or [[at] for at in range(len(table))]
    return _Gathering(table, cells, reader, columns, hearing).read(groups, required)


@dataclass(frozen=True)
class _View:
    expert: Expert
    wording: Wording | None

    def __str__(self) -> str:
        demand, words = self.expert.demand, self.wording
        plain = f"{demand.value:g}" if isinstance(demand, Crisp) else format_demand(demand)
        text = f"{words.stated}, as {words.shape}" if words else plain
        weight = f", weight {self.expert.weight:g}" * (self.expert.weight != 1)
        return f"{self.expert.name} ({text}{weight})"


class _Gathering:
    """Reads a table whose items take several rows, or whose experts have ``columns``."""

    def __init__(
        self,
        table: Table,
        cells: TableCells,
        reader: DemandCells,
        columns: Sequence[ExpertColumn],
        hearing: Hearing,
    ) -> None:
        self._table, self._cells, self._hearing = table, cells, hearing
        self._demands, self._wording = read_demands(table, False, cells, reader)
        self._items, self._experts = table.names("item"), expert_names(table)
        self._weighings = {name: self._shares(name) for name in WEIGHINGS if name in table.fields}
        self._columns = []
        for column in columns:
            with table.located(column.field):
                self._columns.append((column, *reader.read(table.cells(column.field))))
        self._guessed: list[str] = []

    def read(
        self, groups: Sequence[Sequence[int]], required: bool
    ) -> tuple[Demands, dict[int, Wording]]:
        speakers = [self._by_expert(rows) for rows in groups]
        if "expert_weight" in self._table.fields:
            own = (rows for item in speakers for rows in item)
            require_agreement(self._table, own, self._table.fields["expert_weight"])
        demands, wording, unstated = {}, {}, []
        for at, (rows, item) in enumerate(zip(groups, speakers, strict=True)):
            if views := self._views(rows, item):
                demands[at], words = self._pooled(views, rows[0])
                if words:
                    wording[at] = words
            elif required:
                remedy = "Fill in an expert's column." if self._columns else f"Fill in {WAYS}."
                raise self._table.error(rows[0], None, "no demand is given.", remedy)
            else:
                unstated.append(at)
        if self._guessed:
            warn(
                f"{self._table.source}: the experts give single guesses for "
                f"{listing(map(repr, self._guessed), 5)}, and their mixture allows only those.",
                Remedy("For a spread around them, give {}.", Setting("pooling", "committee")),
            )
        return Demands([], demands, unstated), wording

    def _by_expert(self, rows: Sequence[int]) -> list[list[int]]:
        found: dict[str, list[int]] = {}
        for row in rows:
            found.setdefault(self._experts[row], []).append(row)
        return list(found.values())

    def _views(self, rows: Sequence[int], speakers: list[list[int]]) -> list[_View]:
        views = [view for own in speakers if (view := self._view(own))]
        if len(views) > 1 and any(not view.expert.name for view in views):
            row = next(row for row in rows if not self._experts[row])
            raise self._table.error(row, "expert", "the cell is empty.", "Name the expert.")
        beside = [
            _View(Expert(column.name, demands[row], column.weight), wording.get(row))
            for column, demands, wording in self._columns
            for row in [row for row in rows if row in demands][:1]
        ]
        if views and beside:
            message = "demand is given twice, in the experts' columns and beside them."
            raise self._table.error(rows[0], None, message, "Empty one or the other.")
        return views or beside

    def _view(self, rows: list[int]) -> _View | None:
        """What one expert says of one item, if anything."""
        table = self._table
        ways = [name for name, one in self._weighings.items() if not np.isnan(one[rows]).all()]
        stating = [row for row in rows if row not in self._demands.unstated]
        words: Wording | None
        if len(ways) > 1:
            remedy = Remedy("Leave one unread, as with {}.", column_setting("grade", ""))
            raise table.error(rows[0], None, "there are both probabilities and grades.", remedy)
        if ways:
            demand = self._listed(rows, ways[0])
            words = Wording(f"{len(stating)} row{'s' * (len(stating) > 1)}", format_demand(demand))
        elif len(stating) > 1:
            whose = f" from {name!r}" if (name := self._experts[rows[0]]) else ""
            raise table.error(
                stating[1],
                None,
                f"{self._items[rows[0]]!r} already has a demand{whose}, in "
                f"{table.place(stating[0], None)}.",
                "Give each row its own expert, or a probability or a grade.",
            )
        elif stating:
            demand, words = self._demands[stating[0]], self._wording.get(stating[0])
        else:
            return None
        weight = next((one for one in self._weights[rows].tolist() if not np.isnan(one)), 1.0)
        try:
            return _View(Expert(self._experts[rows[0]], demand, weight), words)
        except InputError as error:
            raise error.at(table.place(rows[0], "expert_weight")) from None

    def _listed(self, rows: list[int], way: str) -> Demand:
        values, shares = [], []
        for row in rows:
            demand, share = self._demands.stated(row), float(self._weighings[way][row])
            if demand is None and np.isnan(share):
                continue
            if np.isnan(share):
                raise self._table.error(row, way, "the cell is empty.", f"Give each value a {way}.")
            if not isinstance(demand, Crisp):
                message = f"a row with a {way} needs one number as its demand."
                raise self._table.error(row, None, message, "Put it in a column 'demand'.")
            values.append(float(demand.value))
            shares.append(share)
        try:
            return (Discrete if way == "probability" else FuzzySet)(values, shares)
        except InputError as error:
            whose = f" by {name!r}" if (name := self._experts[rows[0]]) else ""
            cause = f"for {self._items[rows[0]]!r}{whose}, {error.cause}"
            raise self._table.error(rows[0], way, cause, error.remedy) from None

    def _pooled(self, views: list[_View], row: int) -> tuple[Demand, Wording | None]:
        experts, mapping = [view.expert for view in views], self._hearing.mapping
        if len(views) == 1 and not experts[0].name:
            return experts[0].demand, views[0].wording
        pooling = self._hearing.pooling or Choice("mixture", Mixture())
        try:
            demand = pool(experts, pooling.value, mapping.value if mapping else None)
        except InputError as error:
            cause = f"for {self._items[row]!r}, {error.cause}"
            raise self._table.error(row, None, cause, error.remedy) from None
        if len(views) == 1:
            return demand, views[0].wording
        if not self._hearing.pooling and all(isinstance(one.demand, Crisp) for one in experts):
            self._guessed.append(self._items[row])
        shape = f"their pool by {pooling.name}"
        if isinstance(demand, Normal):
            shape = f"normal({demand.mean:g}, {demand.sd:g}), {shape}"
        return demand, Wording(" and ".join(map(str, views)), shape)

    @cached_property
    def _weights(self) -> Floats:
        if "expert_weight" not in self._table.fields:
            return np.full(len(self._table), np.nan)
        weights = self._shares("expert_weight")
        blank = set(zip(self._items, self._experts, strict=True))
        shared = set()
        for row in np.flatnonzero(~np.isnan(weights)).tolist():
            blank.discard((self._items[row], self._experts[row]))
            if 0 < weights[row] < 1:
                shared.add(self._items[row])
        if names := sorted(shared & {item for item, _ in blank}):
            warn(
                f"{self._table.source}: an empty expert_weight counts as 1, beside the smaller "
                f"weights of {listing(map(repr, names), 5)}."
            )
        return weights

    def _shares(self, name: str) -> Floats:
        """Such as 0.25, 25% or 1/4. NaN where the cell is empty."""
        cells = self._table.cells(name)
        parts = {at: found for at, one in enumerate(cells) if (found := _FRACTION.fullmatch(one))}
        others = ["" if at in parts else one for at, one in enumerate(cells)]
        with self._table.located(name):
            shares = self._cells.figures(self._table.place.headers[name], others, shares=True)
        for at, found in parts.items():
            shares[at] = int(found[1]) / int(found[2])
        return np.round(shares, 15)
