"""What it takes to repeat a run: the options of its parts, and the versions of their packages."""

import math
import sys
from contextlib import suppress
from functools import cache

import numpy as np

from fuzzy_newsvendor.basics.options import options_of
from fuzzy_newsvendor.basics.version import __version__
from fuzzy_newsvendor.registry.catalogue import CORE, registry
from fuzzy_newsvendor.solving.run import Run


def options_used(run: Run) -> dict[str, object]:
    """Every option of every part, defaults too, keyed as ``options=`` takes them."""
    found: dict[str, object] = {}
    for _, name, part in _parts(run):
        with suppress(TypeError, ValueError, NameError):  # a class with no readable signature
            kept = [key for key in options_of(type(part)) if hasattr(part, key)]
            found |= {f"{name}.{key}": _plain(getattr(part, key)) for key in kept}
    return found


def versions_used(run: Run, *libraries: str) -> dict[str, str]:
    """Ours, Python's and NumPy's, which cost nothing to ask; then any plugin's that is in use."""
    used = {(kind, name) for kind, name, _ in _parts(run)}
    entries = [entry for kind in {kind for kind, _ in used} for entry in registry().entries(kind)]
    plugins = {entry.owner for entry in entries if (entry.kind, entry.name) in used} - {CORE}
    found = {CORE: __version__, "python": sys.version.split()[0], "numpy": np.__version__}
    return found | {name: one for name in (*libraries, *sorted(plugins)) if (one := _version(name))}


def _parts(run: Run) -> list[tuple[str, str, object]]:
    problem = run.model.problem
    held = [("market", problem.market), ("tariff", problem.tariff)]
    held += [("rule", rule) for rule in problem.rules.values()]
    named = [(kind, registry().name_of(kind, part), part) for kind, part in held if part]
    return [(kind, one.name, one.value) for kind, one in run.chosen.items()] + named


@cache
def _version(package: str) -> str | None:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version(package)
    except PackageNotFoundError:
        return None


def _plain(value: object) -> object:
    """As JSON holds it. What it cannot hold is named."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, list | tuple):
        return [_plain(one) for one in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, bool | int | str | None):
        return value
    return f"<{getattr(value, '__name__', type(value).__name__)}>"
