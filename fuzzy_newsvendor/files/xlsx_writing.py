"""Rows as an XLSX workbook, in which every text is a text cell.

A workbook is a ZIP of XML parts (ECMA-376). They are written here, since libraries that make an
object or a call of each cell take several times as long on a large plan.
"""

import datetime
import io
import math
import numbers
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from html import escape
from itertools import zip_longest
from typing import Any, TypeAlias
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_576, 16_384, 32_767
_ROWS_AT_ONCE = 2000
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# XML turns a carriage return into a line feed, and a reader turns _x0041_ into A.
_TO_ESCAPE = re.compile(r"\r|_(?=x[0-9A-Fa-f]{4}[_\r])")
_DOUBTFUL = re.compile(rf"[&<>\r_]|{_NOT_XML.pattern}")
_DAY_ZERO = datetime.datetime(1899, 12, 30)

_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_FROZEN = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
# A cell's s="n" is a place in this list of built-in formats: General, @, #,##0.00, date, and both.
_FORMATS = (0, 49, 4, 14, 22)

Lines: TypeAlias = Sequence[Sequence[Any]]


def workbook(lines: Lines, further: Mapping[str, Lines]) -> bytes:
    """The first line is the header. ``further`` sheets follow, by title."""
    sheets = {"Sheet": lines, **further}
    names = [f"worksheets/sheet{number}.xml" for number in range(1, len(sheets) + 1)]
    kinds = dict.fromkeys(names, "worksheet") | {"styles.xml": "styles"}
    parts: dict[str, Iterable[str]] = {
        "[Content_Types].xml": _content_types(kinds | {"workbook.xml": "sheet.main"}),
        "_rels/.rels": _links({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": _book(sheets),
        "xl/_rels/workbook.xml.rels": _links(kinds),
        "xl/styles.xml": _styles(),
    }
    for name, some in zip(names, sheets.values(), strict=True):
        parts[f"xl/{name}"] = _sheet(some, header=name == names[0])
    buffer = io.BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        try:
            for name, pieces in parts.items():
                with archive.open(name, "w") as part:
                    part.write(_HEAD.encode())
                    part.writelines(piece.encode() for piece in pieces)
        except RuntimeError:  # past 2 GB a part needs ZIP64, which not every spreadsheet reads
            raise InputError("a sheet cannot hold so much.", remedy="Save as .csv.") from None
    return buffer.getvalue()


def _sheet(lines: Lines, *, header: bool) -> Iterator[str]:
    if len(lines) > _MOST_ROWS:
        raise InputError(f"a sheet cannot hold {len(lines) - 1:,} rows.", remedy="Save as .csv.")
    if (width := max(map(len, lines))) > _MOST_COLUMNS:
        raise InputError(f"a sheet cannot hold {width:,} columns.", remedy="Save as .csv.")
    letters = [_letters(number) for number in range(1, width + 1)]
    yield f'<worksheet {_MAIN}><dimension ref="A1:{letters[-1]}{len(lines)}"/><sheetViews>'
    yield f'<sheetView workbookViewId="0">{_FROZEN * header}</sheetView></sheetViews><cols>'
    for at, column in enumerate(zip_longest(*lines[:500]), 1):
        longest = max(len(value) if isinstance(value, str) else 10 for value in column)
        yield f'<col min="{at}" max="{at}" width="{min(longest, 50) + 2}" customWidth="1"/>'
    yield "</cols><sheetData>"
    for start in range(0, len(lines), _ROWS_AT_ONCE):
        pieces = []
        for row, line in enumerate(lines[start : start + _ROWS_AT_ONCE], start + 1):
            number = str(row)
            pieces.append(f'<row r="{number}">')
            for letter, value in zip(letters, line, strict=False):
                if type(value) is float and math.isfinite(value):  # most cells, so spared a call
                    pieces.append(f'<c r="{letter}{number}" s="2"><v>{value!r}</v></c>')
                elif value is not None:
                    pieces.append(f'<c r="{letter}{number}"{_cell(value)}</c>')
            pieces.append("</row>")
        yield "".join(pieces)
    yield "</sheetData></worksheet>"


def _cell(value: object) -> str:
    """What follows a cell's place: its format, its type and its value."""
    if type(value) is int:
        return f"><v>{value}</v>"
    if isinstance(value, str):
        text = f'<is><t xml:space="preserve">{_text(value)}</t></is>' if value else ""
        return f' s="1" t="inlineStr">{text}' if text else ' s="1">'
    if isinstance(value, bool | np.bool_):
        return f' t="b"><v>{int(value)}</v>'
    if isinstance(value, numbers.Integral):
        return _cell(int(value))
    if isinstance(value, numbers.Real | Decimal):  # a sheet has no infinity
        return f' s="2"><v>{float(value)!r}</v>' if math.isfinite(value) else ">"
    if isinstance(value, datetime.datetime):
        days = (value.replace(tzinfo=None) - _DAY_ZERO) / datetime.timedelta(days=1)
        return f' s="4"><v>{days}</v>'
    if isinstance(value, datetime.date):
        return f' s="3"><v>{(value - _DAY_ZERO.date()).days}</v>'
    return _cell(str(value))


def _text(text: str) -> str:
    if len(text) <= _LONGEST_TEXT and not _DOUBTFUL.search(text):
        return text
    escaped = _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    if _NOT_XML.search(text) or len(escaped) > _LONGEST_TEXT:
        raise InputError(f"a sheet cannot hold the text {text!r:.60}.", remedy="Save as .csv.")
    return escape(escaped, quote=False)


def _letters(column: int) -> str:
    """1 is A, and 27 is AA."""
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)


def _book(titles: Iterable[str]) -> Iterator[str]:
    yield f'<workbook {_MAIN} xmlns:r="{_LINKS}"><bookViews><workbookView/></bookViews><sheets>'
    for number, title in enumerate(titles, 1):
        name = _text(title).replace('"', "&quot;")
        yield f'<sheet name="{name}" sheetId="{number}" r:id="rId{number}"/>'
    yield "</sheets></workbook>"


def _styles() -> Iterator[str]:
    plain = 'fontId="0" fillId="0" borderId="0"'
    yield (
        f'<styleSheet {_MAIN}><fonts count="1"><font><sz val="11"/><name val="Calibri"/></font>'
        '</fonts><fills count="2"><fill><patternFill patternType="none"/></fill><fill>'
        '<patternFill patternType="gray125"/></fill></fills><borders count="1"><border><left/>'
        '<right/><top/><bottom/><diagonal/></border></borders><cellStyleXfs count="1">'
        f'<xf numFmtId="0" {plain}/></cellStyleXfs><cellXfs count="{len(_FORMATS)}">'
    )
    for code in _FORMATS:
        yield f'<xf numFmtId="{code}" {plain} xfId="0" applyNumberFormat="1"/>'
    yield '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/>'
    yield "</cellStyles></styleSheet>"


def _links(kinds: Mapping[str, str]) -> Iterator[str]:
    yield f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
    for number, (target, kind) in enumerate(kinds.items(), 1):
        yield f'<Relationship Id="rId{number}" Type="{_LINKS}/{kind}" Target="{target}"/>'
    yield "</Relationships>"


def _content_types(kinds: Mapping[str, str]) -> Iterator[str]:
    family = "application/vnd.openxmlformats"
    yield f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
    yield f'<Default Extension="rels" ContentType="{family}-package.relationships+xml"/>'
    yield '<Default Extension="xml" ContentType="application/xml"/>'
    for name, kind in kinds.items():
        content = f"{family}-officedocument.spreadsheetml.{kind}+xml"
        yield f'<Override PartName="/xl/{name}" ContentType="{content}"/>'
    yield "</Types>"
