"""XLSX workbooks, strict or transitional. openpyxl gives the cells, and the XML their marks."""

import io
import re
from collections.abc import Iterator
from functools import partial
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.xml.constants import REL_NS, SHARED_STRINGS, SHEET_MAIN_NS

from fuzzy_newsvendor.files.archives import Archive
from fuzzy_newsvendor.files.formats import shown
from fuzzy_newsvendor.files.sheets import Formula, Marks, Sheet

_MAIN = f"{{{SHEET_MAIN_NS}}}"
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s[^>]*hidden=["'](?:1|true)""")
_MERGED = re.compile(rb"""mergeCell ref=["'][A-Z]+([0-9]+):[A-Z]+([0-9]+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_CALCULATION = re.compile(rb"<(?:\w+:)?calcPr\b")
_PENDING = re.compile(
    rb"""fullCalcOnLoad=["'](?:1|true)|calc(?:Completed|OnSave)=["'](?:0|false)"""
)


class _Strict(Archive):
    """The strict form differs in its namespaces, which openpyxl does not know."""

    def open(self, name: Any, *args: Any, **settings: Any) -> IO[bytes]:
        with super().open(name, *args, **settings) as part:
            xml = part.read(self.getinfo(name).file_size)
        for strict, usual in _STRICT.items():
            xml = xml.replace(strict, usual)
        return io.BytesIO(xml)

    def read(self, name: Any, pwd: bytes | None = None) -> bytes:
        return self.open(name).read()


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        """openpyxl's own drops every "x005F_", after which an escape and its text look alike."""
        if (part := self.package.find(SHARED_STRINGS)) is not None:  # type: ignore[no-untyped-call]
            with self.archive.open(part.PartName[1:]) as xml:
                self.shared_strings = [
                    Text.from_tree(node).content  # type: ignore[arg-type, union-attr]
                    for node in _elements(xml, "si")
                ]


def sheets(data: bytes) -> list[Sheet]:
    archive = Archive(io.BytesIO(data))
    if "_rels/.rels" in archive.namelist() and b"purl.oclc.org" in archive.read("_rels/.rels"):
        archive = _Strict(io.BytesIO(data))
    reader = _Reader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    reader.archive = archive
    reader.read()
    # Every spreadsheet records how it calculates. Libraries do not, or ask for a calculation.
    settings = archive.read(reader.parser.workbook_part_name)
    pending = not _CALCULATION.search(settings) or bool(_PENDING.search(settings))
    return [
        Sheet(
            _unescaped(sheet.title),
            sheet.sheet_state == "visible",
            partial(_rows, sheet),
            partial(_marks, archive, sheet, pending),
        )
        for sheet in reader.wb.worksheets
    ]


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    for row in sheet.iter_rows():
        yield ["" if cell.value is None else _text(cell) for cell in row]


def _text(cell: Any) -> str:
    value = cell.value
    return _unescaped(value) if isinstance(value, str) else shown(value, cell.number_format)


def _unescaped(text: str) -> str:
    """A character that XML cannot keep is stored by its UTF-16 code, as in _x000D_."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _marks(archive: Archive, sheet: Any, pending: bool) -> Marks:
    xml = archive.read(sheet._worksheet_path)
    formulas = list(_formulas(xml)) if _FORMULA.search(xml) else []
    return Marks(
        hidden_rows=b"hidden" in xml and bool(_HIDDEN_ROW.search(xml)),
        merged_rows=any(top != bottom for top, bottom in _MERGED.findall(xml)),
        from_1904=sheet.parent.epoch.year == 1904,
        uncalculated=bool(formulas and (pending or _PENDING.search(xml))),
        formulas=formulas,
    )


def _formulas(xml: bytes) -> Iterator[Formula]:
    number = 0
    for row in _elements(io.BytesIO(xml), "row"):
        # Rows and cells need not state their places.
        number, column = int(float(row.get("r", number + 1))), 0
        for cell in row:
            column = coordinate_to_tuple(place)[1] if (place := cell.get("r")) else column + 1
            if (formula := cell.find(f"{_MAIN}f")) is not None:
                yield _formula(number - 1, column - 1, formula.text or "", cell)


def _formula(row: int, column: int, text: str, cell: Element) -> Formula:
    value, kind = cell.findtext(f"{_MAIN}v"), cell.get("t", "n")
    if kind == "inlineStr":
        value, kind = cell.findtext(f".//{_MAIN}t"), "str"
    if value == "" and kind == "str":
        return Formula(row, column, text, "empty text")
    if value is None or not value.strip():
        return Formula(row, column, text, "a value" if value and kind == "str" else "nothing")
    zero = kind in ("n", "str") and not value.strip("0. ")
    return Formula(row, column, text, "zero" if zero else "a value")


def _elements(xml: IO[bytes], name: str) -> Iterator[Element]:
    for _, node in iterparse(xml):
        if node.tag == _MAIN + name:
            yield node
            node.clear()
