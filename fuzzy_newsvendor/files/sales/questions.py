"""What a table leaves open, gathered into one message whose settings work as they stand."""

from dataclasses import dataclass, field

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting
from fuzzy_newsvendor.files import dates, numbers
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.files.grid import Typed
from fuzzy_newsvendor.files.sales.content import Column
from fuzzy_newsvendor.files.sales.heading import Heading


@dataclass
class Questions:
    heading: Heading
    dialect: Dialect
    causes: list[str] = field(default_factory=list)
    answers: list[Setting] = field(default_factory=list)
    others: list[tuple[str, Setting]] = field(default_factory=list)

    def ask(self, cause: str, answer: Setting, *others: tuple[str, Setting]) -> None:
        """``answer`` is the likeliest. Each of the ``others`` says when it would be right."""
        self.causes += [cause] * (cause not in self.causes)
        self.answers.append(answer)
        self.others += others

    def ask_column(self, name: str, likely: list[Column], cause: str, unread: str = "") -> None:
        """``unread`` says when no column at all would be right."""
        first, *others = (
            (
                f"if the {name} is in {one.header!r}",
                Setting("columns", self.heading.label(one), name),
            )
            for one in likely[:3]
        )
        if unread:
            others.append((unread, Setting("columns", "", name)))
        if self.heading.missing:
            cause = "the file seems to have no header row, so its columns go by their numbers"
        self.ask(cause, first[1], *others)

    def ask_date_order(self, date: Column | None) -> None:
        """Without a ``date`` column, the dates are in the header."""
        grid = self.heading.grid
        shown = date.cells if date else [grid.rows[0][at] for at in self.heading.across]
        if self.dialect.date_order or not dates.unsettled(dates.without_time(shown)):
            return
        if date:  # a line outside the sample may settle it
            shown = [row[date.at] if date.at < len(row) else "" for row in grid.rows]
        cells = dates.without_time(shown)
        if cell := dates.unsettled(cells):
            row = grid.first_row + (cells.index(cell) if date else 0)
            likely, other = dates.orders_by_span(cells)
            self.ask(
                f"in row {row}, {cell.strip()!r} could have the day or the month first",
                Setting("date_order", likely),
                (
                    f"if the {'day' if other == 'dmy' else 'month'} is first",
                    Setting("date_order", other),
                ),
            )

    def ask_decimal(self, quantity: Column) -> None:
        """Only beside other questions: on its own, the reader of numbers asks."""
        if not self.causes or self.dialect.decimal:
            return
        cells = {cell for column in self.heading.columns for cell in column.filled}
        if any(numbers.readings(cell)[:2].count(None) == 1 for cell in cells):
            return
        for cell in quantity.filled:
            point, comma = numbers.readings(cell)[:2]
            doubtful = "," in cell or self.heading.grid.separator == ";"
            if point != comma and doubtful and not isinstance(cell, Typed):
                likely, other = (
                    ("comma", "point") if ";" in self.heading.grid.separator else ("point", "comma")
                )
                cause = f"{cell!r} could be {point:g} or {comma:g}"
                otherwise = f"if the decimal mark is a {other}", Setting("decimal", other)
                self.ask(cause, Setting("decimal", likely), otherwise)
                return

    def settle(self) -> None:
        if self.causes:
            text = "Check, then give {}." + " Instead, {}: {}." * len(self.others)
            parts = (part for other in self.others for part in other)
            raise InputError(
                f"{self.heading.grid.source}: {'; '.join(self.causes)}.",
                remedy=Remedy(text, self.answers, *parts),
            )
