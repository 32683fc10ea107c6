"""From a request to its plan. What an edit leaves as it was is not worked out again."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_app.ordering import overrules, uploads, wording
from fuzzy_newsvendor_app.ordering.choices import EFFORT, Choices
from fuzzy_newsvendor_app.ordering.columns import NO_BEARING_ON_DEMAND
from fuzzy_newsvendor_app.ordering.request import Refused, Request
from fuzzy_newsvendor_app.ordering.table import Sheet

_KEPT_FORECASTS = 4
_forecasts: dict[object, tuple[fn.Items, list[str], tuple[str, ...]]] = {}


@dataclass(frozen=True)
class Case:
    """``problem`` is as stated, before any forecast."""

    request: Request
    choices: Choices
    sheet: Sheet
    problem: fn.Problem
    notes: list[str]


@dataclass(frozen=True)
class Planned:
    """``free`` is the plan with no overrules. ``background`` says how the sales were treated."""

    case: Case
    plan: fn.Plan
    free: fn.Plan
    notes: list[str]
    background: tuple[str, ...]


def case_of(request: Request) -> Case:
    choices, sheet = Choices.of(request), Sheet.of(request.table)
    items, notes = sheet.read(require_demand=request.sales is None, **choices.reading)
    suppliers = _suppliers(request, items, notes)
    if request.events and not request.sales:
        notes.append("Events count only beside past sales, so they are not used.")
    problem = fn.Problem(items, suppliers=suppliers, **choices.problem)
    return Case(request, choices, sheet, problem, notes)


@lru_cache(maxsize=2)
def planned(request: Request) -> Planned:
    done = _free(replace(request, overrules=()))
    if not (hold := overrules.held(request.overrules, done.free.problem)):
        return done
    problem = replace(done.free.problem, hold=hold)
    solving = done.case.choices.solving
    if options := solving.get("options"):  # the free plan's problem has its parts built already
        built = (done.case.choices.problem.get(kind) for kind in ("market", "tariff"))
        names = {*built, *done.case.choices.problem.get("rules", ())}
        left = {key: one for key, one in options.items() if key.rpartition(".")[0] not in names}
        solving = solving | {"options": left}
    try:
        with wording.listening():
            plan = fn.solve(problem, **solving, **EFFORT)
    except fn.InputError as error:
        raise overrules.refusal(error, hold, done.free) from None
    return replace(done, plan=plan)


@lru_cache(maxsize=2)
def _free(request: Request) -> Planned:
    case = case_of(request)
    try:
        items, notes, background = _with_demand(case)
        with wording.listening() as heard:
            plan = fn.solve(case.problem.with_items(items), **case.choices.solving, **EFFORT)
    except fn.InputError as error:
        raise Refused(case.sheet.problem(error)) from None
    return Planned(
        case, plan, plan, [*case.notes, *notes, *map(wording.plainly, heard)], background
    )


def _with_demand(case: Case) -> tuple[fn.Items, list[str], tuple[str, ...]]:
    """A new price or budget changes no forecast."""
    request, items = case.request, case.problem.items
    if request.sales is None:
        return items, [], ()
    columns = zip(*case.sheet.lines(), strict=True)
    telling = tuple(column for column in columns if column[0] not in NO_BEARING_ON_DEMAND)
    chosen = repr((case.choices.forecasting, case.choices.reading))
    key = request.sales, request.events, items.names, telling, chosen
    _forecasts[key] = found = _forecasts.pop(key, None) or _forecast(case)
    if len(_forecasts) > _KEPT_FORECASTS:
        del _forecasts[next(iter(_forecasts))]
    return items.with_demand(found[0].demand, found[0].outlook), found[1], found[2]


def _forecast(case: Case) -> tuple[fn.Items, list[str], tuple[str, ...]]:
    sales, keywords = history_of(case)
    with wording.listening() as heard:
        estimate = fn.forecast(case.problem.items, sales, **keywords)
    return estimate.items, list(map(wording.plainly, heard)), estimate.notes


def history_of(case: Case) -> tuple[fn.Sales, dict[str, Any]]:
    """The sales, and the keywords of a forecast."""
    events = uploads.content("events", case.request.events)
    sales = uploads.content("sales", case.request.sales)
    return sales, {**case.choices.forecasting, "events": events}


def _suppliers(request: Request, items: fn.Items, notes: list[str]) -> list[fn.Supplier]:
    """The core wants each supplier in both tables, which a table that is being edited is not."""
    if (listed := uploads.content("suppliers", request.suppliers)) is None:
        return []
    named = {_key(name): name for name in items.supplier if name}
    known = [one for one in listed if _key(one.name) in named]
    if idle := [one.name for one in listed if _key(one.name) not in named]:
        notes.append(
            f"No item names these suppliers, so their terms do not apply: {wording.some(idle)}."
        )
    if lacking := [named[key] for key in sorted(named.keys() - {_key(one.name) for one in known})]:
        notes.append(f"Not in the suppliers' file, so with no terms: {wording.some(lacking)}.")
    return known + [fn.Supplier(name) for name in lacking] if known else []


def _key(name: str) -> str:
    return " ".join(name.casefold().split())
