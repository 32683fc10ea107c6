"""A column of demand cells: numbers, words and types, with the table's own decimal mark."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, Remedy, warn
from fuzzy_newsvendor.basics.patterns import regex
from fuzzy_newsvendor.files import dates, numbers
from fuzzy_newsvendor.files.cells import parse_call
from fuzzy_newsvendor.files.table import BLANKS, text_of
from fuzzy_newsvendor.fuzzy.demands import Demand
from fuzzy_newsvendor.fuzzy.shapes import Crisp
from fuzzy_newsvendor.fuzzy.words import ABOUT, Wording, figures_in, from_words, shape_of

_MONTH = "(?:jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*[.]?"
_SHORT_DATE = regex(
    rf"[0-9]{{1,2}}[-./ ]+{_MONTH}|{_MONTH}[-/ ][0-9]{{1,4}}|0[1-9]-[0-9]{{2}}|[0-9]{{1,2}}/[0-9]+",
    re.I,
)
"""What a spreadsheet makes of 4-12 or 10-40."""
_TYPE = regex(r"[A-Za-z][\w.:-]*\s*\(")


class DemandCells:
    """``evidence`` gives the table's other columns of numbers, which may show its decimal mark."""

    def __init__(
        self,
        decimal: str | None,
        separator: str,
        evidence: Callable[[], Iterable[list[str]]],
        about: float = ABOUT,
    ) -> None:
        self._decimal, self._separator, self._evidence = decimal, separator, evidence
        self._about, self._warned = about, False

    def read(self, cells: Sequence[str]) -> tuple[dict[int, Demand], dict[int, Wording]]:
        """The demand of each cell that is not blank, and what those in words became.

        An error carries its cell's index.
        """
        texts = {cell for cell in set(cells) if _is_text(cell)}
        bare = self._reader.column(["" if one in texts else one for one in cells], np.nan, BLANKS)
        known: dict[str, tuple[Demand, Wording | None]] = {}
        demands: dict[int, Demand] = {}
        wording = {}
        for index, (cell, number) in enumerate(zip(cells, bare.tolist(), strict=True)):
            try:
                if cell in texts:
                    if cell not in known:
                        known[cell] = self._text(text_of(cell, self._separator))
                    demands[index], words = known[cell]
                    if words:
                        wording[index] = words
                elif not np.isnan(number):
                    demands[index] = Crisp(number)
            except InputError as error:
                raise InputError(error.cause, None, index, remedy=error.remedy) from None
        return demands, wording

    def _text(self, text: str) -> tuple[Demand, Wording | None]:
        if _TYPE.match(text):
            return parse_call(text), None
        dated = InputError(
            f"{text!r:.60} is a date. A spreadsheet turns a range such as 4-12 into one.",
            remedy="Write the range as 4 to 12.",
        )
        if _SHORT_DATE.fullmatch(text):
            raise dated
        if (shape := from_words(text, self._about, self._figure)) is not None:
            return shape, Wording(" ".join(text.split()), shape_of(shape))
        if dates.looks_like_date(text):
            raise dated
        return parse_call(text), None

    def _figure(self, figure: str) -> float:
        point, comma, _ = numbers.readings(figure)
        if point is not None and comma is not None and point != comma and self._is_open:
            # Nobody estimates to three decimals, and the words are English.
            if not self._warned:
                self._warned = True
                warn(
                    f"in a demand's words, {figure!r} was read as {point:g}.",
                    Remedy("If it means {}, give {}.", f"{comma:g}", numbers.MARKS[1]),
                )
            return point
        return float(self._reader.column([figure], None, ())[0])

    @property
    def _is_open(self) -> bool:
        """Whether nothing speaks of the decimal mark, not even semicolons between the cells."""
        return not self._decimal and self._separator != ";" and not self._reader.marks

    @cached_property
    def _reader(self) -> numbers.Reader:
        return numbers.Reader(self._decimal, self._separator, self._columns)

    def _columns(self) -> Iterable[list[str]]:
        for cells in self._evidence():
            yield cells
            marked = (cell for cell in set(cells) if "." in cell or "," in cell)
            words = (cell for cell in marked if not _TYPE.match(cell.strip()) and _is_text(cell))
            yield [figure for cell in words if _is_words(cell) for figure in figures_in(cell)]


def _is_text(cell: str) -> bool:
    """Neither blank nor a number, nor a formula, which the reader of numbers explains."""
    if (plain := cell.strip()) in BLANKS or plain.replace(".", "", 1).isdigit():
        return False
    return "(" in plain or (
        not plain.startswith("=") and numbers.readings(plain)[:2] == (None, None)
    )


def _is_words(cell: str) -> bool:
    try:
        return from_words(cell, number=lambda _: 1.0) is not None
    except InputError:
        return True
