"""Tables with a row for each item, and the dates across the top."""

from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.files import dates
from fuzzy_newsvendor.files.sales import fields, naming
from fuzzy_newsvendor.files.sales.blanks import Blanks, is_pivot, settled
from fuzzy_newsvendor.files.sales.lines import Lines
from fuzzy_newsvendor.files.sales.tally import Entries


def entries(lines: Lines, blanks: Blanks) -> Entries:
    columns = [lines.heading.columns[at] for at in lines.heading.across]
    try:
        days = dates.column([column.header for column in columns], lines.dialect.date_order)
    except InputError as error:
        raise error.at(f"{lines.source}, row {lines.heading.grid.first_row}") from None
    read = [fields.quantities(lines, column) for column in columns]
    amounts = np.column_stack([values for values, _ in read])
    empty = np.column_stack([flags for _, flags in read])
    pivot = is_pivot(lines, amounts, list(lines.heading.across))
    items = naming.item_cells(lines)
    naming.leave_out_nameless(lines, items, ~np.any(amounts > 0, axis=1))
    kept = lines.require_some()
    articles = naming.articles_of(lines, items)
    each_day, shown = np.tile(days, kept.sum()), "the totals show it" * pivot
    return Entries(
        each_day,
        replace(articles, codes=np.repeat(articles.codes, len(days))),
        settled(lines, amounts[kept].ravel(), empty[kept].ravel(), each_day, blanks, shown),
        np.zeros(len(each_day), bool),
        complete=False,
    )
