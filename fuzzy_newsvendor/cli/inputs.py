"""The flags that describe input files, and the reading of those files."""

import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fuzzy_newsvendor.basics.errors import InputError, listing, warn
from fuzzy_newsvendor.cli.flags import amount_of_money, given, pairs
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.files.hearing import Hearing
from fuzzy_newsvendor.files.items import load_items
from fuzzy_newsvendor.model.items import Items
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.suppliers import Supplier
from fuzzy_newsvendor.registry.parts import Parts, split_options
from fuzzy_newsvendor.solving.resolve import built_parts, resolved
from fuzzy_newsvendor.solving.settings import Settings

if TYPE_CHECKING:
    from fuzzy_newsvendor.analysis.forecast import Forecast
    from fuzzy_newsvendor.history.events import Events
    from fuzzy_newsvendor.history.sales import Sales

_NEED_SALES = (
    "day days holidays events events_sheet forecaster zero_days history_sheet where blanks"
)


def add(parser: ArgumentParser, *, history: bool = False, day: bool = True) -> None:
    """``history`` makes --history a must; ``day`` offers --day."""
    parser.add_argument(
        "items", metavar="ITEMS", help="the item table: CSV, TSV, XLSX, or - for standard input"
    )
    rule = parser.add_argument_group("buying rules").add_argument
    rule("--budget", type=amount_of_money, metavar="B", help="the most to spend")
    rule("--integer", action="store_true", help="order whole units")
    rule(
        "--limit",
        action="append",
        default=[],
        metavar="COLUMN=AMOUNT",
        help="cap the total of a column, such as weight=500, or of the quantities, units=200",
    )
    rule(
        "--service-level",
        type=float,
        metavar="LEVEL",
        help="the least credibility that each item's stock covers its demand",
    )
    rule("--fill-rate", type=float, metavar="SHARE", help="the least share of all demand to serve")
    rule("--max-items", type=int, metavar="K", help="order at most this many different items")
    rule(
        "--hold",
        action="append",
        default=[],
        type=_held,
        metavar="ITEM=UNITS",
        help="order just this much of an item, and plan the rest around it; repeatable",
    )
    rule("--rule", action="append", default=[], metavar="NAME", help="a plugin's rule; repeatable")
    rule("--suppliers", metavar="FILE", help="each supplier's delivery cost and minimums")
    part = parser.add_argument_group("the market").add_argument
    part("--market", metavar="NAME", help="what stock takes in (default: standard)")
    part("--tariff", metavar="NAME", help="what items with no cost_breaks cost (default: flat)")
    said = parser.add_argument_group("demand from experts").add_argument
    said(
        "--about",
        type=_share,
        metavar="SHARE",
        help="how far 'about 70' reaches to either side (default: 20%%)",
    )
    said(
        "--expert",
        action="append",
        default=[],
        metavar="HEADER[=WEIGHT]",
        help="a column that holds one expert's demands; repeatable",
    )
    said("--pooling", metavar="NAME", help="mixture (default), average, committee or a plugin's")
    past = parser.add_argument_group("demand from past sales").add_argument
    past("--history", metavar="SALES", required=history, help="daily sales, or till lines")
    if day:
        past(
            "--day",
            metavar="YYYY-MM-DD",
            help="the day to order for (default: the day after the last)",
        )
    past("--days", type=int, metavar="N", help="order for this many days at once (default: 1)")
    past("--holidays", metavar="PLACE", help="whose holidays count, such as US or DE-BW")
    past("--events", metavar="FILE", help="your own events and promotions, past and coming")
    past("--forecaster", metavar="NAME", help="how sales become demand (default: weekday)")
    past(
        "--zero-days",
        choices=["auto", "closed", "open"],
        help="what a day with no sales at all was",
    )
    past(
        "--where",
        action="append",
        metavar="COLUMN=VALUE",
        help="count only such lines of the sales; COLUMN!=VALUE leaves them out",
    )
    past("--blanks", choices=["zero", "unrecorded"], help="what an empty cell of the sales means")
    hint = parser.add_argument_group("where a file is ambiguous").add_argument
    hint(
        "--column",
        action="append",
        default=[],
        metavar="FIELD=HEADER",
        help="which column holds a field; item=A+B joins two",
    )
    hint("--sheet", metavar="NAME", help="the sheet of the item table")
    hint("--history-sheet", metavar="NAME", help="the sheet of the sales")
    hint("--events-sheet", metavar="NAME", help="the sheet of the events")
    hint("--suppliers-sheet", metavar="NAME", help="the sheet of the suppliers")
    hint("--decimal", choices=["point", "comma"], help="the decimal mark")
    hint("--date-order", choices=["dmy", "mdy"], help="day or month first")
    hint("--encoding", metavar="NAME", help="the code page, such as cp1250")


def add_orders(parser: ArgumentParser, many: bool) -> None:
    help = "a table of item and quantity, or a saved plan" + "; several are compared" * many
    parser.add_argument("orders", metavar="ORDER", nargs="+" if many else 1, help=help)
    parser.add_argument("--order-sheet", metavar="NAME", help="the sheet of the order")


