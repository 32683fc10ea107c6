"""Hypothesis strategies and contract checks, for authors of plugins.

Each check takes a registered name or an object, and raises ``ContractError`` with the reason.
"""

from fuzzy_newsvendor.testing.forecaster_check import check_forecaster
from fuzzy_newsvendor.testing.fuzzy_checks import check_conjunction, check_mapping, check_membership
from fuzzy_newsvendor.testing.runner import ContractError
from fuzzy_newsvendor.testing.solver_checks import check_estimator, check_optimizer, check_policy
from fuzzy_newsvendor.testing.strategies import distributions, memberships, orders, problems

__all__ = [
    "ContractError",
    "check_conjunction",
    "check_estimator",
    "check_forecaster",
    "check_mapping",
    "check_membership",
    "check_optimizer",
    "check_policy",
    "distributions",
    "memberships",
    "orders",
    "problems",
]
