"""Each row's demand, from whichever of the table's columns the row fills in."""

from collections.abc import Collection

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, Remedy, warn
from fuzzy_newsvendor.basics.numerics import Flags, Indices
from fuzzy_newsvendor.files.demand_cells import DemandCells
from fuzzy_newsvendor.files.headers import QUANTILE, column_setting, fold
from fuzzy_newsvendor.files.part_columns import TableCells
from fuzzy_newsvendor.files.table import BLANKS, Table
from fuzzy_newsvendor.fuzzy.demands import Demand, Demands
from fuzzy_newsvendor.fuzzy.distributions import Normal
from fuzzy_newsvendor.fuzzy.piecewise import PiecewiseLinear
from fuzzy_newsvendor.fuzzy.shapes import Triangular
from fuzzy_newsvendor.fuzzy.words import Wording, around, shape_of

_THREE_POINTS = ("low", "likely", "high")
_CONFIDENCE = ("confidence", "confidencelevel")
_FAMILIES = {_THREE_POINTS: Triangular, ("mean", "sd"): Normal}
WAYS = "low, likely and high; mean and sd; quantiles such as p10, p50 and p90; or demand"


def demand_ways(fields: Collection[str]) -> list[tuple[str, ...]]:
    """The ways of stating demand that a table with these fields has begun.

    Beside a whole one, a stray Min, Max or Average is only a statistic, and is left unread. A stray
    spread is not: it shows that some other column was meant as the mean.
    """
    ways = [*_FAMILIES, tuple(filter(QUANTILE.fullmatch, fields)), ("demand",)]
    begun = [way for way in ways if set(fields) & set(way)]
    whole = [way for way in begun if set(fields) >= set(way)]
    return [way for way in begun if not whole or way in whole or ("sd" in way and "sd" in fields)]


def read_demands(
    table: Table, required: bool, cells: TableCells, reader: DemandCells
) -> tuple[Demands, dict[int, Wording]]:
    """One demand for each row, and what those that were stated in words became."""
    levels = {m[0]: float(m[1]) / 100 for m in map(QUANTILE.fullmatch, table.fields) if m}
    ways = demand_ways(table.fields)
    for stray in (name for way in _FAMILIES if way not in ways for name in way):
        table.fields.pop(stray, None)
    used = {way: _filled(table, way) for way in ways}
    counts = sum(used.values(), np.zeros(len(table), dtype=int))
    for index in np.flatnonzero((counts > 1) | (counts < required))[:1].tolist():
        if given := [way for way in ways if used[way][index]]:
            raise table.error(
                index,
                None,
                f"demand is given twice, by {' and by '.join('/'.join(way) for way in given)}.",
                Remedy(
                    "Empty one, or leave it unread with {}.",
                    [column_setting(name, "") for name in given[-1]],
                ),
            )
        raise table.error(index, None, "no demand is given.", f"Fill in {WAYS}.")
    columns = []
    singles: dict[int, Demand] = {}
    wording: dict[int, Wording] = {}
    if "confidence" in table.fields and (sure := _filled(table, ("confidence",))).any():
        three = used.get(_THREE_POINTS, np.zeros_like(sure))
        for index in np.flatnonzero(sure & ~three & (counts > 0))[:1].tolist():
            remedy = "Empty it, or put it in the demand's words, as in 40 to 120 at 90%."
            raise table.error(index, "confidence", "it needs low, likely and high.", remedy)
        if (sure & three).any():
            singles, wording = _confident(table, cells, np.flatnonzero(sure & three))
            used[_THREE_POINTS] = three & ~sure
    for way, rows in ((way, np.flatnonzero(used[way])) for way in ways if used[way].any()):
        if way in _FAMILIES:
            columns.append((rows, _family(table, way, rows)))
        elif way == ("demand",):
            written = table.cells("demand")
            with table.located("demand"):
                found, words = reader.read(written)
            singles |= found
            wording |= words
        else:
            singles |= _forecasts(table, levels, rows)
    unstated = np.flatnonzero(counts == 0).tolist()
    return Demands(columns, singles, unstated), dict(sorted(wording.items()))


def _filled(table: Table, way: tuple[str, ...]) -> Flags:
    filled = np.zeros(len(table), dtype=bool)
    for name in way:
        cells = table.cells(name)
        if not filled.all():
            filled |= [cell.strip() not in BLANKS for cell in cells]
    return filled


def _family(table: Table, way: tuple[str, ...], rows: Indices) -> Demand:
    values = [table.numbers(name, np.nan)[rows] for name in way]
    for name, column in zip(way, values, strict=True):
        for index in rows[np.isnan(column)].tolist():
            raise table.error(
                index, name, "the cell is empty.", f"Fill in all of {', '.join(way)}."
            )
    try:
        demand: Demand = _FAMILIES[way](*values)
    except InputError as error:
        raise table.error(
            int(rows[error.index or 0]), error.column, error.cause, error.remedy
        ) from None
    return demand


def _confident(
    table: Table, cells: TableCells, rows: Indices
) -> tuple[dict[int, Demand], dict[int, Wording]]:
    """The rows whose low and high hold only with a stated confidence."""
    stated = _family(table, _THREE_POINTS, rows)
    with table.located("confidence"):
        levels = cells.figures(
            table.place.headers["confidence"], table.cells("confidence"), shares=True
        )
    demands: dict[int, Demand] = {}
    wording = {}
    assert isinstance(stated, Triangular)
    ends = np.column_stack([stated.low, stated.likely, stated.high]).tolist()
    for index, (low, likely, high) in zip(rows.tolist(), ends, strict=True):
        try:
            demands[index] = around([likely], low, high, float(levels[index]))
        except InputError as error:
            raise table.error(index, "confidence", error.cause, error.remedy) from None
        words = f"{likely:g} ({low:g} to {high:g} at {100 * levels[index]:g}%)"
        wording[index] = Wording(words, shape_of(demands[index]))
    return demands, wording


def bind_confidence(table: Table, shut: Collection[str]) -> None:
    """A bare "confidence" is often a rating of the guess, so it is read only if the user says."""
    if _THREE_POINTS not in demand_ways(table.fields) or "confidence" in shut:
        return
    keys = {fold(table.header[at]): at for at in table.spare()}
    if "intervalconfidence" in keys:
        table.bind("confidence", keys["intervalconfidence"])
    elif found := [table.header[keys[key]] for key in _CONFIDENCE if key in keys]:
        warn(
            f"{table.source}: low and high are read as the least and the most possible.",
            Remedy(
                "If {} is the chance that demand falls between them, give {}.",
                repr(found[0]),
                column_setting("confidence", found[0]),
            ),
        )


def _forecasts(table: Table, levels: dict[str, float], rows: Indices) -> dict[int, Demand]:
    columns = {level: table.numbers(name, np.nan).tolist() for name, level in levels.items()}
    demands: dict[int, Demand] = {}
    for index in rows.tolist():
        given = {level: one[index] for level, one in columns.items() if not np.isnan(one[index])}
        try:
            demands[index] = PiecewiseLinear.from_quantiles(given)
        except InputError as error:
            raise table.error(index, error.column, error.cause, error.remedy) from None
    return demands
