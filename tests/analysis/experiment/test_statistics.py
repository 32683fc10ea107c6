"""Against cases worked out on paper, and against counting."""

import math
from itertools import product

import numpy as np
import pytest
from pytest import approx

from fuzzy_newsvendor.analysis.experiment import statistics
from fuzzy_newsvendor.analysis.experiment.result import Experiment
from fuzzy_newsvendor.analysis.experiment.running import FIELDS


def made_up(scores, optimum=None):
    """``scores[instance][optimizer]`` lists a score, or None for a failure, for each seed."""
    records = []
    for name, rivals in scores.items():
        proof = {"instance": name, "score": optimum, "status": optimum and "optimal"}
        records.append(dict.fromkeys(FIELDS) | proof)
        for label, own in rivals.items():
            for seed, score in enumerate(own):
                run = {"instance": name, "optimizer": label, "seed": seed, "score": score}
                run |= {"error": "broke"} if score is None else {"seconds": 1.0}
                records.append(dict.fromkeys(FIELDS) | run)
    return Experiment(records, dict.fromkeys(scores, ""))


def test_friedman_without_ties():
    # Rank sums 5, 8, 11: 12 / (4·3·4) · 210 − 3·4·4 = 4.5. With 2 degrees, p = exp(−4.5 / 2).
    test = statistics.friedman(np.array([[1.0, 2, 3], [1, 2, 3], [1, 3, 2], [2, 1, 3]]))
    assert (test.statistic, test.p) == approx((4.5, math.exp(-2.25)))


def test_friedman_with_ties_and_failures():
    # Rank sums 3.5, 6, 8.5 give 25 / 6; two tied pairs divide it by 1 − 12 / 72.
    gaps = np.array([[0, 0, 0.1], [0, math.inf, math.inf], [0, 0.1, 0.2]])
    assert statistics.ranks(gaps).sum(axis=0).tolist() == [3.5, 6, 8.5]
    assert statistics.friedman(gaps).statistic == approx(5)


def test_friedman_is_not_made_up():
    assert statistics.friedman(np.zeros((5, 3))) == statistics.Friedman(0, 1)
    assert statistics.friedman(np.eye(2)) is statistics.friedman(np.eye(3)[:1]) is None


@pytest.mark.parametrize(
    ("differences", "p"),
    [
        ([], 1),
        ([3], 1),
        ([1, 2, 3, 4, 5, 6], 2 / 64),
        ([1, -2, 3, 4, 5, 6], 6 / 64),  # {}, {1} and {2} sum to at most 2
        ([1, 1, 1, 1, -1], 12 / 32),  # the sign test
        ([math.inf, math.inf, -0.5], 4 / 8),
    ],
)
def test_wilcoxon(differences, p):
    assert statistics.wilcoxon(np.array(differences, float)) == approx(p)


def test_wilcoxon_with_ties_counts_every_choice_of_signs():
    ranks = np.array([1.5, 1.5, 4, 4, 4, 6, 7.5, 7.5])
    sums = np.array(list(product([-1, 1], repeat=8))) @ ranks
    differences = np.array([1.0, -1, 2, 2, -2, 3, 5, 5])
    share = np.mean(np.abs(sums) >= abs(np.sign(differences) @ ranks))
    assert statistics.wilcoxon(differences) == approx(share)


def test_wilcoxon_of_many_is_near_the_normal_law():
    differences = np.arange(1.0, 61) * np.where(np.arange(60) < 35, -1, 1)
    z = (915 - 630) / math.sqrt(60 * 61 * 121 / 24)
    assert statistics.wilcoxon(differences) == approx(math.erfc(z / math.sqrt(2)), rel=0.03)


def test_holm():
    assert statistics.holm([0.04, 0.01, 0.03, 0.6]) == approx([0.09, 0.04, 0.09, 0.6])
    assert statistics.holm([0.7, 0.8]) == [1, 1]
    assert [statistics.fewest_instances(rivals) for rivals in (2, 3, 5)] == [6, 7, 9]


def test_gaps_ranks_and_profile():
    result = made_up(
        {
            "p": {"a": [100, 90, 80], "b": [95, 95, None]},
            "q": {"a": [-10, -10, -10], "b": [-15, None, None]},
            "r": {"a": [50, 50, 50], "b": [50 - 1e-6] * 3},
        }
    )
    assert result.gaps == approx(np.array([[0.1, 0.05], [0, math.inf], [0, 0]]))
    assert result.mean_ranks == {"a": 1.5, "b": 1.5}
    assert result.pairs == [statistics.Pair("a", "b", 1, 1, 1, 1.0, 1.0)]
    steps, shares = result.profile()
    assert (steps, 3 * shares) == (
        approx([0, 0.05, 0.1]),
        approx(np.array([[2, 1], [2, 2], [3, 2]])),
    )
    assert {row["gap_to"] for row in result.rows()} == {"best known"}
    assert result.rows()[9]["gap"] == approx(0.5)
    assert result.friedman is None
    assert "Too few instances" in str(result)


def test_a_proof_is_the_reference_though_no_run_reaches_it():
    row = made_up({"p": {"a": [150]}}, optimum=200).rows()[0]
    assert (row["gap"], row["reference"], row["gap_to"]) == (0.25, 200, "proven optimum")
