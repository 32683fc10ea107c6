"""Lines that are not sales: voided, cancelled, refunded, or a receipt's payment and tax."""

import re
from collections.abc import Collection

import numpy as np

from fuzzy_newsvendor.basics.errors import Remedy, Setting, listing, warn
from fuzzy_newsvendor.basics.numerics import Flags, Floats
from fuzzy_newsvendor.files import dates
from fuzzy_newsvendor.files.sales import words
from fuzzy_newsvendor.files.sales.coded import Coded
from fuzzy_newsvendor.files.sales.content import Column, number_in
from fuzzy_newsvendor.files.sales.lines import Lines

_CANCELLED = (
    r"(?:(?:wc|order|payment|fully|post|item|line|sale) )?(?:void|voided|cancell?ed|cancel|"
    r"cancell?ation|deleted|storno|storniert|annulée?|annulation|geannuleerd|cancelad[oa]|"
    r"anulad[oa]|annullat[oa])(?: (?:sale|order|item|line|transaction|by \w+))?"
)
_CLEARLY_UNDONE = re.compile(_CANCELLED)
_UNDONE = re.compile(
    rf"{_CANCELLED}|(?:wc |order |payment )?(?:failed|declined|rejected|expired|trash|reversed|"
    r"abandoned|training|aborted|(?:checkout )?draft|quote|quotation(?: sent)?)(?: (?:sale|"
    r"order|item|by \w+))?"
)
_SOLD = re.compile(
    r"(?:wc )?(?:|ok|paid|unpaid|complete|completed|closed|open|done|sold|sale|sales order|success|"
    r"successful|approved|authori[sz]ed|confirmed|settled|processing|pending|on hold|shipped|"
    r"unshipped|delivered|fulfilled|unfulfilled|partial|partially \w+|bezahlt|abgeschlossen|payée?|"
    r"validée?|pagado|cobrado|pagato|betaald)"
)
_REFUNDED = re.compile(r"(?:wc |fully )?(?:refunded|returned)")
_REFUND = re.compile(r"refund|return|rückerstattung|retoure?|remboursement|reembolso")
_IS_REFUND = re.compile(r"is (?:return|refund)|(?:return|refund) flag")
_PAID_BACK = re.compile(r".*(?:refund|return).*")
_GOODS = re.compile(r"sale line|line item")
_NO_GOODS = re.compile(r"modifier|shipping|tax|tip|discount|fee|service charge|waste")
_UNSET = re.compile(r"(?:0+ ?)*|f|none|null|nan|na|n a|nat|not .*")
_ALL = re.compile(r"(?:grand |sub ?)?total|gesamt|all(?: \w+)?")
_ITEMS = re.compile(r"items .*|.* items")
_MOST_STATUSES = 8
_MOST_VALUES = 2000
"""A column with more holds names or codes, and is not searched for marks."""


def without_voids(lines: Lines, amounts: Floats, asked: Collection[int]) -> Floats:
    """Leaves such lines out, and returns the amounts with every refund below zero.

    A column is left alone if values were ``asked`` of it: the user has said what counts.
    """
    for column in lines.heading.columns:
        if column in lines.roles.item:
            continue
        if not column.says(words.VOID, words.STATUS, words.KIND):
            if column.at not in lines.used:
                _by_content(lines, column, amounts)
            continue
        cells = lines.carried(column)
        said = cells.map(words.spelt)
        refunds = said.where(_REFUND.fullmatch)
        if column.says(_IS_REFUND):
            refunds |= _yes(cells)
        if not column.says(words.VOID):
            amounts = np.where(refunds, -abs(amounts), amounts)
        if column.at in asked:
            continue
        if column.says(words.VOID):
            marked = _marked(column, cells)
            if marked is None:
                _by_count(lines, column, amounts)
                continue
            paid_back = column.says(_PAID_BACK)
            if not _reverse_sales(lines, marked, amounts):
                _leave_out(lines, column, None, marked & ~(paid_back & (amounts < 0)), paid_back)
        else:
            _by_status(lines, column, cells, said, amounts)
        lines.used.add(column.at)
    return amounts


def _by_status(lines: Lines, column: Column, cells: Coded, said: Coded, amounts: Floats) -> None:
    undone = said.where(_UNDONE.fullmatch)
    if flag := column.says(words.STATUS) and column.says(words.UNDONE_COUNT):  # "Void status"
        undone |= _yes(cells)
    # Some tills keep the sale as it was, and void it with a negative line of its own.
    negative = column.says(words.KIND) and np.all(amounts[undone] < 0)
    if not negative and not _reverse_sales(lines, undone, amounts):
        _leave_out(lines, column, cells, undone, False)
    _leave_out(lines, column, cells, said.where(_REFUNDED.fullmatch) & ~(amounts < 0), True)
    if column.says(words.KIND):
        goods = said.where(_GOODS.fullmatch)
        others = ~goods if goods.any() else said.where(_NO_GOODS.fullmatch)
        lines.leave_out(others, f"Lines that sell no item ({_reason(column, cells, others)})")
    elif not flag and words.spelt(column.header) != "state":  # which may be part of an address
        _point_out_statuses(lines, column, cells)


