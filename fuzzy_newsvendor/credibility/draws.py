"""The random demand vectors of a fuzzy simulation. They depend on the seed, not on the order."""

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, PluginError, Remedy, Setting
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.model.model import Model

LOWEST = 1e-3
"""An endless support is sampled down to this grade."""

_MOST_CELLS = 30_000_000


class Draws:
    """``per_level`` vectors for each of ``levels``, and ``corners`` boxes of demand."""

    def __init__(self, model: Model, seed: int, levels: Floats, per_level: int, corners: int):
        self._model, self.levels, size = model, levels, model.uncertain.size
        if (cells := (len(levels) * per_level + corners) * size) > _MOST_CELLS:
            raise InputError(
                f"the simulation would hold {cells:,} demands, over the limit of {_MOST_CELLS:,}.",
                remedy=Remedy(
                    "Lower simulation.draws or simulation.corners, or use {}.",
                    Setting("estimator", "exact"),
                ),
            )
        # Once glibc has freed one large block it keeps smaller ones for reuse. Otherwise the
        # simulation's temporary arrays spend a fifth of its time in page faults.
        np.empty(2_000_000)
        # A stream of its own: the optimizer's generator has the same seed.
        rng = np.random.default_rng([seed, 1])
        self._uniforms = rng.random((len(levels), per_level, size))
        self._endless = np.isinf(model.uncertain.cut(0.0)[1])
        drawn = [self.within(stage, levels[stage : stage + 1]) for stage in range(len(levels))]
        self.demands, self.grades = (np.concatenate(part) for part in zip(*drawn, strict=True))
        boxes = _corner_grades(rng, corners, size)
        self.corner_grades = self._combine(boxes)
        boxes = np.where(self._endless, np.maximum(boxes, 1e-13), boxes)
        self.corner_profits = model.worst(boxes), model.best(boxes)

    def within(self, stage: int, thresholds: Floats) -> tuple[Floats, Floats]:
        """A stage's draws spread over each threshold's cut: (p, k, n), and their grades (p, k)."""
        model = self._model
        floor = model.conjunction.floor(thresholds, model.uncertain.size)
        floor = np.where(thresholds >= 1, 1.0, floor)[:, None, None]
        alpha = np.maximum(floor, LOWEST * self._endless)
        demands = model.uncertain.drawn(alpha, self._uniforms[stage])
        return demands, self._combine(np.maximum(model.uncertain.grade(demands), floor))

    def _combine(self, grades: Floats) -> Floats:
        conjunction = self._model.conjunction
        joint = floats(conjunction.combine(grades))
        if joint.shape != grades.shape[:-1] or not np.all((joint >= 0) & (joint <= 1 + 1e-9)):
            fault = "NaN" if np.isnan(joint).any() else "other than one grade, 0 to 1, per vector"
            raise PluginError(f"the conjunction {conjunction!r:.80} gave {fault}.")
        return floats(np.minimum(joint, 1.0))


def _corner_grades(rng: "np.random.Generator", count: int, size: int) -> Floats:
    """Grades (count, size) that go from 1 to 0: all alike, on a subset, or uneven."""
    depth = ((np.arange(count) + rng.random(count)) / max(count, 1))[:, None]
    spread, portion = rng.random((count, size)), rng.random((count, 1))
    subset = (spread <= portion) | (spread == spread.min(axis=1, keepdims=True))
    kind = (np.arange(count) % 4)[:, None]
    grades = np.select(
        [kind % 2 == 0, kind == 1],
        [1 - depth, 1 - np.minimum(1.5 * depth, 1) * subset],
        1 - depth * spread ** (4 * portion),
    )
    grades[:1], grades[-1:] = 1.0, 0.0
    return floats(grades)
