"""A table of figures that is saved at full precision and shown rounded."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fuzzy_newsvendor.basics.summary import Printable, Summary
from fuzzy_newsvendor.solving.evaluation import FORMAT


@dataclass(frozen=True, repr=False)
class Table(Printable):
    """One of an experiment's tables, to print or to ``save``.

    ``columns`` has each key's heading and format, and the first ``words`` of them hold text.
    ``lines`` has the values, and ``notes`` what a caption should say.
    """

    columns: Mapping[str, tuple[str, str]]
    lines: Sequence[Sequence[object]]
    notes: Sequence[str] = ()
    words: int = 1

    def rows(self) -> list[dict[str, Any]]:
        """One record a line. The gap of a failure is None."""
        return [
            {
                key: None if one == math.inf else one
                for key, one in zip(self.columns, line, strict=True)
            }
            for line in self.lines
        ]

    def to_dict(self) -> dict[str, Any]:
        """The rows and the notes, as saved in JSON."""
        return {"format": FORMAT, "rows": self.rows(), "notes": list(self.notes)}

    def summary(self, most: int | None = None) -> Summary:
        header, formats = zip(*self.columns.values(), strict=True)
        rows = [list(map(_shown, line, formats)) for line in self.lines[:most]]
        if len(rows) < len(self.lines):
            rows.append([f"({len(self.lines) - len(rows):,} more)", *[""] * (len(header) - 1)])
        return Summary(header, rows, notes=self.notes, words=self.words)


def _shown(value: Any, style: str) -> str:
    if value is None or value == math.inf:
        return "" if value is None else "failed"
    if style == "gap":
        return "0" if value == 0 else f"{float(f'{100 * value:.2g}'):g}%"
    return format(value, style)
