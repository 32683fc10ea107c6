"""The hooks through which every part, built-in or not, is registered.

Each hook receives ``register(name, part)``. A part is a class or function that builds it, whose
keyword parameters are its options, or a ready object, which has none.
"""

from collections.abc import Callable
from typing import TypeAlias

import pluggy

PROJECT = "fuzzy_newsvendor"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)

Register: TypeAlias = Callable[[str, object], None]


@hookspec
def register_memberships(register: Register) -> None:
    """Types for ``demand`` cells: ``name(1, 2)`` builds a ``Membership`` or ``Distribution``."""


@hookspec
def register_mappings(register: Register) -> None:
    """Ways to turn a distribution into a membership function."""


@hookspec
def register_conjunctions(register: Register) -> None:
    """Ways to join the items' grades."""


@hookspec
def register_estimators(register: Register) -> None:
    """Ways to compute fuzzy profit."""


@hookspec
def register_policies(register: Register) -> None:
    """Ways to score fuzzy profit."""


@hookspec
def register_optimizers(register: Register) -> None:
    """Ways to search for the best order."""


@hookspec
def register_forecasters(register: Register) -> None:
    """Ways to turn past sales into demand."""


@hookspec
def register_markets(register: Register) -> None:
    """What stock takes in when demand arrives."""


@hookspec
def register_tariffs(register: Register) -> None:
    """What a quantity costs: for all items, or in a ``cost_breaks`` cell, as ``name(1, 2)``."""


@hookspec
def register_rules(register: Register) -> None:
    """Which orders are allowed."""


@hookspec
def register_poolings(register: Register) -> None:
    """Ways to join several experts' demands for one item."""


@hookspec
def register_commands(register: Register) -> None:
    """Commands of ``fuzzy-newsvendor``, each with ``configure(parser)`` and ``run(settings)``."""


HOOKS = {
    "membership": "register_memberships",
    "mapping": "register_mappings",
    "conjunction": "register_conjunctions",
    "estimator": "register_estimators",
    "policy": "register_policies",
    "optimizer": "register_optimizers",
    "forecaster": "register_forecasters",
    "market": "register_markets",
    "tariff": "register_tariffs",
    "rule": "register_rules",
    "pooling": "register_poolings",
    "command": "register_commands",
}
"""Each kind of part, and the hook that registers it."""
