"""What a spreadsheet's number format says about the meaning of a number."""

import operator
import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from fuzzy_newsvendor.files.grid import Typed, cell_text

# Quoted text, [a colour, locale or condition], \an escape, _a space as wide as, *a filler.
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|.', re.S)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?[0-9]*\.?[0-9]+)\]")
_COMPARE = {"<": operator.lt, "<=": operator.le, "=": operator.eq}
_COMPARE |= {">": operator.gt, ">=": operator.ge, "<>": operator.ne}
_PADDED = re.compile(r"00+")


class _Section(NamedTuple):
    """``percent`` is what a number is multiplied by before its % sign, and 0 with no sign."""

    compare: Callable[[float, float], bool]
    bound: float
    percent: int


def shown(value: object, number_format: str) -> str:
    """A value as a cell. It keeps a percent sign and leading zeros, and is never rounded.

    >>> shown(0.95, "0.0%_)"), shown(95, '0" %"'), shown(7, "000"), shown(1.125, "0.0")
    ('95%', '95%', '007', '1.125')
    """
    text = cell_text(value)
    if not isinstance(text, Typed) or number_format == "General":
        return text
    if text.isdigit() and _PADDED.fullmatch(number_format):
        return Typed(text.zfill(len(number_format)))
    if "%" in number_format or "％" in number_format:
        number, sections = float(text), _sections(number_format)
        used = next((one for one in sections if one.compare(number, one.bound)), sections[-1])
        if used.percent:
            return f"{used.percent * number:.12g}%"
    return text


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[_Section]:
    """Semicolons part the formats of numbers above zero, below zero, and of the rest."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    parts = [part for part in parts[:3] if "@" not in part] or parts[:1]
    sections = []
    for part, sign in zip(parts, [">" if len(parts) == 3 else ">=", "<", "="], strict=False):
        stated = next(filter(None, map(_CONDITION.fullmatch, part)), None)
        compare, bound = (stated[1], float(stated[2])) if stated else (sign, 0.0)
        literal = any(token[0] not in "[_*" and {"%", "％"} & set(token) for token in part)
        sections.append(_Section(_COMPARE[compare], bound, 100 if "%" in part else int(literal)))
    return sections