def _point_out_statuses(lines: Lines, column: Column, cells: Coded) -> None:
    """A code such as "V" may mean voided, but only the user can know."""
    held = cells.among(lines.kept)
    known = _SOLD, _UNDONE, _REFUND, _REFUNDED
    odd = [cell for cell in held if not any(one.fullmatch(words.spelt(cell)) for one in known)]
    if odd and 1 < len(held) <= _MOST_STATUSES:
        rarest = min(odd, key=lambda cell: cells.where(cell.__eq__).sum())
        condition = Setting("where", f"{lines.heading.label(column)}!={rarest}")
        warn(
            f"{lines.source}: lines whose {column.header!r} is {listing(map(repr, odd))} count as "
            "sales.",
            Remedy("If some were not, leave them out, as in {}.", condition),
        )


def _by_content(lines: Lines, column: Column, amounts: Floats) -> None:
    """Under any header, "voided" means it. So does "Total", on lines that repeat all the others."""
    if column.says(words.VALID):
        invalid = lines.carried(column).map(str.lower).where(words.NO.__contains__)
        lines.leave_out(invalid, f"Lines that are not {column.header!r}")
    elif column.says(words.UNDONE_COUNT) and column.holds_numbers:
        _by_count(lines, column, amounts)
    elif column.holds_names or not column.filled:
        held = set(lines.table.column(column.at))
        if len(held) > _MOST_VALUES:
            return
        if any(_CLEARLY_UNDONE.fullmatch(words.spelt(cell)) for cell in held):
            cells = lines.carried(column)
            undone = cells.map(words.spelt).where(_CLEARLY_UNDONE.fullmatch)
            if not _reverse_sales(lines, undone, amounts):
                _leave_out(lines, column, cells, undone, False)
            lines.used.add(column.at)
        if any(_ALL.fullmatch(words.spelt(cell)) for cell in held):
            cells = lines.written(column)
            totals = cells.map(words.spelt).where(_ALL.fullmatch)
            stated, summed = (np.nansum(amounts[lines.kept & some]) for some in (totals, ~totals))
            if lines.roles.quantity and np.isclose(stated, summed):
                lines.leave_out(totals, f"Totals ({_reason(column, cells, totals)})")


def _by_count(lines: Lines, column: Column, amounts: Floats) -> None:
    """A count of the units that were undone. Some tills have taken it off already, others not."""
    quantity = lines.roles.quantity
    if not quantity or not column.says(words.COUNTED, _ITEMS) or "net" in quantity.header.lower():
        return
    cells = lines.written(column)
    undone = np.array([abs(number_in(cell) or 0) for cell in cells.values])[cells.codes]
    some = (undone > 0) & lines.kept & (amounts > 0)
    if np.array_equal(undone[some], amounts[some]):
        _leave_out(lines, column, None, some, column.says(_PAID_BACK))
    else:
        warn(
            f"{lines.source}: {column.header!r} is not taken off {quantity.header!r}.",
            "If it should be, subtract it in the file.",
        )


def _reverse_sales(lines: Lines, marked: Flags, amounts: Floats) -> bool:
    """Whether each marked line is the negative of an unmarked one, of the same item and day.

    Then the till has kept the sale, and the two lines cancel out only if both count.
    """
    date, item = lines.roles.date, lines.roles.item
    if not (date and item and marked.any() and np.all(amounts[marked] < 0)):
        return False
    days = Coded.of(dates.without_time(lines.table.column(date.at)))
    keys = np.column_stack([days.codes, lines.written(item[0]).codes, abs(amounts)])
    sales = set(map(tuple, keys[~marked & (amounts > 0)].tolist()))
    return sales.issuperset(map(tuple, keys[marked].tolist()))


def _yes(cells: Coded) -> Flags:
    return cells.where(lambda cell: cell.lower() in words.YES)


def _marked(column: Column, cells: Coded) -> Flags | None:
    """A yes, a date or a reason marks a line. A column of counts or sums marks none."""
    unset = cells.where(
        lambda cell: _UNSET.fullmatch(words.spelt(cell)) or cell.lower() in words.NO
    )
    numbers = {number_in(cell) for cell in cells.among(~unset)} - {None}
    flags = (numbers <= {1} or numbers == {-1}) and not (numbers and column.says(_PAID_BACK))
    return ~unset if flags or column.says(words.DATED) else None


def _leave_out(
    lines: Lines, column: Column, cells: Coded | None, some: Flags, refunded: bool
) -> None:
    what = "Refunded lines" if refunded else "Voided or cancelled lines"
    reason = _reason(column, cells, some) if cells else f"marked in {column.header!r}"
    lines.leave_out(some, f"{what} ({reason})")


def _reason(column: Column, cells: Coded, some: Flags) -> str:
    return f"{column.header!r} is {listing(map(repr, cells.among(some)), 4)}"
