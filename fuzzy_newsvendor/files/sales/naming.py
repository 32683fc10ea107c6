"""The items that lines name, and the other names that an item table might know them by."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.errors import Remedy, Setting, listing, warn
from fuzzy_newsvendor.basics.numerics import Flags, Indices
from fuzzy_newsvendor.files.sales import words
from fuzzy_newsvendor.files.sales.coded import Coded
from fuzzy_newsvendor.files.sales.content import Column
from fuzzy_newsvendor.files.sales.fields import written_once
from fuzzy_newsvendor.files.sales.lines import Lines
from fuzzy_newsvendor.files.table import NO_VARIANT


@dataclass(frozen=True)
class Articles:
    """The finest kinds of goods that a table tells apart, such as a size of an item.

    ``codes`` gives each line's article and ``names`` each article's item. Each of ``namings``
    names all the articles in another way, the most telling first.
    """

    codes: Indices
    names: tuple[str, ...]
    namings: tuple[tuple[str, ...], ...] = ()


def item_cells(lines: Lines) -> list[Coded]:
    """The columns that name the item. In an outline, it is on the first line of its group only."""
    first, *rest = map(lines.written, lines.roles.item)
    blank, date = first.where(lambda cell: not cell), lines.roles.date
    if (rest or not date or lines.roles.item[0].at < date.at) and written_once(first, blank):
        others = [*rest, *[lines.written(date) for date in [date] if date and not rest]]
        others = others or [lines.written(one) for one in lines.spare() if one.holds_names]
        if others:
            first = first.filled(blank & np.any([one.where(bool) for one in others], axis=0))
    return [first, *rest]


def leave_out_nameless(lines: Lines, cells: Sequence[Coded], harmless: Flags) -> None:
    """A line that sells something must say what. The ``harmless`` ones sell nothing."""
    nameless = np.all([one.where(NO_VARIANT.__contains__) for one in cells], axis=0)
    if (bad := nameless & lines.kept & ~harmless).any():
        column = lines.roles.item[0]
        others = Setting("where", f"{lines.heading.label(column)}!=")
        remedy = Remedy("Name the item that was sold, or leave such lines out with {}.", others)
        lines.blame(bad, lines.error(int(bad.argmax()), column, "the cell is empty.", remedy))
    lines.leave_out(nameless)


def articles_of(lines: Lines, cells: list[Coded]) -> Articles:
    """Of the lines that count, in the order in which they first appear."""
    variants = [one for one in lines.spare() if one.says(words.VARIANT) and one.filled]
    columns = [*cells, *map(lines.written, (*variants, *lines.roles.other_names))]
    codes = np.zeros(int(lines.kept.sum()), np.intp)
    for column in columns:
        codes, firsts = _renumbered(codes * len(column.values) + column.codes[lines.kept])
    examples = np.flatnonzero(lines.kept)[firsts].tolist()
    texts = [tuple(column[line] for line in examples) for column in columns]
    own, split = len(cells), len(cells) + len(variants)
    names, finer = _joined(texts[:own]), _joined(texts[:split])
    _point_out(lines, variants, names, finer)
    lines.used |= {column.at for column in variants}
    others = [_joined([other, *texts[own:split]]) for other in texts[split:]] + texts[split:]
    namings = dict.fromkeys([finer, *others, names, texts[0]])
    return Articles(codes, names, tuple(namings) if len(namings) > 1 else ())


def _renumbered(keys: Indices) -> tuple[Indices, Indices]:
    """Keys as 0, 1, 2… by first appearance, and where each first appears."""
    if keys.max() > len(keys):
        keys = np.unique(keys, return_inverse=True)[1]
    firsts = np.full(keys.max() + 1, len(keys))
    np.minimum.at(firsts, keys, np.arange(len(keys)))
    order = np.argsort(firsts)
    return np.argsort(order)[keys], firsts[order][: np.count_nonzero(firsts < len(keys))]


def _joined(parts: Sequence[Sequence[str]]) -> tuple[str, ...]:
    rows = zip(*parts, strict=True)
    return tuple(" ".join(part for part in row if part not in NO_VARIANT) for row in rows)


def _point_out(
    lines: Lines, variants: list[Column], names: Sequence[str], finer: Sequence[str]
) -> None:
    kinds = dict.fromkeys(zip(names, finer, strict=True))
    split, count = Counter(name for name, _ in kinds).most_common(1)[0]
    if count > 1:
        joined = "+".join(map(lines.heading.label, (*lines.roles.item, *variants)))
        warn(
            f"{lines.source}: {listing(repr(one.header) for one in variants)} tells kinds of "
            f"{split!r} apart ({listing((repr(kind) for name, kind in kinds if name == split), 4)})"
            ". They are added together, unless the item table names them.",
            Remedy("To keep all kinds apart, give {}.", Setting("columns", joined, key="item")),
        )
