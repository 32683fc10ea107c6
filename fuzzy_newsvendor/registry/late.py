"""A built-in part that a plain solve does not use, and so is imported only when asked for."""

import sys
from importlib import import_module


class Late:
    def __init__(self, module: str, name: str) -> None:
        self._module, self._name = f"fuzzy_newsvendor.{module}", name

    @property
    def imported(self) -> bool:
        """Until it is, nobody can hold the part or an instance of it."""
        return self._module in sys.modules

    def load(self) -> object:
        return getattr(import_module(self._module), self._name)
