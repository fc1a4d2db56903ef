"""Which words of a table are units, and their factors. pint is asked only about words shaped like a symbol."""

import re
from functools import lru_cache

from slabrel.units import is_unit, unit, usual

_SHARE = re.compile(r"(?<!\d)(?<!\d )(%|‰|\bppm\b|\bper ?cent\b)", re.IGNORECASE)
_SHARES = {"‰": 1e-3, "ppm": 1e-6}
# Symbols that are no word and no label, so that they are units wherever they stand.
_EVIDENT = r"(?:[kmg]?pa|[pk]s[if]|[km]nm?|[mcu\u03bc]m|kgf?|lb[fs]?|kips?|ft|feet|inch(?:es)?|tonnes?)"
_COMPOUND = rf"(?:{_EVIDENT}|[nmtg]|kp|mg|dan|tf|tons?|in|[um\u03bc]a)"
_NAMED = re.compile(r"\w*(met(er|re)|newton|pascal|gram|pound)s?|years?|days?|degrees?|tons?|m?bars?|\w?psi\w?", re.I)
_MULTIPLE = re.compile(r"(^|\s)([x\u00d7*] ?10+|10 ?(\^|[-\u2212]\d)|10[36]\b|1e[-+]?\d|0[.,]0*1\b|1/10|'?1?000\b)")


def evident(word: str) -> bool:
    """Whether it is meant as a unit, known or not."""
    word = word.lower()
    compound = re.fullmatch(rf"{_COMPOUND}\d?(?: ?[/·*] ?\S.{{0,9}}|[ .]?(?:[mc]m|m|in|ft)\^?-\d)", word)
    return bool(compound or re.fullmatch(rf"{_EVIDENT}(\^?[23])?|%|‰|ppm", word))


def symbolic(word: str) -> bool:
    """Whether it is shaped like a unit: short runs of letters, or a unit's name. 'min' heads minima, not minutes."""
    runs = re.findall(r"[^\W\d_]+", word)
    shaped = all(len(run) <= 3 or evident(run) or _NAMED.fullmatch(run) for run in runs)
    return 0 < len(word) <= 40 and shaped and word.lower() != "min" and not word[0].isdigit()


def known(word: str) -> bool:
    return evident(word) or (symbolic(word) and is_unit(word))


def material(word: str) -> bool:
    """A unit, but no time or current, whose symbols (a, d, h, s, A) are more often labels."""
    return evident(word) or (known(word) and not any(unit(word).powers[2:4]))


def _strange(word: str) -> bool:
    """Shaped like no word: tsf, mV, psig, °C, or a short symbol in another script."""
    shape = r"(?!f|std)[b-df-hj-np-tv-xz]{3,4}|[mk\u03bc][A-ZΩ]\w{0,2}|\w{1,2}[Pp]a|°\w|[\u0370-\u04ff]{2,3}(/\S+)?"
    return bool(re.fullmatch(shape, word) or _NAMED.fullmatch(word))


@lru_cache(maxsize=1024)
def unit_in(remark: str) -> str:
    """The unit in a header's brackets or in a cell, such as 'cube, psi' or 'm of water'; '' if there is none."""
    remark = remark.strip("()[] ")[:100]
    if _MULTIPLE.search(remark):
        return remark  # refused, unless the study spells its unit alike
    for piece in re.split(r"[,;:]", remark):
        piece = re.sub(r"^in (?=\S)", "", piece.strip().rstrip("."))
        if _SHARE.search(piece) or (known(piece) and (" " not in piece or is_unit(piece))) or _strange(piece):
            return piece
        words = piece.split()
        for before, word in zip(["", *words], words, strict=False):
            leads = not before and word in ("m", "N", "t")
            if (evident(word) or leads) and not before[-1:].isdigit():
                return piece if re.search(r"\b(per|sq)\b|/ | /", piece) and "/" not in word else word
    return ""


def _spelling(written: str) -> str:
    return re.sub(r"[\s^()\[\]]", "", written.casefold()).translate(str.maketrans("²³\u03bc", "23u"))


def own_unit(written: str) -> str:
    """The unit for values whose variable states none. Shares and contents by mass stay as they are."""
    if _SHARE.search(written):
        return written
    given = unit(written)
    content = given.powers == unit("kN/m3").powers and re.match(r"([mk]?g|lbs?|t)\b", written.lower())
    return written if content or not any(given.powers) else usual(given) or written


@lru_cache(maxsize=1024)
def factor(written: str, wanted: str) -> float:
    """Raises ValueError with the cause."""
    if _spelling(written) == _spelling(wanted):
        return 1.0
    sizes = [_SHARES.get(share[1].lower(), 0.01) if (share := _SHARE.search(own)) else 0 for own in (written, wanted)]
    given, target = (unit("1" if size else own) for size, own in zip(sizes, (written, wanted), strict=True))
    return given.per(target) * (sizes[0] or 1) / (sizes[1] or 1)


def converts(written: str, wanted: str | None) -> bool:
    try:
        return wanted is not None and factor(written, wanted) > 0
    except ValueError:
        return False


def same(one: str, other: str) -> bool:
    return converts(one, other) and factor(one, other) == 1
