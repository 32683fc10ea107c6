"""What an empty cell in a table of quantities means."""

from typing import Literal, TypeAlias

import numpy as np

from fuzzy_newsvendor.basics.errors import Remedy, Setting, warn
from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices
from fuzzy_newsvendor.files.layout import TOTAL
from fuzzy_newsvendor.files.sales import words
from fuzzy_newsvendor.files.sales.content import number_in
from fuzzy_newsvendor.files.sales.lines import Lines

Blanks: TypeAlias = Literal["zero", "unrecorded"] | None


def is_pivot(lines: Lines, amounts: Floats, columns: list[int]) -> bool:
    """Whether a column or a row of totals adds up with the empty cells as zeros."""

    def adds_up(cells: list[str], sums: Floats) -> bool:
        totals = np.array([number_in(cell.strip()) or 0 for cell in cells])
        return bool(totals.any() and np.allclose(totals, sums, rtol=1e-3))

    for column in lines.heading.columns:
        if any(map(TOTAL.fullmatch, words.spelt(column.header).split())) and adds_up(
            lines.table.column(column.at), np.nansum(amounts, axis=1)
        ):
            return True
    rows = lines.heading.grid.rows
    return any(
        adds_up([row[at] if at < len(row) else "" for at in columns], np.nansum(amounts, axis=0))
        for row in (*rows[1:2], *rows[-5:])
        if any(TOTAL.fullmatch(cell.strip()) for cell in row[: columns[0]])
    )


def settled(
    lines: Lines, amounts: Floats, empty: Flags, days: Indices, blanks: Blanks, shown: str
) -> Floats:
    """``amounts``, with zeros in the ``empty`` cells that mean it.

    ``shown`` is what in the layout shows that they do, if anything. The user's word overrules it.
    """
    recorded = ~np.isnan(amounts)
    if not recorded.any():
        return amounts
    empty = empty & (
        days <= np.broadcast_to(days, empty.shape)[recorded].max()
    )  # later dates were filled in ahead
    if not (count := int(empty.sum())) or blanks == "unrecorded":
        return amounts
    if blanks or shown:
        why = "" if blanks else f" ({shown})"
        lines.notes.append(f"Empty cells, read as none sold{why}: {count:,}.")
        return np.where(empty, 0, amounts)
    if count > 1 and not np.any(amounts == 0):
        warn(
            f"{lines.source}: {count:,} cells are empty and none is 0. They are left out as "
            "unrecorded.",
            Remedy("If they mean that none was sold, give {}.", Setting("blanks", "zero")),
        )
    return amounts
