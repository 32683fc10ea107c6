"""Which column holds which field."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, listing, warn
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

BREAK = re.compile(
    r"(?:unit[\s_]?)?cost(?:[\s_]price)?[\s_(\[:,]*(?P<since>from|at|for|@|>=|≥)?[\s_]*"
    r"(?P<start>[0-9]{1,3}(?:[,. ][0-9]{3})+|[0-9]+)\s*(?:(?P<up>\+|or more|and up)|(?:-|–|to)\s*"
    r"(?P<end>[0-9][0-9,. ]*))?\s*(?:units|pcs)?[)\]]?(?:\s*\([^()0-9]*\))?",
    re.I,
)
"""The header of a price list's column, such as "cost 100+" or "Cost (100-249)"."""

NAMES = (
    "item, item name, item code, item id, item no, item number, sku, product, product name, "
    "product code, product id, style, style no, style number, article, article no, article number, "
    "stock code, code, name, ean, upc, barcode, description"
)
"""Headers of the item's name, best first. A table often has several."""


@lru_cache(maxsize=4096)
def fold(header: str) -> str:
    """A header without its case, spacing, punctuation or unit."""
    if (tier := BREAK.fullmatch(header[:200].strip())) and (tier["up"] or tier["end"]):
        start = int(re.sub("[^0-9]", "", tier["start"]))
        if start <= 1 or tier["up"] or start < 1900:  # "Cost (2024-25)" is a year's
            return "cost" if start <= 1 else f"cost{start}+"
    header = _UNIT.sub("", _BRACKETS.sub(" ", header[:200]).strip()).strip().casefold()
    if level := _PERCENTILE.fullmatch(header):
        return f"p{float(level[1] or level[2]):g}"
    return re.sub(r"[\W_]+", "", header)


def column_setting(name: str, header: str) -> Setting:
    """The choice of a field's column. An empty header leaves the field unread."""
    return Setting("columns", header, key=name)


@dataclass(frozen=True)
class Match:
    """What a header row settles, and what it leaves open. Columns are counted from 0.

    ``rivals`` are several columns for one field, and ``unclear`` several fields for one column.
    ``beaten`` are the other columns for a ranked field, best first. ``joined`` name the item
    together. ``exported`` says that the headers are those of a shop's export.
    """

    fields: dict[str, int]
    joined: list[int]
    rivals: dict[str, list[int]]
    unclear: dict[int, list[str]]
    beaten: dict[str, list[int]]
    exported: bool


