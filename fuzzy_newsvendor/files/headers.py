"""Which column holds which field."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from fuzzy_newsvendor.errors import InputError, listing, warn
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.files.numbers import CURRENCY

QUANTILE = re.compile(r"p([0-9]{1,3}(?:\.[0-9]+)?)")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|（[^（）]*）")
_UNIT = re.compile(
    rf"(?:[\s_]+in)?[\s_,]+(?:{CURRENCY}|units|pcs)$|[\s_]*(?:per|/)[\s_]*(?:unit|piece)$", re.I
)
_PERCENTILE = re.compile(
    r"[pq][\s_]?([0-9]{1,3}(?:\.[0-9]+)?)|([0-9]{1,3})(?:th|st|nd|rd)[\s_]?percentile"
)

NAMES = (
    "item, item name, item code, item id, item no, item number, sku, product, product name, "
    "product code, product id, style, style no, style number, article, article no, article number, "
    "stock code, code, name, ean, upc, barcode, description"
)
"""Headers of the item's name, best first. A table often has several."""


@lru_cache(maxsize=4096)
def fold(header: str) -> str:
    """A header without its case, spacing, punctuation or unit."""
    header = _UNIT.sub("", _BRACKETS.sub(" ", header[:200]).strip()).strip().casefold()
    if level := _PERCENTILE.fullmatch(header):
        return f"p{float(level[1] or level[2]):g}"
    return re.sub(r"[\W_]+", "", header)


@dataclass(frozen=True)
class Schema:
    """The fields of one kind of table, each with its usual headers, joined by commas.

    ``unclear`` maps a header that could mean several things to those things. ``ranked`` fields
    take the best of several fitting columns; for any other field, two is one too many.
    """

    words: Mapping[str, str]
    needed: tuple[str, ...]
    unclear: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    ranked: tuple[str, ...] = ("item",)
    quantiles: bool = False

    @cached_property
    def _known(self) -> dict[str, tuple[str, int]]:
        known = {
            fold(word): (name, rank)
            for name, words in self.words.items()
            for rank, word in enumerate(words.split(","), 1)
        }
        return known | {fold(name): (name, 0) for name in self.words}

    def has(self, name: str) -> bool:
        return name in self.words or (self.quantiles and bool(QUANTILE.fullmatch(name)))

    def field_of(self, header: str) -> str | None:
        key = fold(header)
        if not key or key not in self._known:
            return key if self.quantiles and QUANTILE.fullmatch(key) else None
        return self._known[key][0]

    def fitness(self, row: Sequence[str], dialect: Dialect) -> int:
        """How many fields a row names, plus 100 if the needed ones are among them."""
        names = {self.field_of(cell) for cell in row[:500] if cell} - {None}
        names |= {
            name
            for name, header in dialect.columns
            if header and self.has(name) and (_find(header, row) or _parts(name, header, row))
        }
        return len(names) + 100 * (names >= set(self.needed))

    def assign(self, header: Sequence[str], dialect: Dialect, source: str) -> dict[str, int]:
        """Each field's column."""
        chosen: dict[str, int] = {}
        unread = set()
        for name, wanted in (pair for pair in dialect.columns if self.has(pair[0])):
            if not wanted:
                unread.add(name)
            elif len(places := _find(wanted, header)) > 1:
                raise InputError(f"{source}: two columns are headed {wanted!r}. Rename one.")
            elif places := places or _parts(name, wanted, header):
                chosen[name] = places[0]
            else:
                continue
            dialect.matched.add((name, wanted))
        candidates: dict[str, list[int]] = {}
        taken = {*chosen.values(), *joined_columns(header, dialect)}
        for at, cell in enumerate(header):
            if at in taken:
                continue
            if (meanings := set(self.unclear.get(fold(cell), ())) - unread) and fold(cell):
                options = " or ".join(f"--column {name}={cell}" for name in sorted(meanings))
                raise InputError(
                    f"{source}: the header {cell!r} could mean several things. Give {options}."
                )
            if (found := self.field_of(cell)) and found not in chosen and found not in unread:
                candidates.setdefault(found, []).append(at)
        for name, places in candidates.items():
            chosen[name] = self._pick(name, places, header, source)
        return chosen

    def _pick(self, name: str, places: list[int], header: Sequence[str], source: str) -> int:
        if len(places) == 1:
            return places[0]
        rivals = listing(repr(header[at]) for at in places)
        ranks = sorted((self._known.get(fold(header[at]), ("", 0))[1], at) for at in places)
        if name not in self.ranked or ranks[0][0] == ranks[1][0]:
            raise InputError(
                f"{source}: the columns {rivals} could each be the {name}. Choose one, as in "
                f'--column "{name}={header[places[0]]}", or rename the others.'
            )
        if ranks[0][0]:
            warn(
                f"{source}: of the columns {rivals}, "
                f"{header[ranks[0][1]]!r} is read as the {name}. "
                f"To use another, give --column {name}=HEADER."
            )
        return ranks[0][1]


def joined_columns(header: Sequence[str], dialect: Dialect) -> list[int]:
    """The columns that together name the item, where the user chose several, as in ``A+B``."""
    joined: list[int] = []
    for name, wanted in dialect.columns:
        if name == "item" and wanted:
            joined = [] if _find(wanted, header) else _parts(name, wanted, header) or joined
    return joined


def _parts(name: str, wanted: str, header: Sequence[str]) -> list[int]:
    """The columns of ``A+B``. A part may itself hold a plus, so the longest is tried first."""
    pieces, found = wanted.split("+") if name == "item" else [], []
    while pieces:
        for end in range(len(pieces), 0, -1):
            if len(places := _find("+".join(pieces[:end]).strip(), header)) == 1:
                break
        else:
            return []
        found += places
        pieces = pieces[end:]
    return found


def _find(wanted: str, header: Sequence[str]) -> list[int]:
    if exact := [at for at, cell in enumerate(header) if cell.strip() == wanted != ""]:
        return exact
    # Folding drops a plus, and Item+Name is not the header "Item name".
    return [
        at
        for at, cell in enumerate(header)
        if fold(cell) == fold(wanted) != "" and ("+" in cell or "+" not in wanted.rstrip("+"))
    ]
