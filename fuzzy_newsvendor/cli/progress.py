"""How far long work has come, and how long it still needs, on one line of a terminal.

There is no refresh thread, which a forked worker would inherit in the middle of a write. The line
is drawn when the work reports, and between reports by an interval timer, which a fork clears.
"""

import sys
from math import inf
from time import monotonic
from types import FrameType
from typing import Self

from fuzzy_newsvendor.cli import streams
from fuzzy_newsvendor.optimizers.gap import within
from fuzzy_newsvendor.optimizers.search import Progress

_DELAY, _INTERVAL = 0.5, 0.2
_FEW = 10
"""An exact method evaluates a few orders before it has a bound. They do not measure its work."""


class ProgressLine:
    """It appears only on a terminal, and only in a long run. ``unit`` is what gets counted."""

    def __init__(
        self, label: str = "Working", unit: str = "", time_limit: float | None = None
    ) -> None:
        self._label, self._unit, self._time_limit = label, unit, time_limit
        self._stream = streams.terminal()
        self._started = monotonic()
        self._due = inf if self._stream is None else self._started + _DELAY
        self._deadline = self._started + (time_limit or inf)
        self._part, self._parts = 0, 1
        self._text, self._share, self._end = "", 0.0, inf
        self._first: tuple[float, float] | None = None
        self._ticking = False

    def __enter__(self) -> Self:
        if self._stream is not None:
            self._start_timer()
        return self

    def __exit__(self, *_: object) -> None:
        self._due = inf
        if self._ticking:
            import signal

            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
        if self._stream is not None:
            self._stream.erase()

    def part(self, number: int, parts: int, unit: str) -> None:
        """The counts that follow are of one of several equal parts of the work, from 0."""
        self._part, self._parts, self._unit = number, parts, unit

    def counted(self, done: int, total: int) -> None:
        self._advance((self._part + done / max(total, 1)) / self._parts, fresh=done == 1)
        self.say(f"{done:,} of {total:,} {self._unit}".rstrip())

    def searched(self, progress: Progress) -> None:
        if self._time_limit:  # its clock starts after the model is built
            self._deadline = monotonic() + self._time_limit - progress.seconds
        if progress.bound is not None:
            self._share, self._end = 0.0, inf
        elif progress.max_evaluations and progress.evaluations > _FEW:
            self._advance(progress.evaluations / progress.max_evaluations)
        if progress.bound is None:
            best = f", best {progress.best:,.6g}" if progress.best > -inf else ""
            self.say(f"{progress.evaluations:,} evaluations{best}")
        elif progress.best == -inf:
            self.say(f"no order can exceed {progress.bound:,.6g}")
        else:
            self.say(f"{within(progress.best, progress.bound)}, score {progress.best:,.6g}")

    def say(self, text: str) -> None:
        self._text = text
        self._refresh()

    def standing(self) -> tuple[float | None, str]:
        """The share that is done, if that is known, and the time in words."""
        now, share = monotonic(), self._share
        if self._time_limit:
            share = max(share, 1 - (self._deadline - now) / self._time_limit)
        if now < self._end < self._deadline:
            time = f"about {duration(self._end - now)} left"
        elif now < self._deadline < inf:
            time = f"up to {duration(self._deadline - now)} left"
        else:
            time = f"{duration(now - self._started)} so far"
        return min(share, 1) if share > 0 else None, time

    def _advance(self, share: float, fresh: bool = False) -> None:
        """The pace is taken from the first report on, since resumed work does not start at 0."""
        now, self._share = monotonic(), share
        since, before = self._first or ((self._started, 0.0) if fresh else (now, share))
        self._first = self._first or (now, share)
        if share > before:
            self._end = now + (1 - share) * (now - since) / (share - before)

    def _refresh(self) -> None:
        if self._stream is None or monotonic() < self._due:
            return
        self._due = inf  # the timer may strike while we draw
        from fuzzy_newsvendor.cli.bar import drawn

        width = self._stream.width()
        self._stream.status(drawn(self._label, *self.standing(), self._text, width, self._stream))
        self._due = monotonic() + _INTERVAL / 2

    def _start_timer(self) -> None:
        """Only where there is one, and nobody else uses it."""
        import signal
        import threading

        if (
            not hasattr(signal, "setitimer")
            or threading.current_thread() != threading.main_thread()
        ):
            return
        if signal.getsignal(signal.SIGALRM) == signal.SIG_DFL:
            signal.signal(signal.SIGALRM, self._tick)
            signal.siginterrupt(signal.SIGALRM, False)
            self._ticking = True
            signal.setitimer(signal.ITIMER_REAL, _DELAY, _INTERVAL)

    def _tick(self, _: int, frame: FrameType | None) -> None:
        """Rich must not be imported while a module that it needs may be half made."""
        while frame is not None and "fuzzy_newsvendor.cli.bar" not in sys.modules:
            if frame.f_code.co_name == "_find_and_load":
                return
            frame = frame.f_back
        self._refresh()


def duration(seconds: float) -> str:
    if (whole := max(round(seconds), 1)) < 60:
        return f"{whole} s"
    if whole < 600:
        return f"{whole // 60} min {whole % 60} s"
    hours, minutes = divmod(round(whole / 60), 60)
    return f"{hours:,} h {minutes} min" if hours else f"{minutes} min"
