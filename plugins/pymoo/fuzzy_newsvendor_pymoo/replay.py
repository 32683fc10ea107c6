"""Resuming by replay. A pymoo algorithm's state is objects, and only a pickle could hold them.

An algorithm is a function of its generator and of the scores that it is given. So a checkpoint
keeps the generator's first state and every batch's scores. Run again on those, the algorithm
arrives where it stopped, without one evaluation. A checksum of each batch shows that it asks about
the same orders.
"""

import zlib
from typing import Any

import numpy as np

import fuzzy_newsvendor as fn
from fuzzy_newsvendor import Floats
from fuzzy_newsvendor_pymoo.problem import NewsvendorProblem


class Diverged(Exception):
    """The algorithm asked about other orders than those that were scored."""


class RecordedProblem(NewsvendorProblem):
    """One start of an algorithm. Scores come from ``saved`` while they last, and are recorded."""

    def __init__(self, search: fn.Search, saved: dict[str, Any] | None) -> None:
        super().__init__(search)
        self._batches: list[tuple[int, Floats]] = []
        self._played = self.scored = 0
        if saved is not None:
            try:
                search.rng.bit_generator.state = saved["rng"]
                for checksum, scores in saved["batches"]:
                    self._batches.append((int(checksum), np.array(scores, dtype=float).ravel()))
            except (KeyError, TypeError, ValueError):
                raise fn.InputError(
                    "the checkpoint's scores are damaged.", remedy="Delete the file."
                ) from None
        self._first_rng = search.rng.bit_generator.state

    @property
    def replaying(self) -> bool:
        return self._played < len(self._batches)

    def state(self) -> dict[str, Any]:
        return {"rng": self._first_rng, "batches": list(self._batches)}

    def _fitness(self, orders: Floats) -> Floats:
        # In single precision, which another machine's rounding mostly leaves alone.
        checksum = zlib.crc32(orders.astype("<f4").tobytes())
        if not self.replaying:
            self._batches.append((checksum, self.searches[0].evaluate(orders)))
        expected, scores = self._batches[self._played]
        if checksum != expected or len(scores) != len(orders):
            raise Diverged
        self._played, self.scored = self._played + 1, self.scored + len(orders)
        return scores[:, None]
