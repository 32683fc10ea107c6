"""The streams of a compound file, which is the container of an XLS workbook ([MS-CFB])."""

import struct
from collections.abc import Iterator, Sequence

_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR, _ENTRY = 4096, 64, 128


class CompoundFile:
    """A stream is a chain of sectors, and a table gives the next of each."""

    def __init__(self, data: bytes) -> None:
        (shift,) = struct.unpack_from("<H", data, 30)
        directory, self._small_table, more_tables = struct.unpack_from("<I8xI4xI", data, 48)
        if shift not in (9, 12):
            raise ValueError("not a size of sector")
        self._size = 1 << shift
        self._sectors = memoryview(data)[self._size :]
        tables, most = list(_numbers(data[76:512])), len(data) // self._size
        while more_tables <= _LAST_SECTOR and len(tables) <= most:
            *listed, more_tables = _numbers(self._sector(more_tables))
            tables += listed
        self._next = _numbers(b"".join(self._sector(at) for at in tables[:most]))
        listing = self._read(directory)
        self._root = struct.unpack_from("<I", listing, 116)[0]
        self.streams: dict[str, tuple[int, int]] = {}
        for at in range(0, len(listing) - _ENTRY + 1, _ENTRY):
            name = listing[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
            self.streams.setdefault(name.casefold(), struct.unpack_from("<II", listing, at + 116))

    def stream(self, name: str) -> bytes:
        first, size = self.streams[name]
        if size >= _SMALL_STREAM:
            return self._read(first)[:size]
        pool, following = self._read(self._root), _numbers(self._read(self._small_table))
        starts = (at * _SMALL_SECTOR for at in _chain(first, following))
        return b"".join(pool[start : start + _SMALL_SECTOR] for start in starts)[:size]

    def _read(self, first: int) -> bytes:
        return b"".join(map(self._sector, _chain(first, self._next)))

    def _sector(self, at: int) -> memoryview:
        return self._sectors[at * self._size : (at + 1) * self._size]


def _chain(at: int, following: Sequence[int]) -> Iterator[int]:
    seen = set()
    while at <= _LAST_SECTOR:
        if at in seen:
            raise ValueError("a chain of sectors runs in a circle")
        seen.add(at)
        yield at
        at = following[at]


def _numbers(data: bytes | memoryview) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)
