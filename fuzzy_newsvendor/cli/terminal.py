"""Results on standard output, progress on standard error."""

import sys
from argparse import Namespace
from math import inf
from time import monotonic
from typing import TYPE_CHECKING, Any, Protocol, Self

from fuzzy_newsvendor.optimizers.gap import within
from fuzzy_newsvendor.optimizers.search import Progress

if TYPE_CHECKING:
    from fuzzy_newsvendor.files.writing import Result as Savable


class Result(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


def show(result: Result, as_json: bool) -> None:
    if as_json:
        from fuzzy_newsvendor.files import writing

        print(writing.as_json(result.to_dict()), flush=True)
    else:
        print(result, flush=True)


def deliver(result: "Savable", settings: Namespace) -> None:
    """If the file cannot be written the result is still printed, and the other way round."""
    try:
        if settings.output:
            from fuzzy_newsvendor.files.writing import save

            save(result, settings.output)
    finally:
        show(result, settings.json)


class ProgressLine:
    """One line, rewritten in place. It appears only on a terminal, and only in a long run."""

    def __init__(self) -> None:
        self._due = monotonic() + 0.5 if sys.stderr.isatty() else float("inf")
        self._width = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            print(f"\r{' ' * self._width}", "\r", sep="", end="", file=sys.stderr, flush=True)

    def say(self, text: str) -> None:
        if monotonic() >= self._due:
            self._due = monotonic() + 0.2
            print(f"\r{text.ljust(self._width)}", end="", file=sys.stderr, flush=True)
            self._width = max(self._width, len(text))

    def counted(self, done: int, total: int) -> None:
        self.say(f"{done:,} of {total:,}")

    def searched(self, progress: Progress) -> None:
        best = f"best {progress.best:,.6g}"
        if progress.bound is None:
            standing = f"{progress.evaluations:,} evaluations, {best}"
        elif progress.best == -inf:
            standing = f"no order can exceed {progress.bound:,.6g}"
        else:
            standing = f"score {progress.best:,.6g}, {within(progress.best, progress.bound)}"
        self.say(f"{standing}, {progress.seconds:.0f} s")
