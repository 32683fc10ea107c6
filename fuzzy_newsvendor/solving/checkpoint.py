"""Saves a search as versioned JSON, and resumes it."""

import hashlib
import json
import os
import time
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from fuzzy_newsvendor.basics.atomic import FilePath, write_atomically
from fuzzy_newsvendor.basics.errors import InputError, warn
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.basics.options import options_of
from fuzzy_newsvendor.fuzzy.listed import Discrete, FuzzySet
from fuzzy_newsvendor.model.columns import key_of
from fuzzy_newsvendor.model.market import Standard
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.part import described
from fuzzy_newsvendor.model.tariffs import Flat
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.solving.resolve import parts_of
from fuzzy_newsvendor.solving.run import Run

FORMAT = 1
_SECONDS_BETWEEN_SAVES = 1.0
_STOP_RULES = ("generations", "stall")  # these may change between runs, as may the evaluations
_RULES = ("budget", "integer", "limits", "service_level", "fill_rate")
_CHANGES = {
    "problem": "other items or rules",
    "model": "another market, tariff or rule",
    "terms": "other fixed costs, suppliers or terms",
}
_AGAIN = "Delete it to start again, or name another file."


class Checkpoint:
    """Attaches to a search: resumes it if the file exists, and saves as it goes."""

    def __init__(self, path: FilePath, run: Run, search: Search):
        self._path = Path(path)
        self._settings = {"seed": search.objective.seed, "problem": _fingerprint(search.model)}
        problem = search.model.problem
        self._settings |= {name: getattr(problem, name) for name in _RULES}
        self._settings["model"] = _parts_fingerprint(search.model)
        self._settings["terms"] = _terms_fingerprint(search.model)
        for kind in ("policy", "optimizer", "estimator", "conjunction"):
            part = run.chosen[kind]
            self._settings |= {kind: part.name} | _options(part.name, part.value)
        self._latest: dict[str, Any] | None = None
        self._due, self._failed = 0.0, False
        if os.path.exists(self._path):
            self._resume(search)
        search.on_save = self._keep

    def flush(self) -> None:
        if self._latest is not None:
            began = time.monotonic()
            # Its log can be read only once, and Ctrl-C here is followed by another flush.
            latest, self._latest = self._latest, None
            record = {"format": FORMAT, "settings": self._settings, "search": latest}
            try:
                write_atomically(self._path, json.dumps(_plain(record), allow_nan=False))
            except InputError as error:  # the search is worth more than its checkpoint
                if not self._failed:
                    warn(f"the checkpoint is not kept up to date. {error.cause}", error.remedy)
                self._failed = True
            # A long run's log grows, so saves thin out to keep to a twentieth of its time.
            now = time.monotonic()
            self._due = now + max(_SECONDS_BETWEEN_SAVES, 19 * (now - began))

    def _keep(self, snapshot: dict[str, Any]) -> None:
        self._latest = snapshot
        if time.monotonic() >= self._due:
            self.flush()

    def _resume(self, search: Search) -> None:
        try:
            record = json.loads(self._path.read_bytes())
            if record["format"] != FORMAT:
                raise InputError(
                    f"{self._path}: the checkpoint has format {record['format']!r}, and this "
                    f"release reads format {FORMAT}.",
                    remedy="Upgrade fuzzy-newsvendor.",
                )
            for name, then in {"model": None, "terms": None, **record["settings"]}.items():
                if (now := _plain(self._settings.get(name, then))) != then:
                    change = _CHANGES.get(name, f"{name}={then}, not {now}")
                    raise InputError(
                        f"{self._path}: the checkpoint was made with {change}. {_AGAIN}"
                    )
            search.restore(record["search"])
            if search.best_order is not None:
                # The first checkpoints did not record every rule, but their order shows it.
                if not search.rules.allows(search.best_order):
                    raise InputError(
                        f"{self._path}: the checkpoint was made with other rules. {_AGAIN}"
                    )
                now, _ = search.objective(search.best_order[None])[0]
                if not np.isclose(now, search.best_score, rtol=1e-5):
                    raise InputError(
                        f"{self._path}: the checkpoint was made with parts that score its "
                        f"orders otherwise. {_AGAIN}"
                    )
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise InputError(f"{self._path}: this is not a whole checkpoint. {_AGAIN}") from None


