"""From bytes to text."""

import codecs

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, warn

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = [
    *(f"cp{page}" for page in range(1250, 1259)),
    "cp874",
    "cp932",
    "gbk",
    "cp949",
    "cp950",
]
_ENCODING = Setting("encoding")


def decode(data: bytes, source: str, encoding: str | None) -> str:
    """An ``encoding`` that the user gave serves only files that do not declare or prove theirs."""
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name = declared or encoding or _unmarked(data, source)
    try:
        if not declared and encoding and b"\0" not in data and _is_utf8(data):
            name = "utf-8"
        codecs.lookup(encoding or name)
        text = data.decode(name).lstrip("\ufeff").rstrip("\x1a")
    except LookupError:
        raise InputError(
            f"unknown encoding {encoding!r}.", remedy="Give one such as cp1252."
        ) from None
    except ValueError:
        raise InputError(
            f"{source}: this is not {name} text.",
            remedy=Remedy("Name the right one with {}.", _ENCODING),
        ) from None
    if "\0" in text:
        raise _not_text(source)
    return text


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _unmarked(data: bytes, source: str) -> str:
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if 10 * (even + odd) > len(data[:4096]):
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii() or _is_utf8(data):
        return "utf-8"
    lossy = data.decode(errors="replace")
    if len(lossy) - len(lossy.encode("ascii", "ignore")) > 3 * lossy.count("\ufffd"):
        line = lossy.count("\n", 0, lossy.index("\ufffd")) + 1
        raise InputError(
            f"{source}, row {line}: a character is damaged in this UTF-8 file.",
            remedy=Remedy("Retype it, or give {}.", _ENCODING),
        )
    # No file says which code page it has, so the choice is always shown with a sample.
    lines = [line for line in data[:2_000_000].splitlines() if not line.isascii()][:200]
    sample = b"\n".join(lines)
    from fuzzy_newsvendor.files.code_pages import likeliest

    if (name := likeliest(sample)) is None:
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5).best()
        if best is None:
            raise _not_text(source)
        name = best.encoding
    shown = sample.decode(name, "replace").partition("\n")[0][:60]
    warn(
        f"{source} is not UTF-8 and was read as {name}: {shown!r}.",
        Remedy("If that is wrong, give {}.", _ENCODING),
    )
    return name


def _not_text(source: str) -> InputError:
    return InputError(
        f"{source}: this is not text that can be read.",
        remedy=Remedy("Save it as UTF-8 CSV or as XLSX, or give {}.", _ENCODING),
    )
