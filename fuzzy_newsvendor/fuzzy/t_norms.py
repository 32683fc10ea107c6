"""Archimedean t-norms, each given by its additive generator.

A generator f falls from f(0) to f(1) = 0, and turns a grade into a penalty. The joint grade is the
one whose penalty is the sum of the items', or 0 once that sum reaches f(0). If f(0) is infinite the
t-norm is strict, and otherwise nilpotent: possible demands can then be impossible together.
"""

from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.checks import amount
from fuzzy_newsvendor.basics.errors import InputError, PluginError
from fuzzy_newsvendor.basics.numerics import Floats, bisect, clip, floats, total
from fuzzy_newsvendor.basics.options import option
from fuzzy_newsvendor.fuzzy.conjunctions import Additive

_LOWEST = 1e-4
"""Under a strict t-norm, lower grades are not told apart."""

_STEEPEST = 30  # beyond it, the penalties of grades near 1 underflow


class TNorm(Additive):
    """A conjunction that is computed without sampling, with an error bound. Write ``generator``.

    The grade of a demand vector is ``inverse`` of the sum of ``generator`` over its items' grades.
    ``inverse`` is optional, and ``combine`` and ``floor`` are derived. A generator that is not 0
    at 1, or does not fall, raises ``PluginError`` when it is used.

    >>> class Einstein(TNorm):
    ...     def generator(self, grade):
    ...         return np.log((2 - grade) / grade)
    >>> round(float(Einstein().combine(np.array([0.5, 0.5]))), 9)
    0.2
    """

    def generator(self, grade: Floats, /) -> Floats:
        """The penalty of each grade, in any shape: falling, 0 at 1, and maybe infinite at 0."""
        raise PluginError(f"{type(self).__name__} must define generator.")

    def inverse(self, penalty: Floats, /) -> Floats:
        """The grade of each penalty from 0 to ``generator(0)``. By default, found by bisection."""
        ends = np.zeros(np.shape(penalty)), np.ones(np.shape(penalty))
        return bisect(lambda grade: self.penalty(grade) > penalty, *ends, steps=60)[1]

    def penalty(self, grade: Floats) -> Floats:
        """The generator as the model reads it: checked, and silent where it is infinite."""
        try:
            with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
                found = floats(self.generator(grade))
        except (TypeError, ValueError) as error:
            raise PluginError(
                f"the generator of {self!r:.80} failed ({error}). It gets NumPy arrays."
            ) from error
        if found.shape != np.shape(grade) or not (found >= -1e-12).all():
            raise PluginError(
                f"the generator of {self!r:.80} must give one penalty a grade, and none that is "
                "negative or NaN."
            )
        return np.where(found > 1e-12 * (grade == 1), found, 0.0)

    @property
    def nilpotent(self) -> bool:
        """Whether the penalty of grade 0 is finite."""
        return bool(np.isfinite(self.penalty(np.zeros(1))[0]))

    @property
    def lowest(self) -> float:
        """The lowest grade that is worth computing with."""
        return 0.0 if self.nilpotent else _LOWEST

    @property
    def deepest(self) -> float:
        return float(self.penalty(np.full(1, self.lowest))[0])

    def deepest_total(self, size: int) -> float:
        return self.deepest

    def item_grade(self, penalty: Floats) -> Floats:
        penalty, end = floats(penalty), self.penalty(np.zeros(1))[0]
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            grade = clip(self.inverse(np.minimum(penalty, end)), 0.0, 1.0)
        return np.where(penalty <= 0, 1.0, np.where(penalty >= end, 0.0, grade))

    def joint_grade(self, penalty: Floats, size: int) -> Floats:
        return self.item_grade(penalty)

    def combine(self, grades: Floats) -> Floats:
        grades = clip(grades, 0.0, 1.0)
        # No t-norm exceeds the minimum, but rounding in the inverse could.
        return floats(np.minimum(self.item_grade(total(self.penalty(grades))), grades.min(axis=-1)))

    def floor(self, alpha: Floats, size: int) -> Floats:
        return floats(alpha)

    def scale(self, grades: Floats) -> tuple[Floats, Floats]:
        """Grades that fall from 1 and their penalties, less those that rounding makes alike."""
        penalties = self.penalty(grades)
        steps = np.diff(penalties)
        sound = penalties[0] == 0 < penalties[-1] and np.isfinite(penalties).all()
        if not (sound and (steps >= -1e-12 * penalties[1:]).all()):
            raise PluginError(
                f"the generator of {self!r:.80} must be 0 at grade 1, rise as the grade falls, "
                "and be finite above grade 0."
            )
        distinct = np.append(True, np.diff(np.maximum.accumulate(penalties)) > 0)
        return grades[distinct], penalties[distinct]


@dataclass(frozen=True)
class Lukasiewicz(TNorm):
    """One minus the sum of the grades' shortfalls from 1: all items share one bad day's worth."""

    def generator(self, grade: Floats) -> Floats:
        return 1 - grade

    def inverse(self, penalty: Floats) -> Floats:
        return 1 - penalty


@dataclass(frozen=True)
class Hamacher(TNorm):
    """Hamacher's t-norms: between min and product for gamma below 1, and bolder above it."""

    gamma: float = option(0.0, "0 is Hamacher's product, 1 the plain product, 2 Einstein's")

    def __post_init__(self) -> None:
        amount(self.gamma, "hamacher.gamma")

    def generator(self, grade: Floats) -> Floats:
        odds = (1 - grade) / grade
        return floats(np.log1p(self.gamma * odds) / self.gamma) if self.gamma else odds

    def inverse(self, penalty: Floats) -> Floats:
        odds = np.expm1(self.gamma * penalty) / self.gamma if self.gamma else penalty
        return floats(1 / (1 + odds))


@dataclass(frozen=True)
class Yager(TNorm):
    """Yager's t-norms: one minus the p-norm of the grades' shortfalls from 1."""

    p: float = option(2.0, "1 is lukasiewicz, and more comes closer to min")

    def __post_init__(self) -> None:
        if not 0 < amount(self.p, "yager.p") <= _STEEPEST:
            raise InputError(
                f"yager.p is {self.p:g}.",
                remedy=f"Give a number above 0 and at most {_STEEPEST}; beyond that, use min.",
            )

    def generator(self, grade: Floats) -> Floats:
        return floats((1 - grade) ** self.p)

    def inverse(self, penalty: Floats) -> Floats:
        return floats(1 - penalty ** (1 / self.p))
