"""What markets, tariffs and rules have in common."""

import hashlib
import inspect
from collections.abc import Mapping, Sequence

import numpy as np

from fuzzy_newsvendor.model.columns import Column, Columns


class Part:
    """A part of the model. Its options are the typed parameters of its class."""

    columns: Sequence[Column] = ()
    """The item columns that it reads, besides the built-in ones."""

    def check(self, items: Columns, /) -> None:
        """Raise ``InputError`` for items that this part makes no sense of.

        Give the error the ``column`` and the item's ``index``, and it will name the file and row.
        """

    def sentence(self) -> str:
        """What a report says of this part: by default the first paragraph of its docstring."""
        own = type(self).__doc__ or ""
        generated = own.startswith(f"{type(self).__name__}(")
        return "" if generated else " ".join(own.split("\n\n")[0].split())

    def fingerprint(self) -> str:
        """Text that differs whenever the part does, so that another's checkpoint is refused."""
        return described(self)


def described(value: object, depth: int = 6) -> str:
    """A value's content, in text that is the same in every process."""
    if isinstance(value, bool | int | float | str | bytes | np.generic | None):
        return repr(value)
    if isinstance(value, np.ndarray):
        content = repr(value.tolist()).encode() if value.dtype == object else value.tobytes()
        return hashlib.sha256(content).hexdigest()
    if depth and isinstance(value, list | tuple | Mapping):
        members = value.items() if isinstance(value, Mapping) else value
        return f"[{', '.join(described(member, depth - 1) for member in members)}]"
    if depth and inspect.isfunction(value):
        # Constants and names, not bytecode, which changes with Python's version.
        code, seen = value.__code__, inspect.getclosurevars(value)
        used = code.co_consts, code.co_names, value.__defaults__, seen.nonlocals, seen.globals
        return f"{value.__qualname__}{described(used, depth - 1)}"
    name = type(value).__qualname__
    if not depth or inspect.ismodule(value) or inspect.isclass(value):
        return name
    state = {key: one for key, one in getattr(value, "__dict__", {}).items() if key[0] != "_"}
    return f"{name}{described(state, depth - 1)}"
