"""Whether a search was still improving when it stopped, and what to say if it was."""

import math
from dataclasses import dataclass
from typing import Self

from fuzzy_newsvendor.basics.errors import Setting
from fuzzy_newsvendor.basics.summary import money
from fuzzy_newsvendor.optimizers.search import Search

_REAL_GAIN = 1e-4
"""Of the score; or in all, where the score is a share."""
_UNITS = {"evaluations": "evaluations", "time_limit": "seconds"}


@dataclass(frozen=True)
class LateGain:
    """What the last quarter of a search's evaluations added to its score.

    ``gain`` is infinite if no order had been allowed before them. ``more`` is what ``longer`` says.
    """

    gain: float
    share: bool
    more: Setting | None

    @classmethod
    def of(cls, search: Search, *, share: bool) -> Self | None:
        """None if the search had settled, or ended by itself."""
        if search.best_order is None or search.stop_reason in ("", "stall"):
            return None
        early = (one.best for one in search.history if one.evaluations <= 0.75 * search.evaluations)
        gain = search.best_score - max(early, default=-math.inf)
        if not gain > _REAL_GAIN * (1 if share else abs(search.best_score)):
            return None
        return cls(gain, share, longer(search.stop_reason, search.evaluations, search.time_limit))

    def sentence(self) -> str:
        said = "The search was still improving when it stopped"
        if math.isfinite(self.gain):
            added = f"{self.gain:.4f}" if self.share else money(self.gain)
            said += f": the last quarter of its evaluations added {added}"
        if self.more is None:
            return f"{said}. A longer search may find a better order."
        return f"{said}. Allow it more {_UNITS[self.more.name]}, such as {self.more.value:,}."


def longer(stop_reason: str, evaluations: int, time_limit: float | None) -> Setting | None:
    """About four times the limit that ended a search, if one did."""
    if stop_reason == "evaluations":
        return Setting("evaluations", int(float(f"{4 * evaluations:.2g}")))
    if stop_reason == "time" and time_limit is not None:
        return Setting("time_limit", math.ceil(4 * time_limit))
    return None
