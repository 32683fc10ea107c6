"""Which method maximises a score under some rules."""

from fuzzy_newsvendor.model.curves import Curve, PerItem, is_closed_form
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.continuous import concave
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort, Optimum


def maximise(score: PerItem, rules: Rules, effort: Effort) -> Optimum:
    """An allowed order and a true bound, for takings that are concave in each item, or dented."""
    if isinstance(score, Curve) and is_plain(score, rules):
        if rules.quantities is None:
            return concave.maximise(score, rules, effort)
        from fuzzy_newsvendor.optimizers.exact.packs import discrete

        return discrete.maximise(score, rules, effort)
    from fuzzy_newsvendor.optimizers.exact.pieces import method as pieces
    from fuzzy_newsvendor.optimizers.exact.traced import method as traced

    scores = [score, *(floor.curve for floor in rules.floors)]
    if all(map(is_closed_form, scores)):
        return pieces.maximise(score, rules, effort)
    return traced.maximise(score, rules, effort, maximise)


def is_plain(score: PerItem, rules: Rules) -> bool:
    """Whether there are only closed forms at flat costs, under limits and floors."""
    scores = [score, *(floor.curve for floor in rules.floors)]
    return not rules.sides and all(isinstance(one, Curve) for one in scores)
