"""A mixed-integer programme solved within an ``Effort``, which hears how it goes."""

from collections.abc import Callable

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort
from fuzzy_newsvendor.optimizers.exact.milp import highs


def solve(
    programme: highs.Programme,
    effort: Effort,
    start: Floats | None,
    gap: float,
    known: float,
    score: Callable[[float], float],
    order: Callable[[Floats], Floats] | None = None,
) -> highs.Answer:
    """To HiGHS's relative ``gap``. ``score`` turns the programme's objective into the problem's.

    ``known`` is the bound in hand. ``order`` turns a solution into an order, and is only for a
    programme that values it exactly.
    """
    patience = effort.patience if effort.nodes is None else None
    if patience is not None:
        patience.begin(known)

    def enough(nodes: int, value: float, bound: float) -> bool:
        value, bound = score(value), score(bound)
        if patience is not None:
            patience.note(nodes, len(programme.gains), value, bound)
            if patience.lost:
                return True
        reached = order is not None and effort.target is not None and value >= effort.target
        return reached or effort.is_hopeless(bound)

    def heard(solutions: list[Floats], bound: float) -> None:
        effort.tell(score(bound))
        if order is not None and effort.listener is not None:
            for solution in solutions:
                effort.watch(order(solution))

    return highs.maximise(
        programme,
        start=start,
        gap=gap,
        seconds=effort.seconds_left,
        nodes=effort.nodes,
        stop=lambda: effort.watch(None),
        enough=enough,
        heard=heard,
    )
