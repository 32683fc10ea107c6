"""The order that an optimizer found, and how far it is proven."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.summary import money
from fuzzy_newsvendor.optimizers.base import PROVEN, Solution
from fuzzy_newsvendor.optimizers.search import Progress, Search
from fuzzy_newsvendor.policies.base import Levelled, Separable
from fuzzy_newsvendor.solving import notes
from fuzzy_newsvendor.solving.evaluation import Evaluation, Reading, or_none

_STOPS = {
    "stall": "when it no longer improved",
    "time": "at the time limit",
    "interrupt": "when it was interrupted",
    "callback": "when the callback asked",
}


@dataclass(frozen=True)
class Run:
    policy: str
    optimizer: str
    passed_over: str
    search: Search
    started: float


class Plan(Evaluation):
    """The best order found, with all that an ``Evaluation`` has.

    ``objective`` is the policy's score. ``bound`` is a proven limit on any order's score, or None,
    and ``status`` is "optimal" only if the two agree. ``worth`` gives, for the budget and each
    other limit, what one more unit adds to the score. ``history`` traces a search's convergence.
    """

    def __init__(self, reading: Reading, solution: Solution, run: Run) -> None:
        super().__init__(reading, solution.order)
        search = run.search
        self._goal, self._passed_over = search.objective.policy, run.passed_over
        self.policy, self.optimizer = run.policy, run.optimizer
        self.objective = float(search.objective.score(self._profit)[0])
        self.bound = solution.bound
        self.status: Literal["optimal", "feasible"] = "feasible"
        if solution.bound is not None:
            gap = solution.bound - self.objective
            if gap < -1e3 * self._tolerance():
                raise PluginError(
                    f"the optimizer {run.optimizer!r} gave the bound {solution.bound:g}, which its "
                    f"own order beats with {self.objective:g}."
                )
            self.bound = max(solution.bound, self.objective)
            if gap <= self._tolerance() and not self._overstated:
                self.status = "optimal"
        self.worth = dict(solution.worth)
        self.evaluations, self.rejected = search.evaluations, search.rejected
        self.history: tuple[Progress, ...] = tuple(search.history)
        self.stop_reason = search.stop_reason
        self.seconds = time.perf_counter() - run.started

    @property
    def exact_objective(self) -> float | None:
        """For a plan found by simulation, its score without sampling, where that can be had."""
        return None if self._unsampled is None else float(self._goal.score(self._unsampled)[0])

    @property
    def notes(self) -> list[str]:
        about_target = []
        if isinstance(self._goal, Levelled):
            about_target = notes.on_target(self.objective, self.status == "optimal")
        fractions = (
            [] if self._whole else ["Some quantities are fractions; --integer gives whole units."]
        )
        return about_target + fractions + super().notes

    def rows(self) -> list[dict[str, Any]]:
        remarks = self._remarks(len(self.quantities))
        return [row | {"note": note} for row, note in zip(super().rows(), remarks, strict=True)]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            **self._record("objective", self._goal.score),
            "status": self.status,
            "bound": or_none(self.bound),
            "worth": self.worth,
            "policy": self.policy,
            "optimizer": self.optimizer,
            "evaluations": self.evaluations,
            "stop_reason": self.stop_reason or None,
            "seconds": self.seconds,
        }

    @property
    def _is_share(self) -> bool:
        """Whether the score runs from 0 to 1, and so is not money."""
        return isinstance(self._goal, Levelled) or getattr(self._goal, "is_share", False)

    @property
    def _overstated(self) -> bool:
        """Whether the score rests on a best case that was read from a hull."""
        goal, model = self._goal, self._model
        if not model.hulled.any():
            return False
        if isinstance(goal, Levelled):
            curve = goal.curve_at(model, self.objective)
        else:
            curve = goal.curve(model) if isinstance(goal, Separable) else None
        return curve is None or curve.generous

    def _tolerance(self) -> float:
        # The second term is for a score near zero that is a sum of large terms.
        turnover = float(np.abs(self._model.profit.margin) @ self.quantities)
        return PROVEN if self._is_share else PROVEN * abs(self.objective) + 1e-9 * turnover + 1e-12

    def _remarks(self, count: int) -> list[str]:
        return notes.on_items(self._model, self._goal, self.quantities, count)

    def _facts(self) -> list[tuple[str, str]]:
        label = getattr(self._goal, "label", f"Score under {self.policy}")
        show = "{:.4f}".format if self._is_share else money
        facts = dict(super()._facts())
        facts.setdefault(label, self._figure(self._goal.score, show))
        gain = "; 1 more would add {:.3g}"
        if self._model.rules.quantities is not None:
            gain = "; 1 more is worth about {:.2g}"
        for limit in self._model.rules.limits:
            used = min(float(limit.used(self.quantities)), limit.amount)
            text = f"{money(used)} of {money(limit.amount)} used"
            if (worth := self.worth.get(limit.name)) is not None:
                text += gain.format(worth) if worth > 1e-12 else "; more adds nothing"
            facts["Budget" if limit.name == "budget" else f"Limit on {limit.name}"] = text
        facts["Goal"] = f"the highest {label[0].lower()}{label[1:]}"
        return [*facts.items(), ("Status", self._status(show))]

    def _status(self, show: Callable[[float], str]) -> str:
        how = f"optimizer: {self.optimizer}"
        if self.status == "optimal":
            return f"proven best ({how})"
        stop = _STOPS.get(self.stop_reason, "")
        if self.bound is not None:
            how += f"; stopped {stop}" * bool(stop)
            return f"not proven best; no order can exceed {show(self.bound)} ({how})"
        how += f"; stopped after {self.evaluations:,} evaluation{'s' * (self.evaluations != 1)}"
        why = f". There is no proof here, because {self._passed_over}." * bool(self._passed_over)
        return f"not proven best ({how}{f', {stop}' * bool(stop)}){why}"
