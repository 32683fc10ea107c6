"""Writing a file so that a failure leaves the old one whole."""

import os
import re
import shutil
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, TypeAlias

from fuzzy_newsvendor.basics.errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]

_LONGEST_WRITE = 3600  # seconds


def write_atomically(path: FilePath, content: str | bytes) -> None:
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    stem = f".{target.name[:100]}."
    draft = target.parent / f"{stem}{os.urandom(4).hex()}.tmp"
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # a pipe or a device must not be replaced
            return
        _sweep(target.parent, stem)
        with ExitStack() as finish:
            with draft.open("xb") as file:
                finish.callback(draft.unlink, missing_ok=True)
                if _locked(file):  # Windows renames only closed files, so a copy keeps the lock
                    finish.callback(os.close, os.dup(file.fileno()))
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise InputError(
            f"{os.fspath(path)}: cannot be written ({error.strerror}).",
            remedy="Choose another path.",
        ) from None


def _sweep(folder: Path, stem: str) -> None:
    """Removes the drafts of this file that killed runs left. A run locks its own, then writes."""
    ours = re.compile(re.escape(stem) + r"[0-9a-f]{8}\.tmp")
    drafts = []
    with suppress(OSError), os.scandir(folder) as entries:
        drafts = [
            one
            for one in entries
            if ours.fullmatch(one.name) and one.is_file(follow_symlinks=False)
        ]
    for draft in drafts:
        with suppress(OSError):
            status = draft.stat()
            with open(draft, "rb") as file:
                abandoned = status.st_size > 0 and _locked(file)
            if abandoned or time.time() - status.st_mtime > _LONGEST_WRITE:
                os.unlink(draft)


def _locked(file: IO[bytes]) -> bool:
    """Takes a lock that ends with the process, if the system has them and nobody holds it."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
    return False
