"""A table with facts and notes under it, laid out as text or HTML."""

import math
import textwrap
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from fuzzy_newsvendor.basics.patterns import regex

_WIDTH = 88
_CONTROLS = regex(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_DIRECTIONS = regex(r"[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]")


def money(value: float) -> str:
    return f"{round(float(value), 2) + 0.0:,.2f}" if math.isfinite(value) else "unlimited loss"


def quantity(value: float, whole: bool) -> str:
    if value == 0 or whole:
        return f"{value:,.0f}"
    return f"{value:,.2f}" if value >= 0.005 else f"{value:.1g}"


@dataclass(frozen=True)
class Summary:
    """The first ``words`` columns and any headed "Note" or "Why" hold words, the others figures.

    The rows numbered in ``headings`` each open a group, and the others are indented under them.

    ``header``, ``rows`` and ``totals`` are the table's cells, as text. Under it come the ``facts``,
    each a label and a value, and the ``notes``.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    totals: Sequence[str] = ()
    facts: Sequence[tuple[str, str]] = ()
    notes: Sequence[str] = ()
    headings: Collection[int] = ()
    words: int = 1

    def text(self) -> str:
        """For a terminal, with control characters made harmless."""
        blocks = [self._text_table()] if self.rows else []
        if self.facts:
            facts = [(printable(label), printable(value)) for label, value in self.facts]
            indent = max(_width(label) for label, _ in facts) + 2
            lines = [
                textwrap.fill(
                    value,
                    max(_WIDTH, indent + 48),
                    initial_indent=label + " " * (indent - _width(label)),
                    subsequent_indent=" " * indent,
                )
                for label, value in facts
            ]
            blocks.append("\n".join(lines))
        if self.notes:
            blocks.append("\n".join(textwrap.fill(printable(note), _WIDTH) for note in self.notes))
        return "\n\n".join(blocks)

    def html(self) -> str:
        """The table, facts and notes as an HTML fragment, with all text escaped."""
        from html import escape

        facts = "".join(
            f'<tr><th style="text-align:left">{escape(label)}</th>'
            f'<td style="text-align:left">{escape(value)}</td></tr>'
            for label, value in self.facts
        )
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        # The class stops notebooks from reading "$x$" in an item's name as mathematics.
        classes = "tex2jax_ignore mathjax_ignore"
        return f'<div class="{classes}">{self.html_table()}<table>{facts}</table>{notes}</div>'

    def html_table(self) -> str:
        """The table alone, as HTML."""
        from html import escape

        def row(cells: Sequence[str], tag: str) -> str:
            indent = ";padding-left:1.5em" if self.headings and tag == "td" else ""
            sides = [(at, "left" if self.is_words(at) else "right") for at in self._filled]
            inner = [
                f'<{tag} style="text-align:{side}{indent * (at == 0)}">{escape(cells[at])}</{tag}>'
                for at, side in sides
            ]
            return f"<tr>{''.join(inner)}</tr>"

        body = "".join(
            row(cells, "th" if at in self.headings else "td") for at, cells in enumerate(self.rows)
        )
        foot = f"<tfoot>{row(self.totals, 'th')}</tfoot>" if self.totals else ""
        return f"<table><thead>{row(self.header, 'th')}</thead><tbody>{body}</tbody>{foot}</table>"

    def is_words(self, column: int) -> bool:
        """Whether the column at this position holds words, which are set to the left."""
        return column < self.words or self.header[column] in ("Note", "Why")

    @cached_property
    def _filled(self) -> list[int]:
        return [at for at in range(len(self.header)) if any(row[at] for row in self.rows)]

    def _text_table(self) -> str:
        body = [
            [f"  {row[0]}", *row[1:]] if self.headings and at not in self.headings else row
            for at, row in enumerate(self.rows)
        ]
        rows = [self.header, *body, *([self.totals] if self.totals else [])]
        columns = []
        for at in self._filled:
            cells = [printable(row[at]) for row in rows]
            widths = [_width(cell) for cell in cells]
            widest = max(widths)
            padded = [
                cell + " " * (widest - width)
                if self.is_words(at)
                else " " * (widest - width) + cell
                for cell, width in zip(cells, widths, strict=True)
            ]
            padded.insert(1, "-" * widest)
            if self.totals:
                padded.insert(-1, "-" * widest)
            columns.append(padded)
        return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


class Printable:
    """A result that shows itself as a ``Summary``, shortened where it is only echoed."""

    def summary(self, most: int | None = None) -> Summary:
        """What ``print`` shows. A table of items is cut to the first ``most``."""
        raise NotImplementedError

    def __str__(self) -> str:
        return self.summary().text()

    def __repr__(self) -> str:
        return self.summary(most=30).text()

    def _repr_html_(self) -> str:
        return self.summary(most=60).html()


def printable(text: str) -> str:
    """One line with no character that commands a terminal, or reorders the figures after it."""
    return text if text.isprintable() else _CONTROLS.sub(" ", _DIRECTIONS.sub("", text))


def _width(cell: str) -> int:
    """In a terminal's columns, of text that has no control characters."""
    if cell.isascii():
        return len(cell)
    from wcwidth import wcswidth

    return int(wcswidth(cell))
