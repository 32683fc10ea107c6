"""Takes in a dropped file: says what it is, and asks what it leaves open."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast, get_args

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_app.ordering import uploads, wording
from fuzzy_newsvendor_app.ordering.columns import LABELS, NO_BEARING_ON_DEMAND
from fuzzy_newsvendor_app.ordering.questions import Questions
from fuzzy_newsvendor_app.ordering.request import MOST_ROWS, Cells, Upload, checked, malformed
from fuzzy_newsvendor_app.ordering.table import as_table
from fuzzy_newsvendor_app.ordering.wording import counted
from fuzzy_newsvendor_app.protocol import Kind, LoadReply

_WIDEST_PREVIEW, _LONGEST_CELL = 30, 80
_TO_FILL_IN = ("price", "cost", "pack_size", "supplier")


def reply(request: Mapping[str, Any], files: Mapping[str, Path]) -> LoadReply:
    kind: Any = checked(request.get("kind") or "", str, "kind")
    if kind not in ("", *get_args(Kind)):
        raise malformed("kind of file")
    upload = Upload.of(request.get("file"), files)
    has_items = bool(Cells.of(request.get("table") or {}).filled)
    result = _nothing_yet(kind or "items")
    questions = Questions(result["kind"], dict(upload.hints), {}, [])
    try:
        seen = fn.preview(uploads.opened(upload), kind or None, **uploads.keywords(upload))
        kind = result["kind"] = cast(Kind, seen.kind)
        result["preview"] = [
            [cell[:_LONGEST_CELL] for cell in row[:_WIDEST_PREVIEW]] for row in seen.rows
        ]
        questions = Questions(kind, questions.answers, seen.columns, seen.sheets)
        heard = _items(upload, result) if kind == "items" else _other(upload, result, has_items)
    except fn.InputError as error:
        questions.after_error(error)
        result["problems"] = [{"message": wording.plainly(error)}]
        result["questions"] = questions.menus()
        return result
    result["notes"][:0] = dict.fromkeys(map(wording.plainly, heard))
    if len(seen.sheets) > 1:
        result["notes"].append(f"One table was read, of these: {wording.some(seen.sheets)}.")
    for warning in heard:
        questions.after_warning(warning)
    if questions.guesses:
        result.update({"questions": questions.menus(), "table": None})
        return result
    if kind != "items":
        hints = dict(upload.hints)
        result["file"] = {"id": request["file"]["id"], "name": upload.name, "hints": hints}
    result["ready"] = True
    return result


def _nothing_yet(kind: Kind) -> LoadReply:
    return {
        "problems": [],
        "ready": False,
        "kind": kind,
        "summary": "",
        "preview": [],
        "questions": [],
        "notes": [],
        "table": None,
        "file": None,
    }


def _items(upload: Upload, result: LoadReply) -> list[fn.NewsvendorWarning]:
    """A table needs no demand, as sales may follow. A column that may hold it is asked about."""
    keywords = uploads.keywords(upload)
    try:
        with wording.listening() as heard:
            answered = "columns" in keywords
            columns = fn.read_item_cells(
                uploads.opened(upload), require_demand=not answered, **keywords
            )
    except fn.InputError as error:
        if all(one.name != "history" for one in wording.settings_of(error)):
            raise
        with wording.listening() as heard:
            columns = fn.read_item_cells(uploads.opened(upload), require_demand=False, **keywords)
        columns.setdefault("demand", [""] * len(columns["item"]))
    if columns.keys() <= {"item", *NO_BEARING_ON_DEMAND}:
        columns["demand"] = [""] * len(columns["item"])
    if len(columns["item"]) > MOST_ROWS:
        raise fn.InputError(f"the page takes up to {MOST_ROWS:,} rows.", remedy="Split the table.")
    known_first = sorted(columns, key=lambda header: header not in LABELS)
    result["table"] = as_table({header: columns[header] for header in known_first})
    result["summary"] = counted(len({*columns["item"]} - {""}), "item")
    return heard


def _other(upload: Upload, result: LoadReply, has_items: bool) -> list[fn.NewsvendorWarning]:
    content, heard = uploads.read(result["kind"], upload)
    if result["kind"] == "suppliers":
        result["summary"] = f"The terms of {counted(len(content), 'supplier')}"
    elif result["kind"] == "events":
        result["summary"] = f"{counted(len(content.days), 'day')} of events"
    else:
        names = [name for name in dict.fromkeys(content.names) if name not in content.asides]
        first, last = (wording.date(day.item()) for day in content.days[[0, -1]])
        result["summary"] = f"Sales of {counted(len(names), 'item')}, {first} to {last}"
        result["notes"] += map(wording.sentence, content.notes)
        if not has_items:
            result["table"] = as_table(
                {"item": names} | dict.fromkeys(_TO_FILL_IN, [""] * len(names))
            )
    return heard
