"""The base class of membership functions."""

from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, PluginError
from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, Number, bisect, floats
from fuzzy_newsvendor.fuzzy.forms.family import Family, is_built_in
from fuzzy_newsvendor.fuzzy.forms.hull import Hull, dips
from fuzzy_newsvendor.fuzzy.forms.laws import Law, combine
from fuzzy_newsvendor.fuzzy.forms.mixture import cut_law
from fuzzy_newsvendor.fuzzy.forms.tabulate import tabulate

NUDGE = 1e-11
"""Levels this close, relatively, are the same level: 2 * (1 - 0.9) must count as 0.2."""

_CHUNK = 512
_SCANNED = 4097


class Membership(Family):
    """A fuzzy demand. Write ``cut``, or ``grade`` and ``support``; the rest is derived.

    Methods take and return NumPy arrays. Demand below zero counts as zero.

    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Around(Membership):
    ...     centre: float
    ...
    ...     def cut(self, alpha):
    ...         return self.centre - 10 * (1 - alpha), self.centre + 10 * (1 - alpha)
    >>> round(float(Around(50).grade(45)), 6)
    0.5
    """

    def cut(self, alpha: Floats) -> tuple[Floats, Floats]:
        """The least and greatest demand whose grade is at least ``alpha``."""
        return self._hull.cut(floats(alpha))

    def grade(self, demand: Floats) -> Floats:
        """How possible each demand is, from 0 to 1."""

        def inside(alpha: Floats) -> Flags:
            low, high = self.demand_cut(alpha)
            return (low <= demand) & (demand <= high)

        peak = inside(np.ones(np.shape(demand)))
        return np.where(peak, 1.0, bisect(inside, np.zeros(peak.shape), np.ones(peak.shape))[0])

    def support(self) -> tuple[Number, Number]:
        """The ends of the range that demand can fall in."""
        return self.demand_cut(np.zeros(()))

    def demand_cut(self, alpha: Floats, *, strict: bool = False) -> tuple[Floats, Floats]:
        """The cut as the model reads it: checked, never below zero, and open if ``strict``."""
        try:
            with np.errstate(divide="ignore", invalid="ignore"):
                low, high = self._open_cut(alpha) if strict else self.cut(alpha)
        except InputError:
            raise
        except (TypeError, ValueError) as error:
            raise PluginError(
                f"the membership function {self!r:.80} failed ({error}). Its methods get NumPy "
                "arrays: use np.sqrt, np.maximum and np.where, and return both ends of a cut."
            ) from error
        low, high, _ = np.broadcast_arrays(np.maximum(low, 0.0), np.maximum(high, 0.0), alpha)
        if not (low <= high * (1 + 1e-9)).all():
            fault = "NaN" if np.isnan(low + high).any() else "a lower end above the upper end"
            raise PluginError(f"the cut of the membership function {self!r:.80} gave {fault}.")
        return low, high

    def has_gaps(self) -> bool:
        """Whether some cut is not one interval: the grade dips between two peaks."""
        if type(self).grade is Membership.grade or is_built_in(type(self)):
            return False
        low, high = self.demand_cut(np.full((), 1e-6))
        return dips(floats(self.grade(np.linspace(low, high, _SCANNED))))

    def _leaning_law(self, lean: Floats) -> Law:
        """The law of a demand drawn from a cut [L, R] at a uniform level; ``lean`` is (n,).

        Half the time it is lean·L + (1 - lean)·R. Otherwise it is R with probability ``lean``,
        else L. A lean of 0 or 1 gives the credibility distribution, Cr{D <= x}.
        """
        parts = []
        for start in range(0, len(lean), _CHUNK):
            index = np.arange(start, min(start + _CHUNK, len(lean)))
            column = self._take(index) if len(lean) > _CHUNK else self
            parts.append((index, cut_law(*column._pieces(len(index)), lean[index])))
        return combine(parts, len(lean))

    def _credibility_law(self, size: int) -> Law:
        return self._leaning_law(np.ones(size))

    def _open_cut(self, alpha: Floats) -> tuple[Floats, Floats]:
        return self.cut(np.minimum(alpha * (1 + NUDGE), 1.0))

    def _pieces(self, size: int) -> tuple[Indices, Floats]:
        """The cuts of ``size`` items as straight pieces: owners and rungs, as in ``Ladder``."""

        def cut(items: Indices, alpha: Floats) -> tuple[Floats, Floats]:
            return (self._take(items) if self.columnar else self).demand_cut(alpha)

        return tabulate(cut, size, f"{self!r:.80}")

    def _require_sound(self) -> None:
        super()._require_sound()
        low, high = self.demand_cut(np.array([[0.1], [0.4], [0.7], [1.0]]))
        if np.any(np.maximum(-np.diff(low, axis=0), np.diff(high, axis=0)) > 1e-7 * (1 + high[0])):
            raise PluginError(
                f"the cuts of {self!r:.80} do not nest: a higher level has a wider cut."
            )

    def _working_form(self) -> "Membership":
        """A membership function with the same cuts that is quicker to compute with."""
        return self

    @cached_property
    def _hull(self) -> Hull:
        kind = type(self)
        if kind.grade is Membership.grade or kind.support is Membership.support:
            raise PluginError(f"{kind.__name__} must define cut, or both grade and support.")
        low, high = self.support() if callable(self.support) else self.support
        return Hull(self.grade, float(low), float(high), f"{self!r:.80}")
