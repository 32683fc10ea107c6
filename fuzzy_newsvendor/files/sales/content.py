"""What a column holds, judged by a sample of its cells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from fuzzy_newsvendor.files import dates, numbers
from fuzzy_newsvendor.files.layout import TOTAL
from fuzzy_newsvendor.files.sales import words

_BLOCKS, _BLOCK = 20, 50
_CENTS = re.compile(r"[.,][0-9]{2}$")
_TIME = re.compile(r"[0-9]{1,2}:[0-9]{2}.{0,12}")


def number_in(cell: str) -> float | None:
    """A cell's value, under whichever decimal mark gives it one."""
    point, comma = numbers.readings(cell)[:2]
    return comma if point is None else point


def sample_of(rows: Sequence[Sequence[str]]) -> list[Sequence[str]]:
    """Runs of rows from all over a table, less its header, totals and remarks."""
    step = max(len(rows) // _BLOCKS, _BLOCK)
    some = [row for start in range(1, len(rows), step) for row in rows[start : start + _BLOCK]]
    some = [row for row in some if "".join(row).strip() and row != rows[0]]
    plain = [
        row
        for row in some
        if "".join(row[1:]).strip() and not any(TOTAL.fullmatch(cell.strip()) for cell in row[:2])
    ]
    return plain or some


@dataclass(frozen=True, eq=False)
class Column:
    at: int
    header: str
    sample: Sequence[Sequence[str]]

    def says(self, *patterns: re.Pattern[str]) -> bool:
        return any(pattern.fullmatch(words.spelt(self.header)) for pattern in patterns)

    @cached_property
    def cells(self) -> list[str]:
        return [row[self.at].strip() if self.at < len(row) else "" for row in self.sample]

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell not in words.UNRECORDED]

    @cached_property
    def values(self) -> list[float]:
        read = {cell: number_in(cell) for cell in set(self.filled)}
        return [value for cell in self.filled if (value := read[cell]) is not None]

    def _mostly(self, test: Callable[[str], object]) -> bool:
        passing = set(filter(test, set(self.filled)))
        return 2 * sum(cell in passing for cell in self.filled) > len(self.filled)

    @cached_property
    def holds_dates(self) -> bool:
        """Under a date's header, a bare number such as 20260314 will do."""
        if self.says(words.DATED) or words.rank("date", self.header) is not None:
            return self._mostly(lambda cell: any(dates.readings(*dates.without_time([cell]))))
        return self._mostly(dates.looks_like_date)

    @property
    def holds_numbers(self) -> bool:
        return 2 * len(self.values) > len(self.filled)

    @property
    def holds_names(self) -> bool:
        """Text, other than dates, times, weekdays, yes and no."""
        return not (self.holds_numbers or self.holds_dates) and self._mostly(
            lambda cell: (
                not _TIME.fullmatch(cell)
                and not words.DAYS.fullmatch(cell.lower())
                and cell.lower() not in words.YES | words.NO
            )
        )

    @property
    def holds_money(self) -> bool:
        signed = self._mostly(lambda cell: numbers.readings(cell).currency)
        return signed or bool(re.search(rf"[(\[]\s*(?:{numbers.CURRENCY})\s*[)\]]", self.header))

    @property
    def in_cents(self) -> bool:
        return not self.whole and all(_CENTS.search(cell) for cell in self.filled)

    @property
    def whole(self) -> bool:
        return all(value.is_integer() for value in self.values)

    @property
    def numbers_lines(self) -> bool:
        """A running number, such as a receipt's, or a code too long to be a count."""
        if len(self.values) < 6 or not self.whole:
            return False
        steps = [after - before for before, after in pairwise(self.values) if after != before]
        rising = sum(step > 0 for step in steps)
        steady = len(steps) > 4 and max(rising, len(steps) - rising) >= 0.95 * len(steps)
        return steady or min(self.values) >= 100_000

    def recurs(self, days: Sequence[str]) -> bool:
        """Whether values come back on other days, as items do and order numbers do not."""
        pairs = {(cell, day) for cell, day in zip(self.cells, days, strict=True) if cell and day}
        return len(pairs) > len({cell for cell, _ in pairs}) or len({day for _, day in pairs}) < 3
