"""Sparse linear and mixed-integer programmes, solved by HiGHS.

>>> shelf = Rows.dense([[2, 3]], most=12)
>>> answer = maximise(Programme(floats([3, 4]), [shelf], upper=4, whole=True))
>>> answer.status, answer.solution.round().tolist(), round(answer.bound)
('optimal', [3.0, 2.0], 17)
"""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fuzzy_newsvendor.basics.numerics import Floats, Indices, Number, floats

if TYPE_CHECKING:
    from highspy import Highs

RANGE = 1e4
"""Rows are scaled to this size, so that HiGHS's absolute tolerances mean about 1e-10 of each."""

_SECONDS_BETWEEN_ASKING = 0.25


@dataclass(frozen=True)
class Rows:
    """``count`` constraints ``least <= A @ x <= most``, where ``A[row, column] = entry``.

    Rows are numbered from 0 within the block. Entries for the same place add up.
    """

    count: int
    row: Indices
    column: Indices
    entry: Floats
    least: Number = -np.inf
    most: Number = np.inf

    @classmethod
    def dense(cls, matrix: ArrayLike, least: Number = -np.inf, most: Number = np.inf) -> "Rows":
        """From one row or a matrix. Columns that it does not reach are 0."""
        table = np.atleast_2d(floats(matrix))
        row, column = np.nonzero(table)
        return cls(len(table), row, column, table[row, column], least, most)


@dataclass(frozen=True)
class Programme:
    """The most ``gains @ x`` within ``rows`` and bounds, with whole numbers where ``whole``."""

    gains: Floats
    rows: Sequence[Rows]
    lower: Number = 0.0
    upper: Number = np.inf
    whole: ArrayLike = False


@dataclass(frozen=True)
class Answer:
    """The best ``solution`` found, if any, and a ``bound`` on every solution, or else infinity.

    ``optimal`` means within the gap, and ``failed`` is unbounded or numerical trouble. A solved
    linear programme has ``duals``: for each row, the gain from raising its sides by 1.
    """

    status: Literal["optimal", "stopped", "infeasible", "failed"]
    solution: Floats | None = None
    bound: float = np.inf
    duals: Floats | None = None


def scale_of(changes: Floats, whole: float) -> float:
    """What to divide ``changes`` to a ``whole`` by, to bring them to ``RANGE``.

    Changes that are tiny beside the whole are rounding errors, and are not magnified.
    """
    return float(max(np.abs(changes).max() / RANGE, 1e-8 * abs(whole))) or 1.0


def maximise(
    programme: Programme,
    *,
    start: Floats | None = None,
    gap: float = 0.0,
    seconds: float = np.inf,
    nodes: int | None = None,
    tolerance: float = 1e-7,
    stop: Callable[[], object] = lambda: False,
    enough: Callable[[int, float, float], bool] = lambda nodes, value, bound: False,
    heard: Callable[[list[Floats], float], None] = lambda solutions, bound: None,
) -> Answer:
    """Solve to a relative ``gap``, or until ``seconds`` or ``nodes`` are used up.

    ``start`` is a solution to improve on; one that breaks a row does no harm. ``tolerance`` is
    the simplex method's, at least 1e-10. ``stop`` is called in the caller's thread four times a
    second, and ends the search by returning true or by raising.

    Two more follow a mixed-integer search. ``enough`` may end it, and is asked in HiGHS's thread at
    points that no clock sets. ``heard`` is called before each ``stop`` and at the end, with the
    better solutions found since its last call, and the bound.
    """
    import highspy

    solver = highspy.Highs()
    options: dict[str, Any] = {
        "output_flag": False,
        "threads": 1,  # the same answer on any machine, and no pool left behind
        "mip_rel_gap": float(gap),
        "time_limit": max(float(seconds), 0.01),
        "mip_max_nodes": nodes or highspy.kHighsIInf,
        "primal_feasibility_tolerance": tolerance,
        "dual_feasibility_tolerance": tolerance,
    }
    for name, value in options.items():
        if solver.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS refuses {name} = {value!r}.")
    if not _load(solver, programme):
        return Answer("failed")
    if start is not None:
        known = highspy.HighsSolution()
        known.col_value = start.tolist()
        solver.setSolution(known)
    news = _News(solver, enough, heard)

    def ask() -> object:
        news.pass_on()
        return stop()

    _run(solver, ask)
    news.pass_on()
    return _answer(solver, linear=not np.any(programme.whole))


