"""Reads uploaded files with the answers that the user gave, and remembers the latest few."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_app.ordering import wording
from fuzzy_newsvendor_app.ordering.request import Refused, Upload, malformed
from fuzzy_newsvendor_app.ordering.table import Named

NO_COLUMN = "(none)"
MENUS = {
    "decimal": {"point": "A point, as in 1,234.50", "comma": "A comma, as in 1.234,50"},
    "date_order": {"dmy": "The day, as in 31/12/2026", "mdy": "The month, as in 12/31/2026"},
    "blanks": {"zero": "None was sold", "unrecorded": "Nothing was recorded"},
    "encoding": {
        "cp1252": "Western European",
        "cp1250": "Central European",
        "cp1257": "Baltic",
        "cp1251": "Cyrillic",
        "cp1253": "Greek",
        "cp1254": "Turkish",
        "cp1255": "Hebrew",
        "cp1256": "Arabic",
        "cp874": "Thai",
        "cp932": "Japanese",
        "cp949": "Korean",
        "gb18030": "Simplified Chinese",
        "cp950": "Traditional Chinese",
        "mac_roman": "Western European, from an old Mac",
        "utf-8": "Unicode",
    },
}
_OF_SALES = ("where", "blanks")


def opened(upload: Upload) -> Named:
    return Named(upload.path.read_bytes(), upload.name)


def keywords(upload: Upload, *, sales: bool = False) -> dict[str, Any]:
    """The reader's hints. An empty answer leaves the matter to the reader."""
    found: dict[str, Any] = {}
    for key, answer in (pair for pair in upload.hints if pair[1]):
        name, _, field = key.partition(":")
        if name == "column" and field:
            found.setdefault("columns", {})[field] = "" if answer == NO_COLUMN else answer
        elif name == "where":
            found.setdefault("where", []).append(answer)
        elif key == "sheet" or answer in MENUS.get(key, ()):
            found[key] = answer
        else:
            raise malformed("choice about a file")
    return {name: one for name, one in found.items() if sales or name not in _OF_SALES}


@lru_cache(maxsize=6)
def read(kind: str, upload: Upload) -> tuple[Any, list[fn.NewsvendorWarning]]:
    """The sales, the suppliers or the events, and the reader's warnings."""
    readers: dict[str, Callable[..., Any]] = {
        "sales": fn.read_sales,
        "suppliers": fn.read_suppliers,
        "events": fn.read_events,
    }
    with wording.listening() as heard:
        content = readers[kind](opened(upload), **keywords(upload, sales=kind == "sales"))
    return content, heard


def content(kind: str, upload: Upload | None) -> Any:
    """What was loaded before. Its warnings were shown then."""
    try:
        return None if upload is None else read(kind, upload)[0]
    except fn.InputError as error:
        raise Refused({"message": wording.plainly(error), "file": kind}) from None
