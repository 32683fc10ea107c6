"""Cells of demands and tariffs: a registered name with numbers. Parsed, never evaluated."""

import dataclasses
import inspect
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Literal, TypeVar

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, PluginError
from fuzzy_newsvendor.basics.numerics import clip
from fuzzy_newsvendor.basics.patterns import regex
from fuzzy_newsvendor.files import numbers
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.fuzzy.demands import Demand, Demands, as_demand
from fuzzy_newsvendor.fuzzy.listed import Discrete, FuzzySet
from fuzzy_newsvendor.fuzzy.mappings import QuantileMapping
from fuzzy_newsvendor.fuzzy.piecewise import PiecewiseLinear
from fuzzy_newsvendor.fuzzy.shapes import Crisp
from fuzzy_newsvendor.fuzzy.vector import DemandVector
from fuzzy_newsvendor.fuzzy.words import checked_about, figures_in, from_words, not_a_demand
from fuzzy_newsvendor.model.tariffs import Breaks, Tariff
from fuzzy_newsvendor.registry.catalogue import Entry, registry

T = TypeVar("T")

_CALL = regex(r"([A-Za-z][\w.:-]*)\s*\(([^()]*)\)")
_NUMBER = regex(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")

_signature = lru_cache(maxsize=64)(inspect.signature)


def parse_demand(
    text: str, *, about: float | None = None, decimal: Literal["point", "comma"] = "point"
) -> Demand:
    """The demand that a cell describes: a number, a type with its numbers, or words.

    ``about`` is how far "about" reaches to either side, as a share of the figure (default 0.2).
    ``decimal`` is the decimal mark of the numbers in words; the other mark may part thousands.
    Raises ``InputError`` for a text that is none of the three.

    >>> parse_demand("normal(50, sd=8)")
    Normal(mean=50.0, sd=8.0)
    >>> parse_demand("around 2,000", about=0.1)
    Triangular(low=1800.0, likely=2000.0, high=2200.0)
    >>> parse_demand("100 (55 to 190 at 90%)")
    Triangular(low=50.0, likely=100.0, high=200.0)
    """
    text = text.strip()
    if _NUMBER.fullmatch(text) and decimal == "point":
        return Crisp(float(text))
    reader = numbers.Reader(Dialect(decimal=decimal).decimal or "point", "", list)

    def number(figure: str) -> float:
        return float(reader.column([figure], None, ())[0])

    if figures_in(text) == [text]:
        return Crisp(number(text))
    shape = from_words(text, checked_about(about), number)
    return parse_call(text) if shape is None else shape


def parse_call(text: str) -> Demand:
    """The demand of a cell that names a registered type."""
    if not (call := _CALL.fullmatch(text)):
        raise not_a_demand(text, "a type with its numbers, such as triangular(10, 20, 40)")
    return _built(registry().find("membership", call[1]), call, as_demand)


def parse_tariff(text: str) -> Tariff:
    """The tariff that a ``cost_breaks`` cell describes."""
    if not (call := _CALL.fullmatch(text if "(" in text else f"{text}()")):
        raise InputError(
            f"{text!r:.60} is not a tariff.",
            remedy="Write each quantity and its unit cost, as in all-units(80, 1.6, 150, 1.3) or "
            "incremental(60, 0.5).",
        )
    return _built(registry().find("tariff", call[1]), call, _as_tariff)


def _as_tariff(part: object) -> Tariff:
    if not isinstance(part, Tariff):
        raise PluginError(f"the tariff {part!r:.60} must be a subclass of Tariff.")
    return part


def _built(entry: Entry, call: re.Match[str], checked: Callable[[object], T]) -> T:
    text = call[0]
    if not entry.is_factory and not call[2].strip():
        return checked(entry.part)
    signature = _signature(entry.part)
    usage = f"Write {entry.name}({', '.join(signature.parameters)})."
    values: list[float] = []
    named: dict[str, float] = {}
    # Where semicolons part the numbers, a comma is a decimal mark.
    arguments = call[2].replace(",", ".").split(";") if ";" in call[2] else call[2].split(",")
    for argument in arguments if call[2].strip() else []:
        name, _, number = (piece.strip() for piece in argument.rpartition("="))
        if not _NUMBER.fullmatch(number) or name in named or (named and not name):
            raise InputError(f"{argument.strip()!r:.40} is not a number in its place. {usage}")
        if name:
            named[name] = float(number)
        else:
            values.append(float(number))
    try:
        signature.bind(*values, **named)
    except TypeError:
        raise InputError(f"{text!r:.60} has the wrong numbers. {usage}") from None
    try:
        return checked(entry.part(*values, **named))
    except InputError as error:
        raise InputError(f"in {text:.60}, {error.cause}", remedy=error.remedy) from None
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"in {text:.60}, {error}") from None


def format_demand(demand: Demand | None) -> str:
    """The cell for a demand. A type that no cell can name is drawn through 41 of its quantiles."""
    if demand is None:
        return ""
    if cell := _cell_of("membership", demand):
        return cell
    if isinstance(demand, Discrete):
        return _call("discrete", np.column_stack([demand.values, demand.chances]).ravel().tolist())
    if isinstance(demand, FuzzySet):
        return _call("fuzzy-set", np.column_stack([demand.values, demand.grades]).ravel().tolist())
    if not isinstance(demand, PiecewiseLinear):
        levels = np.linspace(0, 1, 41)
        law = DemandVector(Demands.of([demand], 1), QuantileMapping()).law
        ends = law.quantile(clip(levels, 1e-3, 1 - 1e-3)[:, None])[:, 0]
        demand = PiecewiseLinear.from_quantiles(
            dict(zip(levels.tolist(), ends.tolist(), strict=True))
        )
    points = zip(demand.demands, demand.grades, strict=True)
    return _call("piecewise-linear", [value for point in points for value in point])


def format_tariff(tariff: Tariff | None) -> str:
    cell = "" if tariff is None else _cell_of("tariff", tariff)
    if cell is None:
        raise InputError(
            f"no cell can name the tariff {tariff!r:.60}.",
            remedy="Register it, as a dataclass of numbers.",
        )
    return cell


def _cell_of(kind: str, part: object) -> str | None:
    named = [entry for entry in registry().entries(kind) if entry.part is type(part)]
    if named and isinstance(part, Breaks):
        return _call(named[0].name, [number for pair in part.breaks for number in pair])
    if named and dataclasses.is_dataclass(part):
        values = [getattr(part, field.name) for field in dataclasses.fields(part) if field.init]
        if all(isinstance(value, int | float) for value in values):
            return _call(named[0].name, values)
    return None


def _call(name: str, values: list[float]) -> str:
    return f"{name}({', '.join(repr(float(value)).removesuffix('.0') for value in values)})"
