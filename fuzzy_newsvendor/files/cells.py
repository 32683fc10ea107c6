"""The ``demand`` cell: a number, or a registered name with numbers. Parsed, never evaluated."""

import inspect
import re
from functools import lru_cache

from fuzzy_newsvendor.errors import InputError
from fuzzy_newsvendor.fuzzy.demands import Demand, as_demand
from fuzzy_newsvendor.fuzzy.shapes import Crisp
from fuzzy_newsvendor.registry import registry

_CALL = re.compile(r"([A-Za-z][\w.:-]*)\s*\(([^()]*)\)")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")

_signature = lru_cache(maxsize=64)(inspect.signature)


def parse_demand(text: str) -> Demand:
    """The demand that a cell describes.

    >>> parse_demand("normal(50, sd=8)")
    Normal(mean=50.0, sd=8.0)
    """
    text = text.strip()
    if _NUMBER.fullmatch(text):
        return Crisp(float(text))
    if not (call := _CALL.fullmatch(text)):
        raise InputError(
            f"{text!r:.60} is not a demand. Write a number, or a type with its numbers, such as "
            "triangular(10, 20, 40)."
        )
    entry = registry().find("membership", call[1])
    signature = _signature(entry.part)
    usage = f"Write {entry.name}({', '.join(signature.parameters)})."
    values: list[float] = []
    named: dict[str, float] = {}
    for argument in call[2].split(",") if call[2].strip() else []:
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
        return as_demand(entry.part(*values, **named))
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"in {text:.60}, {error}") from None
