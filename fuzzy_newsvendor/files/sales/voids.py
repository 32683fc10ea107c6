"""Lines that are not sales: voided, cancelled, refunded, or a receipt's payment and tax."""

import re
from collections.abc import Collection

import numpy as np

from fuzzy_newsvendor.basics.errors import listing
from fuzzy_newsvendor.basics.numerics import Flags, Floats
from fuzzy_newsvendor.files.sales import words
from fuzzy_newsvendor.files.sales.coded import Coded
from fuzzy_newsvendor.files.sales.content import Column, number_in
from fuzzy_newsvendor.files.sales.lines import Lines

_UNDONE = re.compile(
    r"(?:(?:wc|order|payment|fully) )?(?:void|voided|cancell?ed|cancel|cancell?ation|deleted|"
    r"failed|declined|rejected|expired|trash|draft|checkout draft|storno|storniert|annulé|annulée|"
    r"geannuleerd|cancelado|anulado|annullato)(?: (?:sale|order|item|by \w+))?"
)
_REFUNDED = re.compile(r"(?:wc |fully )?(?:refunded|returned)")
_REFUND = re.compile(r"refund|return|rückerstattung|retoure?|remboursement|reembolso")
_GOODS = re.compile(r"sale line|line item")
_NO_GOODS = re.compile(r"modifier|shipping|tax|tip|discount|fee|service charge|waste")
_UNSET = re.compile(r"(?:0+ ?)*|none|null|nan|na|n a|nat|not .*")


def without_voids(lines: Lines, amounts: Floats, asked: Collection[int]) -> Floats:
    """Leaves such lines out, and returns the amounts with every refund below zero.

    A column is left alone if values were ``asked`` of it: the user has said what counts.
    """
    for column in lines.heading.columns:
        if not column.says(words.VOID, words.STATUS, words.KIND) or column in lines.roles.item:
            continue
        cells = lines.carried(column)
        said = cells.map(words.spelt)
        refunds = said.where(_REFUND.fullmatch)
        if not column.says(words.VOID):
            amounts = np.where(refunds, -abs(amounts), amounts)
        if column.at in asked:
            continue
        if column.says(words.VOID):
            marked = _marked(column, cells)
            if marked is None:
                continue
            paid_back = "refund" in column.header.lower()
            _leave_out(lines, column, None, marked & ~(paid_back & (amounts < 0)), paid_back)
        else:
            _by_status(lines, column, cells, said, amounts)
        lines.used.add(column.at)
    return amounts


def _by_status(lines: Lines, column: Column, cells: Coded, said: Coded, amounts: Floats) -> None:
    undone = said.where(_UNDONE.fullmatch)
    # Some tills keep the sale as it was, and void it with a negative line of its own.
    if not (column.says(words.KIND) and np.all(amounts[undone] < 0)):
        _leave_out(lines, column, cells, undone, False)
    _leave_out(lines, column, cells, said.where(_REFUNDED.fullmatch) & ~(amounts < 0), True)
    if column.says(words.KIND):
        goods = said.where(_GOODS.fullmatch)
        others = ~goods if goods.any() else said.where(_NO_GOODS.fullmatch)
        lines.leave_out(others, f"Lines that sell no item ({_reason(column, cells, others)})")


def _marked(column: Column, cells: Coded) -> Flags | None:
    """A yes, a date or a reason marks a line. A column of counts or sums marks none."""
    unset = cells.where(
        lambda cell: _UNSET.fullmatch(words.spelt(cell)) or cell.lower() in words.NO
    )
    numbers = {number_in(cell) for cell in cells.among(~unset)} - {None}
    flags = numbers <= {1} and not (numbers and "refund" in column.header.lower())
    return ~unset if flags or column.says(words.DATED) else None


def _leave_out(
    lines: Lines, column: Column, cells: Coded | None, some: Flags, refunded: bool
) -> None:
    what = "Refunded lines" if refunded else "Voided or cancelled lines"
    reason = _reason(column, cells, some) if cells else f"marked in {column.header!r}"
    lines.leave_out(some, f"{what} ({reason})")


def _reason(column: Column, cells: Coded, some: Flags) -> str:
    return f"{column.header!r} is {listing(map(repr, cells.among(some)), 4)}"
