"""Units as engineers write them. pint is slow to import, so it is asked only for symbols that a study does not use."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any

GRAVITY = 9.80665  # m/s2
YEAR = 365.25 * 86400  # s
BASES = "N", "m", "year", "A", "deg"


@dataclass(frozen=True)
class Unit:
    """Its size in the bases, and its power of each. A mass stands for its weight."""

    size: float = 1.0
    powers: tuple[float, ...] = (0, 0, 0, 0, 0)

    def __mul__(self, other: "Unit") -> "Unit":
        return Unit(
            self.size * other.size, tuple(round(a + b, 6) for a, b in zip(self.powers, other.powers, strict=True))
        )

    def __pow__(self, power: float) -> "Unit":
        return Unit(self.size**power, tuple(round(own * power, 6) for own in self.powers))

    @property
    def kind(self) -> str:
        """In words, for messages."""
        symbols = " ".join(f"{base}^{own:g}" for base, own in zip(BASES, self.powers, strict=True) if own)
        return next((words for name, words in USUAL.items() if unit(name).powers == self.powers), f"in {symbols}")

    def per(self, other: "Unit") -> float:
        """The factor from this unit to the other. Raises ValueError if they measure different things."""
        if self.powers != other.powers:
            raise ValueError(f"that is {self.kind}, where {other.kind} is wanted")
        return float(f"{self.size / other.size:.14g}")


def _base(index: int, size: float = 1.0) -> Unit:
    return Unit(size, tuple(int(own == index) for own in range(len(BASES))))


_N, _M, _YEAR, _DEGREE = _base(0), _base(1), _base(2), _base(4)
# Symbols in lower case, since nobody means millinewtons or megametres in a bridge.
_OWN = {"1": Unit(), "%": Unit(0.01), "‰": Unit(0.001), "n": _N, "kn": _base(0, 1e3), "mn": _base(0, 1e6)}
_OWN |= {
    "m": _M,
    "cm": _base(1, 0.01),
    "mm": _base(1, 1e-3),
    "mpa": Unit(1e6) * _N * _M**-2,
    "ua": _base(3, 1e-6),
    "rad": _base(4, 180 / math.pi),
}
_OWN |= dict.fromkeys(("year", "years", "yr", "yrs"), _YEAR) | dict.fromkeys(("deg", "degree", "degrees", "°"), _DEGREE)
_OWN |= {"gon": _base(4, 0.9), "radian": _OWN["rad"], "radians": _OWN["rad"]}
_SPELLINGS = {"pa": "Pa", "kpa": "kPa", "gpa": "GPa", "kp": "kgf", "ma": "mA", "dan": "daN", "to": "t"}
_COMPOUNDS = {"psf": "lbf/ft2", "ksf": "kip/ft2", "pcf": "lbf/ft3", "kcf": "kip/ft3", "plf": "lbf/ft", "klf": "kip/ft"}
_COMPOUNDS |= {force + arm: f"{force}*{arm}" for force in ("n", "kn", "mn", "t", "kp") for arm in ("m", "mm")}
_COMPOUNDS |= {"mp": "tf", "mpm": "tf*m", "'": "ft", '"': "in", "kips": "kip"}
_COMPOUNDS |= {"mt": "t", "metricton": "t"}
_TONS = re.compile(r"(?<![^\W\d])(short|long|metric|us)[ _-]?ton(?:ne)?s?\b", re.IGNORECASE)
# The short symbols that mean to pint what they mean to an engineer. To it, st is a stone and Mlb a thousandth of a lb.
_SHORT = "t tf kg kgf g gf lb lbs lbf oz ozf kip klb klbf dan gn dyn km dm um nm in ft yd mi mil pa hpa kpa gpa"
_SHORT += " bar mbar kbar at atm psi ksi kpsi s ms sec secs min mins h hr hrs d day a ma na"
_WORDS = "inch foot feet yard mile gram hour days week dyne"
_DOUBTFUL = "ton", "tons", "tn", "st", "lt", "tonf", "tonsf"
_GROUPED = r"(?<![\w.,])[1-9]\d{0,2}"
# A comma before three digits is no decimal mark where another follows, or in a unit that is too small for that.
_THOUSANDS = re.compile(
    rf"{_GROUPED}(?:[ \u00a0\u2009\u202f]\d{{3}})+(?![\d/])|{_GROUPED}(?:'\d{{3}})+(?=[\d.]*\s*[kMNt])|"
    rf"^\s*{_GROUPED}(?:(?:,\d{{3}}){{2,}}|,\d{{3}}(?=\.\d))(?![\d,])|"
    rf"{_GROUPED}(?:,\d{{3}})+(?=\s*(?:(?i:[pk]si|p[sl]f|lb[sf]?|pounds?)\b|(?:kg(?:/m[3³]?)?|N)(?![\w/])))"
)
_SIGNS = {0x2033: '"', 0x2032: "'", 0xBA: "°", 0x2212: "-", 0x22C5: "·", 0x2044: "/"}
_TERM = re.compile(r"\s*([/*·.\-]?)\s*([^\W\d_]+|[%‰°'\"]|1(?=/))(?:\s*(?:\^|\*\*)\s*(-?[\d.]+)|(-?\d))?\s*")

# The units of a study, each with what it measures. Where two measure the same, the first is the more usual.
USUAL = {"1": "a plain number", "mm": "a length", "m": "a length", "kN": "a force", "MPa": "a stress or pressure"}
USUAL |= {"kN/m2": "a stress or pressure", "kN/m": "a force per length", "kN/m3": "a unit weight", "kNm": "a moment"}
USUAL |= {"mm2": "an area", "m2": "an area", "year": "a time", "deg": "an angle", "mm2/year": "a diffusion"}
USUAL |= {"uA/cm2": "a current density", "mm/year^0.5": "a length over the root of time", "m3": "a volume"}


def in_one_word(text: str) -> str:
    """With such as `short tons` as one symbol."""
    return _TONS.sub(lambda own: f"{own[1].lower().replace('us', 'short')}ton", text)


def ungrouped(text: str) -> str:
    """Without the marks between thousands, where they can mean nothing else."""
    return _THOUSANDS.sub(lambda own: re.sub(r"\D", "", own[0]), text)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _from_pint(symbol: str) -> Unit:
    import pint

    lower = symbol.lower()
    if lower in _DOUBTFUL or re.fullmatch("[kmg]tonf?s?", lower):
        raise ValueError("a ton may be metric, short or long; write t, short_ton, long_ton or kN")
    if lower in ("shortton", "longton") or symbol in ("Mg", "MG"):
        return _base(0, GRAVITY * {"s": 907.18474, "l": 1016.0469088, "m": 1000}[lower[0]])
    if len(lower) < 5 and lower not in f"{_SHORT} {_WORDS} {' '.join(_SPELLINGS)}".split():
        raise ValueError(f"'{symbol}' is not a known unit")
    for spelling in (_SPELLINGS.get(lower, lower), symbol):
        try:
            quantity = _registry().Quantity(1.0, _registry().get_name(spelling)).to_base_units()
        except (pint.PintError, ValueError):
            continue
        powers = dict(quantity.dimensionality)
        mass, length, time, current = (powers.pop(f"[{own}]", 0) for own in ("mass", "length", "time", "current"))
        weighed = mass if time == 0 else 0
        length, time = length + weighed - mass, time - 2 * weighed + 2 * mass
        # Of pint's many names, a length, a force, a stress, a time or a current is what a bridge can mean.
        if not powers and (mass, length, time, current) in _MEANT and 1e-7 < quantity.magnitude < 1e10:
            return Unit(quantity.magnitude * GRAVITY**weighed / YEAR**time, (mass, length, time, current, 0))
    raise ValueError(f"'{symbol}' is not a known unit")


_MEANT = {(0, 1, 0, 0), (1, 0, 0, 0), (1, -2, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)}


@cache
def unit(text: str) -> Unit:
    """Such as N/mm², kNm/m, kip-ft/ft or 1. Raises ValueError, with the cause, for anything else."""
    plain = unicodedata.normalize("NFKC", text.translate(_SIGNS)).replace("\N{GREEK SMALL LETTER MU}", "u").strip()
    plain = in_one_word(plain.translate(_SIGNS))
    plain = plain.replace(".", "") if re.fullmatch(r"(\w\.){2,}\w?", plain) else plain.removesuffix(".")  # p.s.i.
    plain = re.sub(r"^k(?=[-/]ft)", "kip", plain)
    if plain.lower() in _OWN:
        return _OWN[plain.lower()]
    if not 0 < len(plain) <= 40:
        raise ValueError(f"'{plain[:40]}' is not a known unit")
    result, place = Unit(), 0
    while place < len(plain):
        if (term := _TERM.match(plain, place)) is None or (term[1] and not place):
            raise ValueError(f"'{plain}' is not a known unit")
        symbol, place = term[2], term.end()
        own = _OWN.get(symbol.lower()) or (_base(3) if symbol == "A" else None)
        own = own or (unit(_COMPOUNDS[symbol.lower()]) if symbol.lower() in _COMPOUNDS else _from_pint(symbol))
        if not abs(power := float(term[3] or term[4] or 1)) <= 4:
            raise ValueError(f"'{plain}' is not a known unit")
        result *= own ** (-power if term[1] == "/" else power)
    return result


def is_unit(text: str) -> bool:
    try:
        unit(text)
    except ValueError:
        return False
    return True


def usual(given: Unit) -> str | None:
    """The study's unit of that kind. Inches become mm and feet m; psi becomes MPa, and psf kN/m2."""
    names = [name for name in USUAL if unit(name).powers == given.powers]
    if "MPa" in names:  # strengths are given in psi, or in kg/cm2 and larger units
        return "MPa" if given.size > 9e4 or math.isclose(given.size, 6894.757, rel_tol=1e-4) else "kN/m2"
    limits = {"m": 0.1, "m2": 0.01}  # sizes from which the larger unit is meant
    return next((name for name in reversed(names) if given.size >= limits.get(name, 0)), None)
