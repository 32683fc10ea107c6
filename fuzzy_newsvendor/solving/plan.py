"""The order that an optimizer found, and how far it is proven."""

import time
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.summary import money
from fuzzy_newsvendor.model.constraints import Limit, SpendCap
from fuzzy_newsvendor.optimizers.base import PROVEN, Solution
from fuzzy_newsvendor.optimizers.exact.peak import is_peak
from fuzzy_newsvendor.optimizers.gap import gap_between, within
from fuzzy_newsvendor.optimizers.progress import Generation, Progress
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.policies.base import Labelled, Levelled, Separable, is_share
from fuzzy_newsvendor.solving import notes
from fuzzy_newsvendor.solving.evaluation import Evaluation
from fuzzy_newsvendor.solving.figures import or_none
from fuzzy_newsvendor.solving.improving import LateGain
from fuzzy_newsvendor.solving.remarks import on_items
from fuzzy_newsvendor.solving.run import Run

if TYPE_CHECKING:
    from deap.tools import Logbook

_STOPS = {
    "stall": "when it no longer improved",
    "gap": "at the gap asked for",
    "time": "at the time limit",
    "interrupt": "when it was interrupted",
    "callback": "when the callback asked",
}


class Plan(Evaluation):
    """The best order found, with all that an ``Evaluation`` has.

    ``objective`` is the policy's score. ``bound`` is a proven limit on any order's score, or None,
    and ``status`` is "optimal" only if the two agree. ``worth`` gives, for the budget and each
    other limit, what one more unit adds to the score. ``history`` traces a search's convergence.

    ``policy`` and ``optimizer`` are names. ``evaluations`` counts the orders tried, and
    ``rejected`` those that broke a rule. ``stop_reason`` says what ended a search, or is "".
    ``seconds`` is the wall time.

    >>> import fuzzy_newsvendor as fn
    >>> plan = fn.solve(fn.Problem([fn.Item("bread", 10, 4, 30)], budget=100, integer=True))
    >>> plan.order, plan.expected_profit, plan.status
    ({'bread': 25}, 150.0, 'optimal')
    """

    def __init__(self, run: Run, solution: Solution, search: Search, started: float) -> None:
        super().__init__(run, solution.order)
        self._goal = search.objective.policy
        self.policy, self.optimizer = run.chosen["policy"].name, run.chosen["optimizer"].name
        self.status: Literal["optimal", "feasible"] = "feasible"
        if closed_form := is_peak(solution):
            self.status = "optimal"
        elif solution.bound is None:
            self.objective, self.bound = self._score(), None
        else:
            self.objective = self._score()
            gap, tolerance = solution.bound - self.objective, self._tolerance()
            if gap < -1e3 * tolerance:
                raise PluginError(
                    f"the optimizer {self.optimizer!r} gave the bound {solution.bound:g}, which "
                    f"its own order beats with {self.objective:g}."
                )
            self.bound = max(solution.bound, self.objective)
            if gap <= tolerance and not self._overstated:
                self.status = "optimal"
        self.worth = dict(solution.worth)
        self.evaluations, self.rejected = search.evaluations, search.rejected
        self.history: tuple[Progress, ...] = tuple(search.history)
        self._generations = tuple(search.generations)
        self.stop_reason = search.stop_reason
        if self.status != "optimal" and search.gap and self.gap is not None:
            self.stop_reason = self.stop_reason or "gap" * (self.gap <= search.gap)
        searched = not closed_form and solution.bound is None
        self._late = LateGain.of(search, share=is_share(self._goal)) if searched else None
        self.seconds = time.perf_counter() - started

    @cached_property
    def objective(self) -> float:
        """The policy's score of the order."""
        return self._score()

    @cached_property
    def bound(self) -> float | None:
        """A proven limit on any order's score, or None."""
        return self.objective  # left unset only for a closed form, which is its own bound

    def _score(self) -> float:
        return float(self._run.objective.score(self._figures.profit)[0])

    @cached_property
    def logbook(self) -> "Logbook | None":
        """The GA's generations as a ``deap.tools.Logbook``; None for other optimizers.

        A record has ``gen``, ``nevals``, and the ``avg``, ``std``, ``min`` and ``max`` of the
        allowed orders' fitness.
        """
        if not self._generations:
            return None
        from deap.tools import Logbook

        logbook = Logbook()
        logbook.header = list(Generation._fields)
        for generation in self._generations:
            logbook.record(**generation._asdict())
        return logbook

    @property
    def gap(self) -> float | None:
        """The most by which another order's score can be better, as a share; None with no bound.

        It is ``bound - objective`` over whichever of the two is nearer to zero. It is 0 for an
        optimal plan, and infinite if zero lies between them.
        """
        if self.bound is None:
            return None
        return 0.0 if self.status == "optimal" else gap_between(self.objective, self.bound)

    @property
    def closeness(self) -> str:
        """The gap in words, such as "within 0.01% of the best"; "" if optimal or with no bound.

        It is rounded up. Where a share would be 100% or more, it is an amount of the score.
        """
        if self.bound is None or self.status == "optimal" or self.bound <= self.objective:
            return ""
        return within(self.objective, self.bound)

    @property
    def exact_objective(self) -> float | None:
        """For a plan found by simulation, its score without sampling, where that can be had."""
        unsampled = self._figures.unsampled
        return None if unsampled is None else float(self._goal.score(unsampled)[0])

    @property
    def still_improving(self) -> bool:
        """Whether a search gained over 0.01% in the last quarter of its evaluations.

        If so, more ``evaluations`` may well find a better order. False is no proof that this one
        is best. It is always False for a plan with a ``bound``, which says more.
        """
        return self._late is not None

    @property
    def goal(self) -> str:
        """What was maximised, in words."""
        return f"the highest {self._label[0].lower()}{self._label[1:]}"

    @property
    def notes(self) -> list[str]:
        about_target = []
        if declares(self._goal, Levelled):
            about_target = notes.on_target(self.objective, self.status == "optimal")
        fractions = (
            [] if self.whole else ["Some quantities are fractions: whole units were not asked for."]
        )
        late = [] if self._late is None else [self._late.sentence()]
        return late + about_target + fractions + super().notes

    def rows(self) -> list[dict[str, Any]]:
        remarks = self.remarks()
        return [row | {"note": note} for row, note in zip(super().rows(), remarks, strict=True)]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            **self._figures.record("objective", self._goal.score),
            "status": self.status,
            "bound": or_none(self.bound),
            "gap": or_none(self.gap),
            "worth": self.worth,
            "policy": self.policy,
            "optimizer": self.optimizer,
            "evaluations": self.evaluations,
            "stop_reason": self.stop_reason or None,
            "still_improving": self.still_improving,
            "seconds": self.seconds,
        }

    @property
    def _overstated(self) -> bool:
        """Whether the score rests on a best case that was read from a hull."""
        goal, model = self._goal, self.model
        if not model.hulled.any():
            return False
        if declares(goal, Levelled):
            curve = goal.curve_at(model, self.objective)
        else:
            curve = goal.curve(model) if declares(goal, Separable) else None
        return curve is None or curve.generous

    def _tolerance(self) -> float:
        # The second term is for a score near zero that is a sum of large terms.
        turnover = float(self.model.turnover(self.quantities))
        return (
            PROVEN
            if is_share(self._goal)
            else PROVEN * abs(self.objective) + 1e-9 * turnover + 1e-12
        )

    @property
    def _label(self) -> str:
        return self._goal.label if declares(self._goal, Labelled) else f"Score under {self.policy}"

    def remarks(self, count: int | None = None) -> list[str]:
        return on_items(self.model, self._goal, self.quantities, len(self.quantities[:count]))

    def facts(self) -> dict[str, str]:
        show = "{:.4f}".format if is_share(self._goal) else money
        facts = super().facts()
        facts.setdefault(self._label, self._figures.words(self._goal.score, show))
        gain = "; 1 more would add {:.3g}"
        rules = self.model.rules
        stepped = rules.quantities is not None or rules.sides or not self.model.spending.flat
        if stepped or self.status != "optimal":
            gain = "; 1 more is worth about {:.2g}"
        capped: list[Limit | SpendCap] = [*rules.caps, *rules.limits]
        for limit in capped:
            used = min(float(limit.used(self.quantities)), limit.amount)
            text = f"{money(used)} of {money(limit.amount)} used"
            if (worth := self.worth.get(limit.name)) is not None:
                text += gain.format(worth) if worth > 1e-12 else "; more adds nothing"
            facts["Budget" if limit.name == "budget" else f"Limit on {limit.name}"] = text
        for count in rules.counts:
            label = "Items ordered" if count.among.all() else f"Items under {count.name}"
            facts[label] = f"{count.used(self.quantities):,.0f} of at most {count.amount:,}"
        facts |= {"Goal": self.goal, "Status": self._status(show)}
        return facts | ({"Gap": self.closeness} if self.closeness else {})

    def _status(self, show: Callable[[float], str]) -> str:
        how = f"optimizer: {self.optimizer}"
        if self.status == "optimal":
            return f"proven best ({how})"
        stop = _STOPS.get(self.stop_reason, "")
        if self.bound is not None:
            how += f"; stopped {stop}" * bool(stop)
            return f"not proven best; no order can exceed {show(self.bound)} ({how})"
        how += f"; stopped after {self.evaluations:,} evaluation{'s' * (self.evaluations != 1)}"
        reason = self._run.chosen["optimizer"].passed_over
        why = f". There is no proof here, because {reason}." * bool(reason)
        return f"not proven best ({how}{f', {stop}' * bool(stop)}){why}"
