"""The programme interface, and HiGHS's manners: silent, stoppable, and gone when it returns."""

import itertools
import json
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from pytest import approx

from fuzzy_newsvendor.optimizers.exact.milp.highs import Programme, Rows, maximise


def market_split(rows=6, size=50):
    """Come as near as possible to half of each row: easy to satisfy, and hopeless to prove."""
    matrix = np.random.default_rng(0).integers(0, 100, (rows, size))
    half, misses = matrix.sum(axis=1) // 2, np.eye(rows)
    chosen = np.arange(size + 2 * rows) < size
    block = Rows.dense(np.hstack([matrix, misses, -misses]), half, half)
    return Programme(chosen - 1.0, [block], upper=np.where(chosen, 1, np.inf), whole=chosen)


def test_a_linear_programme_has_duals_for_rows_of_each_kind():
    """At (2, 6, 1), the gains (3, 5, -2) are 1.5 (0, 2, 0) + (3, 2, 0) - 2 (0, 0, 1)."""
    plants = Rows.dense([[1, 0], [0, 2], [3, 2]], most=np.array([4, 12, 18]))
    answer = maximise(Programme(np.array([3.0, 5, -2]), [plants, Rows.dense([0, 0, 1], least=1)]))
    assert (answer.status, answer.bound) == ("optimal", approx(34))
    assert (answer.solution, answer.duals) == (approx([2, 6, 1]), approx([0, 1.5, 1, -2]))


@pytest.mark.parametrize("start", [None, np.zeros(5), np.full(5, 9.0)], ids=["no", "poor", "wrong"])
@pytest.mark.parametrize("seed", range(3))
def test_whole_numbers_match_enumeration_from_any_start(seed, start):
    rng = np.random.default_rng(seed)
    gains, uses = rng.uniform(-1, 9, 5), rng.uniform(1, 9, (2, 5))
    every = np.array(list(itertools.product(range(-1, 4), repeat=5)))
    best = (every[(every @ uses.T <= 30).all(axis=1)] @ gains).max()
    answer = maximise(Programme(gains, [Rows.dense(uses, most=30)], -1, 3, True), start=start)
    assert (answer.solution @ gains, answer.bound) == approx((best, best))
    assert (answer.status, answer.duals) == ("optimal", None)


def test_entries_for_one_place_add_up():
    twice = Rows(1, np.array([0, 0]), np.array([0, 0]), np.array([1.0, 3.0]), most=8)
    assert maximise(Programme(np.ones(1), [twice])).solution == approx([2])


@pytest.mark.parametrize(
    ("programme", "status", "bound"),
    [
        (Programme(np.ones(2), [], upper=3), "optimal", 6),
        (Programme(np.ones(1), [Rows.dense([2], 1, 1)], whole=True), "infeasible", np.inf),
        (Programme(np.ones(1), []), "failed", np.inf),
        (Programme(np.ones(1), [Rows.dense([1e30], most=1)]), "failed", np.inf),
    ],
)
def test_unusual_programmes(programme, status, bound):
    answer = maximise(programme)
    assert (answer.status, answer.bound) == (status, bound)


@pytest.mark.parametrize("limit", [{"seconds": 0}, {"nodes": 1}, {"stop": lambda: True}])
def test_a_stopped_search_keeps_its_start_and_claims_no_proof(limit):
    programme = market_split()
    start = np.concatenate([np.zeros(50), programme.rows[0].least, np.zeros(6)])
    answer = maximise(programme, start=start, **limit)
    assert answer.status == "stopped"
    assert start @ programme.gains <= answer.solution @ programme.gains < answer.bound
    assert answer.bound >= -1e-6  # the relaxation misses by nothing


def test_the_callback_runs_in_the_callers_thread_and_its_error_ends_highs():
    before, callers = threading.enumerate(), []

    def stop():
        callers.append(threading.current_thread())
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        maximise(market_split(), stop=stop)
    assert (callers, threading.enumerate()) == ([threading.current_thread()], before)


INTERRUPTED = """
import json, os, signal, threading
import fuzzy_newsvendor as fn
from fuzzy_newsvendor.optimizers.exact.milp import highs
from tests.optimizers.test_highs import market_split
from tests.optimizers.test_large_packs import packed

def press():
    for _ in range(2):
        os.kill(os.getpid(), signal.SIGINT)

from fuzzy_newsvendor.optimizers.exact.packs import several

def endless(programme, **limits):
    if programme.whole is True:
        return real(market_split(), stop=press)
    return real(programme, **limits)

signal.signal(signal.SIGINT, signal.default_int_handler)
real, highs.maximise = highs.maximise, endless
several.MOST_CELLS = 0  # or it is proven without HiGHS
try:
    fn.solve(packed(30, "shelf"))
except fn.Interrupted as stopped:
    print(json.dumps([stopped.plan.stop_reason, threading.active_count()]))
"""


def python(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
def test_ctrl_c_leaves_a_plan_and_no_thread():
    assert json.loads(python(INTERRUPTED)) == ["interrupt", 1]


OURS = """
import numpy as np
from fuzzy_newsvendor.optimizers.exact.milp.highs import Programme, Rows, maximise
programme = Programme(np.array([3., 4]), [Rows.dense([2, 3], most=12)], 0, 4, True)
print(round(maximise(programme).bound))
"""
SCIPYS = """
from scipy.optimize import milp
print(round(-milp([-3, -4], integrality=1, bounds=(0, 4), constraints=([[2, 3]], 0, 12)).fun))
"""


@pytest.mark.parametrize("code", [OURS + SCIPYS, SCIPYS + OURS], ids=["ours first", "theirs first"])
def test_it_lives_beside_scipys_own_highs(code):
    assert python(code * 2).split() == ["17"] * 4


def test_highs_is_imported_only_when_it_is_needed():
    code = "import sys, fuzzy_newsvendor as fn; from tests.cases import three\n"
    code += "fn.solve(three(integer=True)); print('highspy' in sys.modules)"
    assert python(code) == "False\n"