class Inputs:
    """Reads every file that the command names. ``stated`` is the problem before any forecast."""

    def __init__(self, settings: Namespace) -> None:
        self._settings = settings
        paths = [
            settings.items,
            settings.suppliers,
            settings.history,
            settings.events,
            *getattr(settings, "orders", []),
        ]
        _protect([path for path in paths if path], settings)
        columns = [
            pair for word in settings.column for pair in pairs([word], "--column sd=Spread").items()
        ]
        dialect = Dialect(
            settings.sheet, settings.encoding, settings.decimal, settings.date_order, columns
        )
        # Only sales can do without a column of items or of quantities.
        needed = [pair for pair in columns if pair not in (("item", ""), ("quantity", ""))]
        strict = replace(dialect, columns=needed) if settings.history else dialect
        limits: dict[str, Any] = pairs(settings.limit, "--limit weight=500")
        given_options = pairs(settings.option, "--option ga.population=75")
        shared = {name: vars(settings).get(name) for name in ("target", "credibility")}
        chooser = Parts(given_options)
        rules = {name: name for name in settings.rule}
        named = built_parts(chooser, settings.market, settings.tariff, rules, shared)
        hearing = Hearing.of(chooser, settings.about, settings.pooling, None, _experts(settings))
        self.options: dict[str, Any] = chooser.unused
        if mapping := vars(settings).get("mapping"):  # the model needs its options too
            hearing = replace(hearing, mapping=Parts(given_options).build("mapping", mapping))
        parts = [one for one in (named["market"], named["tariff"], *named["rules"].values()) if one]
        items = load_items(
            settings.items, strict, list(limits), settings.history is None, parts, hearing
        )
        own = given(settings, "budget", "integer", "service_level", "fill_rate", "max_items")
        own["hold"] = dict(settings.hold)
        own["suppliers"] = _suppliers(settings, dialect, items)
        self.stated = resolved(Problem(items, limits=limits, **own, **named), Settings())[0]
        self.sales = _sales(settings, dialect)
        self.events = _events(settings, dialect)
        self.orders = _orders(settings, strict, items) if "orders" in settings else []
        dialect.require_matched()
        self.notes: tuple[str, ...] = ()

    def forecast(self) -> "Forecast":
        """Takes the forecaster's options out of ``options``."""
        from fuzzy_newsvendor.analysis.forecast import forecast

        assert self.sales is not None
        own, self.options = split_options(self.options, "forecaster")
        choices = given(self._settings, "day", "days", "holidays", "forecaster")
        return forecast(self.stated.items, self.sales, events=self.events, options=own, **choices)

    def problem(self) -> Problem:
        if self.sales is None:
            return self.stated
        estimate = self.forecast()
        self.notes = estimate.notes
        for note in estimate.notes:
            print(f"note: {note}", file=sys.stderr)
        return self.stated.with_items(estimate.items)


def _share(text: str) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise ArgumentTypeError(f"write {text!r} as in 0.1 or 10%") from None


def _held(word: str) -> tuple[str, float]:
    """A name may itself hold an equals sign."""
    name, _, units = word.rpartition("=")
    try:
        return name.strip(), float(units)
    except ValueError:
        raise ArgumentTypeError(f"write {word!r} as in bread=60") from None


def _experts(settings: Namespace) -> dict[str, float]:
    """A header may itself hold an equals sign."""
    weights = {}
    for word in settings.expert:
        header, _, weight = word.rpartition("=")
        try:
            weights[header.strip() or word] = _share(weight) if header else 1.0
        except ArgumentTypeError:
            weights[word] = 1.0
    return weights


def _suppliers(settings: Namespace, dialect: Dialect, items: Items) -> list[Supplier]:
    """A sheet with no file is one of the item table's workbook."""
    if settings.suppliers is None and settings.suppliers_sheet is None:
        return []
    from fuzzy_newsvendor.files.suppliers import load_suppliers

    dialect = replace(dialect, sheet=settings.suppliers_sheet, sheet_setting="suppliers_sheet")
    suppliers = load_suppliers(settings.suppliers or settings.items, dialect)
    if lone := [repr(items.name(at)) for at, name in enumerate(items.supplier) if not name]:
        warn(f"no supplier is named for {listing(lone, 5)}, so no supplier's terms apply there.")
    return suppliers


def _sales(settings: Namespace, dialect: Dialect) -> "Sales | None":
    if settings.history is None:
        for flag in _NEED_SALES.split():
            if getattr(settings, flag, None) is not None:
                raise InputError(
                    f"--{flag.replace('_', '-')} needs sales.", remedy="Give --history too."
                )
        return None
    from fuzzy_newsvendor.files.sales import load_sales

    dialect = replace(dialect, sheet=settings.history_sheet, sheet_setting="history_sheet")
    return load_sales(
        settings.history, dialect, settings.zero_days or "auto", settings.where, settings.blanks
    )


def _events(settings: Namespace, dialect: Dialect) -> "Events | None":
    """A sheet with no file is one of the sales' workbook."""
    if settings.events is None and settings.events_sheet is None:
        return None
    from fuzzy_newsvendor.files.events import load_events

    dialect = replace(dialect, sheet=settings.events_sheet, sheet_setting="events_sheet")
    return load_events(settings.events or settings.history, dialect)


def _orders(settings: Namespace, dialect: Dialect, items: Items) -> list[dict[str, float]]:
    from fuzzy_newsvendor.files.orders import load_order

    dialect = replace(dialect, sheet=settings.order_sheet, sheet_setting="order_sheet")
    return [load_order(path, dialect, items.positions) for path in settings.orders]


def _protect(inputs: list[str], settings: Namespace) -> None:
    """Before any work: every output has a folder, and none would replace an input or another."""
    if inputs.count("-") > 1:
        raise InputError(
            "only one table can come from standard input.", remedy="Give the others as files."
        )
    taken = {os.path.realpath(path) for path in inputs}
    for flag in ("output", "report", "plot", "checkpoint"):
        if (path := getattr(settings, flag, None)) is not None:
            if (real := os.path.realpath(path)) in taken:
                raise InputError(
                    f"--{flag} would overwrite {path}, which is in use.",
                    remedy="Choose another name.",
                )
            if not os.path.isdir(os.path.dirname(real)):
                raise InputError(
                    f"{path}: there is no such folder.", remedy="Create it, or choose another."
                )
            taken.add(real)
