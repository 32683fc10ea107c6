"""XLS workbooks, of Excel 5 to 2003.

calamine gives the values. It gives 0.95 for 95%, and an empty cell for #DIV/0! or a formula with no
result, so formats, errors and formulas are looked up in the file's records ([MS-XLS]).
"""

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from functools import partial

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fuzzy_newsvendor.files.compound import CompoundFile
from fuzzy_newsvendor.files.formats import shown
from fuzzy_newsvendor.files.sheets import Formula, Marks, Sheet, locked


class _Record(IntEnum):
    FORMULA = 0x06
    END = 0x0A
    DATE_1904 = 0x22
    PASSWORD = 0x2F
    SAVED_BY = 0x5C
    UNCALCULATED = 0x5E
    SHEET = 0x85
    SHORT_NUMBERS = 0xBD
    STYLE = 0xE0
    MERGED = 0xE5
    ENGINE = 0x1C1
    SIZE = 0x200
    NUMBER = 0x203
    FLAG_OR_ERROR = 0x205
    ROW = 0x208
    SHORT_NUMBER = 0x27E
    FORMAT = 0x41E
    BEGIN = 0x809


_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 42: "#N/A"}
_HIDDEN, _MOST_ROWS, _MOST_COLUMNS = 0x20, 65_536, 256
_TEXT_CELLS = (0xFD, 0x204, 0xD6)


@dataclass
class _Book:
    """``styles`` holds each cell style's key in ``formats``; ``starts``, where each sheet is."""

    formats: dict[int, str] = field(default_factory=lambda: {9: "0%", 10: "0.00%"})
    styles: list[int] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    from_1904: bool = False
    calculated: bool = False


@dataclass
class _Cells:
    marks: Marks
    styles: dict[tuple[int, int], int] = field(default_factory=dict)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)

    def marked(self) -> Marks:
        return self.marks


def sheets(data: bytes, source: str) -> list[Sheet]:
    container = CompoundFile(data)
    if "encryptedpackage" in container.streams:  # a locked XLSX is kept in such a file
        raise locked(source)
    stream = container.stream("workbook" if "workbook" in container.streams else "book")
    book = _book(stream, source)
    cells = [_cells(stream, start, book) for start in book.starts]
    try:
        values = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is not an Exception
        raise ValueError(error) from None
    return [
        Sheet(
            about.name,
            about.visible == SheetVisibleEnum.Visible,
            partial(_rows, values, at, book, own),
            own.marked,
        )
        for at, (about, own) in enumerate(zip(values.sheets_metadata, cells, strict=True))
        if about.typ == SheetTypeEnum.WorkSheet
    ]


def _rows(values: CalamineWorkbook, index: int, book: _Book, cells: _Cells) -> Iterator[list[str]]:
    formats = {style: book.formats.get(key, "General") for style, key in enumerate(book.styles)}
    for number, row in enumerate(values.get_sheet_by_index(index).to_python(skip_empty_area=False)):
        yield [
            cells.errors.get((number, at))
            or shown(value, formats.get(cells.styles.get((number, at), -1), "General"))
            for at, value in enumerate(row)
        ]


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that begins at ``at``, less those of any chart inside it."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _Record.BEGIN) - (kind == _Record.END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _book(stream: bytes, source: str) -> _Book:
    book, unicode = _Book(), stream[4:6] == b"\0\6"
    for kind, body in _records(stream, 0):
        if kind == _Record.PASSWORD:
            raise locked(source)
        if kind == _Record.FORMAT:
            wide = unicode and body[4] & 1
            text = body[5 if unicode else 3 :].decode("utf-16-le" if wide else "latin-1", "replace")
            book.formats[struct.unpack_from("<H", body)[0]] = text
        elif kind == _Record.STYLE:
            book.styles += struct.unpack_from("<H", body, 2)
        elif kind == _Record.SHEET:
            book.starts += struct.unpack_from("<I", body)
        elif kind == _Record.DATE_1904:
            book.from_1904 = body[0] == 1
        elif kind == _Record.ENGINE:  # the version of Excel that last calculated the workbook
            book.calculated |= any(body[4:8])
        elif kind == _Record.SAVED_BY:  # LibreOffice names no version, but signs as Calc
            book.calculated |= body[3:].rstrip() == b"Calc"
    return book


def _cells(stream: bytes, start: int, book: _Book) -> _Cells:
    cells = _Cells(marks := Marks(from_1904=book.from_1904, uncalculated=not book.calculated))
    for kind, body in _records(stream, start):
        if kind in (_Record.NUMBER, _Record.SHORT_NUMBER, _Record.FORMULA, _Record.FLAG_OR_ERROR):
            row, column, style = _place(body)
            cells.styles[row, column] = style
            if kind == _Record.FORMULA:
                marks.formulas.append(_formula(row, column, body[6:14]))
                if body[6] == 2 and body[12:14] == b"\xff\xff":
                    cells.errors[row, column] = _ERRORS.get(body[8], "#NUM!")
            elif kind == _Record.FLAG_OR_ERROR and body[7]:
                cells.errors[row, column] = _ERRORS.get(body[6], "#NUM!")
        elif kind == _Record.SHORT_NUMBERS:
            row, first, _ = _place(body)
            for column, (style,) in enumerate(struct.iter_unpack("<H4x", body[4:-2]), first):
                cells.styles[row, column] = style
        elif kind in _TEXT_CELLS:
            _place(body)
        elif kind == _Record.SIZE and len(body) == 14:
            top, bottom, left, right = struct.unpack_from("<IIHH", body)
            if max(top, bottom) > _MOST_ROWS or max(left, right) > _MOST_COLUMNS + 1:
                raise ValueError("calamine would reserve memory for a size that no sheet has")
        elif kind == _Record.ROW:
            marks.hidden_rows |= bool(body[12] & _HIDDEN)
        elif kind == _Record.MERGED:
            spans = struct.iter_unpack("<HH4x", body[2:])
            marks.merged_rows |= any(top != bottom for top, bottom in spans)
        elif kind == _Record.UNCALCULATED:
            marks.uncalculated = True
    return cells


def _place(body: bytes) -> tuple[int, int, int]:
    """A cell's row, column and style."""
    row, column, style = struct.unpack_from("<HHH", body)
    if column >= _MOST_COLUMNS:
        raise ValueError("calamine would fill memory up to a column that no sheet has")
    return row, column, style


def _formula(row: int, column: int, result: bytes) -> Formula:
    """The result is a float, or ends in two full bytes and starts with its type."""
    if result[0] == 3 and result[6:] == b"\xff\xff":
        return Formula(row, column, "", "empty text")
    return Formula(row, column, "", "a value" if any(result) else "zero")
