"""Demand in an expert's own words, such as "about 2000" or "70 (40 to 120 at 90%)".

A statement is a few clauses in any order. Together they give a likely value (or a likely range),
an interval around it, and a confidence c in that interval, which is 1 unless stated. The interval
becomes the cut at the grade 1 - c, and straight flanks run through its ends down to the grade 0:

    foot = likely + (end - likely) / c.

So the necessity of the interval is c, and the credibility distribution leaves (1 - c) / 2 on
either side of it, as the quantiles p5 and p95 do for 90%.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import TypeAlias

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting
from fuzzy_newsvendor.basics.patterns import regex
from fuzzy_newsvendor.fuzzy.membership import Membership
from fuzzy_newsvendor.fuzzy.piecewise import PiecewiseLinear
from fuzzy_newsvendor.fuzzy.shapes import Trapezoidal, Triangular

ABOUT = 0.2
"""How far "about" reaches to either side, as a share of the figure."""

_Said: TypeAlias = dict[str, list[float]]

_GROUP = r"[ '’](?=[0-9]{3}(?![0-9%]))"
_FIGURE = regex(rf"((?:[0-9]|(?<![\w.])\.(?=[0-9]))(?:[0-9]|[.,](?=[0-9])|{_GROUP})*)( ?k\b)?")
_PLAIN = str.maketrans("‐‑‒–—―−％～〜", "-------%~~")
_ROUGHLY = r"(?:about|around|approx(?:imately|\.)?|roughly|circa|ca?\.?|some|maybe|[~≈∼]) ?"
_SPAN = r"(?:between # and #|(?:from |between )?# ?(?:to|-{1,2}|\.{2,3}|…|~) ?#)"
_SURE = r"(?:confidence(?: interval| level)?|confident|sure|certain(?:ty)?|chance|interval|ci)\b"
_CLAUSES = {
    "confidence": rf"(?:at )?# ?%(?: {_SURE}| of the time)?|(?:at )?{_SURE}[ :=]*#(?: ?%)?"
    rf"|at #(?: {_SURE})?",
    "margin": r"(?:±|\+ ?/? ?-|plus or minus|give or take) ?#(?: ?%)?",
    "low": r"(?:at least|min(?:imum|\.)?|not? (?:less|fewer) than|low(?:est)?)[ :=]*#",
    "high": r"(?:at most|max(?:imum|\.)?|not? more than|up to|high(?:est)?)[ :=]*#",
    "likely": r"(?:(?:most )?likely|probably|usually|typically|best guess)[ :=]*"
    rf"(?:{_ROUGHLY})?(?:{_SPAN}|#)",
    "span": rf"(?:{_ROUGHLY})?{_SPAN}",
    "about": rf"{_ROUGHLY}#|#(?: or so|[ -]?ish)",
    "figure": "#",
}
"""In a cell's skeleton each number is a #. The first clause that fits is taken."""
_CLAUSE = regex("|".join(f"(?P<{name}>{form})" for name, form in _CLAUSES.items()))
_BETWEEN_CLAUSES = regex(r"(?:[ ,;:()\[\]]|(?:and|but|with|units|pieces|pcs)\b|[.!]$)*")
_RUN_TOGETHER = regex(r"[0-9]+,[0-9]{2} ?%")
_LONGEST = 200
_EXAMPLES = "about 70, 40 to 120, 70 ± 10% or 70 (40 to 120 at 90%)"


@dataclass(frozen=True)
class Wording:
    """What was ``stated`` about an item's demand, and the ``shape`` that it became."""

    stated: str
    shape: str


def figures_in(text: str) -> list[str]:
    """The numbers of a statement, as they are written."""
    return [found[1] for found in _FIGURE.finditer(_tidy(text))]


