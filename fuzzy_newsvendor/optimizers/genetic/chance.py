"""The two global generators that DEAP's operators, and its users', draw from."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

_TURN = threading.RLock()  # an operator may run a search of its own


def seed_globals(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002


@contextmanager
def borrowed() -> Iterator[None]:
    """Restore ``random`` and ``numpy.random`` after a block. Threads take turns."""
    with _TURN:
        python = random.getstate()
        numpy: dict[str, Any] = dict(np.random.get_state(legacy=False))  # noqa: NPY002
        if "key" in numpy["state"]:  # NumPy reads a list back many times faster than an array
            numpy["state"]["key"] = numpy["state"]["key"].tolist()
        try:
            yield
        finally:
            random.setstate(python)
            np.random.set_state(numpy)  # noqa: NPY002


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    with borrowed():
        seed_globals(seed)
        yield


def generator() -> np.random.Generator:
    """A generator that follows the global ``random``, so that one seed rules a DEAP run."""
    return np.random.default_rng(random.getrandbits(64))
