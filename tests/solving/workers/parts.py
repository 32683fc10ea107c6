"""Policies that show where they ran."""

import os
import signal
import sys
from dataclasses import dataclass
from pathlib import Path

import cloudpickle

cloudpickle.register_pickle_by_value(sys.modules[__name__])


@dataclass
class Witness:
    folder: Path

    def score(self, profit):
        (self.folder / str(os.getpid())).touch()
        return profit.expected()


@dataclass
class Mortal:
    """Kills the worker that it runs on, ``deaths`` times in all."""

    folder: Path
    home: int
    deaths: int

    def score(self, profit):
        for life in range(self.deaths if os.getpid() != self.home else 0):
            try:
                (self.folder / str(life)).touch(exist_ok=False)
            except FileExistsError:
                continue
            os.kill(os.getpid(), signal.SIGKILL)
        return profit.expected()
