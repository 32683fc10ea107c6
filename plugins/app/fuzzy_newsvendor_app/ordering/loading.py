"""Takes in a dropped file: says what it is, and asks what it leaves open."""

import re
from collections.abc import Mapping
from contextlib import suppress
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
_MOST_SHEETS = 6  # each is opened to see what it holds
_FIGURES = ("price", "cost")
_TO_FILL_IN = (*_FIGURES, "pack_size", "supplier")
_NO_COLUMN = re.compile(r"there is no column ((?:'\w+'(?:, | or )?)+)")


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
    several = len(seen.sheets) > 1
    if several and kind == "items" and (sheet := _suppliers_sheet(upload, seen.sheets, seen.rows)):
        result["terms"] = {
            "id": request["file"]["id"],
            "name": upload.name,
            "hints": {"sheet": sheet},
        }
        result["notes"].append(f"Its sheet “{sheet}” holds the suppliers' terms.")
    if len(seen.sheets) > 1 + bool(result["terms"]) and not dict(upload.hints).get("sheet"):
        result["notes"].append(f"Not all of its tables were read: {wording.some(seen.sheets)}.")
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
        "terms": None,
    }


def _items(upload: Upload, result: LoadReply) -> list[fn.NewsvendorWarning]:
    """A table needs no demand, as sales may follow. A column that may hold it is asked about."""
    columns, heard = _cells(upload)
    if lacking := [name for name in _FIGURES if name not in columns]:
        blank = {name: [""] * len(columns["item"]) for name in lacking}
        columns = {name: (columns | blank)[name] for name in ("item", *_FIGURES)} | columns
        result["notes"].append(
            f"It has no {' and no '.join(lacking)}. Type or paste the figures in “Your items”."
        )
    if columns.keys() <= {"item", *NO_BEARING_ON_DEMAND}:
        columns["demand"] = [""] * len(columns["item"])
    if len(columns["item"]) > MOST_ROWS:
        raise fn.InputError(f"the page takes up to {MOST_ROWS:,} rows.", remedy="Split the table.")
    known_first = sorted(columns, key=lambda header: header not in LABELS)
    result["table"] = as_table({header: columns[header] for header in known_first})
    result["summary"] = counted(len({*columns["item"]} - {""}), "item")
    return heard


def _cells(upload: Upload) -> tuple[dict[str, list[str]], list[fn.NewsvendorWarning]]:
    """Reads again without what no column could hold, since the buyer can type that in."""
    keywords = uploads.keywords(upload)
    require_demand, no_demand = "columns" not in keywords, False
    while True:
        try:
            with wording.listening() as heard:
                columns = fn.read_item_cells(
                    uploads.opened(upload), require_demand=require_demand, **keywords
                )
            break
        except fn.InputError as error:
            chosen = keywords.get("columns", {})
            if absent := _absent_figures(error) - chosen.keys():
                keywords["columns"] = chosen | dict.fromkeys(sorted(absent), "")
            elif require_demand and any(s.name == "history" for s in wording.settings_of(error)):
                require_demand, no_demand = False, True
            else:
                raise
    if no_demand:
        columns.setdefault("demand", [""] * len(columns["item"]))
    return columns, heard


def _absent_figures(error: fn.InputError) -> set[str]:
    """With no column for the names either, the file may be no list of items at all."""
    found = _NO_COLUMN.search(error.cause)
    missing = set(re.findall(r"'(\w+)'", found[1])) if found else set()
    guessed = {one.key for one in wording.settings_of(error) if one.name == "columns"}
    return set() if "item" in missing else missing.intersection(_FIGURES) - guessed


def _suppliers_sheet(upload: Upload, sheets: list[str], first_rows: list[list[str]]) -> str:
    """The one other sheet that holds suppliers' terms, if there is just one."""
    found = []
    for sheet in sheets[:_MOST_SHEETS]:
        with suppress(fn.InputError):
            other = fn.preview(uploads.opened(upload), sheet=sheet)
            if other.kind == "suppliers" and other.rows != first_rows:
                found.append(sheet)
    return found[0] if len(found) == 1 else ""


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
