"""Gradient-boosted quantiles of demand, pooled over a shop's items: the forecaster ``lightgbm``."""

from typing import TYPE_CHECKING

import fuzzy_newsvendor as fn

__all__ = ["LightGBMForecaster"]

if TYPE_CHECKING:
    from fuzzy_newsvendor_lightgbm.forecaster import LightGBMForecaster
else:

    def __getattr__(name: str) -> object:
        """Every command loads this package, so the rest is imported only when it is used."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from fuzzy_newsvendor_lightgbm.forecaster import LightGBMForecaster

        return LightGBMForecaster


@fn.hookimpl
def register_forecasters(register: fn.Register) -> None:
    from fuzzy_newsvendor_lightgbm.forecaster import LightGBMForecaster

    register("lightgbm", LightGBMForecaster)
