"""The best one-off order of many items under fuzzy demand.

The names in ``__all__`` are the public API. Each is imported when it is first used, so that a
command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fuzzy_newsvendor.basics.version import __version__ as __version__

__all__ = [
    "AllUnits",
    "Calendar",
    "Column",
    "Columns",
    "Concave",
    "Conjunction",
    "Context",
    "Counting",
    "Crisp",
    "Discrete",
    "Distribution",
    "Estimator",
    "Evaluation",
    "Experiment",
    "Expert",
    "Exponential",
    "ExponentialDecay",
    "Floats",
    "Forecaster",
    "FuzzyProfit",
    "FuzzySet",
    "Gamma",
    "GeneticAlgorithm",
    "History",
    "Incremental",
    "InputError",
    "Instance",
    "Interrupted",
    "Item",
    "Items",
    "Linear",
    "Lognormal",
    "Lumpy",
    "Market",
    "Membership",
    "Model",
    "Monotone",
    "NegativeBinomial",
    "NewsvendorWarning",
    "Normal",
    "Occasion",
    "Optimizer",
    "PerItem",
    "Piece",
    "Piecewise",
    "PiecewiseLinear",
    "Plan",
    "PluginError",
    "Poisson",
    "Policy",
    "Pooling",
    "Prediction",
    "Problem",
    "Progress",
    "Register",
    "Repairing",
    "Rule",
    "Sales",
    "Search",
    "Selling",
    "Separable",
    "Settings",
    "Solution",
    "Supplier",
    "TNorm",
    "Tariff",
    "Trapezoidal",
    "Triangular",
    "Uniform",
    "Workers",
    "backtest",
    "batched",
    "compare",
    "deap_toolbox",
    "evaluate",
    "experiment",
    "forecast",
    "frontier",
    "generate_instance",
    "hookimpl",
    "installed_parts",
    "open_search",
    "option",
    "parse_demand",
    "plots",
    "pool",
    "preview",
    "read_events",
    "read_item_cells",
    "read_items",
    "read_order",
    "read_sales",
    "read_suppliers",
    "register",
    "repeat",
    "report_html",
    "save",
    "simulate",
    "solve",
    "weighted",
    "write_report",
]

if TYPE_CHECKING:
    from fuzzy_newsvendor import plots
    from fuzzy_newsvendor.analysis.compare import compare
    from fuzzy_newsvendor.analysis.experiment.instances import Instance, generate_instance
    from fuzzy_newsvendor.analysis.experiment.result import Experiment
    from fuzzy_newsvendor.analysis.frontier import frontier
    from fuzzy_newsvendor.analysis.repeat import repeat
    from fuzzy_newsvendor.analysis.simulate import simulate
    from fuzzy_newsvendor.basics.errors import InputError, NewsvendorWarning, PluginError
    from fuzzy_newsvendor.basics.numerics import Floats
    from fuzzy_newsvendor.basics.options import option
    from fuzzy_newsvendor.credibility.base import Estimator, FuzzyProfit
    from fuzzy_newsvendor.files.analyses import backtest, forecast
    from fuzzy_newsvendor.files.cells import parse_demand
    from fuzzy_newsvendor.files.events import read_events
    from fuzzy_newsvendor.files.experiments import experiment
    from fuzzy_newsvendor.files.item_cells import read_item_cells
    from fuzzy_newsvendor.files.items import read_items
    from fuzzy_newsvendor.files.orders import read_order
    from fuzzy_newsvendor.files.previews import preview
    from fuzzy_newsvendor.files.sales import read_sales
    from fuzzy_newsvendor.files.suppliers import read_suppliers
    from fuzzy_newsvendor.files.writing import save
    from fuzzy_newsvendor.fuzzy.conjunctions import Conjunction
    from fuzzy_newsvendor.fuzzy.distribution import Distribution
    from fuzzy_newsvendor.fuzzy.distributions import (
        Exponential,
        Gamma,
        Lognormal,
        Normal,
        Poisson,
        Uniform,
    )
    from fuzzy_newsvendor.fuzzy.intermittent import Lumpy, NegativeBinomial
    from fuzzy_newsvendor.fuzzy.listed import Discrete, FuzzySet
    from fuzzy_newsvendor.fuzzy.membership import Membership
    from fuzzy_newsvendor.fuzzy.piecewise import PiecewiseLinear
    from fuzzy_newsvendor.fuzzy.pooling import Expert, Pooling
    from fuzzy_newsvendor.fuzzy.shapes import Crisp, ExponentialDecay, Trapezoidal, Triangular
    from fuzzy_newsvendor.fuzzy.t_norms import TNorm
    from fuzzy_newsvendor.history.calendar import Calendar, Occasion
    from fuzzy_newsvendor.history.forecaster import Forecaster, Prediction
    from fuzzy_newsvendor.history.sales import History, Sales
    from fuzzy_newsvendor.model.columns import Column, Columns
    from fuzzy_newsvendor.model.curves import PerItem
    from fuzzy_newsvendor.model.item import Item
    from fuzzy_newsvendor.model.items import Items
    from fuzzy_newsvendor.model.market import Concave, Market, Monotone, Selling
    from fuzzy_newsvendor.model.model import Model
    from fuzzy_newsvendor.model.problem import Problem
    from fuzzy_newsvendor.model.rule import Context, Counting, Linear, Repairing, Rule
    from fuzzy_newsvendor.model.suppliers import Supplier
    from fuzzy_newsvendor.model.tariffs import AllUnits, Incremental, Piece, Piecewise, Tariff
    from fuzzy_newsvendor.optimizers.base import Optimizer, Solution
    from fuzzy_newsvendor.optimizers.genetic.algorithm import GeneticAlgorithm
    from fuzzy_newsvendor.optimizers.genetic.individual import batched
    from fuzzy_newsvendor.optimizers.search import Progress, Search
    from fuzzy_newsvendor.policies.base import Policy, Separable
    from fuzzy_newsvendor.policies.declared import weighted
    from fuzzy_newsvendor.registry.catalogue import register
    from fuzzy_newsvendor.registry.descriptions import installed_parts
    from fuzzy_newsvendor.registry.hooks import Register, hookimpl
    from fuzzy_newsvendor.registry.pooling import pool
    from fuzzy_newsvendor.solving.deap_toolbox import deap_toolbox
    from fuzzy_newsvendor.solving.evaluation import Evaluation
    from fuzzy_newsvendor.solving.execute import Interrupted
    from fuzzy_newsvendor.solving.plan import Plan
    from fuzzy_newsvendor.solving.settings import Settings
    from fuzzy_newsvendor.solving.solve import evaluate, open_search, solve
    from fuzzy_newsvendor.solving.workers.backend import Workers
    from fuzzy_newsvendor.views.report import report_html, write_report
else:
    _HOMES = {
        "analysis.compare": "compare",
        "analysis.experiment.instances": "Instance generate_instance",
        "analysis.experiment.result": "Experiment",
        "files.experiments": "experiment",
        "analysis.frontier": "frontier",
        "analysis.repeat": "repeat",
        "analysis.simulate": "simulate",
        "credibility.base": "Estimator FuzzyProfit",
        "basics.errors": "InputError NewsvendorWarning PluginError",
        "files.analyses": "backtest forecast",
        "files.cells": "parse_demand",
        "files.events": "read_events",
        "files.item_cells": "read_item_cells",
        "files.previews": "preview",
        "registry.descriptions": "installed_parts",
        "files.items": "read_items",
        "files.orders": "read_order",
        "files.sales": "read_sales",
        "files.suppliers": "read_suppliers",
        "files.writing": "save",
        "fuzzy.conjunctions": "Conjunction",
        "fuzzy.distribution": "Distribution",
        "fuzzy.distributions": "Exponential Gamma Lognormal Normal Poisson Uniform",
        "fuzzy.intermittent": "Lumpy NegativeBinomial",
        "fuzzy.listed": "Discrete FuzzySet",
        "fuzzy.membership": "Membership",
        "fuzzy.piecewise": "PiecewiseLinear",
        "fuzzy.pooling": "Expert Pooling",
        "registry.pooling": "pool",
        "fuzzy.t_norms": "TNorm",
        "policies.declared": "weighted",
        "model.curves": "PerItem",
        "fuzzy.shapes": "Crisp ExponentialDecay Trapezoidal Triangular",
        "history.calendar": "Calendar Occasion",
        "history.forecaster": "Forecaster Prediction",
        "history.sales": "History Sales",
        "registry.hooks": "Register hookimpl",
        "solving.execute": "Interrupted",
        "model.columns": "Column Columns",
        "model.market": "Concave Market Monotone Selling",
        "model.rule": "Context Counting Linear Repairing Rule",
        "model.suppliers": "Supplier",
        "model.tariffs": "AllUnits Incremental Piece Piecewise Tariff",
        "model.item": "Item",
        "model.items": "Items",
        "model.model": "Model",
        "model.problem": "Problem",
        "basics.numerics": "Floats",
        "optimizers.base": "Optimizer Solution",
        "optimizers.genetic.algorithm": "GeneticAlgorithm",
        "optimizers.genetic.individual": "batched",
        "optimizers.search": "Progress Search",
        "basics.options": "option",
        "solving.workers.backend": "Workers",
        "policies.base": "Separable Policy",
        "registry.catalogue": "register",
        "views.report": "report_html write_report",
        "solving.deap_toolbox": "deap_toolbox",
        "solving.evaluation": "Evaluation",
        "solving.plan": "Plan",
        "solving.settings": "Settings",
        "solving.solve": "evaluate open_search solve",
    }

    def __getattr__(name: str) -> object:
        if name == "plots":
            return import_module(f"{__name__}.plots")
        for module, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
