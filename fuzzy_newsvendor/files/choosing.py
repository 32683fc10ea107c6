"""Which of a workbook's sheets, or of an archive's files, holds the table."""

from collections.abc import Mapping, Sequence

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, listing, unknown
from fuzzy_newsvendor.files.dialect import Dialect

FITS = 100
"""A fitness of this or more means that every needed header is there."""


def named(names: Sequence[str], wanted: object, kind: str, source: str) -> int:
    """The place of the one that the user chose, by its name or its number."""
    places = {str(at + 1): at for at in range(len(names))}
    places |= {name.casefold(): at for at, name in enumerate(names)}
    if (key := str(wanted).casefold()) not in places:
        raise unknown(kind, str(wanted), names).at(source)
    return places[key]


def fittest(scores: Mapping[str, int], kind: str, source: str, dialect: Dialect) -> str:
    enough = min(max(scores.values()), FITS)
    fitting = [name for name, score in scores.items() if score >= enough]
    if len(fitting) > 1:
        raise InputError(
            f"{source}: the table could be in any of the {kind}s {listing(map(repr, fitting))}.",
            remedy=Remedy("Choose one, as in {}.", Setting(dialect.sheet_setting, fitting[0])),
        )
    return fitting[0]
