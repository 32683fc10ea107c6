"""Rank tests on a table of gaps, (instances, optimizers), in which less is better.

The instances are the blocks. Seeds on one instance are not independent evidence about other
instances, so they are reduced to a median before they get here. A failure is an infinite gap: it
ranks last, and ties with another failure.

Friedman's test asks whether the mean ranks differ at all. Wilcoxon's signed-rank test asks it of
each pair, without the instances on which they tie, and Holm's correction keeps the chance of any
false finding among the pairs at the stated level.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats

TIE = 1e-6
"""Gaps this close are equal: a difference so small matters to no buyer, and must not rank."""

LEVEL = 0.05
_MOST_FOR_EXACT = 50


@dataclass(frozen=True)
class Friedman:
    """The ``statistic``, corrected for ties, and its ``p`` by the chi-squared approximation."""

    statistic: float
    p: float


@dataclass(frozen=True)
class Pair:
    """The ``wins``, ``ties`` and ``losses`` of ``first`` against ``second``, over the instances.

    ``p`` is Wilcoxon's two-sided p-value, and ``holm_p`` the same corrected for all the pairs.
    """

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    p: float
    holm_p: float


def levelled(gaps: Floats) -> Floats:
    """Each gap that is within ``TIE`` of 0, or of a smaller one on its instance, becomes that."""
    result = gaps.copy()
    for row in result:
        level = 0.0
        for at in np.argsort(row):
            row[at] = level = level if row[at] <= level + TIE else row[at]
    return result


def ranks(gaps: Floats) -> Floats:
    """From 1 for the best on each instance. Those that tie share the mean of their ranks."""
    own, others = gaps[:, :, None], gaps[:, None, :]
    return floats((others < own).sum(axis=2) + ((others == own).sum(axis=2) + 1) / 2)


def friedman(gaps: Floats) -> Friedman | None:
    """None with fewer than three optimizers or two instances."""
    if gaps.shape[0] < 2 or gaps.shape[1] < 3:
        return None
    if (gaps == gaps[:, :1]).all():  # the correction for ties would divide by zero
        return Friedman(0.0, 1.0)
    from scipy import stats

    result = stats.friedmanchisquare(*ranks(gaps).T)
    return Friedman(max(float(result.statistic), 0.0), float(result.pvalue))


def pairs(gaps: Floats, labels: tuple[str, ...]) -> list[Pair]:
    counts, chances = [], []
    for first, second in combinations(range(len(labels)), 2):
        differ = gaps[:, first] != gaps[:, second]
        leads = gaps[differ, second] - gaps[differ, first]
        record = int((leads > 0).sum()), int((~differ).sum()), int((leads < 0).sum())
        counts.append((labels[first], labels[second], *record))
        chances.append(wilcoxon(leads))
    return [
        Pair(*one, p, held) for one, p, held in zip(counts, chances, holm(chances), strict=True)
    ]


def wilcoxon(differences: Floats) -> float:
    """The two-sided p-value of differences that are not 0. Exact for up to 50 of them."""
    if not len(differences):
        return 1.0
    from scipy import stats

    order = stats.rankdata(np.round(np.abs(differences), 12))
    signed = order * np.sign(differences)
    if len(order) > _MOST_FOR_EXACT or len(set(order)) == len(order):
        return float(stats.wilcoxon(signed).pvalue)
    # SciPy's exact law assumes distinct ranks. With ties, count the sums that the signs can give;
    # doubled, every rank is whole.
    chance = np.ones(1)
    for rank in (2 * order).astype(int):
        chance = (np.pad(chance, (0, rank)) + np.pad(chance, (rank, 0))) / 2
    smaller = min(order[signed > 0].sum(), order[signed < 0].sum())
    return min(2 * float(chance[: int(2 * smaller) + 1].sum()), 1.0)


def holm(chances: list[float]) -> list[float]:
    """The i-th smallest of m is multiplied by m - i + 1, and none falls below an earlier one."""
    order = np.argsort(chances)
    scaled = np.maximum.accumulate(floats(chances)[order] * np.arange(len(chances), 0, -1))
    return [min(float(one), 1.0) for one in scaled[np.argsort(order)]]


def fewest_instances(optimizers: int) -> int:
    """With fewer, even a clean sweep is not significant: its p-value is 2 / 2**instances."""
    comparisons = optimizers * (optimizers - 1) // 2
    return next(many for many in range(1, 99) if comparisons * 2 / 2**many <= LEVEL)
