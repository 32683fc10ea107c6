"""Long tables: a line for each sale, or for each item and day."""

import numpy as np

from fuzzy_newsvendor.files.sales import fields, naming, offers, words
from fuzzy_newsvendor.files.sales.blanks import Blanks, settled
from fuzzy_newsvendor.files.sales.coded import Coded
from fuzzy_newsvendor.files.sales.lines import Lines
from fuzzy_newsvendor.files.sales.tally import Entries
from fuzzy_newsvendor.files.sales.voids import without_voids


def entries(lines: Lines, stamps: Coded, asked: set[int], blanks: Blanks) -> Entries:
    roles, count = lines.roles, len(lines.kept)
    assert roles.date is not None
    lines.notes.insert(0, "An item with no line on an open day sold none.")
    amounts, empty = np.ones(count), np.zeros(count, bool)
    if roles.quantity is None:
        lines.notes.append("There is no quantity column, so each line counts as one unit.")
    else:
        amounts, empty = fields.quantities(lines, roles.quantity)
        if roles.quantity.says(words.PER_UNIT):
            lines.notes.append(f"A line with no {roles.quantity.header!r} counts as one unit.")
            amounts, empty = np.where(empty, 1, amounts), np.zeros(count, bool)
    amounts = without_voids(lines, amounts, asked)
    items = naming.item_cells(lines)
    # A day's subtotal has no item: it heads the undated lines, or is one of them.
    subtotal = lines.undated | np.roll(lines.undated, -1)
    if subtotal.any():
        subtotal &= ~lines.same_order
    naming.leave_out_nameless(lines, items, empty | (amounts == 0) | subtotal)
    days = fields.days(lines, roles.date, stamps)
    kept = lines.require_some()
    articles = naming.articles_of(lines, items)
    amounts = settled(lines, amounts[kept], empty[kept], days[kept], blanks, "")
    return Entries(
        days[kept],
        articles,
        amounts,
        fields.sell_outs(lines, roles.sold_out)[kept],
        complete=True,
        promotions=offers.of_lines(
            lines, days[kept] * len(articles.names) + articles.codes, amounts
        ),
    )
