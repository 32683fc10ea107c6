"""Plots. Each draws on the Matplotlib ``axis`` that it is given, or a new one, and returns it."""

from fuzzy_newsvendor.views.plots import (
    convergence,
    credibility,
    demand,
    forecast,
    frontier,
    simulated,
)
from fuzzy_newsvendor.views.profile import performance_profile

__all__ = [
    "convergence",
    "credibility",
    "demand",
    "forecast",
    "frontier",
    "performance_profile",
    "simulated",
]