class _News:
    """Takes a search's progress from HiGHS's thread to the caller's."""

    def __init__(
        self,
        solver: "Highs",
        enough: Callable[[int, float, float], bool],
        heard: Callable[[list[Floats], float], None],
    ) -> None:
        self._enough, self._heard, self._bound = enough, heard, np.inf
        self._solutions: deque[Floats] = deque()
        solver.cbMipInterrupt.subscribe(self._look)
        solver.cbMipImprovingSolution.subscribe(self._keep)

    def pass_on(self) -> None:
        self._heard([self._solutions.popleft() for _ in range(len(self._solutions))], self._bound)

    def _look(self, event: Any) -> None:
        now = event.data_out
        self._bound = -now.mip_dual_bound if np.isfinite(now.mip_dual_bound) else self._bound
        if self._enough(now.mip_node_count, -now.mip_primal_bound, self._bound):
            event.interrupt()

    def _keep(self, event: Any) -> None:
        self._solutions.append(np.array(event.data_out.mip_solution, float))


def _load(solver: "Highs", programme: Programme) -> bool:
    """False if HiGHS refuses the numbers. It minimises, so the gains go in negated."""
    import highspy

    size, blocks = len(programme.gains), programme.rows or [Rows.dense(np.zeros((0, 0)))]
    firsts = np.cumsum([0, *(block.count for block in blocks)])
    row = np.concatenate([block.row + first for block, first in zip(blocks, firsts, strict=False)])
    column = np.concatenate([block.column for block in blocks]).astype(np.int64)
    height = max(int(firsts[-1]), 1)
    places, which = np.unique(column * height + row, return_inverse=True)

    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = size, int(firsts[-1])
    model.col_cost_ = -programme.gains
    model.col_lower_ = np.full(size, programme.lower, float)
    model.col_upper_ = np.full(size, programme.upper, float)
    model.row_lower_ = np.concatenate([np.full(one.count, one.least, float) for one in blocks])
    model.row_upper_ = np.concatenate([np.full(one.count, one.most, float) for one in blocks])
    model.a_matrix_.start_ = np.searchsorted(places, np.arange(size + 1) * height).tolist()
    model.a_matrix_.index_ = (places % height).tolist()
    entries = np.concatenate([block.entry for block in blocks])
    model.a_matrix_.value_ = floats(np.bincount(which, entries))
    if np.any(programme.whole):
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        model.integrality_ = [kinds[one] for one in np.full(size, programme.whole, bool).tolist()]
    return solver.passModel(model) != highspy.HighsStatus.kError


def _run(solver: "Highs", stop: Callable[[], object]) -> None:
    """On a thread that has ended when this returns or raises.

    In the caller's thread, Ctrl-C would be raised inside a callback and unwind through C++. And a
    thread that is still in HiGHS when Python exits aborts the process.
    """
    halt, running, outcome = threading.Event(), threading.Lock(), Future[object]()

    def check(event: Any) -> None:
        if halt.is_set():
            event.interrupt()

    def work() -> None:
        with running:
            try:
                outcome.set_result(halt.is_set() or solver.run())
            except Exception as error:
                outcome.set_exception(error)

    for moment in (solver.cbMipInterrupt, solver.cbSimplexInterrupt, solver.cbIpmInterrupt):
        moment.subscribe(check)
    thread = threading.Thread(target=work, name="HiGHS", daemon=False)
    try:
        thread.start()
        while not wait([outcome], _SECONDS_BETWEEN_ASKING).done:
            if stop():
                halt.set()
    finally:
        while True:
            with suppress(KeyboardInterrupt):  # a second Ctrl-C cannot hurry HiGHS
                halt.set()
                with running:
                    break
        if thread.is_alive():
            thread.join()
        solver.disableCallbacks()  # they refer to the solver, which would then never be freed
    outcome.result()


def _answer(solver: "Highs", linear: bool) -> Answer:
    from highspy import HighsModelStatus as Status
    from highspy import kSolutionStatusFeasible

    status, info, found = solver.getModelStatus(), solver.getInfo(), solver.getSolution()
    if status == Status.kInfeasible:
        return Answer("infeasible")
    if status == Status.kOptimal and linear:
        value = -info.objective_function_value
        return Answer("optimal", floats(found.col_value), value, -floats(found.row_dual))
    if status == Status.kOptimal:
        return Answer("optimal", floats(found.col_value), -info.mip_dual_bound)
    # HiGHS calls the limit on nodes a limit on solutions. It is unset if stopped before it began.
    if status not in (Status.kTimeLimit, Status.kSolutionLimit, Status.kInterrupt, Status.kNotset):
        return Answer("failed")
    if not info.valid or info.primal_solution_status != kSolutionStatusFeasible:
        return Answer("stopped")
    return Answer("stopped", floats(found.col_value), np.inf if linear else -info.mip_dual_bound)
