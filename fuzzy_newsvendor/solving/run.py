"""A problem with its parts chosen, ready to be valued or searched, here or on a worker."""

import copy
from dataclasses import dataclass, replace
from functools import cached_property

from fuzzy_newsvendor.basics import checks
from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.together import checked_correlation
from fuzzy_newsvendor.optimizers.exact.witness import all_rules, within_reach
from fuzzy_newsvendor.optimizers.gap import checked_gap
from fuzzy_newsvendor.optimizers.objective import Objective
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.policies.base import Checking, Levelled
from fuzzy_newsvendor.registry.parts import Choice, Parts
from fuzzy_newsvendor.registry.presets import find_preset
from fuzzy_newsvendor.solving.resolve import resolved
from fuzzy_newsvendor.solving.settings import Settings


@dataclass(frozen=True)
class Run:
    """``chosen`` has the parts by kind. An order that is only valued has no policy or optimizer."""

    model: Model
    settings: Settings
    chosen: dict[str, Choice]

    @cached_property
    def objective(self) -> Objective:
        policy, estimator = self.chosen["policy"].value, self.chosen["estimator"].value
        hopeful = declares(policy, Levelled) and within_reach(policy, self.model)
        return Objective(self.model, policy, estimator, self.settings.seed, hopeful)

    def search(self) -> Search:
        """A new search, with the settings' allowance."""
        settings = self.settings
        return Search(
            self.objective,
            all_rules(self.model),
            evaluations=settings.evaluations,
            time_limit=settings.time_limit,
            gap=None if settings.gap is None else checked_gap(settings.gap),
        )

    def with_parts(self, **chosen: Choice) -> "Run":
        return replace(self, chosen=self.chosen | chosen)

    def with_seed(self, seed: int) -> "Run":
        return replace(self, settings=replace(self.settings, seed=seed))

    def afresh(self) -> "Run":
        """With its own copy of the optimizer, so that no state passes from one run to the next."""
        return self.with_parts(optimizer=copy.deepcopy(self.chosen["optimizer"]))


def prepare(problem: Problem, settings: Settings, *, search: bool = True) -> Run:
    """Check the settings and choose the parts; without ``search``, only those that value."""
    saved, settings = settings.checkpoint is not None, _checked(settings)
    problem, rest = resolved(problem, settings)
    preset = find_preset(settings.preset)
    parts = Parts(rest.options, defaults=dict(preset.options))
    shared = {"target": settings.target, "credibility": settings.credibility}
    chosen = {"policy": parts.build("policy", settings.policy, **shared)} if search else {}
    chosen["mapping"] = parts.build("mapping", settings.mapping or preset.mapping)
    chosen["conjunction"] = parts.build("conjunction", settings.conjunction)
    model = Model(problem, chosen["mapping"].value, chosen["conjunction"].value)
    chosen["estimator"] = parts.choose("estimator", settings.estimator or preset.estimator, model)
    run = Run(model, settings, chosen)
    if search:
        trial = run.search()
        policy = chosen["policy"].value
        if declares(policy, Checking):
            try:
                policy.check(model)
            except InputError as error:
                raise problem.items.locate(error) from None
        chosen["optimizer"] = parts.choose(
            "optimizer", settings.optimizer or preset.optimizer, trial, saved=saved
        )
    parts.warn_of_unused()
    return run


def _checked(settings: Settings) -> Settings:
    target, level = settings.target, settings.credibility
    evaluations, seconds = settings.evaluations, settings.time_limit
    return replace(
        settings.portable(),
        seed=checks.count(settings.seed, "seed", 0),
        target=None if target is None else checks.finite(target, "target"),
        credibility=None if level is None else checks.share(level, "credibility", zero=False),
        evaluations=None if evaluations is None else checks.count(evaluations, "evaluations"),
        time_limit=None if seconds is None else checks.amount(seconds, "time limit"),
        gap=None if settings.gap is None else checked_gap(settings.gap),
        correlation=checked_correlation(settings.correlation),
    )
