"""What a plan takes for granted, in plain words."""

from collections.abc import Iterator

from fuzzy_newsvendor.basics.summary import money
from fuzzy_newsvendor.fuzzy.distribution import Distribution
from fuzzy_newsvendor.solving.run import Run


def assumptions(run: Run) -> Iterator[str]:
    problem, items = run.model.problem, run.model.items
    yield (
        "You order once, before demand is known. Prices and costs are fixed, and a customer who "
        "finds one item sold out does not buy another in its place."
    )
    yield "The result is only as good as the demand estimates that went in."
    leftovers = ["brings in its salvage"] * bool(items.salvage.any())
    leftovers += ["incurs its leftover cost"] * bool(items.leftover_cost.any())
    yield f"A unit that is left over {' and '.join(leftovers) or 'is worth nothing'}."
    if items.on_hand.any():
        yield "Stock on hand is already paid for: its sales count as profit, and it uses no limit."
    rules = [] if problem.budget is None else [f"spends at most {money(problem.budget)}"]
    rules += [f"uses at most {amount:,.10g} of {name}" for name, amount in problem.limits.items()]
    for applies, rule in [
        (problem.integer, "is in whole units"),
        (items.pack_size.any(), "keeps to pack sizes"),
        (items.min_order.any(), "meets minimum orders"),
        ((items.max_order < float("inf")).any(), "stays within maximum orders"),
        (problem.service_level or items.service_level.any(), "meets each item's service level"),
        (problem.fill_rate, f"serves at least {100 * (problem.fill_rate or 0):g}% of demand"),
    ]:
        rules += [rule] * bool(applies)
    if rules:
        yield f"The order {', '.join(rules[:-1])}{' and ' * (len(rules) > 1)}{rules[-1]}."
    if any(isinstance(demand, Distribution) for _, demand in items.demand.parts()):
        yield f"Distributions became fuzzy demands by the {run.chosen['mapping'].name} mapping."
    yield "Demand served is the share of all units asked for, not the chance of no sell-out."
