"""What a result takes for granted, in plain words. Each part of the model gives its own."""

from collections.abc import Iterator

from fuzzy_newsvendor.basics.errors import listing
from fuzzy_newsvendor.fuzzy.distribution import Distribution
from fuzzy_newsvendor.model.market import Standard
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.solving.run import Run


def assumptions(run: Run) -> Iterator[str]:
    model, items = run.model, run.model.items
    yield "You order once, before demand is known."
    yield model.market.sentence() or f"The market is {type(model.market).__name__}."
    yield from _on_tariffs(model)
    if items.fixed_cost.any():
        yield "An item's fixed cost is paid once if any of it is ordered."
    if model.spending.delivered:
        yield (
            "Delivery is paid once to each supplier that is ordered from, unless its goods reach "
            "the sum for free delivery. It counts in the spend, but in no item's own figures."
        )
    yield "The result is only as good as the demand estimates that went in."
    if isinstance(model.market, Standard):
        leftovers = ["brings in its salvage"] * bool(items.salvage.any())
        leftovers += ["incurs its leftover cost"] * bool(items.leftover_cost.any())
        yield f"A unit that is left over {' and '.join(leftovers) or 'is worth nothing'}."
    if items.on_hand.any():
        yield "Stock on hand is already paid for: its sales count as profit, and it uses no limit."
    for name, rule in model.all_rules.items():
        yield rule.sentence() or f"The order obeys the rule {name!r}."
    habits = {
        "is in whole units": model.problem.integer,
        "keeps to pack sizes": items.pack_size.any(),
        "meets minimum orders": items.min_order.any(),
        "stays within maximum orders": (items.max_order < float("inf")).any(),
    }
    if kept := [habit for habit, applies in habits.items() if applies]:
        yield f"The order {', '.join(kept[:-1])}{' and ' * (len(kept) > 1)}{kept[-1]}."
    if any(isinstance(demand, Distribution) for _, demand in items.demand.parts()):
        yield f"Distributions became fuzzy demands by the {run.chosen['mapping'].name} mapping."
    yield "Demand served is the share of all units asked for, not the chance of no sell-out."


def _on_tariffs(model: Model) -> Iterator[str]:
    if model.spending.flat:
        yield "Every unit of an item costs the same."
    served: dict[str, list[int]] = {}
    for tariff, index, _ in model.spending.groups:
        sentence = tariff.sentence() or f"The tariff is {type(tariff).__name__}."
        served.setdefault(sentence, []).extend(index.tolist())
    for sentence, some in served.items():
        names = listing(map(model.items.name, sorted(some)), 5)
        yield sentence if len(served) == 1 else f"For {names}: {sentence[0].lower()}{sentence[1:]}"
