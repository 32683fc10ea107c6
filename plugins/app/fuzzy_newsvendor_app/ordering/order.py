"""A plan as the page shows it."""

import re

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_app.ordering import command, overrules, wording
from fuzzy_newsvendor_app.ordering.planning import Planned
from fuzzy_newsvendor_app.ordering.wording import counted, money, units
from fuzzy_newsvendor_app.protocol import Fact, Group, Line, PlanReply

_PACKS = re.compile(r"^[\d,]+ packs? of [\d,.e+]+(?:, |$)")
_TERMS = {
    "Expected profit": "What the order earns on average, over good and bad demand.",
    "A bad day": "About 1 day in 10 earns less than this. It is an estimate.",
    "Fill rate": "The share of what customers ask for that you can sell them.",
    "Credibility": "How sure something is, from 0 to 1, when demand is known only roughly. "
    "It is not a probability.",
    "Assured profit": "The profit that is reached with a given credibility, even if all items "
    "go badly together. The careful orders make it as high as they can.",
    "Proven best": "No other order within your rules does better on the goal.",
}


def empty() -> PlanReply:
    return {
        "problems": [],
        "title": "",
        "day": "",
        "groups": [],
        "headline": [],
        "summary": "",
        "expected_profit": 0.0,
        "spend": 0.0,
        "overruled": "",
        "notes": [],
        "method": [],
        "terms": [],
        "command": "",
        "command_note": "",
    }


def reply(done: Planned) -> PlanReply:
    plan = done.plan
    with wording.listening():
        facts, remarks = plan.facts(), [*done.background, *plan.notes]
    method: list[Fact] = [
        {"label": label, "text": wording.without_jargon(text)} for label, text in facts.items()
    ]
    method += [
        {"label": "Note", "text": wording.sentence(one)} for one in remarks if "JSON" not in one
    ]
    notes = list(done.notes)
    if plan.status != "optimal":
        notes.append(f"This order is {plan.closeness or 'the best found, not proven best'}.")
    return {
        "problems": [],
        "title": _title(plan),
        "day": plan.days[0].isoformat() if plan.days else "",
        "groups": _groups(done),
        "headline": [
            {"label": "It costs", "text": money(plan.spend)},
            {"label": "It should earn", "text": money(plan.expected_profit)},
            {"label": f"On a bad {_occasion(plan)}", "text": money(plan.likely_range[0])},
        ],
        "summary": _summary(plan),
        "expected_profit": float(plan.expected_profit),
        "spend": float(plan.spend),
        "overruled": overrules.cost(plan, done.free),
        "notes": list(dict.fromkeys(notes)),
        "method": method,
        "terms": [{"label": label, "text": text} for label, text in _TERMS.items()],
        "command": command.line(done),
        "command_note": command.note(done),
    }


def reason(remark: str) -> str:
    """The core's remark on an item, less its packs."""
    remark = _PACKS.sub("", remark)
    return "Your quantity." if remark == "held as given" else wording.sentence(remark)


def packs(quantity: float, size: float) -> str:
    return f"{counted(quantity / size, 'pack')} of {units(size)}" if size > 1 and quantity else ""


def _period(plan: fn.Plan) -> int:
    return outlook.period if (outlook := plan.problem.items.outlook) else 1


def _occasion(plan: fn.Plan) -> str:
    return "day" if len(plan.days) * _period(plan) <= 1 else "run"


def _title(plan: fn.Plan) -> str:
    if not (days := plan.days):
        return "Your order"
    if _period(plan) > 1:
        return f"Order for {counted(len(days), 'week')}, dated from {wording.date(days[0])}"
    first, last = (f"{day:%A} {wording.date(day)}" for day in (days[0], days[-1]))
    return f"Order for {first}" + f" to {last}" * (len(days) > 1)


def _summary(plan: fn.Plan) -> str:
    if not plan.quantities.any():
        return "Nothing is ordered. Each item says why."
    low, high = map(money, plan.likely_range)
    times = "days" if _occasion(plan) == "day" else "times"
    return (
        f"We estimate a profit of {low} to {high}, 8 {times} in 10. The order serves about "
        f"{plan.fill_rate:.0%} of demand, and leaves about "
        f"{counted(round(plan.expected_waste), 'unit')} over."
    )


def _groups(done: Planned) -> list[Group]:
    plan, lines = done.plan, _lines(done)
    if not (orders := plan.by_supplier()):
        return [{"supplier": "", "lines": lines, "spend": money(plan.spend), "note": ""}]
    return [
        {
            "supplier": one.name,
            "lines": [lines[at] for at in one.positions],
            "spend": money(one.total),
            "note": f"Includes {money(one.delivery)} for delivery." if one.delivery else "",
        }
        for one in orders
    ]


def _lines(done: Planned) -> list[Line]:
    plan, items, hold = done.plan, done.plan.problem.items, done.plan.problem.hold
    rows, sizes = done.case.sheet.rows_of(items), items.pack_size.tolist()
    spends, profits = (plan.columns[name].tolist() for name in ("spend", "expected_profit"))
    remarks = [_PACKS.sub("", one) for one in plan.remarks()]
    reasons = {one: reason(one) for one in set(remarks)}
    return [
        {
            "row": rows[at],
            "item": name,
            "quantity": quantity,
            "quantity_text": units(quantity).replace(",", ""),  # it can be typed over
            "packs": packs(quantity, sizes[at]),
            "spend": money(spends[at]),
            "profit": money(profits[at]),
            "reason": reasons[remarks[at]],
            "overruled": name in hold,
            "suggested": units(done.free.order[name]) if name in hold else "",
        }
        for at, (name, quantity) in enumerate(
            zip(items.names, plan.quantities.tolist(), strict=True)
        )
    ]
