"""Standard output and error, which may be full, closed, or a terminal that obeys what it gets."""

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.summary import printable


class ReaderLeft(Exception):
    """The other end of the pipe, such as head, has seen enough."""


class _Stream:
    """Python has None for a stream that was closed before it started."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def write(self, text: str) -> int:
        if self._stream is None:
            self._failed(OSError(0, "it is closed"))
        else:
            with self._watched(self._stream):
                self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        if self._stream is not None:
            with self._watched(self._stream):
                self._stream.flush()

    @contextmanager
    def _watched(self, stream: TextIO) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # Python flushes once more as it exits, and would complain of what is still unwritten.
            with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), stream.fileno())
            self._failed(error)

    def _failed(self, error: OSError) -> None:
        """A message that cannot be shown is no reason to lose the result."""


class _Output(_Stream):
    def _failed(self, error: OSError) -> None:
        """Never an OSError, which argparse would swallow."""
        if isinstance(error, BrokenPipeError):
            raise ReaderLeft from None
        raise InputError(
            f"standard output cannot be written ({error.strerror or error}).",
            remedy="Send it to another place.",
        ) from None


class Messages(_Stream):
    """Standard error. Under the messages may stand one line of status, which gives way to them."""

    _covered = _mid_line = False

    def write(self, text: str) -> int:
        if text:
            self._mid_line = True  # a timer may bring a status at any moment
            self.erase()
            super().write("\n".join(map(printable, text.split("\n"))))
            self._mid_line = not text.endswith("\n")
        return len(text)

    def width(self) -> int:
        """All but the last column, in which some terminals start a new line."""
        with suppress(OSError, ValueError):
            return (os.get_terminal_size(self.fileno()).columns or 80) - 1
        return 79

    def status(self, line: str) -> None:
        """The cursor is never hidden, and waits at the start, where an echoed ^C cannot wrap."""
        if not self._mid_line:
            self._covered = True
            self._overwrite(line)

    def erase(self) -> None:
        if self._covered:
            self._overwrite("")
            self._covered = False

    def _overwrite(self, line: str) -> None:
        """With spaces, which even a dumb terminal understands."""
        shown = len(re.sub(r"\x1b\[[\d;]*m", "", line))
        super().write(f"\r{line}{' ' * (self.width() - shown)}\r")
        self.flush()


def terminal() -> Messages | None:
    """Standard error, if a person is watching it."""
    stream: object = sys.stderr
    return stream if isinstance(stream, Messages) and stream.isatty() else None


@contextmanager
def guarded() -> Iterator[None]:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    output, messages = cast(TextIO, _Output(sys.stdout)), cast(TextIO, Messages(sys.stderr))
    with redirect_stdout(output), redirect_stderr(messages):
        yield
