"""The default forecaster. ``forecaster.py`` lists its steps, and each has a file."""

from fuzzy_newsvendor.history.weekday.forecaster import WeekdayForecaster

__all__ = ["WeekdayForecaster"]
