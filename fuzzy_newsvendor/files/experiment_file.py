"""An experiment described in TOML. Every key is checked for its name and its type."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

from fuzzy_newsvendor.analysis.experiment.instances import Instance, generate_instance
from fuzzy_newsvendor.basics.atomic import FilePath
from fuzzy_newsvendor.basics.checks import count
from fuzzy_newsvendor.basics.errors import InputError, unknown
from fuzzy_newsvendor.files.items import read_items
from fuzzy_newsvendor.files.suppliers import read_suppliers
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.standard_rules import UNITS

Keys: TypeAlias = dict[str, tuple[type, ...]]

_WORDS = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}
_WORDS |= {list: "a list", dict: "a table"}
_NUMBER = (int, float)
_SEARCH: Keys = {"estimator": (str,), "options": (dict,), "evaluations": (int,)}
_SEARCH |= {"time_limit": _NUMBER}
_SETTINGS: Keys = _SEARCH | dict.fromkeys(("policy", "conjunction", "mapping", "preset"), (str,))
_SETTINGS |= {"target": _NUMBER, "credibility": _NUMBER}
_TOP: Keys = {"instances": (list,), "optimizers": (list, dict), "seeds": (int, list)} | _SETTINGS
_GENERATED: Keys = {"family": (str, list), "size": (int, list), "count": (int,), "seed": (int,)}
_PROBLEM: Keys = dict.fromkeys(("budget", "service_level", "fill_rate"), _NUMBER)
_PROBLEM |= {"integer": (bool,), "limits": (dict,), "max_items": (int,), "rules": (list,)}
_PROBLEM |= {"market": (str,), "tariff": (str,)}
_HINTS: Keys = {"sheet": (str,), "encoding": (str,), "decimal": (str,), "columns": (dict,)}
_TABLE: Keys = dict.fromkeys(("items", "suppliers", "name", "family"), (str,)) | _PROBLEM | _HINTS


def read_experiment(path: FilePath) -> dict[str, Any]:
    """The keywords of ``experiment``. Paths in the file are relative to its folder."""
    with _within(str(path)):
        given = _top(path)
        if not given.get("instances"):
            raise InputError(
                "there are no instances.",
                remedy='Add [[instances]], with family = "plain" or items = "items.csv".',
            )
        instances = []
        for at, entry in enumerate(given["instances"], 1):
            with _within(f"[[instances]] {at}"):
                from_table = isinstance(entry, dict) and "items" in entry
                instances += [_read(entry, Path(path).parent)] if from_table else _generated(entry)
        if isinstance(optimizers := given.get("optimizers"), dict):
            for label, own in optimizers.items():
                with _within(f"[optimizers.{label}]"):
                    if not isinstance(own, str):
                        optimizers[label] = _checked(own, {"optimizer": (str,)} | _SEARCH)
        elif optimizers and not all(isinstance(one, str) for one in optimizers):
            raise InputError(
                "a list of optimizers holds only names.",
                remedy="For options, give each a table, as in [optimizers.LABEL].",
            )
        return given | {"instances": instances}


def tables_read(path: FilePath) -> list[Path]:
    """The files that the experiment's instances come from."""
    with _within(str(path)):
        entries = [one for one in _top(path).get("instances", ()) if isinstance(one, dict)]
    names = [one.get(key) for one in entries for key in ("items", "suppliers")]
    return [Path(path).parent / name for name in names if isinstance(name, str)]


def _top(path: FilePath) -> dict[str, Any]:
    try:
        content = tomllib.loads(Path(path).read_text("utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}).") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not TOML in UTF-8 ({error}).") from None
    return _checked(content, _TOP)


def _generated(entry: object) -> list[Instance]:
    given = _checked(entry, _GENERATED | {"name": (str,), "items": (str,)} | _SETTINGS)
    if "family" not in given:
        raise InputError("it has neither a family nor items.", remedy="Give one of them.")
    first = given.get("seed", 0)
    seeds = range(first, first + count(given.get("count", 1), "count", most=10_000))
    made = [
        generate_instance(family, size, seed)
        for family in _listed(given["family"])
        for size in _listed(given.get("size", 10))
        for seed in seeds
    ]
    prefix, settings = f"{given['name']} " if "name" in given else "", _only(given, _SETTINGS)
    return [
        Instance(prefix + one.name, one.problem, {**one.settings, **settings}, prefix + one.family)
        for one in made
    ]


def _read(entry: object, folder: Path) -> Instance:
    given = _checked(entry, _TABLE | _SETTINGS)
    uses = [name for name in given.get("limits", ()) if name != UNITS]
    items = read_items(folder / given["items"], uses=uses, **_only(given, _HINTS))
    suppliers = read_suppliers(folder / given["suppliers"]) if "suppliers" in given else None
    problem = Problem(items, suppliers=suppliers, **_only(given, _PROBLEM))
    name = given.get("name", Path(given["items"]).stem)
    return Instance(name, problem, _only(given, _SETTINGS), given.get("family", ""))


def _checked(table: object, keys: Keys) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{table!r:.60} is not a table.")
    for key, value in table.items():
        if key not in keys:
            raise unknown("key", key, keys)
        if type(value) not in keys[key]:
            wanted = (
                "a number" if keys[key] == _NUMBER else " or ".join(_WORDS[k] for k in keys[key])
            )
            raise InputError(f"{key} is {value!r:.60}.", remedy=f"Give {wanted}.")
    return table | ({"options": _dotted(table["options"])} if "options" in table else {})


def _dotted(options: Mapping[str, Any]) -> dict[str, Any]:
    """TOML reads ``ga.population = 50`` as a table inside a table."""
    flat: dict[str, Any] = {}
    for key, value in options.items():
        inner = isinstance(value, dict)
        flat |= {f"{key}.{name}": one for name, one in value.items()} if inner else {key: value}
    return flat


def _only(given: Mapping[str, Any], keys: Keys) -> dict[str, Any]:
    return {key: value for key, value in given.items() if key in keys}


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.at(place) from None
