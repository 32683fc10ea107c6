"""One item: its demand, its recent sales, and the reason for its quantity."""

import math

import numpy as np

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_app.ordering import order, wording
from fuzzy_newsvendor_app.ordering.planning import Planned
from fuzzy_newsvendor_app.ordering.request import Refused
from fuzzy_newsvendor_app.ordering.wording import money, units
from fuzzy_newsvendor_app.protocol import DemandChart, ItemReply, SalesChart

_LEVELS, _POINTS = 41, 300
_TAIL = 0.01  # the grade at which an endless demand is cut off
_RECENT = 42


def reply(done: Planned, name: str) -> ItemReply:
    plan, items = done.plan, done.plan.problem.items
    if (at := items.positions.get(name)) is None:
        raise Refused({"message": f"“{name:.60}” is not in the order."})
    law = plan.model.demand.law
    low, middle, high = (
        max(float(law.quantile(np.full(len(items), level))[at]), 0.0) for level in (0.1, 0.5, 0.9)
    )
    likely = (
        f"Demand should be about {_about(middle)}: {_about(low)} to {_about(high)}, 8 times in 10."
    )
    figures = {key: float(column[at]) for key, column in plan.columns.items()}
    packs = order.packs(figures["quantity"], items.pack_size[at])
    facts = {
        "Order": units(figures["quantity"]) + f" ({packs})" * bool(packs),
        "In stock": units(items.on_hand[at]) * bool(items.on_hand[at]),
        "It costs": money(figures["spend"]),
        "It should earn": money(figures["expected_profit"]),
        "Demand served": f"{figures['fill_rate']:.0%}",
        "Left over, on average": _about(figures["expected_waste"]),
    }
    return {
        "problems": [],
        "item": name,
        "reasons": _reasons(done, at, likely),
        "facts": [{"label": label, "text": text} for label, text in facts.items() if text],
        "demand": _demand(plan, at, likely),
        "sales": _sales(plan, at, (low, middle, high)),
    }


def _about(value: float) -> str:
    return units(round(value, 1 if value < 10 else 0))


def _reasons(done: Planned, at: int, likely: str) -> list[str]:
    plan, items = done.plan, done.plan.problem.items
    name, reasons = items.name(at), [order.reason(plan.remarks(at + 1)[at]), likely]
    if name in plan.problem.hold:
        reasons[0] = f"This is your quantity. The suggestion was {units(done.free.order[name])}."
    if items.outlook and (why := items.outlook.reasons[at]):
        reasons.append(wording.sentence(f"The forecast: {why}"))
    gain = items.price[at] - items.cost[at] + items.shortage_cost[at]
    loss = items.cost[at] - items.salvage[at] + items.leftover_cost[at]
    plain = plan.market == "standard" and not (at in items.cost_breaks or plan.problem.tariff)
    if plain and gain > 0 and loss > 0:
        reasons.append(
            f"Each one sold gains {money(gain)} and each one left over loses {money(loss)}, so on "
            f"average one more pays while it sells at least {loss / (gain + loss):.0%} of the time."
        )
    if plan.policy == "assured-profit":
        reasons.append("You chose to be careful, so the order is sized for a slow day.")
    if plan.worth.get("budget", 0) > 1e-9 and name not in plan.problem.hold:
        reasons.append("The budget is tight, so it goes where it earns most.")
    return list(filter(None, reasons))


def _demand(plan: fn.Plan, at: int, likely: str) -> DemandChart:
    shape = plan.model.demand[at]
    endless = bool(np.isinf(shape.demand_cut(np.zeros(()))[1]))
    levels = np.linspace(_TAIL * endless, 1, _LEVELS)
    low, high = shape.demand_cut(levels)
    x, y = np.append(low, high[::-1]), np.append(levels, levels[::-1])
    if shape.has_gaps():  # a cut spans the gaps, so only the grades show them
        grid = np.linspace(low[0], high[0], _POINTS)
        x = np.unique(np.concatenate([x, grid, grid.round(), getattr(shape, "values", ())]))
        y = shape.grade(x)
    stock = float(plan.quantities[at] + plan.problem.items.on_hand[at])
    return {
        "x": np.pad(x, 1, mode="edge").round(4).tolist(),
        "y": np.pad(y, 1).round(4).tolist(),
        "order": stock,
        "text": f"{likely} With this order you have {units(stock)} to sell.",
    }


def _sales(plan: fn.Plan, at: int, spread: tuple[float, float, float]) -> SalesChart | None:
    if (outlook := plan.problem.items.outlook) is None:
        return None
    sold = [
        None if math.isnan(one) else one for one in outlook.recent_sales[-_RECENT:, at].tolist()
    ]
    if not (recorded := [one for one in sold if one is not None]):
        return None
    low, middle, high = (one / len(outlook.days) for one in spread)
    unit = "day" if outlook.period == 1 else "week"
    return {
        "dates": [str(day) for day in outlook.recent_days[-_RECENT:]],
        "sold": sold,
        "day": plan.days[0].isoformat(),
        "low": low,
        "likely": middle,
        "high": high,
        "text": f"Over the last {wording.counted(len(recorded), unit)} on record, it sold "
        f"{units(min(recorded))} to {units(max(recorded))} a {unit}. The forecast is "
        f"{_about(middle)} a {unit}.",
    }