@dataclass(frozen=True)
class Schema:
    """The fields of one kind of table, each with its usual headers, joined by commas.

    ``unclear`` maps a header that could mean several things to those things. ``ranked`` fields
    take the best of several fitting columns; for any other field, two is one too many.

    ``exported`` has patterns for the folded headers of shops' exports. They count only in a table
    that lacks a needed field without them, so they never change what another table means.
    ``turns`` allows the fields to run down the side; ``most_rows`` limits the table's length.
    A table fits only if it has ``one_of`` these fields too, where any are given.
    """

    words: Mapping[str, str]
    needed: tuple[str, ...]
    unclear: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    ranked: tuple[str, ...] = ("item",)
    quantiles: bool = False
    exported: Mapping[str, re.Pattern[str]] = field(default_factory=dict)
    turns: bool = False
    most_rows: int | None = None
    one_of: tuple[str, ...] = ()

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

    def exported_field_of(self, header: str) -> str | None:
        key = fold(header)
        return next((name for name, form in self.exported.items() if form.fullmatch(key)), None)

    def fitness(self, row: Sequence[str], dialect: Dialect) -> int:
        """How many fields a row names, plus 100 if the needed ones are among them.

        If it takes an export's headers to name them all, plus 50.
        """
        names = {self.field_of(cell) for cell in row[:500] if cell} - {None}
        names |= {
            name
            for name, header in dialect.columns
            if header and self.has(name) and (_find(header, row) or _parts(name, header, row))
        }
        if self.one_of and names.isdisjoint(self.one_of):
            return len(names)
        if names >= set(self.needed):
            return len(names) + 100
        if self.exported:
            names |= {self.exported_field_of(cell) for cell in row[:500] if cell} - {None}
        return len(names) + 50 * (names >= set(self.needed))

    def assign(self, header: Sequence[str], dialect: Dialect, source: str) -> dict[str, int]:
        """Each field's column. The first thing that is open is refused."""
        match = self.match(header, dialect, source)
        for at, meanings in match.unclear.items():
            choices = [column_setting(name, header[at]) for name in meanings]
            raise InputError(
                f"{source}: the header {header[at]!r} could mean several things.",
                remedy=Remedy(f"Give {' or '.join('{}' for _ in choices)}.", *choices),
            )
        for name, places in match.rivals.items():
            raise InputError(
                f"{source}: the columns {listing(repr(header[at]) for at in places)} could each "
                f"be the {name}.",
                remedy=Remedy(
                    "Choose one, as in {}, or rename the others.",
                    column_setting(name, header[places[0]]),
                ),
            )
        report_choices(match, header, source)
        return match.fields

    def match(self, header: Sequence[str], dialect: Dialect, source: str) -> Match:
        fields, unread = self._chosen(header, dialect, source)
        joined = joined_columns(header, dialect) if "item" in fields else []
        taken, settled = {*fields.values(), *joined}, unread | fields.keys()
        free = {at: cell for at, cell in enumerate(header) if at not in taken}
        unclear = {
            at: meanings
            for at, cell in free.items()
            if (meanings := sorted(set(self.unclear.get(fold(cell), ())) - unread))
        }
        candidates = _by_field(free, self.field_of, settled)
        exported = False
        if lacking := set(self.needed) - settled - candidates.keys():
            further = _by_field(free, self.exported_field_of, settled)
            if exported := bool(lacking & further.keys()):
                candidates = further | candidates
        rivals, beaten = {}, {}
        for name, places in candidates.items():
            ranks = sorted((self._known.get(fold(header[at]), ("", 0))[1], at) for at in places)
            if len(places) > 1 and (name not in self.ranked or ranks[0][0] == ranks[1][0]):
                rivals[name] = places
            else:
                fields[name] = ranks[0][1]
                beaten[name] = [at for _, at in ranks[1:]]
        return Match(fields, joined, rivals, unclear, beaten, exported)

    def _chosen(
        self, header: Sequence[str], dialect: Dialect, source: str
    ) -> tuple[dict[str, int], set[str]]:
        """The columns that the user chose, and the fields that they left unread."""
        chosen: dict[str, int] = {}
        unread = set()
        for name, wanted in (pair for pair in dialect.columns if self.has(pair[0])):
            if not wanted:
                unread.add(name)
            elif len(places := _find(wanted, header)) > 1:
                raise InputError(
                    f"{source}: two columns are headed {wanted!r}.", remedy="Rename one."
                )
            elif places := places or _parts(name, wanted, header):
                chosen[name] = places[0]
            else:
                continue
            dialect.matched.add((name, wanted))
        return chosen, unread


def _by_field(
    cells: Mapping[int, str], field_of: Callable[[str], str | None], settled: set[str]
) -> dict[str, list[int]]:
    places: dict[str, list[int]] = {}
    for at, cell in cells.items():
        if (name := field_of(cell)) and name not in settled:
            places.setdefault(name, []).append(at)
    return places


def report_choices(match: Match, header: Sequence[str], source: str) -> None:
    """Says which of several columns was read, unless it bears the field's own name."""
    for name, others in match.beaten.items():
        if others and fold(header[best := match.fields[name]]) != fold(name):
            rivals = listing(repr(header[at]) for at in sorted([best, *others]))
            warn(
                f"{source}: of the columns {rivals}, {header[best]!r} is read as the {name}.",
                Remedy("To use another, give {}.", column_setting(name, "HEADER")),
            )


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
