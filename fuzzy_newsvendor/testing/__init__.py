"""Hypothesis strategies and contract checks, for authors of plugins."""

from fuzzy_newsvendor.testing.strategies import distributions, memberships, orders, problems

__all__ = ["distributions", "memberships", "orders", "problems"]
