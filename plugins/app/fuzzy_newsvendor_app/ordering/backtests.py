"""How the same settings would have done on the latest days of the sales."""

from collections.abc import Callable

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_app.ordering import wording
from fuzzy_newsvendor_app.ordering.choices import EFFORT
from fuzzy_newsvendor_app.ordering.planning import case_of, history_of
from fuzzy_newsvendor_app.ordering.request import Refused, Request
from fuzzy_newsvendor_app.ordering.wording import counted, money
from fuzzy_newsvendor_app.protocol import BacktestReply

_RULES_OF_THUMB = {
    "sample quantile": "Going by all past days alike",
    "sample quantile, same weekday": "Going by the same weekday",
    "fitted normal": "A bell curve over all past days",
    "fitted normal, same weekday": "A bell curve over the same weekday",
}


def reply(request: Request, last: int, progress: Callable[[int, int], object]) -> BacktestReply:
    if request.sales is None:
        raise Refused({"message": "Add your past sales, and these settings can be tried on them."})
    case = case_of(request)
    sales, keywords = history_of(case)
    keywords.pop("day", None)
    options = keywords.get("options", {}) | case.choices.solving.get("options", {})
    keywords |= case.choices.solving | EFFORT | {"options": options}
    last = max(last, keywords.get("days", 1))
    try:
        with wording.listening() as heard:
            result = fn.backtest(
                case.problem, sales, window="all", last=last, progress=progress, **keywords
            )
    except fn.InputError as error:
        raise Refused(case.sheet.problem(error)) from None
    own, best = result.record, max(result.baselines, key=lambda one: one.profit)
    unit = "day" if result.days_per_order == 1 else "order"
    lead = own.profit - best.profit
    summary = (
        f"Over {counted(len(result.days), unit)} from {wording.date(result.days[0].item())}, "
        f"ordering this way would have earned {money(own.profit)}: {money(abs(lead))} "
        f"{'more' if lead >= 0 else 'less'} than the best rule of thumb. Knowing each day's sales "
        f"beforehand would have earned {money(result.perfect_profit)}."
    )
    notes = ["Each order was made from the sales before it alone."]
    if result.days_judged:
        notes.append(
            f"{result.days_below_p10:,} of {counted(result.days_judged, unit)} earned less than "
            "the figure given for a bad one. About 1 in 10 should."
        )
    if any(text.strip() for _, text in request.overrules):
        notes.append("Your own quantities are for one order, so they were left out.")
    notes += [*map(wording.sentence, result.notes), *map(wording.plainly, heard)]
    ways = [("This way", own)]
    ways += [(_RULES_OF_THUMB.get(one.method, one.method), one) for one in result.baselines]
    return {
        "problems": [],
        "summary": summary,
        "columns": ["Way of ordering", "Profit", "Units left over", "Demand served"],
        "rows": [
            [label, money(one.profit), f"{one.waste:,.0f}", f"{one.fill_rate:.0%}"]
            for label, one in ways
        ],
        "notes": list(dict.fromkeys(notes)),
    }
