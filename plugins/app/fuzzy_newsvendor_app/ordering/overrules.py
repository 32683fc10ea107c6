"""Quantities that the buyer has decided, and why one cannot be kept."""

import math
from collections.abc import Mapping

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_app.ordering import wording
from fuzzy_newsvendor_app.ordering.choices import number
from fuzzy_newsvendor_app.ordering.request import Pairs, Refused
from fuzzy_newsvendor_app.ordering.wording import money, units
from fuzzy_newsvendor_app.protocol import Problem


def held(typed: Pairs, problem: fn.Problem) -> dict[str, float]:
    hold: dict[str, float] = {}
    faults: list[Problem] = []
    for name, text in typed:
        if text.strip() and name in problem.items.positions:
            quantity = number(text)
            if fault := _fault(quantity, problem, problem.items.positions[name]):
                faults.append({"message": f"{name}: {fault}", "overrule": name})
            hold[name] = quantity or 0.0
    if faults:
        raise Refused(*faults)
    return hold


def _fault(quantity: float | None, problem: fn.Problem, at: int) -> str:
    if quantity is None or quantity > 1e12:
        return "write the quantity as a plain number, such as 60 or 1200."
    items = problem.items
    pack, least, most = items.pack_size[at], items.min_order[at], items.max_order[at]
    if quantity > most:
        return f"its largest order is {units(most)}."
    if 0 < quantity < least:
        return f"its least order is {units(least)}. Order that many, or 0."
    if pack and abs(quantity / pack - round(quantity / pack)) > 1e-9:
        below = math.floor(quantity / pack) * pack
        return f"it comes in packs of {units(pack)}. Try {units(below)} or {units(below + pack)}."
    if problem.integer and quantity % 1:
        return f"you order whole units. Try {math.floor(quantity):,} or {math.ceil(quantity):,}."
    return ""


def refusal(error: fn.InputError, hold: Mapping[str, float], free: fn.Plan) -> Refused:
    """There is a plan without the overrules, so they are to blame: first the one that adds most."""
    problem, items = free.problem, free.problem.items
    with wording.listening():
        spend = fn.evaluate(problem, [hold.get(name, 0.0) for name in items.names]).spend
    name = max(
        hold, key=lambda one: (hold[one] - free.order[one]) * items.cost[items.positions[one]]
    )
    if problem.budget is not None and spend > problem.budget:
        why = (
            f"your own quantities cost {money(spend)}, and the budget is {money(problem.budget)}. "
            "Lower them, or raise the budget."
        )
    else:
        why = f"no order can keep your quantities. {wording.plainly(error)}"
    return Refused({"message": f"{name}: {why}", "overrule": name})


def cost(plan: fn.Plan, free: fn.Plan) -> str:
    """What the overrules change, against the plan without them."""
    if not (count := len(plan.problem.hold)):
        return ""
    subject = "Your change" if count == 1 else f"Your {count:,} changes"
    s, loss = "s" * (count == 1), free.expected_profit - plan.expected_profit
    if abs(loss) < 0.005:
        return f"{subject} make{s} no difference to the expected profit."
    before = f"against {money(free.expected_profit)} for the suggested order"
    if loss > 0:
        now = money(plan.expected_profit)
        return f"{subject} cost{s} about {money(loss)}: expect {now}, {before}."
    bad_days = f"{money(plan.likely_range[0])}, against {money(free.likely_range[0])}"
    return f"{subject} add{s} about {money(-loss)} on average. A bad day earns {bad_days}."
