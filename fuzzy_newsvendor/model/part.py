"""What markets, tariffs and rules have in common."""

import inspect
from collections.abc import Mapping, Sequence, Set
from datetime import date
from enum import Enum
from functools import cached_property, partial
from numbers import Number
from pathlib import PurePath
from typing import Protocol, runtime_checkable

import numpy as np

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.model.columns import Column, Columns


class Part:
    """A part of the model. Its options are the typed parameters of its class."""

    columns: Sequence[Column] = ()
    """The item columns that it reads, besides the built-in ones."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        own = vars(cls).get("columns", ())
        listed = isinstance(own, Sequence) and not all(isinstance(one, Column) for one in own)
        if listed or isinstance(own, Column):
            raise PluginError(
                f"the columns of {cls.__name__} must be a list of Column objects, as in "
                'columns = [Column("weight")].'
            )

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


def described(value: object, depth: int = 12) -> str:
    """A value's content, in text that is the same in every process."""
    if isinstance(value, Number | str | bytes | np.generic | Enum | date | PurePath | range | None):
        return repr(value)
    if isinstance(value, np.ndarray):
        import hashlib

        content = repr(value.tolist()).encode() if value.dtype == object else value.tobytes()
        return hashlib.sha256(content).hexdigest()
    name = type(value).__qualname__
    if not depth or inspect.ismodule(value) or inspect.isclass(value):
        return name
    if isinstance(value, list | tuple | Mapping | Set):
        members = value.items() if isinstance(value, Mapping) else value
        texts = [described(member, depth - 1) for member in members]
        return f"[{', '.join(sorted(texts) if isinstance(value, Set) else texts)}]"
    if inspect.isfunction(value):
        # Constants and names, not bytecode, which changes with Python's version.
        code, seen = value.__code__, inspect.getclosurevars(value)
        defaults = value.__defaults__, value.__kwdefaults__
        used = code.co_consts, code.co_names, *defaults, seen.nonlocals, seen.globals
        return f"{value.__qualname__}{described(used, depth - 1)}"
    return f"{name}{described(_content(value), depth - 1)}"


def _content(value: object) -> object:
    if isinstance(value, partial):
        return value.func, value.args, value.keywords
    if inspect.ismethod(value):
        return value.__func__, value.__self__
    if inspect.iscode(value):
        return value.co_consts, value.co_names
    if isinstance(value, _Tabular):
        return np.asarray(value)
    # What it was built from. A cache fills with use, so it is left out.
    kind = type(value)
    names = inspect.signature(kind.__init__).parameters if inspect.isfunction(kind.__init__) else ()
    given = {f"_{name}" for name in names}
    slots = inspect.getmembers_static(kind, inspect.ismemberdescriptor)
    state = {name: getattr(value, name, None) for name, _ in slots} | getattr(value, "__dict__", {})
    return {
        name: one
        for name, one in state.items()
        if (name in given or not name.startswith("_"))
        and not isinstance(inspect.getattr_static(kind, name, None), cached_property)
    }


@runtime_checkable
class _Tabular(Protocol):
    def __array__(self) -> object: ...
