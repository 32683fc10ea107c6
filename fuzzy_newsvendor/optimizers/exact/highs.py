"""The call to HiGHS's mixed-integer solver."""

import ctypes
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np

from fuzzy_newsvendor.numerics import Floats, Number
from fuzzy_newsvendor.optimizers.exact.optimum import Effort

RANGE = 1e4
"""Rows are scaled to this size, so that HiGHS's absolute tolerances mean about 1e-10 of each."""


def run(
    gains: Floats,
    whole: Number,
    bounds: tuple[Number, Number],
    rows: list[tuple[Any, Number, Number]],
    relative_gap: float,
    effort: Effort,
) -> tuple[Floats | None, float]:
    """Maximise, with ``rows`` of (matrix, least, most). Gives any solution found, and a bound."""
    from scipy import optimize

    options: Any = {"mip_rel_gap": relative_gap, "time_limit": max(effort.seconds_left, 0.01)}
    if effort.nodes:
        options["node_limit"] = effort.nodes
    solve = partial(
        optimize.milp,
        -gains,
        integrality=np.asarray(whole, dtype=int),
        bounds=optimize.Bounds(*bounds),
        constraints=[optimize.LinearConstraint(*row) for row in rows],
        options=options,
    )
    result = _aside(solve, effort)
    if result.x is None:
        return None, np.inf
    return result.x, -float(result.fun if result.mip_dual_bound is None else result.mip_dual_bound)


def _aside(solve: Callable[[], Any], effort: Effort) -> Any:
    """On a thread, since Python hears Ctrl-C only between calls and one call can take a minute."""
    future: Future[Any] = Future()

    def work() -> None:
        try:
            future.set_result(solve())
        except Exception as error:
            future.set_exception(error)

    with _silence():
        threading.Thread(target=work, daemon=True).start()
        while not wait([future], timeout=0.25).done:
            effort.watch(None)
    return future.result()


@contextmanager
def _silence() -> Iterator[None]:
    """HiGHS prints stray lines from C, whatever its options, and they would land in our JSON."""
    with ExitStack() as stack:
        with suppress(OSError), open(os.devnull, "wb") as nothing:
            saved = os.dup(1)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, 1)
            os.dup2(nothing.fileno(), 1)
            if os.name == "posix":
                stack.callback(ctypes.CDLL(None).fflush, None)
        yield
