"""ZIP and gzip. Nothing is unpacked to disk, or past the limit on a file's size."""

import gzip
import io
import zipfile
import zlib
from pathlib import PurePosixPath

from fuzzy_newsvendor.basics.errors import InputError

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)
_CLUTTER = ("__macosx", "thumbs.db", "desktop.ini")
_PACKAGE_PARTS = {"[Content_Types].xml", "mimetype", "content.xml"}


class Archive(zipfile.ZipFile):
    def read(self, name: str | zipfile.ZipInfo, pwd: bytes | None = None) -> bytes:
        """No more than the member's declared size is ever inflated."""
        member = self.getinfo(name) if isinstance(name, str) else name
        with self.open(member.filename) as file:
            return file.read(member.file_size + 1)


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def open_zip(data: bytes, source: str) -> Archive:
    try:
        return Archive(io.BytesIO(data))
    except _DAMAGE:
        raise InputError(
            f"{source}: this is not a whole XLSX workbook or ZIP archive.",
            remedy="Save or download it again.",
        ) from None


def files_in(data: bytes, source: str) -> tuple[Archive, list[zipfile.ZipInfo]] | None:
    """A ZIP's own files. None for what is no ZIP, or is a workbook, which is a ZIP of XML parts."""
    if not is_zip(data):
        return None
    archive = open_zip(data, source)
    names = archive.namelist()
    if _PACKAGE_PARTS & set(names) or (names and all(name.endswith(".xml") for name in names)):
        return None
    members = [one for one in archive.infolist() if one.file_size and not _is_clutter(one.filename)]
    if not members:
        raise InputError(f"{source}: the archive is empty.", remedy="Export the table again.")
    return archive, members


def unpacked(data: bytes, source: str, limit: int) -> tuple[bytes, str]:
    """The content and name of the file in a gzip, or in a ZIP of one. Others come back as given."""
    if data.startswith(b"\x1f\x8b"):
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
                inner = file.read(limit + 1)
        except _DAMAGE:
            raise _damaged(source) from None
        if len(inner) > limit:
            raise _too_large(source, limit)
        return _flat(inner, source), source
    if (found := files_in(data, source)) and len(found[1]) == 1:
        return extract(found[0], found[1][0], source, limit)
    return data, source


def extract(
    archive: Archive, member: zipfile.ZipInfo, source: str, limit: int
) -> tuple[bytes, str]:
    name = f"{source}, file {member.filename!r}"
    if member.file_size > limit:
        raise _too_large(name, limit)
    return _flat(start_of(archive, member, source, limit + 1), name), name


def start_of(archive: Archive, member: zipfile.ZipInfo, source: str, size: int) -> bytes:
    require_readable(member, source)
    try:
        with archive.open(member) as file:
            return file.read(min(size, member.file_size + 1))
    except _DAMAGE:
        raise _damaged(source) from None


def require_readable(member: zipfile.ZipInfo, source: str) -> None:
    remedy = "Unpack it, and give the file inside."
    if member.flag_bits & 1:
        raise InputError(f"{source}: the archive is locked with a password.", remedy=remedy)
    # zipfile inflates bzip2 and LZMA without a bound, so a few bytes could fill the memory.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{source}: the archive is packed in an unusual way.", remedy=remedy)


def _is_clutter(name: str) -> bool:
    parts = PurePosixPath(name.replace("\\", "/").lower()).parts
    return not parts or parts[-1].startswith((".", "~$")) or any(one in _CLUTTER for one in parts)


def _flat(data: bytes, source: str) -> bytes:
    if (
        data.startswith(b"\x1f\x8b")
        or data[257:263] in (b"ustar\0", b"ustar ")
        or files_in(data, source)
    ):
        raise InputError(
            f"{source}: this is an archive inside an archive.",
            remedy="Unpack it, and give the table inside.",
        )
    return data


def _damaged(source: str) -> InputError:
    return InputError(
        f"{source}: the archive is damaged or cut short.", remedy="Download it again."
    )


def _too_large(source: str, limit: int) -> InputError:
    return InputError(
        f"{source}: the file unpacks to over the limit of {limit // 10**6} MB.", remedy="Split it."
    )
