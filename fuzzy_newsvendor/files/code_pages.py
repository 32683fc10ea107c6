"""The likeliest code page of a few words, which are too few for charset-normalizer.

Each language is a rough model of its letters. A reading costs the sum of -log(chance) of its
characters beyond ASCII, and the cheapest reading wins.
"""

import math
import re
from collections.abc import Callable
from functools import partial

_FOREIGN = 14.0
"""The cost of a character that the language does not have."""
_SIGNS = "€£¥°±½¼¾×®™©«»‘’“”„–—…•·§№²ºª¿¡\xa0"
_LATIN = [
    ("cp1252", "éèäüöáàñçøíóåùêúãßâôûîïõëæœòì"),
    ("cp1252", "øåæäöé"),
    ("cp1252", "àèùòìé"),
    ("cp1252", "áðíóþæúöéý"),
    ("cp1250", "łżęąóśćńź"),
    ("cp1250", "íáéýčřěšžůúňťďľôäóć"),
    ("cp1250", "áéóöíőüúű"),
    ("cp1250", "ăâîşţ"),
    ("cp1250", "áéłíčřąěżóęšśýžőůćăöüńűúşţâźđ"),
    ("cp1258", "\u0301\u0300\u0323àáđưôêâơ\u0309ăóíúù\u0303éè"),
    ("cp1254", "ıüşçğöİâ"),
    ("cp1257", "ėšųžįūąčęāēīņļķģ"),
]
_OTHER = [
    ("cp1251", "оаеинрлктсвмпубдйыяьчгзшхжіюцфщёэїєъґ"),
    ("cp1253", "αοτιεσνρκπμλυηάίόέγωήδύχφθβζώξψϊΐϋ"),
    ("cp1255", "יוהלתמרבאנשעחקדגפםסכטצזןףץך"),
    ("cp1256", "اليمنوربتةكعدسهفحقجشزطخصأىضغثذئءإآظؤ"),
    ("cp874", "านรอกมเง่้ยวัลดิีตสทบขปหคะแชพไุูจโผซ็ำืใึถฟ์ญฝ๊ธณฉศษภฮ๋ๆฯ"),
]
"""Letters, roughly from the most frequent to the least."""
_DOUBLE = {
    "cp932": [(0x829F, 0x8396, 4.5), (0x8140, 0x829E, 6), (0x889F, 0x9872, 7.5)],
    "gbk": [(0xB0A1, 0xD7F9, 7.5), (0xA1A1, 0xA3FE, 7.5), (0xD8A1, 0xF7FE, 12)],
    "cp950": [(0xA440, 0xC67E, 7.8), (0xA140, 0xA2CE, 7.8)],
}
"""Ranges of two-byte codes, with their costs. Each standard has its common characters in one."""
_RARITY = {"cp1252": 0, "cp1250": 6, "cp949": 4.4, "cp1251": 4, "cp932": 4, "gbk": 4}
_RARE = 6.5
_NOT_WESTERN = re.compile(r"[aoáíéý]è|è[ki]|[ìù][a-z]|ø[íáé]|[áíé]ø|õ(?!e)|êœ|œæ", re.I)
"""What č, ě, ů, ř, ő, ę and ś turn into, in places where no Western language has it."""
_WORD = re.compile(r"[^\x00-@\[-`{-\x7f]{1,50}")


def likeliest(sample: bytes) -> str | None:
    """None if the sample looks like no language that is known here."""
    models: list[tuple[str, Callable[[str], float]]] = [
        *((page, partial(_alphabetic, letters, True)) for page, letters in _LATIN),
        *((page, partial(_alphabetic, letters, False)) for page, letters in _OTHER),
        *((page, partial(_ideographic, page)) for page in _DOUBLE),
        ("cp949", _korean),
    ]
    costs = []
    for page, cost_of in models:
        if "\ufffd" not in (text := sample.decode(page, "replace")):
            words = {word for word in _WORD.findall(text) if not word.isascii()}
            costs.append((sum(map(cost_of, words)) + _RARITY.get(page, _RARE), page))
    size = sum(byte > 127 for word in set(re.split(rb"[\x00-@]", sample)) for byte in word)
    cost, page = min(costs, default=(math.inf, ""))
    return page if cost <= _RARE + _FOREIGN / 2 * size else None


def _alphabetic(letters: str, latin: bool, word: str) -> float:
    """The chance of a letter falls by the same factor from each rank to the next."""
    scale, cost = len(letters) / 3, 7.0 * len(_NOT_WESTERN.findall(word))
    for at, letter in enumerate(word):
        if letter.isascii():
            continue
        before, after = word[max(at - 2, 0) : at], word[at + 1 : at + 2]
        if letter in _SIGNS:
            cost += _FOREIGN if before and after and letter not in "’–\xa0" else 5
            continue
        rank = letters.find(letter if letter in letters else letter.lower().replace("ς", "σ"))
        cost += _FOREIGN if rank < 0 else math.log(scale) + rank / scale
        cost += 6 * (letter.isupper() and before[-1:].islower())
        cost += 3 * (letter.islower() and len(before) == 2 and before.isupper())
        if latin:  # accents are scattered among plain letters
            cost += 5 * (bool(before) and not any(map(str.isascii, before)))
        else:
            cost += 6 * any(one.isascii() for one in before[-1:] + after)
    return cost


def _korean(word: str) -> float:
    """Chinese read as Korean gives syllables too, but with rare vowels and endings."""
    cost = 5.0 * any(map(str.isascii, word))
    for letter in (one for one in word if not one.isascii()):
        if "가" <= letter <= "힣" and len(letter.encode("euc_kr")) == 2:
            vowel, ending = divmod((ord(letter) - ord("가")) % 588, 28)
            cost += 2.7 + (2.2 if vowel in (0, 1, 4, 5, 6, 8, 13, 18, 20) else 4.5)
            cost += 0.6 if ending == 0 else 2.5 if ending in (1, 4, 8, 16, 17, 19, 21) else 7
        else:
            cost += _FOREIGN
    return cost


def _ideographic(page: str, word: str) -> float:
    cost = 5.0 * any(map(str.isascii, word))
    for letter in (one for one in word if not one.isascii()):
        code = int.from_bytes(letter.encode(page, "replace"))
        ranges = _DOUBLE[page] if code & 0xFF > 0xA0 or page in ("cp932", "cp950") else []
        half_width_kana = page == "cp932" and 0xA6 <= code <= 0xDF
        other = 4.8 if half_width_kana else _FOREIGN
        cost += next((one for low, high, one in ranges if low <= code <= high), other)
    return cost