def fingerprint(model: Model) -> str:
    """Text that differs whenever the items, the rules, the terms or the model's parts do."""
    rules = [getattr(model.problem, name) for name in _RULES]
    parts = _fingerprint(model), _parts_fingerprint(model), _terms_fingerprint(model)
    return described((parts, rules))


def _options(name: str, part: object) -> dict[str, Any]:
    values = {k: v for k, v in getattr(part, "__dict__", {}).items() if k not in _STOP_RULES}
    asked = options_of(type(part)) if values else {}
    values = {key: value for key, value in values.items() if key in asked}
    simple = (bool, int, float, str, tuple, type(None))
    return {f"{name}.{key}": value for key, value in values.items() if isinstance(value, simple)}


def _fingerprint(model: Model) -> str:
    """Of the numbers in single precision, which another machine's rounding leaves alone."""
    items, rules = model.items, model.rules
    columns = [items.price, items.cost, items.leftover_cost, items.salvage, items.shortage_cost]
    columns += [items.on_hand, *model.demand.cut(np.array([[0.1], [0.6], [1.0]]))]
    columns += rules.defining_arrays()
    columns += _listed_points(model)
    digest = hashlib.sha256("\0".join(items.names).encode(errors="replace"))
    for column in columns:
        digest.update(np.asarray(column, dtype="<f4").tobytes())
    return digest.hexdigest()


def _listed_points(model: Model) -> list[Floats]:
    """Each listed demand in full, as a cut's ends hide its inner points. Format 1 had none."""
    columns = []
    for at, one in sorted(model.items.demand.singles.items()):
        if isinstance(one, Discrete | FuzzySet):
            weights = one.chances if isinstance(one, Discrete) else one.grades
            columns.append(floats([at, len(weights), *one.values, *weights]))
    return columns


def _parts_fingerprint(model: Model) -> str | None:
    """Of the parts and the columns that they read; None if the model has only what format 1 had."""
    problem, items = model.problem, model.items
    parts = [one for one in parts_of(problem) if not isinstance(one, Standard | Flat)]
    if not parts and problem.max_items is None and not problem.hold:
        return None
    read = {key_of(column.name) for part in parts for column in part.columns}
    cells = [list(map(str, items.extra[key].values)) for key in sorted(read & items.extra.keys())]
    content = [part.fingerprint() for part in parts], list(items.cost_breaks), cells, items.uses
    held = [sorted(problem.hold.items())] if problem.hold else []
    return hashlib.sha256(
        described((content, problem.max_items, *held)).encode(errors="replace")
    ).hexdigest()


def _terms_fingerprint(model: Model) -> str | None:
    """Of the fixed costs and each item's supplier's terms; None if there are neither."""
    fixed, terms = model.spending.fixed, model.spending.suppliers
    if terms is None and not fixed.any():
        return None
    columns = [fixed]
    if terms is not None:
        # A supplier is known by its first item, so renaming or reordering them changes nothing.
        first = floats([np.argmax(terms.owner == at) + 1 for at in range(len(terms.names))])
        own = terms.delivery_cost, terms.free_from, terms.min_spend, terms.min_units
        columns += map(terms.of_items, (first, *own, terms.max_spend))
    return hashlib.sha256(np.asarray(columns, dtype="<f8").tobytes()).hexdigest()


def _plain(value: Any) -> Any:
    """As JSON holds it. Infinities become text, which ``float`` and NumPy read back."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(one) for key, one in value.items()}
    if isinstance(value, list | tuple | islice):
        return [_plain(one) for one in value]
    return str(value) if isinstance(value, float) and not np.isfinite(value) else value
