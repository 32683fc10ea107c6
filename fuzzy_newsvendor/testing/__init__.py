"""Hypothesis strategies and contract checks, for authors of plugins.

Each check takes a registered name or an object, and raises ``ContractError`` with the reason.
"""

from fuzzy_newsvendor.testing.forecaster_check import check_forecaster
from fuzzy_newsvendor.testing.fuzzy_checks import check_conjunction, check_mapping, check_membership
from fuzzy_newsvendor.testing.market_check import check_market
from fuzzy_newsvendor.testing.pooling_check import check_pooling
from fuzzy_newsvendor.testing.rule_check import check_rule
from fuzzy_newsvendor.testing.runner import ContractError
from fuzzy_newsvendor.testing.solver_checks import check_estimator, check_optimizer, check_policy
from fuzzy_newsvendor.testing.strategies import (
    distributions,
    memberships,
    orders,
    price_breaks,
    problems,
)
from fuzzy_newsvendor.testing.tariff_check import check_tariff

__all__ = [
    "ContractError",
    "check_conjunction",
    "check_estimator",
    "check_forecaster",
    "check_mapping",
    "check_market",
    "check_membership",
    "check_optimizer",
    "check_policy",
    "check_pooling",
    "check_rule",
    "check_tariff",
    "distributions",
    "memberships",
    "orders",
    "price_breaks",
    "problems",
]
