"""Uploaded files, each stored under its SHA-256. No other name ever becomes a path."""

import asyncio
import hashlib
import os
import re
import tempfile
from collections.abc import AsyncIterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

MOST_BYTES = 200_000_000
"""Of one file: the readers' own limit."""
MOST_STORED_BYTES = 1_000_000_000
MOST_FILES = 200
_AT_ONCE = 4
_DIGEST = re.compile(r"[0-9a-f]{64}")


class Store:
    """Past its limits it drops the files used longest ago, which the page can send again."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._turns = asyncio.Semaphore(_AT_ONCE)  # bounds what is half written

    async def add(self, chunks: AsyncIterable[bytes]) -> str:
        """Store a file as it arrives, and give its id. If it breaks off, nothing is kept."""
        async with self._turns:
            handle, name = tempfile.mkstemp(dir=self._folder)
            partial, digest = Path(name), hashlib.sha256()
            try:
                with open(handle, "wb") as file:
                    async for chunk in chunks:
                        digest.update(chunk)
                        file.write(chunk)
                path = self._folder / digest.hexdigest()
                if path.exists():  # Windows cannot replace a file that a worker is reading
                    path.touch()
                else:
                    partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)
        self._trim(keep=path)
        return path.name

    def _trim(self, keep: Path) -> None:
        paths = [self._folder / name for name in Files(self._folder) if name != keep.name]
        paths.sort(key=os.path.getmtime, reverse=True)
        total = keep.stat().st_size
        for count, path in enumerate(paths, start=2):
            total += path.stat().st_size
            if total > MOST_STORED_BYTES or count > MOST_FILES:
                with suppress(PermissionError):
                    path.unlink()


class Files(Mapping[str, Path]):
    """The stored files by id, as one action sees them.

    ``missed`` lists the well-formed ids that it asked for in vain.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.missed: list[str] = []

    def __getitem__(self, name: str) -> Path:
        if not (isinstance(name, str) and _DIGEST.fullmatch(name)):
            raise KeyError(name)
        try:
            os.utime(self._folder / name)  # marks it as used
        except FileNotFoundError:
            self.missed.append(name)
            raise KeyError(name) from None
        return self._folder / name

    def __iter__(self) -> Iterator[str]:
        return filter(_DIGEST.fullmatch, os.listdir(self._folder))

    def __len__(self) -> int:
        return sum(1 for _ in self)
