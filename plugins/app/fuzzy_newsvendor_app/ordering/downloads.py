"""The files that the page hands out. In each, users' text stays text."""

import io
import tempfile
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_app.ordering import command, wording
from fuzzy_newsvendor_app.ordering.planning import Planned, planned
from fuzzy_newsvendor_app.ordering.request import Refused, Request, malformed
from fuzzy_newsvendor_app.ordering.table import as_csv
from fuzzy_newsvendor_app.protocol import Download

_CSV = "text/csv"
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def reply(request: Request, what: str) -> Download:
    if what == "items":  # also while it has bad cells
        table = request.table
        rows = (table.rows[at] for at in table.filled)
        return Download("items.csv", _CSV, as_csv([table.columns, *rows]))
    done = planned(request)
    with wording.listening():
        match what:
            case "order-csv":
                return Download("order.csv", _CSV, _saved(done.plan, "order.csv"))
            case "order-xlsx":
                return Download("order.xlsx", _XLSX, _saved(done.plan, "order.xlsx"))
            case "suppliers":
                return Download("supplier-orders.xlsx", _XLSX, _for_suppliers(done.plan))
            case "report":
                page = fn.report_html(done.plan, done.background)
                return Download("report.html", "text/html", page.encode(errors="replace"))
            case "command":
                return Download("order-files.zip", "application/zip", _for_the_command(done))
    raise malformed("name of a download")


def _saved(result: fn.Evaluation, name: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        try:
            fn.save(result, path := Path(folder, name))
        except fn.InputError as error:
            cause = wording.sentence(error.cause.removeprefix(f"{path}: "))
            raise Refused({"message": f"{cause} Rename the item."}) from None
        return path.read_bytes()


def _for_suppliers(plan: fn.Plan) -> bytes:
    """The plan's workbook less its first sheet, which shows the shop's profit."""
    from openpyxl import load_workbook

    if not plan.quantities.any():
        raise Refused({"message": "Nothing is ordered, so there is no sheet to send."})
    result: fn.Evaluation = plan
    if not (items := plan.problem.items).supplier:
        named: Any = ["All items"] * len(items)
        result = fn.evaluate(plan.problem.with_items(items.with_columns(supplier=named)), plan)
    book = load_workbook(io.BytesIO(_saved(result, "order.xlsx")))
    book.remove(book.worksheets[0])
    book.save(content := io.BytesIO())
    return content.getvalue()


def _for_the_command(done: Planned) -> bytes:
    with ZipFile(content := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, data in command.files(done.case).items():
            archive.writestr(name, data)
        archive.writestr("command.txt", f"{command.line(done)}\n".encode(errors="replace"))
    return content.getvalue()
