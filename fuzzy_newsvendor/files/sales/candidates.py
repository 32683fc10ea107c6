"""The columns that could hold each field, best first, by their headers and their content."""

from collections.abc import Sequence

from fuzzy_newsvendor.files.headers import fold
from fuzzy_newsvendor.files.sales import words
from fuzzy_newsvendor.files.sales.content import Column, number_in

_VAGUE = {"name", "code", "description", "details", "items", "style", "count", "sales"}
_VAGUE |= {"beschreibung", "bezeichnung", "libellé", "descripción", "descrizione", "omschrijving"}
"""Headers that often mean something else, so the content must bear them out."""
_UNKNOWN = 1000


def _rank(field: str, column: Column) -> int:
    return _UNKNOWN if (rank := words.rank(field, column.header)) is None else rank


def is_known(field: str, column: Column) -> bool:
    if field == "quantity" and column.says(words.COUNTED):
        return not column.says(words.NOT_SOLD, words.MONEY) or _rank(field, column) < _UNKNOWN
    return _rank(field, column) < _UNKNOWN


def is_vague(column: Column) -> bool:
    return fold(column.header) in _VAGUE


def for_date(columns: Sequence[Column]) -> list[Column]:
    """If none holds dates, those headed so: reading one then names the cell at fault."""
    dated = [one for one in columns if one.holds_dates and not one.says(words.VOID)]
    return sorted(
        dated or [one for one in columns if is_known("date", one)],
        key=lambda one: (_rank("date", one), one.says(words.LATER_DATE), -len(one.filled)),
    )


def for_item(columns: Sequence[Column], days: Sequence[str]) -> list[Column]:
    """Under an item's header. One that recurs, and that few lines lack, beats a better header."""
    known = [one for one in columns if is_known("item", one) and not one.holds_dates]
    fullest = max((len(one.filled) for one in known), default=0)
    return sorted(
        known,
        key=lambda one: (
            not one.filled,
            not one.recurs(days),
            len(one.filled) < 0.9 * fullest,
            _rank("item", one),
        ),
    )


def for_item_by_content(columns: Sequence[Column], days: Sequence[str]) -> list[Column]:
    """Names that recur, under a header that is not known to mean something else."""
    other = words.ABOUT_THE_SALE, words.SHOP, words.ORDER, words.VOID, words.STATUS, words.KIND
    named = [
        one
        for one in columns
        if one.holds_names and one.recurs(days) and not one.says(*other, words.CIRCUMSTANCE)
    ]
    return sorted(
        named,
        key=lambda one: (
            one.says(words.VARIANT, words.IDENTIFIER),
            not one.says(words.NAMING),
            -len(set(one.filled)),
        ),
    )


def for_item_code(columns: Sequence[Column], days: Sequence[str]) -> list[Column]:
    """Whole numbers that recur. Codes are seldom as small as quantities, so large ones first."""
    other = words.CIRCUMSTANCE, words.SHOP, words.ORDER, words.MONEY, words.ABOUT_THE_SALE
    codes = [
        one
        for one in columns
        if one.holds_numbers and one.whole and one.recurs(days) and not one.says(*other)
    ]
    return sorted(codes, key=lambda one: -min(one.values))


def for_quantity(columns: Sequence[Column]) -> list[Column]:
    """Under a quantity's header, unless the cells are words, money or a running number."""
    known = [
        one
        for one in columns
        if is_known("quantity", one)
        and not one.holds_money
        and not (is_vague(one) and one.numbers_lines)
    ]
    # Beside a count of what was sold, a bare "Quantity" is what was made or stocked.
    sold = [one for one in known if "sold" in fold(one.header) and max(one.values, default=0) > 1]
    made = [
        one
        for one in known
        if fold(one.header) in ("quantity", "qty") and any(_is_part(part, one) for part in sold)
    ]
    return sorted(
        known,
        key=lambda one: (
            not one.holds_numbers,
            is_vague(one),
            one.says(words.LATER_COUNT) or one in made,
            _rank("quantity", one),
            len(one.header),
        ),
    )


def _is_part(part: Column, whole: Column) -> bool:
    pairs = zip(map(number_in, part.cells), map(number_in, whole.cells), strict=True)
    both = [(some, every) for some, every in pairs if some is not None and every is not None]
    return 20 * sum(some > every for some, every in both) < len(both)


def for_quantity_by_content(columns: Sequence[Column], in_cents: bool = False) -> list[Column]:
    """Numbers that are no code, running number, price or circumstance; small counts first."""
    other = [words.IDENTIFIER, words.ORDER, words.SHOP, words.MONEY, words.NO_QUANTITY]
    other += words.NOT_SOLD, words.VARIANT, words.VOID, words.STATUS, words.KIND
    likely = [
        one
        for one in columns
        if one.holds_numbers
        and 10 * sum(value > 0 for value in one.values) > len(one.cells)
        and not (one.says(*other) or one.holds_money or one.numbers_lines or one.holds_dates)
        and (in_cents or not (one.says(words.SUM) and one.in_cents))
        and not any(is_known(field, one) for field in ("item", "sold_out"))
    ]
    return sorted(
        likely,
        key=lambda one: (
            not one.says(words.COUNTED_ABROAD),
            not one.whole,
            sum(one.values) / len(one.values),
        ),
    )
