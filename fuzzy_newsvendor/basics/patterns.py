"""Regular expressions that are compiled when first used, since most commands use few of them."""

import re
from typing import cast


class _Uncompiled:
    def __init__(self, source: str, flags: int) -> None:
        self._source, self._flags = source, flags

    def __getattr__(self, name: str) -> object:
        """Each member is kept, so that only its first use comes through here."""
        if name.startswith("_"):
            raise AttributeError(name)
        member = vars(self)[name] = getattr(re.compile(self._source, self._flags), name)
        return member


def regex(source: str, flags: int = 0) -> re.Pattern[str]:
    """As ``re.compile``. Call the result's own methods: the functions of ``re`` do not take it.

    >>> regex("[0-9]+").findall("40 to 120")
    ['40', '120']
    """
    return cast("re.Pattern[str]", _Uncompiled(source, flags))
