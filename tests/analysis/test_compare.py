import json

from pytest import approx

import fuzzy_newsvendor as fn
from tests.cases import THREE, three


def test_standings_summarise_the_same_runs_as_solve():
    rivals = {"small": fn.GeneticAlgorithm(population=10), "usual": "ga"}
    result = fn.compare(three(), rivals, seeds=3, evaluations=150)
    scores = sorted(
        fn.solve(three(), optimizer="ga", evaluations=150, seed=s).objective for s in range(3)
    )
    assert [one.optimizer for one in result.standings] == ["small", "usual"]
    assert [result[1].worst, result[1].median, result[1].best] == scores
    assert result.optimum == approx(325.4033)
    assert result[1].gap == approx(1 - scores[1] / result.optimum)


def test_there_is_no_gap_without_a_proof():
    result = fn.compare(three(), ["ga"], seeds=1, evaluations=50, conjunction="mean")
    assert (result.optimum, result[0].gap, "none is known" in str(result)) == (None, None, True)


def test_orders_found_by_simulation_are_scored_exactly():
    result = fn.compare(three(), ["ga"], seeds=1, evaluations=50, estimator="simulation")
    assert result[0].best == fn.evaluate(three(), result[0].plans[0]).expected_profit


def test_the_command_prints_and_plots(cli, tmp_path):
    words = ["compare", THREE, "--budget", 300, "--optimizers", "ga,exact", "--evaluations", 100]
    code, out, err = cli(*words, "--option", "ga.elite=2", "--json", "--plot", tmp_path / "c.png")
    assert (code, err) == (0, "")
    assert [one["gap"] > 0 for one in json.loads(out)["optimizers"]] == [True, False]
    assert (tmp_path / "c.png").read_bytes().startswith(b"\x89PNG")
    assert cli(*words, "--plot", "c.bmp")[0] == 2
