"""From what the user asks for to the runs, checked before any of them starts."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from fuzzy_newsvendor.analysis.experiment.instances import Instance
from fuzzy_newsvendor.basics import checks
from fuzzy_newsvendor.basics.errors import InputError, unknown, warn
from fuzzy_newsvendor.model.part import described
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.registry.catalogue import registry
from fuzzy_newsvendor.registry.parts import Parts, split_options
from fuzzy_newsvendor.solving.checkpoint import fingerprint
from fuzzy_newsvendor.solving.resolve import resolved
from fuzzy_newsvendor.solving.run import Run, prepare
from fuzzy_newsvendor.solving.settings import Settings

Instances: TypeAlias = Iterable[Instance | Problem] | Mapping[str, Instance | Problem]
Optimizers: TypeAlias = Iterable[object] | Mapping[str, object]

NOT_SHARED = ("callback", "checkpoint", "optimizer", "seed", "workers", "scheduler")
OF_AN_OPTIMIZER = ("optimizer", "options", "estimator", "evaluations", "time_limit")
"""What may differ between optimizers. Anything else would change the question that they answer."""

_EVALUATIONS = 5000


@dataclass(frozen=True)
class Entrant:
    """One optimizer on one instance. ``run`` is None if it cannot start, for the reason given."""

    run: Run | None
    fingerprint: str
    objection: str = ""


@dataclass(frozen=True)
class Block:
    """One instance. ``judge`` scores every order, whatever estimator its search used."""

    family: str
    judge: Run
    fingerprint: str
    entrants: dict[str, Entrant]


def blocks_of(instances: Instances, optimizers: Optimizers, shared: Settings) -> dict[str, Block]:
    rivals, blocks = _labelled(optimizers), {}
    for instance in _named(instances):
        try:
            blocks[instance.name] = _block(instance, rivals, shared)
        except InputError as error:
            raise error.at(f"on {instance.name!r}") from None
    return blocks


def _block(instance: Instance, rivals: Mapping[str, Mapping[str, Any]], shared: Settings) -> Block:
    given = Settings.of({**instance.settings, "settings": shared}, without=NOT_SHARED)
    options = {**(shared.options or {}), **(given.options or {})}
    problem, given = resolved(instance.problem, replace(given, options=options))
    Parts(given.options)
    of_optimizers, rest = split_options(given.options, "optimizer")
    judge = prepare(problem, replace(given, optimizer="auto", options=rest))
    asked = given.target, given.credibility
    identity = _digest(fingerprint(judge.model), asked, _parts(judge, but="optimizer"))
    entrants, unused = {}, set(of_optimizers)
    for label, own in rivals.items():
        name = _name(own["optimizer"])
        taken = {k: v for k, v in of_optimizers.items() if name in (k.rpartition(".")[0], "auto")}
        unused -= set(taken)
        settings = replace(given, **{**own, "options": rest | taken | dict(own.get("options", {}))})
        if settings.evaluations is None and settings.time_limit is None:
            settings = replace(settings, evaluations=_EVALUATIONS)
        try:
            _require_sound(settings)
        except InputError as error:
            raise error.at(f"the optimizer {label!r}") from None
        entrants[label] = _entrant(problem, settings, identity)
    for key in sorted(unused):
        warn(f"the option {key} has no effect: its optimizer is not in this experiment.")
    return Block(instance.family, judge, identity, entrants)


def _require_sound(settings: Settings) -> None:
    """A mistake in an optimizer's settings would fail all its runs, so it is told at once."""
    parts = Parts(settings.options)
    for kind, choice in (("optimizer", settings.optimizer), ("estimator", settings.estimator)):
        if choice not in (None, "auto"):
            parts.build(kind, choice)
    if settings.evaluations is not None:
        checks.count(settings.evaluations, "evaluations")
    if settings.time_limit is not None:
        checks.amount(settings.time_limit, "time limit")


def _entrant(problem: Problem, settings: Settings, identity: str) -> Entrant:
    """An instance that the optimizer does not serve costs only its rows."""
    limits = settings.evaluations, settings.time_limit
    try:
        run = prepare(problem, settings)
    except InputError as error:
        asked = settings.optimizer, settings.estimator, settings.options
        return Entrant(None, _digest(identity, limits, asked), error.cause)
    return Entrant(run, _digest(identity, limits, _parts(run)))


def _parts(run: Run, but: str = "") -> list[object]:
    return [(one.name, one.value) for kind, one in run.chosen.items() if kind != but]


def _digest(*content: object) -> str:
    return hashlib.sha256(described(content).encode(errors="replace")).hexdigest()[:16]


def _name(optimizer: object) -> str:
    return optimizer if isinstance(optimizer, str) else registry().name_of("optimizer", optimizer)


def _named(instances: Instances) -> list[Instance]:
    pairs: list[tuple[str | None, object]]
    if isinstance(instances, Mapping):
        pairs = [(str(name), one) for name, one in instances.items()]
    else:
        listed = instances if isinstance(instances, Iterable) else [instances]
        pairs = [(None, one) for one in listed]
    found = []
    for at, (name, one) in enumerate(pairs, 1):
        if isinstance(one, Problem):
            one = Instance(f"problem {at}", one)
        if not isinstance(one, Instance):
            raise InputError(f"{one!r:.60} is neither a Problem nor an Instance.")
        found.append(replace(one, name=str(one.name) if name is None else name))
    _require_distinct("instance", [one.name for one in found], "Give each its own name.")
    return found


def _labelled(optimizers: Optimizers) -> dict[str, dict[str, Any]]:
    """Each optimizer's own settings, by its label."""
    pairs: list[tuple[str | None, object]]
    if isinstance(optimizers, Mapping):
        pairs = [(str(label), one) for label, one in optimizers.items()]
    elif isinstance(optimizers, Iterable) and not isinstance(optimizers, str):
        pairs = [(None, one) for one in optimizers]
    else:
        raise InputError("give the optimizers as a list, or a mapping from labels to them.")
    found = []
    for label, one in pairs:
        own = {"optimizer": label, **one} if isinstance(one, Mapping) else {"optimizer": one}
        for key in own.keys() - OF_AN_OPTIMIZER:
            raise unknown("setting of an optimizer", str(key), OF_AN_OPTIMIZER)
        if own["optimizer"] is None:
            raise InputError(f"{one!r:.60} names no optimizer.")
        found.append((_name(own["optimizer"]) if label is None else label, own))
    _require_distinct("optimizer", [label for label, _ in found], "Give each a label.")
    return dict(found)


def _require_distinct(kind: str, names: list[str], remedy: str) -> None:
    if not names:
        raise InputError(f"an experiment needs at least one {kind}.")
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"{times} {kind}s are called {name!r}.", remedy=remedy)
