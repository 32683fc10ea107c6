"""An experiment's checkpoint: a heading line, then one line of JSON a record.

Lines are only appended, and each is on disk before the next run is counted. A kill can thus tear
only the last line, which then lacks its newline and is dropped. Nothing is written to a file before
all of it has been read and accepted.
"""

import errno
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from fuzzy_newsvendor.analysis.experiment.running import FIELDS, Record
from fuzzy_newsvendor.basics.atomic import FilePath
from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting

_HEADING = b'{"fuzzy-newsvendor": "experiment", "format": 1}\n'
_ANOTHER = Remedy("It is left as it is. Name another file with {}.", Setting("checkpoint"))
_KINDS: dict[str, tuple[type, ...]] = {
    "instance": (str,),
    "optimizer": (str, type(None)),
    "seed": (int, type(None)),
    "score": (float, int, type(None)),
    "seconds": (float, int, type(None)),
    "versions": (dict,),
}


class JournalFile:
    def __init__(self, name: str, file: IO[bytes]) -> None:
        self._name, self._file = name, file
        file.seek(0)
        if not _HEADING.startswith(heading := file.read(len(_HEADING))):
            raise InputError(f"{name}: this is not an experiment's checkpoint.", remedy=_ANOTHER)
        *lines, torn = file.read().split(b"\n")
        self._end = file.tell() - len(torn) if heading == _HEADING else 0
        self.records = [self._read(line, at) for at, line in enumerate(lines, 2) if line.strip()]

    def add(self, record: Record) -> None:
        line = (b"" if self._end else _HEADING) + json.dumps(record).encode() + b"\n"
        try:
            self._file.truncate(self._end)
            written = 0
            while written < len(line):
                written += self._file.write(line[written:])
            os.fsync(self._file.fileno())
        except OSError as error:
            raise _unwritable(self._name, error) from None
        self._end += len(line)

    def refusal(self, reason: str) -> InputError:
        return InputError(f"{self._name}: this is another experiment's: {reason}.", remedy=_ANOTHER)

    def _read(self, line: bytes, number: int) -> Record:
        try:
            whole = json.loads(line)
            record = {key: whole[key] for key in FIELDS}
            if all(isinstance(record[key], kinds) for key, kinds in _KINDS.items()):
                return record
        except (ValueError, LookupError, TypeError, RecursionError):
            pass
        raise InputError(
            f"{self._name}, line {number}: this is not a whole row.",
            remedy="Delete that line, and its run is done again.",
        )


@contextmanager
def open_journal(path: FilePath | None) -> Iterator[JournalFile | None]:
    if path is None:
        yield None
        return
    name = os.fspath(path)
    if os.path.exists(name) and not os.path.isfile(name):
        raise InputError(f"{name}: this is not a file.", remedy=_ANOTHER)
    try:
        file = open(name, "a+b", buffering=0)  # noqa: SIM115
    except OSError as error:
        raise _unwritable(name, error) from None
    with file:
        _lock(name, file)
        yield JournalFile(name, file)


def _lock(name: str, file: IO[bytes]) -> None:
    """With lockf, since a forked worker would keep a flock after its parent is killed."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN):  # others mean that there are no locks
                raise InputError(
                    f"{name}: a running experiment is writing to it.", remedy="Let that one end."
                ) from None


def _unwritable(name: str, error: OSError) -> InputError:
    return InputError(f"{name}: cannot be written ({error.strerror}).", remedy=_ANOTHER)
