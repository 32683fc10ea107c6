"""Made-up values for the item columns that markets, tariffs and rules declare."""

from collections.abc import Iterable
from dataclasses import replace

from hypothesis import strategies as st

from fuzzy_newsvendor.fuzzy.shapes import Triangular
from fuzzy_newsvendor.model.columns import Column, key_of
from fuzzy_newsvendor.model.problem import Problem


def quarters(least: float, most: float) -> st.SearchStrategy[float]:
    """Coarse numbers, which make ties, zero spreads and zero margins common."""
    return st.integers(int(4 * least), int(4 * most)).map(lambda count: count / 4)


@st.composite
def with_columns(draw: st.DrawFn, problem: Problem, columns: Iterable[Column]) -> Problem:
    """The problem, with a value for each item in each of the columns that it lacks.

    Cells that may be empty are so together, since they often only make sense together.
    """
    items, extra = problem.items, dict[str, object](problem.items.extra)
    bare = [draw(st.sampled_from([False, False, True])) for _ in items.names]
    for column in columns:
        optional = column.default is not None or column.kind == "item"
        if key_of(column.name) not in extra and column.name not in items.uses:
            extra[key_of(column.name)] = [
                None if empty and optional else draw(_cell(column, own, items.names))
                for own, empty in zip(items.names, bare, strict=True)
            ]
    return replace(problem, items=items.with_columns(extra=extra))  # type: ignore[arg-type]


def _cell(column: Column, own: str, names: Iterable[str]) -> st.SearchStrategy[object]:
    others = [name for name in names if name != own]
    corners = st.lists(quarters(0.25, 20), min_size=3, max_size=3).map(sorted)
    kinds: dict[str, st.SearchStrategy[object]] = {
        "amount": quarters(0.25, 20) | quarters(0, 2),
        "number": quarters(-10, 10),
        "share": st.sampled_from([0.5, 0.1, 0.25, 0.9, 0.0, 1.0]),
        "text": st.sampled_from(["a", "b", "c"]),
        "item": st.sampled_from(others) if others else st.none(),
        "fuzzy": corners.map(lambda three: Triangular(*three)),
    }
    return kinds[column.kind]
