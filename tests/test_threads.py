"""Solves and reports in several threads give what they give alone, and disturb nothing."""

import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from deap import tools

import fuzzy_newsvendor as fn
from tests.cases import three
from tests.optimizers.test_large_packs import packed


def together(work, tasks):
    with ThreadPoolExecutor(4) as pool:
        return list(pool.map(work, tasks))


def test_solves_by_highs_print_nothing_and_leave_standard_output_alone(capfd):
    def solve(problem):
        plan = fn.solve(problem)
        os.write(1, b"solved\n")
        return plan.status, plan.order

    problems = [packed(12, kind, seed) for kind in ("shelf", "floor") for seed in range(2)] * 2
    assert together(solve, problems) == [solve(problem) for problem in problems]
    assert capfd.readouterr() == ("solved\n" * 16, "")


def test_searches_with_deaps_operators_keep_their_own_seeds():
    def configure(toolbox, _):
        toolbox.register("mate", tools.cxBlend, alpha=0.3)
        toolbox.register("select", tools.selTournament, tournsize=3)

    def solve(seed):
        optimizer = fn.GeneticAlgorithm(configure=configure)
        return fn.solve(problem, optimizer=optimizer, evaluations=600, seed=seed).order

    problem, state = three(), random.getstate()
    assert together(solve, range(6)) == [solve(seed) for seed in range(6)]
    assert random.getstate() == state


def test_starting_workers_leaves_the_main_module_in_place():
    def solve(_):
        workers = fn.Workers(2, eager=True)
        return fn.solve(three(), optimizer="ga", evaluations=50, workers=workers).order

    main = sys.modules["__main__"]
    assert (
        together(solve, range(3)) == [fn.solve(three(), optimizer="ga", evaluations=50).order] * 3
    )
    assert sys.modules["__main__"] is main


REPORTS = """
import sys
from concurrent.futures import ThreadPoolExecutor
import fuzzy_newsvendor as fn

plan = fn.solve(fn.Problem([fn.Item("食パン", 5, 2, fn.Triangular(10, 20, 40))], 30))
with ThreadPoolExecutor(4) as pool:
    list(pool.map(lambda path: fn.write_report(plan, path), sys.argv[2:]))
fn.write_report(plan, sys.argv[1])
"""


def test_reports_are_the_same_even_when_threads_do_the_importing(tmp_path):
    paths = [tmp_path / f"{number}.html" for number in range(5)]
    strict = ["-W", "error::UserWarning", "-W", "ignore::DeprecationWarning"]
    subprocess.run([sys.executable, *strict, "-c", REPORTS, *paths], check=True)
    assert len({path.read_bytes() for path in paths}) == 1
