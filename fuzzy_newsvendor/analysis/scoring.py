"""The final score of an order, which must not depend on the seed that found it."""

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.solving.figures import Figures
from fuzzy_newsvendor.solving.run import Run

SCORING_SEED = 2**31 - 1
"""Far from the seeds that searches get, so that none is judged on the draws that it has fitted."""


def final_score(run: Run, order: Floats) -> float:
    """Without sampling where possible, and else on the same draws for every order."""
    figures = Figures(run.with_seed(SCORING_SEED), order)
    profit = figures.profit if figures.unsampled is None else figures.unsampled
    return float(run.objective.score(profit)[0])
