"""From the page's cells to items, by way of the very file that the command line would read."""

import csv
import io
import re
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_app.ordering import wording
from fuzzy_newsvendor_app.ordering.columns import LABELS
from fuzzy_newsvendor_app.ordering.request import Cells, Refused
from fuzzy_newsvendor_app.protocol import Problem, Table

_SOURCE = "The table"
_PLACE = re.compile(
    rf"{_SOURCE}, row \d+(?:, column {wording.QUOTED})?(?: \(item {wording.QUOTED}\))?: "
)
_ROWS = re.compile(rf"{wording.QUOTED}|(?<=\brow )\d+(?:, \d+)*")
_FORMULA = re.compile(r"\s*'*[=+\-@]")
_MOST_PROBLEMS, _SECONDS_FOR_MORE = 30, 0.25
_NO_DEMAND = "Say how many will sell, such as “about 70”, or add your past sales."
_GUESSES = "“{low}”, “{likely}” and “{high}”".format_map(LABELS)
_NO_GUESSES = f"Fill in {_GUESSES}, or add your past sales."


class Named(io.BytesIO):
    """Content for a reader. A reader would take text for a path."""

    def __init__(self, content: bytes, name: str) -> None:
        super().__init__(content)
        self.name = name


def as_table(columns: Mapping[str, Sequence[str]]) -> Table:
    return {"columns": list(columns), "rows": list(map(list, zip(*columns.values(), strict=True)))}


def as_csv(rows: Iterable[Sequence[str]]) -> bytes:
    """An apostrophe keeps a spreadsheet from running a cell. The core's readers take it off."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if _FORMULA.match(cell) else cell for cell in row] for row in rows
    )
    return text.getvalue().encode("utf-8-sig", "replace")


@dataclass(frozen=True)
class Sheet:
    """The rows of ``cells`` that are read. Those ``waiting`` have a name and nothing else yet."""

    cells: Cells
    used: tuple[int, ...]
    waiting: tuple[int, ...] = ()

    @classmethod
    def of(cls, cells: Cells) -> "Sheet":
        name = cells.find("item") or 0
        bare = {at for at in cells.filled if "".join(cells.rows[at]) == cells.rows[at][name]}
        used = tuple(at for at in cells.filled if at not in bare)
        if not used:
            problem: Problem = {"message": "Type a price and a cost for each item to order."}
            if bare and (price := cells.find("price")) is not None:
                problem |= {"row": min(bare), "column": price}
            raise Refused(problem)
        return cls(cells, used, tuple(sorted(bare)))

    def lines(self) -> list[Sequence[str]]:
        return [self.cells.columns, *(self.cells.rows[at] for at in self.used)]

    def read(self, **keywords: Any) -> tuple[fn.Items, list[str]]:
        """The items, and what the reader remarked. Raises ``Refused`` with the bad cells."""
        try:
            with wording.listening() as heard:
                items = self._items(keywords)
        except fn.InputError as error:
            raise Refused(*self._problems(error, keywords)) from None
        notes = [self._renumbered(wording.plainly(one)) for one in heard]
        if self.waiting:
            names = wording.some("".join(self.cells.rows[at]).strip() for at in self.waiting)
            notes.append(f"Not ordered until they have a price and a cost: {names}.")
        return items, notes

    def rows_of(self, items: fn.Items) -> Sequence[int]:
        """An item may take several rows, and a row of totals is none."""
        if len(items) == len(self.used):
            return self.used
        name = self.cells.find("item") or 0
        first = {self.cells.rows[at][name].strip(): at for at in reversed(self.used)}
        return [first.get(one, self.used[0]) for one in items.names]

    def problem(self, error: fn.InputError) -> Problem:
        """The error, at its cell if it is about one."""
        asked = {one.name for one in wording.settings_of(error)}
        place = _PLACE.match(error.cause)
        if not place or error.row is None or not 2 <= error.row < len(self.used) + 2:
            if "history" in asked:
                return {"message": f"No column says how many will sell. {_NO_DEMAND}"}
            if error.cause.startswith("the item table has no column"):
                return {"message": f"{wording.sentence(error.cause)} Add it with “Choose columns”."}
            return {"message": self._renumbered(wording.plainly(error))}
        row, column = self.used[error.row - 2], self.cells.find(error.header)
        advice = wording.advice(error)
        if "decimal" in asked:
            advice = "Write thousands without a mark, and add a 0 after three decimals."
        cause = self._renumbered(wording.without_jargon(error.cause[place.end() :]))
        if column is not None and self.cells.rows[row][column].lstrip().startswith("="):
            cause, advice = "a formula is not worked out here.", "Type its result."
        if "history" in asked or cause.startswith("no demand is given"):
            three = self.cells.find("likely") is not None
            cause, advice = "there is no estimate.", _NO_GUESSES if three else _NO_DEMAND
        cause, advice = (text.replace("low, likely, high", _GUESSES) for text in (cause, advice))
        if column is None:  # an error about the whole row is about its demand, as a rule
            found = (self.cells.find(name) for name in ("demand", "likely", "mean", "item"))
            column, label = next((at for at in found if at is not None), 0), ""
        else:
            label = LABELS.get(self.cells.columns[column], self.cells.columns[column])
        name = self.cells.rows[row][self.cells.find("item") or 0].strip()
        where = ", ".join(filter(None, [f"Row {row + 1}" + f" ({name:.40})" * bool(name), label]))
        return {"message": f"{where}: {cause} {advice}".strip(), "row": row, "column": column}

    def _items(self, keywords: Mapping[str, Any]) -> fn.Items:
        return fn.read_items(Named(as_csv(self.lines()), _SOURCE), **keywords)

    def _problems(self, error: fn.InputError, keywords: Mapping[str, Any]) -> list[Problem]:
        """The reader stops at one bad cell, so it is asked again without that cell's row."""
        found, sheet = [self.problem(error)], self
        deadline = time.perf_counter() + _SECONDS_FOR_MORE
        while "row" in found[-1] and len(found) < _MOST_PROBLEMS and time.perf_counter() < deadline:
            sheet = Sheet(self.cells, tuple(at for at in sheet.used if at != found[-1]["row"]))
            try:
                with wording.listening():
                    sheet._items(keywords)
                break
            except fn.InputError as further:
                if "row" not in (problem := sheet.problem(further)):
                    break
                found.append(problem)
        return sorted(found, key=lambda problem: problem.get("row", -1))

    def _renumbered(self, text: str) -> str:
        """The file has a header and no blank rows, so its rows have other numbers."""

        def shown(number: str) -> str:
            at = int(number) - 2
            return str(self.used[at] + 1) if 0 <= at < len(self.used) else number

        def renumbered(found: re.Match[str]) -> str:
            return (
                ", ".join(map(shown, found[0].split(", "))) if found[0][0].isdigit() else found[0]
            )

        return _ROWS.sub(renumbered, text)
