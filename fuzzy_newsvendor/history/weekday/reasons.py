"""Why each forecast is what it is, in a few words. Small effects are left unsaid."""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.history.weekday.means import Means
from fuzzy_newsvendor.history.weekday.occasions import Occasions
from fuzzy_newsvendor.history.weekday.panel import Panel
from fuzzy_newsvendor.history.weekday.scale import TINY
from fuzzy_newsvendor.history.weekday.zeros import Zeros

_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_AROUND = {-2: "the days before {}", -1: "the eve of {}", 1: "the day after {}"}
_MATTERS = 0.05
_FEWEST_DAYS = 21  # of history, to speak of a month


def explain(panel: Panel, zeros: Zeros, occasions: Occasions, means: Means) -> list[str]:
    time, past = panel.time, panel.time.past
    parts = means.mean[past:]

    def change(logarithm: Floats) -> Floats:
        """The total over what it would be without this effect, less 1."""
        return floats(parts.sum(axis=0) / (parts * np.exp(-logarithm)).sum(axis=0) - 1)

    traded = np.unique(time.weekdays[:past])
    average = means.rhythm.week[traded].mean(axis=0)
    weekday = np.log(means.rhythm.unseen[past:] / average)
    coming = [occasions.occasions[at] for at in np.flatnonzero(occasions.shop[past:].any(axis=0))]
    # Around Easter a day is several things at once. The nearest to a feast names them all.
    nearest = min((one.offset for one in coming), key=lambda by: (abs(by), by), default=0)
    names = [
        _AROUND.get(one.offset, "{}").format(one.name) for one in coming if one.offset == nearest
    ]
    weekdays = [_NAMES[day] for day in time.weekdays[past:]]
    span = f"{weekdays[0]} to {weekdays[-1]}" if len(weekdays) <= 7 else "the weekdays"
    effects = [
        (_together(weekdays, span), weekday),
        (_together(names, "the special days"), means.special),
        *means.offers.items(),
        ("this time last year", means.season),
    ]
    words: list[list[str]] = [[] for _ in panel.items]
    for name, logarithm in effects:
        for item, percent in _notable(change(logarithm)):
            words[item].append(f"{name} {percent:+d}%")
    if time.days[past - 1] - time.days[0] >= _FEWEST_DAYS:
        plain = means.mean[past] * np.exp(-sum(logarithm[0] for _, logarithm in effects))
        running = np.where(means.month > TINY, plain / (means.month * average + TINY) - 1, 0)
        # A slow seller's month is a few sales, and differs from any level by chance.
        rows = (time.days > time.days[past - 1] - 30) @ zeros.listed
        running *= running**2 * rows > 2 * means.rhythm.noise * np.maximum(1 + running, 1) ** 2
        for item, percent in _notable(running):
            side = "above" if percent > 0 else "below"
            words[item].append(f"running {abs(percent)}% {side} last month")
    unit = "day" if time.period == 1 else "week"
    for item in np.flatnonzero(zeros.usual == 0).tolist():
        words[item] = ["none sold so far"]
    for item in np.flatnonzero(zeros.away).tolist():
        span = f"{zeros.away[item]:.0f} {unit}s" if zeros.away[item] > 1 else unit
        words[item] = [f"none sold in the last {span} on record"]
    return [", ".join(some) for some in words]


def _notable(changes: Floats) -> list[tuple[int, int]]:
    """Each item whose change matters, with the change to the nearest 5%."""
    items = np.flatnonzero(np.abs(changes) >= _MATTERS)
    percents = 5 * np.rint(20 * np.minimum(changes[items], 1e6)).astype(int)
    return list(zip(items.tolist(), percents.tolist(), strict=True))


def _together(names: list[str], many: str) -> str:
    names = list(dict.fromkeys(names))
    return " and ".join(names) if len(names) <= 2 else many
