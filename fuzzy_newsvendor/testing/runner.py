"""How a contract check runs, and how it fails."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.solving.workers.packing import pack

T = TypeVar("T")


class ContractError(AssertionError):
    """A part broke its contract. The message says how."""


def demand(holds: object, reason: str) -> None:
    if not np.all(np.asarray(holds)):
        raise ContractError(reason)


def for_all(values: st.SearchStrategy[T], check: Callable[[T], None], examples: int) -> None:
    """Seeded, so that a check passes or fails the same way every time."""

    @settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    @given(values)
    def run(value: T) -> None:
        try:
            check(value)
        except PluginError as error:
            raise ContractError(str(error)) from error

    run()


def travelled(part: Any) -> Any:
    """The copy of a part that a worker would get."""
    import pickle

    try:
        return pickle.loads(pack(part))
    except Exception as error:
        raise ContractError(f"{part!r} cannot be sent to workers: {error}") from error
