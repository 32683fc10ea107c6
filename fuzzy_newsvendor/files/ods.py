"""OpenDocument spreadsheets.

They are read from their XML, since calamine tells neither a percentage from a number nor a formula
from its result, and spells out repeated cells before they can be counted.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, iterparse

from fuzzy_newsvendor.files.archives import Archive
from fuzzy_newsvendor.files.formats import shown
from fuzzy_newsvendor.files.grid import MOST_CELLS, Typed, cell_text
from fuzzy_newsvendor.files.sheets import Formula, Marks, Sheet, locked, too_many_cells

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_SPREADSHEETS = re.compile(rb"generator>[^<]*(?:Office|Calligra|[Gg]numeric|Collabora)")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:[0-9]+")
_DURATION = re.compile(r"PT([0-9]+)H([0-9]+)M([0-9]+)[0-9.]*S")
_LONGEST_GAP = 1000


@dataclass
class _Table:
    """``runs`` holds each row with how often it repeats: a million times, for the last blank."""

    runs: list[tuple[list[str], int]] = field(default_factory=list)
    marks: Marks = field(default_factory=Marks)
    height: int = 0

    def rows(self) -> Iterator[list[str]]:
        while self.runs and not self.runs[-1][0]:
            self.runs.pop()
        return (list(row) for row, times in self.runs for _ in range(times))

    def marked(self) -> Marks:
        return self.marks


def sheets(archive: Archive, source: str) -> list[Sheet]:
    def part(name: str) -> bytes:
        return archive.read(name) if name in archive.namelist() else b""

    if b"encryption-data" in part("META-INF/manifest.xml"):
        raise locked(source)
    by_library = not _SPREADSHEETS.search(part("meta.xml"))
    found: list[Sheet] = []
    table, cells = _Table(), 0
    hidden_styles, from_1904 = set(), False
    with archive.open("content.xml") as xml:
        for _, node in iterparse(xml):
            if node.tag == f"{_TABLE}table-row":
                cells += _add_row(table, node, MOST_CELLS - cells, source)
                node.clear()
            elif node.tag == f"{_TABLE}table":
                table.marks.uncalculated, table.marks.from_1904 = by_library, from_1904
                title = node.get(f"{_TABLE}name", str(len(found) + 1))
                visible = node.get(f"{_TABLE}style-name") not in hidden_styles
                found.append(Sheet(title, visible, table.rows, table.marked))
                table = _Table()
            elif node.tag == f"{_STYLE}style":
                if any(one.get(f"{_TABLE}display") == "false" for one in node):
                    hidden_styles.add(node.get(f"{_STYLE}name"))
            elif node.tag == f"{_TABLE}null-date":
                from_1904 = node.get(f"{_TABLE}date-value", "").startswith("1904")
    return found


def _add_row(table: _Table, node: Element, room: int, source: str) -> int:
    """Returns how many cells the row holds."""
    row: list[str] = []
    column = 0
    for cell in node:
        text, times = _cell(cell), _count(cell, f"{_TABLE}number-columns-repeated")
        formula = cell.get(f"{_TABLE}formula")
        if text or formula:
            if column + times > room:
                raise too_many_cells(source, MOST_CELLS)
            row += [""] * (column - len(row)) + [text] * times
        if formula:
            table.marks.formulas.append(_formula(table.height, column, formula, text, cell))
        table.marks.merged_rows |= _count(cell, f"{_TABLE}number-rows-spanned") > 1
        column += times
    repeats = _count(node, f"{_TABLE}number-rows-repeated")
    if len(row) * repeats > room:
        raise too_many_cells(source, MOST_CELLS)
    table.marks.hidden_rows |= bool(row) and node.get(f"{_TABLE}visibility", "visible") != "visible"
    table.runs.append((row, repeats))
    table.height += repeats
    return len(row) * repeats


def _cell(cell: Element) -> str:
    kind, value = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
    words = "\n".join(_words(line) for line in cell if line.tag == f"{_TEXT}p")
    if kind in ("float", "currency", "percentage") and value and not _ERROR.fullmatch(words):
        number = int(value) if value.isdecimal() else float(value)
        if kind == "percentage":
            return shown(number, "0%")
        if "%" in words:  # the sign may be mere text, after a number that is already in percent
            digits = re.sub("[^0-9.]", "", words.replace(",", ".")).strip(".")
            as_shown = float(digits) if digits and digits.count(".") < 2 else 0.0
            scaled = abs(as_shown - 100 * abs(number)) < abs(as_shown - abs(number))
            return shown(number, "0%" if scaled else '0"%"')
        padded = words.isascii() and words.isdigit() and words.lstrip("0") == value
        return Typed(words) if padded else cell_text(number)
    if kind == "date" and (day := cell.get(f"{_OFFICE}date-value")):
        return day.replace("T", " ").removesuffix(" 00:00:00")
    if kind == "time" and (time := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        return ":".join(part.zfill(2) for part in time.groups())
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", words).lower()
    return cell.get(f"{_OFFICE}string-value") or words


def _words(node: Element) -> str:
    if node.tag == f"{_TEXT}s":
        return " " * min(_count(node, f"{_TEXT}c"), _LONGEST_GAP)
    if node.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
        return "\t" if node.tag.endswith("tab") else "\n"
    return (node.text or "") + "".join(_words(inner) + (inner.tail or "") for inner in node)


def _formula(row: int, column: int, formula: str, text: str, cell: Element) -> Formula:
    written = formula.partition("=")[2] or formula
    if text:
        return Formula(row, column, written, "a value" if text.strip("0%") else "zero")
    # LibreOffice gives empty text no type, only an empty paragraph.
    empty = cell.find(f"{_TEXT}p") is not None or cell.get(f"{_OFFICE}string-value") == ""
    return Formula(row, column, written, "empty text" if empty else "nothing")


def _count(node: Element, attribute: str) -> int:
    return max(int(node.get(attribute, 1)), 1)
