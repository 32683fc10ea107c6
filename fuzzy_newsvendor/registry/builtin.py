"""The built-in parts, registered as any plugin's are."""

from fuzzy_newsvendor.credibility.exact import ExactEstimator
from fuzzy_newsvendor.fuzzy import (
    conjunctions,
    distributions,
    intermittent,
    mappings,
    pooling,
    shapes,
)
from fuzzy_newsvendor.fuzzy.listed import Discrete, FuzzySet
from fuzzy_newsvendor.fuzzy.piecewise import PiecewiseLinear
from fuzzy_newsvendor.model import standard_rules, tariffs
from fuzzy_newsvendor.model.market import Standard
from fuzzy_newsvendor.optimizers.exact.optimizer import ExactOptimizer
from fuzzy_newsvendor.policies import profit
from fuzzy_newsvendor.registry.hooks import Register, hookimpl
from fuzzy_newsvendor.registry.late import Late

AUTOMATIC = {"estimator": ("exact", "simulation"), "optimizer": ("exact", "bounded", "ga")}
"""What ``auto`` offers the problem to, in turn. The first part that supports it is used."""


@hookimpl
def register_memberships(register: Register) -> None:
    register("triangular", shapes.Triangular)
    register("trapezoidal", shapes.Trapezoidal)
    register("exponential-decay", shapes.ExponentialDecay)
    register("piecewise-linear", PiecewiseLinear.from_pairs)
    register("fuzzy-set", FuzzySet.from_pairs)
    register("discrete", Discrete.from_pairs)
    register("crisp", shapes.Crisp)
    register("normal", distributions.Normal)
    register("exponential", distributions.Exponential)
    register("poisson", distributions.Poisson)
    register("lognormal", distributions.Lognormal)
    register("gamma", distributions.Gamma)
    register("uniform", distributions.Uniform)
    register("negative-binomial", intermittent.NegativeBinomial)
    register("lumpy", intermittent.Lumpy)


@hookimpl
def register_mappings(register: Register) -> None:
    register("quantile", mappings.QuantileMapping)
    register("dubois-prade", mappings.DuboisPradeMapping)
    register("exponential", mappings.ExponentialMapping)
    register("trapezoidal", mappings.TrapezoidalMapping)


@hookimpl
def register_poolings(register: Register) -> None:
    register("mixture", pooling.Mixture)
    register("average", pooling.Average)
    register("committee", pooling.Committee)


@hookimpl
def register_conjunctions(register: Register) -> None:
    register("min", conjunctions.Minimum)
    register("mean", conjunctions.Mean)
    register("product", conjunctions.Product)
    register("lukasiewicz", Late("fuzzy.t_norms", "Lukasiewicz"))
    register("hamacher", Late("fuzzy.t_norms", "Hamacher"))
    register("yager", Late("fuzzy.t_norms", "Yager"))


@hookimpl
def register_estimators(register: Register) -> None:
    register("exact", ExactEstimator)
    register("simulation", Late("credibility.simulation", "Simulation"))


@hookimpl
def register_policies(register: Register) -> None:
    register("expected-profit", profit.ExpectedProfit)
    register("credibility", profit.Credibility)
    register("assured-profit", profit.AssuredProfit)
    register("classical", profit.Classical)
    register("fill-rate", Late("policies.service", "FillRate"))


@hookimpl
def register_optimizers(register: Register) -> None:
    register("exact", ExactOptimizer)
    register("bounded", Late("optimizers.bounded.optimizer", "BoundedOptimizer"))
    register("ga", Late("optimizers.genetic.algorithm", "GeneticAlgorithm"))


@hookimpl
def register_forecasters(register: Register) -> None:
    from fuzzy_newsvendor.history.weekday import WeekdayForecaster

    register("weekday", WeekdayForecaster)


@hookimpl
def register_markets(register: Register) -> None:
    register("standard", Standard)


@hookimpl
def register_tariffs(register: Register) -> None:
    register("flat", tariffs.Flat)
    register("all-units", tariffs.AllUnits)
    register("incremental", tariffs.Incremental)


@hookimpl
def register_rules(register: Register) -> None:
    register("budget", standard_rules.Budget)
    register("limit", standard_rules.SharedLimit)
    register("max-items", standard_rules.MaxItems)
    register("service-level", standard_rules.ServiceLevel)
    register("least-fill-rate", standard_rules.LeastFillRate)
