"""The command that gives the same plan, and the files that it reads."""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath
from typing import Any

from fuzzy_newsvendor_app.ordering import uploads
from fuzzy_newsvendor_app.ordering.choices import EFFORT
from fuzzy_newsvendor_app.ordering.planning import Case, Planned
from fuzzy_newsvendor_app.ordering.request import Upload
from fuzzy_newsvendor_app.ordering.table import as_csv

_SINGULAR = {"columns": "column", "options": "option", "rules": "rule"}
_TERMS = ("delivery_cost", "free_from", "min_spend", "min_units", "max_spend")
_MARKS = {"point": (r"\d*,\d+", ",", "."), "comma": (r"\d*\.\d+", ".", ",")}


def line(done: Planned) -> str:
    case, choices = done.case, done.case.choices
    given: list[Mapping[str, Any]] = [{"suppliers": "suppliers.csv"}] * bool(case.problem.suppliers)
    given += [{flag: _name(kind, one)} for kind, flag, one in _past(case)]
    given += [_hints(case), choices.reading, choices.forecasting, choices.problem, choices.solving]
    given.append({"hold": done.plan.problem.hold})
    if done.plan.status != "optimal" or done.plan.optimizer != "exact":  # else none was reached
        given.append(EFFORT)
    words = (word for some in given for name, one in some.items() for word in _flags(name, one))
    return " ".join(["fuzzy-newsvendor solve items.csv", *words])


def note(done: Planned) -> str:
    text = "Download the command's files, unpack them, and run it in that folder."
    if done.plan.stop_reason == "time":
        text += " The search ran out of time, so another run may end on another order."
    case = done.case
    if case.request.sales and case.request.events and uploads.keywords(case.request.events):
        text += " Your answers about the sales and the events each apply to both files there."
    return text


def files(case: Case) -> dict[str, bytes]:
    """A command's hints reach all its tables, so those that we write are made to suit them."""
    hints = _hints(case)
    header, *rows = case.sheet.lines()
    taken = {one.casefold() for name, one in hints.get("columns", {}).items() if name == "item"}
    header = [
        f"unused {one}" if one.casefold() in taken - {"item", "supplier"} else one for one in header
    ]
    found = {"items.csv": as_csv([header, *_marked(rows, header, hints.get("decimal"))])}
    if suppliers := case.problem.suppliers:
        header = ["supplier", *_TERMS]
        rows = [[one.name, *(_term(getattr(one, term)) for term in _TERMS)] for one in suppliers]
        found["suppliers.csv"] = as_csv([header, *_marked(rows, header, hints.get("decimal"))])
    return found | {_name(kind, one): one.path.read_bytes() for kind, _, one in _past(case)}


def _past(case: Case) -> list[tuple[str, str, Upload]]:
    """The kind, the flag and the upload of each file that a forecast reads."""
    sales, events = case.request.sales, case.request.events
    if sales is None:
        return []
    return [("sales", "history", sales), *([("events", "events", events)] if events else [])]


def _hints(case: Case) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for kind, flag, upload in reversed(_past(case)):
        own = uploads.keywords(upload, sales=kind == "sales")
        if "sheet" in own:
            own[f"{flag}_sheet"] = own.pop("sheet")
        merged |= own | {"columns": merged.get("columns", {}) | own.get("columns", {})}
    return merged


def _name(kind: str, upload: Upload) -> str:
    ending = PurePath(upload.name).suffix.lower()
    return kind + (ending if re.fullmatch(r"\.[a-z]{2,4}", ending) else ".csv")


def _term(value: float | None) -> str:
    return "" if value is None else _figure(value)


def _figure(value: float) -> str:
    """Exact, and never with three decimals, which could be taken for thousands."""
    text = repr(float(value)).removesuffix(".0")
    return text + "0" * bool(re.search(r"\.\d{3}$", text))


def _marked(
    rows: Sequence[Sequence[str]], header: Sequence[str], mark: str | None
) -> Sequence[Sequence[str]]:
    """With plain numbers in the given decimal mark."""
    if mark is None:
        return rows
    form, old, new = _MARKS[mark]
    figure = re.compile(rf"[^\w(,.]*{form}[^\w(,.]*")
    return [
        [
            cell.replace(old, new)
            if name not in ("item", "supplier") and figure.fullmatch(cell)
            else cell
            for name, cell in zip(header, row, strict=True)
        ]
        for row in rows
    ]


def _flags(name: str, value: object) -> Iterator[str]:
    flag = "--" + _SINGULAR.get(name, name).replace("_", "-")
    if value is True:
        yield flag
        return
    if isinstance(value, Mapping):
        texts = [f"{key}={_text(one)}" for key, one in value.items()]
    else:
        texts = list(map(_text, value if isinstance(value, list) else [value]))
    for text in texts:
        yield f"{flag}{'=' if text.startswith('-') else ' '}{_quoted(text)}"


def _text(value: object) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _quoted(text: str) -> str:
    """Double quotes work in every shell, but leave a few characters their meaning."""
    if re.fullmatch(r"[\w@%+=:,./-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