def with_point(figure: str) -> float:
    """A number whose decimal mark is a point, as in Python. Commas may part its thousands."""
    if not re.fullmatch(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:[, '’][0-9]{3})+)(?:\.[0-9]+)?", figure):
        raise InputError(
            f"{figure!r} is not a number with a decimal point.", remedy="Write it as in 2,000.5."
        )
    return float(re.sub("[^0-9.]", "", figure))


def from_words(
    text: str, about: float = ABOUT, number: Callable[[str], float] = with_point
) -> Membership | None:
    """The shape of a statement, or None if ``text`` is not one. ``number`` reads each figure.

    >>> from_words("about 2,000")
    Triangular(low=1600.0, likely=2000.0, high=2400.0)
    """
    tidy = _tidy(text)
    clauses = _clauses(_FIGURE.sub("#", tidy)) if len(tidy) < _LONGEST and "#" not in tidy else ()
    if not clauses or [name for name, _ in clauses] == ["figure"]:
        return None
    found = _FIGURE.finditer(tidy)
    try:
        if _RUN_TOGETHER.match(tidy):
            raise InputError(
                "the first comma could be a decimal mark.", remedy="Put a space after it."
            )
        said = [
            (name, form, _figures(list(islice(found, form.count("#"))), number))
            for name, form in clauses
        ]
        return _shape(_roles(said), about)
    except InputError as error:
        raise InputError(f"in {text.strip()!r:.80}, {error.cause}", remedy=error.remedy) from None


def not_a_demand(text: str, types: str) -> InputError:
    """The refusal of a text, with ``types`` saying how else a demand is given there."""
    return InputError(
        f"{text!r:.60} is not a demand.",
        remedy=f"Write a number, {types}, or words such as {_EXAMPLES}.",
    )


def checked_about(about: float | None) -> float:
    if about is None:
        return ABOUT
    if isinstance(about, bool) or not isinstance(about, int | float) or not 0 <= about <= 1:
        raise InputError(
            f'the width of "about" is {about!r:.40}, not a share from 0 to 1.',
            remedy=Remedy("For 10% to either side, give {}.", Setting("about", 0.1)),
        )
    return float(about)


def around(likely: Sequence[float], low: float, high: float, confidence: float = 1) -> Membership:
    """The shape whose cut at 1 - ``confidence`` is from ``low`` to ``high``.

    ``likely`` is one value or the two ends of the top. Demand below zero counts as zero.
    """
    first, last = likely[0], likely[-1]
    if not 0 < confidence <= 1:
        raise InputError(
            f"the confidence is {confidence:g}.",
            remedy="Give one above 0 and up to 100%, such as 90%.",
        )
    if not low <= first <= last <= high:
        raise InputError(
            f"the likely {' to '.join(f'{one:g}' for one in likely)} is not within {low:g} to "
            f"{high:g}.",
            remedy="Correct one of them.",
        )
    foot = _rounded(first - (first - low) / confidence, first)
    end = _rounded(last + (high - last) / confidence, last)
    if foot < 0 < first:
        grades = {0.0: foot / (foot - first), first: 1.0, last: 1.0}
        return PiecewiseLinear([*grades, end], [*grades.values(), 0.0])
    foot = max(foot, 0.0)
    return Triangular(foot, first, end) if first == last else Trapezoidal(foot, first, last, end)


def shape_of(demand: object) -> str:
    """A shape that ``around`` gave, written like a cell, to six figures."""
    values: list[object]
    if isinstance(demand, Triangular):
        name, values = "triangular", [demand.low, demand.likely, demand.high]
    elif isinstance(demand, Trapezoidal):
        name = "trapezoidal"
        values = [demand.low, demand.likely_low, demand.likely_high, demand.high]
    else:
        assert isinstance(demand, PiecewiseLinear)
        points = zip(demand.demands, demand.grades, strict=True)
        name, values = "piecewise-linear", [value for point in points for value in point]
    shown = (f"{float(f'{value:.6g}'):.15g}" for value in values)
    return f"{name}({', '.join(shown)})"


def _tidy(text: str) -> str:
    return " ".join(text.translate(_PLAIN).casefold().split())


def _rounded(foot: float, top: float) -> float:
    """Less the noise of arithmetic, but never past the top."""
    rounded = float(f"{foot:.14g}")
    return rounded if (rounded - top) * (foot - top) > 0 else foot


@lru_cache(maxsize=256)
def _clauses(skeleton: str) -> tuple[tuple[str, str], ...]:
    """Each clause's kind and text; none, if any word is not understood."""
    found, at = [], 0
    while (gap := _BETWEEN_CLAUSES.match(skeleton, at)) and gap.end() < len(skeleton):
        if not (clause := _CLAUSE.match(skeleton, gap.end())):
            return ()
        found.append((str(clause.lastgroup), clause[0]))
        at = clause.end()
    return tuple(found)


def _figures(found: list[re.Match[str]], number: Callable[[str], float]) -> list[float]:
    values = [number(one[1]) for one in found]
    if found[-1][2] and not found[0][2] and 0 < values[0] < values[-1]:
        raise InputError("the k could be meant for both ends.", remedy="Write them out in full.")
    return [value * (1000 if one[2] else 1) for value, one in zip(values, found, strict=True)]


def _roles(clauses: list[tuple[str, str, list[float]]]) -> _Said:
    """The figures of the likely value, low, high, the margin and the confidence."""
    for _, _, figures in clauses:
        if not all(map(math.isfinite, figures)) or figures[0] > figures[-1]:
            raise InputError("the range falls.", remedy="Put the lower end first.")
    spans = [figures for name, _, figures in clauses if name == "span"]
    widest = max(spans, key=lambda ends: ends[1] - ends[0], default=None)
    bounded = {"low", "high"} <= {name for name, _, _ in clauses}
    said: _Said = {}
    for name, form, figures in clauses:
        if figures is widest and not bounded:
            roles = {"low": figures[:1], "high": figures[1:]}
        elif name in ("span", "about", "figure"):
            roles = {"likely": figures}
        elif "%" in form:
            roles = {name: [figures[0] / 100]} | ({"share": []} if name == "margin" else {})
        else:
            roles = {name: figures}
        for role in sorted(roles.keys() & said.keys()):
            raise InputError(f"the {role} figure is given twice.", remedy=f"Write {_EXAMPLES}.")
        said |= roles
    if len(clauses) == 1 and clauses[0][0] in ("about", "likely") and len(said["likely"]) == 1:
        said["about"] = []
    return said


def _shape(said: _Said, about: float) -> Membership:
    likely, (confidence,) = said.get("likely"), said.get("confidence", [1.0])
    if "about" in said:
        said = said | {"margin": [about], "share": []}
    if likely and "margin" in said and not said.keys() & {"low", "high"}:
        below, above = (
            said["margin"][0] * (end if "share" in said else 1) for end in (likely[0], likely[-1])
        )
        return around(likely, likely[0] - below, likely[-1] + above, confidence)
    if "margin" in said or not said.keys() >= {"low", "high"}:
        raise InputError(
            "there is not just one lower and one upper end.", remedy=f"Write {_EXAMPLES}."
        )
    (low,), (high,) = said["low"], said["high"]
    if low > high:
        raise InputError("the range falls.", remedy="Put the lower end first.")
    # A flat top would put all credibility on the two ends. A peak midway spreads it evenly.
    return around(likely or [(low + high) / 2], low, high, confidence)
