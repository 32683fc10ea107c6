"""fuzzy-newsvendor's problems for pymoo, and pymoo's algorithms for fuzzy-newsvendor."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["FrontPoint", "NewsvendorProblem", "pareto_front"]

if TYPE_CHECKING:
    from fuzzy_newsvendor_pymoo.front import FrontPoint, pareto_front
    from fuzzy_newsvendor_pymoo.problem import NewsvendorProblem
else:

    def __getattr__(name: str) -> object:
        """Every command loads this package, so pymoo is imported only when it is used."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = "problem" if name == "NewsvendorProblem" else "front"
        return getattr(import_module(f"{__name__}.{module}"), name)
