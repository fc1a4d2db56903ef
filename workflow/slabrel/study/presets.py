"""Distributions by name, each with its source."""

import math
import re
from collections.abc import Iterator
from statistics import NormalDist
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator

from slabrel.study.kinds import Model
from slabrel.text import squeezed, suggestion

FRACTILE = NormalDist().inv_cdf(0.95)
JCSS = "JCSS Probabilistic Model Code"
LOAD_MODEL_1 = "load model 1"


class Known(NamedTuple):
    distribution: str
    mean: float
    cov: float
    source: str
    characteristic: float | None = None  # where a code names one


def _concrete(cylinder: int) -> Known:
    """The lognormal distribution with both the mean and the 5 % value of the class."""
    spread = math.sqrt(FRACTILE**2 + 2 * math.log((cylinder + 8) / cylinder)) - FRACTILE
    source = "Cylinder strength at 28 days, with the mean and the 5 % value of EN 1992-1-1, Table 3.1"
    return Known("lognormal", cylinder + 8, math.sqrt(math.expm1(spread**2)), source, cylinder)


def _steel(nominal: int) -> Known:
    return Known("normal", nominal + 60, 30 / (nominal + 60), f"Yield strength of bars, {JCSS}", nominal)


def _load_model_1(years: float) -> Known:
    scale = 0.2 / math.log(1000)
    mean = 0.8 + scale * (math.log(years) + 0.5772156649)
    source = (
        f"Factor on Load Model 1, the greatest of {years:g} {'year' if years == 1 else 'years'}, with dynamic effects. "
        "It is 1 once in 1,000 years (EN 1991-2), and 0.8 once a year (the infrequent value of EN 1990, A2)"
    )
    return Known("gumbel", mean, scale * math.pi / math.sqrt(6) / mean, source, 1.0)


# Check, formula and the least depth in mm -> test over prediction: mean, cov and the number of tests.
TESTED = {
    ("shear", "en 1992", 0): (1.09, 0.17, 393),
    ("shear", "en 1992", 600): (0.89, 0.18, 28),
    ("shear", "en 1992:2023", 0): (1.21, 0.14, 393),
    ("shear", "aashto", 0): (1.25, 0.15, 393),
    ("shear", "aashto", 600): (1.02, 0.17, 28),
    ("shear", "thoft-christensen", 0): (1.15, 0.15, 393),
    ("shear", "thoft-christensen", 600): (1.04, 0.17, 28),
    ("punching", "en 1992", 0): (1.17, 0.17, 307),
    ("punching", "en 1992", 200): (1.03, 0.11, 42),
    ("punching", "critical shear crack", 0): (1.04, 0.14, 307),
    ("punching", "critical shear crack", 200): (1.07, 0.11, 42),
}
COMPILED = {"shear": "Sarkhosh (2014)", "punching": "Siburg (2014)"}
CLASSES = "12/15 16/20 20/25 25/30 30/37 35/45 40/50 45/55 50/60 55/67 60/75 70/85 80/95 90/105"
HARDENING, UNHARDENED, TRAFFIC_MODEL = "JCSS bending", "bending without hardening", "traffic model"


def tested_name(check: str, formula: str, depth: int) -> str:
    return f"{check} {formula}{' deep' * bool(depth)}"


PRESETS = {
    HARDENING: Known("lognormal", 1.2, 0.15, f"Model uncertainty of bending, {JCSS}. Its mean includes hardening"),
    UNHARDENED: Known(
        "lognormal", 1, 0.15, f"Model uncertainty of bending. The cov is of the {JCSS}, and the mean is assumed"
    ),
    "JCSS plate moments": Known("lognormal", 1, 0.2, f"Model uncertainty of elastic moments in a plate, {JCSS}"),
    "JCSS plate forces": Known("lognormal", 1, 0.1, f"Model uncertainty of elastic forces in a plate, {JCSS}"),
    "JCSS bar area": Known("normal", 1, 0.02, f"Factor on the nominal area of bars, {JCSS}", 1),
    **{
        tested_name(*key): Known(
            "lognormal",
            mean,
            cov,
            f"Test over prediction in {count} tests{f' with d >= {key[2]} mm' * bool(key[2])}, from {COMPILED[key[0]]}",
        )
        for key, (mean, cov, count) in TESTED.items()
    },
    **{f"C{name}": _concrete(int(name.partition("/")[0])) for name in CLASSES.split()},
    "reinforced concrete": Known("normal", 25, 0.04, f"kN/m3, by EN 1991-1-1, with the scatter of the {JCSS}"),
    "asphalt": Known("normal", 23, 0.4 / FRACTILE, "kN/m3, with EN 1991-1-1's +40 % in depth taken as the 95 % value"),
    "measured asphalt": Known(
        "normal", 23, 0.2 / FRACTILE, "kN/m3, with EN 1991-1-1's +20 % in depth as the 95 % value"
    ),
    TRAFFIC_MODEL: Known("lognormal", 1, 0.1, "Model uncertainty of the effect of traffic. It is assumed", 1),
    LOAD_MODEL_1: _load_model_1(1),
}


def _known_name(name: str) -> str:
    if (steel := re.fullmatch("[bs]([2-6][0-9]{2})[abc]?", squeezed(name))) is not None:
        return f"B{steel[1]}"
    for own in PRESETS:
        if squeezed(name) in (squeezed(own), squeezed(own.partition("/")[0])):
            return own
    raise ValueError(f"'{name}' is not a known preset; {suggestion(name, [*PRESETS, 'B500'])}")


def unit_of_preset(name: str) -> str | None:
    """None for a factor, and for a name that is not known."""
    try:
        known = preset(_known_name(name), 1)
    except ValueError:
        return None
    return "kN/m3" if known.source.startswith("kN/m3") else "MPa" if "strength" in known.source else None


def preset(name: str, years: float) -> Known:
    """By the name that a validated study gives it, for a reference period."""
    return _load_model_1(years) if name == LOAD_MODEL_1 else PRESETS.get(name) or _steel(int(name[1:]))


class Preset(Model):
    """A ready-made distribution."""

    preset: Annotated[str, AfterValidator(_known_name)]
    """Its name, such as `C30/37`, `B500` or `load model 1`."""

    def definitions(self, name: str, years: float) -> Iterator[tuple[str, Any]]:
        known = preset(self.preset, years)
        given: dict[str, Any] = {"distribution": known.distribution, "mean": known.mean, "cov": known.cov}
        given |= {"period_maximum": False} if self.preset == TRAFFIC_MODEL else {}
        yield name, given | {"description": f"Preset {self.preset}. {known.source}"}
