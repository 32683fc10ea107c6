"""The exact optimizer: chooses the method from the structure that the policy declares."""

from dataclasses import dataclass, replace

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.errors import InputError, PluginError
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.credibility.exact import is_faithful
from fuzzy_newsvendor.model.curves import PerItem, is_closed_form
from fuzzy_newsvendor.model.market import Standard
from fuzzy_newsvendor.model.traced import MOST_STEPS
from fuzzy_newsvendor.optimizers.base import PROVEN, Solution
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort
from fuzzy_newsvendor.optimizers.exact.duality.patience import Patience
from fuzzy_newsvendor.optimizers.exact.methods import maximise
from fuzzy_newsvendor.optimizers.exact.peak import peak
from fuzzy_newsvendor.optimizers.exact.traced.roof import NotConcave
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.policies.base import Levelled, ScoresExpectedProfit, Separable


@dataclass(frozen=True)
class ExactOptimizer:
    """Lagrangian duality: the best order, with a bound that proves it."""

    def unsupported(self, search: Search) -> str | None:
        model, policy = search.model, search.objective.policy
        if not model.concave:
            return "the market does not declare itself concave"
        if model.spending.pieces is None:
            return "a tariff does not declare its linear pieces"
        for name in model.undeclared:
            return f"the rule {name!r} does not declare a form that can be proven"
        if declares(policy, Separable):
            curve = policy.curve(model)
        elif declares(policy, Levelled):
            curve = policy.curve_at(model, 0.5)
        else:
            return "the policy does not declare itself separable and concave"
        if curve is None:
            return "under this conjunction the score is not a sum over items"
        if model.dented and not is_closed_form(curve):
            return "with gaps between the listed demands, the policy's curve need not be concave"
        if not isinstance(model.market, Standard) and len(model.uncertain.steps) > MOST_STEPS:
            return f"the listed demands have over {MOST_STEPS:,} grades, too many for this market"
        if search.sampled:
            return "the estimator samples, and sampled values prove nothing"
        if not is_faithful(search.objective.estimator, model):
            return "the estimator does not declare that it computes the built-in profit"
        return None

    def optimize(self, search: Search) -> Solution:
        if closed_form := peak(search):
            return closed_form
        effort = _effort(search)
        try:
            solution = _solve(search, effort)
        except NotConcave as dip:
            raise _broken_word(search, dip) from None
        except InputError as error:
            raise search.model.items.locate(error) from None
        if effort.expired:
            search.stop("stall" if effort.stalled else "time")
        return solution


def _effort(search: Search) -> Effort:
    """Whoever sets a gap or a time limit has said how long to wait, and so patience never ends."""
    shown: Floats | None = None

    def called_off() -> bool:
        return search.stop_reason == "callback"

    def watch(order: Floats | None) -> bool:
        nonlocal shown
        if order is not None and order is not shown:
            search.evaluate((shown := order)[None])  # so that an interrupt has an order to show
        search.report()
        return called_off()

    return replace(
        Effort.within(search.time_limit),
        watch=watch,
        called_off=called_off,
        listener=search.tighten,
        patience=Patience() if search.gap is None and search.time_limit is None else None,
    )


def _solve(search: Search, effort: Effort) -> Solution:
    model, rules, policy = search.model, search.rules, search.objective.policy
    # A little under what was asked, so that rounding cannot take the plan over it.
    gap = 0.999 * search.gap if search.gap is not None and search.gap > PROVEN else 0.0
    if declares(policy, Levelled):
        from fuzzy_newsvendor.optimizers.exact.levels import highest_level

        def curve_at(level: float) -> PerItem:
            curve = policy.curve_at(model, level)
            assert curve is not None
            return curve

        return highest_level(curve_at, policy.target, model, rules, effort, gap)
    assert declares(policy, Separable)
    curve = policy.curve(model)
    assert curve is not None
    found = maximise(curve, rules, replace(effort, gap=PROVEN / 2).content_with(gap))
    effort.tell(found.bound)
    order = found.order
    if not isinstance(policy, ScoresExpectedProfit):
        from fuzzy_newsvendor.optimizers.exact.ties import after_score, break_ties

        order = break_ties(curve, found, rules, model.expected, after_score(effort, gap))
    prices = {rule.name: price for rule, price in zip(rules.tying, found.prices, strict=False)}
    limits = [*(cap.name for cap in rules.caps), *(limit.name for limit in rules.limits)]
    return Solution(order, found.bound, {name: prices[name] for name in limits if name in prices})


def _broken_word(search: Search, dip: NotConcave) -> PluginError:
    market, name = search.model.market, search.model.items.names[dip.item]
    kind, part = (
        ("policy", search.objective.policy) if isinstance(market, Standard) else ("market", market)
    )
    return PluginError(
        f"the {kind} {type(part).__name__} declares itself concave, but for {name!r} it is not "
        f"concave and finite at an order of {dip.quantity:.6g}. Mend it, or drop the declaration."
    )
