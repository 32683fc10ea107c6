"""Installed fonts for the characters that Matplotlib's own lacks, such as Chinese or Korean."""

from functools import lru_cache

from matplotlib import font_manager
from matplotlib.font_manager import FontEntry, FontProperties
from matplotlib.ft2font import FT2Font


def lacking(text: str, font: FontProperties) -> frozenset[str]:
    """The characters that the font's first family cannot draw."""
    face = font_manager.get_font(font_manager.findfont(font))
    return frozenset(one for one in text if not face.get_char_index(ord(one)))


def families(text: str, font: FontProperties) -> list[str]:
    """The font's families, and then any installed ones that ``text`` needs."""
    installed = len(font_manager.fontManager.ttflist)
    return list(dict.fromkeys([*font.get_family(), *_covering(lacking(text, font), installed)]))


@lru_cache(maxsize=256)
def _covering(characters: frozenset[str], installed: int) -> tuple[str, ...]:
    """``installed`` only keys the cache, so that a font that is added later is seen."""
    names = []
    for entry in sorted(font_manager.fontManager.ttflist, key=_plainest) if characters else ():
        if "lastresort" in entry.name.lower().replace(" ", ""):
            continue  # it has a box for every character
        try:
            face = FT2Font(entry.fname)
        except (OSError, RuntimeError):  # removed or damaged since Matplotlib listed it
            continue
        if drawn := {one for one in characters if face.get_char_index(ord(one))}:
            names.append(entry.name)
            if not (characters := characters - drawn):
                break
    return tuple(names)


def _plainest(entry: FontEntry) -> tuple[bool, bool, bool, str]:
    sans = any(word in entry.name for word in ("Sans", "Gothic", "Hei", "PingFang"))
    return entry.style != "normal", entry.weight not in (400, "normal"), not sans, entry.name
