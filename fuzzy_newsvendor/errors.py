"""The errors and warnings that users see, and helpers that word them."""

import warnings
from collections.abc import Iterable
from importlib import import_module
from types import ModuleType


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the remedy.

    A check that runs on a whole column sets ``column`` and ``index``, so that the caller, who
    knows where the column came from, can name the file and row.
    """

    def __init__(self, message: str, column: str | None = None, index: int | None = None) -> None:
        super().__init__(message)
        self.column = column
        self.index = index


class PluginError(RuntimeError):
    """A part broke its contract. The message names the part."""


class NewsvendorWarning(UserWarning):
    """The work went on, but something about it should be known."""


def warn(message: str) -> None:
    warnings.warn(message, NewsvendorWarning, stacklevel=3)


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that ``name`` is most likely a misspelling of."""
    import difflib

    folded = {candidate.casefold(): candidate for candidate in known}
    matches = difflib.get_close_matches(name.casefold(), folded, n=1)
    return folded[matches[0]] if matches else None


def listing(names: Iterable[str], most: int = 20) -> str:
    """Names joined by commas, with a count in place of a long tail."""
    names = list(names)
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    known = list(known)
    guess = nearest(name, known)
    hint = f" Did you mean {guess!r}?" if guess else ""
    choices = f" Choose from: {listing(known)}." if known else " There are none to choose from."
    return InputError(f"unknown {kind} {name!r}.{hint}{choices}")


def require_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"{purpose} needs the package {module.partition('.')[0]}. Install the {extra!r} extra: "
            f'in a clone of fuzzy-newsvendor, pip install ".[{extra}]".'
        ) from None
