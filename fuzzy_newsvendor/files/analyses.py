"""The analyses as the public API has them: their ``events`` may be any table that can be read."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from fuzzy_newsvendor.analysis.backtest import backtest as _backtest
from fuzzy_newsvendor.analysis.forecast import forecast as _forecast
from fuzzy_newsvendor.history.events import Events

P = ParamSpec("P")
T = TypeVar("T")


def _reading_events(analysis: Callable[P, T]) -> Callable[P, T]:
    @wraps(analysis, assigned=("__name__", "__qualname__", "__doc__", "__annotations__"))
    def reading(*args: P.args, **keywords: P.kwargs) -> T:
        if not isinstance(events := keywords.get("events"), Events | None):
            from fuzzy_newsvendor.files.events import read_events

            keywords["events"] = None if _is_empty(events) else read_events(events)
        return analysis(*args, **keywords)

    return reading


def _is_empty(events: object) -> bool:
    return isinstance(events, list | tuple) and not events


backtest = _reading_events(_backtest)
forecast = _reading_events(_forecast)
