"""Silences warnings in one thread, which ``warnings.catch_warnings`` cannot do.

That swaps the filters of the whole process, and two threads can leave the wrong ones in place.
Here a filter stays, but its category matches only inside ``hushed``.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Lock

_heard: ContextVar[type | tuple[()]] = ContextVar("heard", default=Warning)
_adding = Lock()


class _OnlyInside(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return not issubclass(category, _heard.get())


class _Hushed(Warning, metaclass=_OnlyInside):
    pass


@contextmanager
def hushed(but: type[Warning] | tuple[()] = ()) -> Iterator[None]:
    with _adding:
        if not warnings.filters or warnings.filters[0][2] is not _Hushed:
            warnings.filterwarnings("ignore", category=_Hushed)
    token = _heard.set(but)
    try:
        yield
    finally:
        _heard.reset(token)
