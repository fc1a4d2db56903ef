"""Resistance to one-way shear, for a metre of width. Each formula ends in `V_R`, which meets `V_E`."""

from functools import cache
from typing import NamedTuple

from slabrel.codes.formula import Formula
from slabrel.codes.formula import Symbol as S

EN_2004, EN_2023, AASHTO, THOFT_CHRISTENSEN = "en 1992", "en 1992:2023", "aashto", "thoft-christensen"

SECTION = {
    "d": S("mm", "effective depth", lever=1),
    "h": S("mm", "thickness"),
    "A_s": S("mm2/m", "tension steel that is anchored at the cut", lever=1),
    "f_c": S("MPa", "cylinder strength of the concrete", lever=1),
    "f_cu": S("MPa", "cube strength of the concrete", lever=1),
    "f_y": S("MPa", "yield strength of the bars"),
    "d_g": S("mm", "size of the aggregate"),
    "rho_w": S("", "area of the links over their area in plan", lever=1),
    "f_yw": S("MPa", "yield strength of the links"),
    "gamma_c": S("", "partial factor of the concrete"),
    "gamma_s": S("", "partial factor of the steel"),
    "gamma_V": S("", "partial factor of this formula"),
    "gamma_min": S("", "the same on its lower limit, where it is kept for beta too"),
    "Z": S("", "model uncertainty, or in a rating the condition factor"),
}
STRESS_2004 = {
    "k": S("", "size factor", "min(1 + sqrt(200 / d), 2)"),
    "v_c": S("MPa", "shear strength", "0.18 / gamma_c * k * (100 * min(rho, 0.02) * f_c)^(1/3)"),
    "v_min": S("MPa", "its lower limit, at the design value", "0.035 * k^1.5 * sqrt(f_c)"),
}
_RATIO = {"rho": S("", "ratio of tension steel", "A_s / (1000 * d)")}
_CONCRETE = "resistance without links"
_THOFT = "0.24 / gamma_c * (500 / d)^(1/4) * (100 * rho * f_cu)^(1/3)"

CONCRETE = {
    EN_2004: Formula(
        "EN 1992-1-1:2004, 6.2.2", _RATIO | STRESS_2004 | {"V_c": S("kN/m", _CONCRETE, "max(v_c, v_min) * d")}
    ),
    THOFT_CHRISTENSEN: Formula(
        "Thoft-Christensen and Middleton (1997)", _RATIO | {"V_c": S("kN/m", _CONCRETE, f"{_THOFT} * d")}
    ),
    EN_2023: Formula(
        "EN 1992-1-1:2023, 8.2.1 and 8.2.2",
        _RATIO
        | {
            "d_dg": S("mm", "roughness of the crack", "min(16 + d_g * min(60 / f_c, 1)^2, 40)"),
            "tau_c": S("MPa", "shear strength", "0.66 / gamma_V * (100 * rho * f_c * d_dg / d)^(1/3)"),
            "tau_min": S(
                "MPa", "its lower limit, at the design value", "11 / gamma_min * sqrt(f_c / (f_y / 1.15) * d_dg / d)"
            ),
            "V_c": S("kN/m", _CONCRETE, "max(tau_c, tau_min) * 0.9 * d"),
        },
    ),
}
# Bars that are ending leave no less than a bare face has.
ENDING = Formula(
    f"{CONCRETE[THOFT_CHRISTENSEN].source}, with the lower limit of {CONCRETE[EN_2004].source}",
    _RATIO | STRESS_2004 | {"V_c": S("kN/m", _CONCRETE, f"max({_THOFT}, v_min) * d")},
)


def _truss(source: str, struts: str) -> Formula:
    return Formula(
        source,
        {
            "ties": S("MPa", "strength of the links, over the area in plan", "max(rho_w * f_yw / gamma_s, 1e-9)"),
            "struts": S("MPa", "strength of the struts", struts),
            "cot": S("", "cotangent of the struts' best angle", "sqrt(min(max(struts / ties - 1, 1), 2.5^2))"),
            "V_s": S("kN/m", "resistance of the truss", "0.9 * d * cot * min(ties, struts / (1 + cot^2))"),
            "V_R": S("kN/m", "resistance", "Z * max(V_c, V_s)"),
        },
    )


TRUSS_2004 = _truss("links by EN 1992-1-1:2004, 6.2.3", "0.6 * max(1 - f_c / 250, 0.5) * f_c / gamma_c")
TRUSS_2023 = _truss("links by 8.2.3", "0.5 * 0.85 * min(40 / f_c, 1)^(1/3) * f_c / gamma_c")
PLAIN = Formula("", {"V_R": S("kN/m", "resistance", "Z * V_c")})


def _aashto(links: bool) -> Formula:
    """In N and mm. The strain is that under the forces over Z, since Z is a test's load over the predicted one."""
    size = "1300 / (1000 + s_xe)"
    strain = "min((max(1000 * M_E / d_v, V_E, 0) + max(V_E, 0)) / Z / (200 * A_s), 0.006)"
    symbols = {
        "d_v": S("mm", "lever arm", "min(max(0.9 * d, 0.72 * h), d)"),
        "s_xe": S("mm", "spacing of the cracks", "min(max(35 * d_v / (16 + d_g), 300), 2000)"),
        "eps_s": S("", "strain of the tension steel", strain),
    }
    if links:  # the code's step at the least links is a steep ramp here, on its safe side
        enough = "min(max(20 * (rho_w * f_yw / (0.083 * sqrt(f_c)) - 1), 0), 1)"
        symbols["enough"] = S("", "1 where the links exceed the code's minimum", enough)
        size = f"(enough + (1 - enough) * {size})"
    symbols |= {
        "beta": S("", "factor on the concrete's share", f"4.8 / (1 + 750 * eps_s) * {size}"),
        "V_c": S("kN/m", "share of the concrete", "0.083 * beta * sqrt(f_c) * d_v"),
    }
    if links:
        symbols["theta"] = S("degrees", "angle of the struts", "29 + 3500 * eps_s")
        symbols["V_s"] = S("kN/m", "share of the links", "rho_w * f_yw * d_v / tan(theta * pi / 180)")
    symbols["V_R"] = S("kN/m", "resistance", f"Z / gamma_V * min(V_c{' + V_s' * links}, 0.25 * f_c * d_v)")
    return Formula("AASHTO LRFD, 5.7.3.3 and the general procedure of 5.7.3.4.2", symbols)


class Range(NamedTuple):
    """Of a formula."""

    strongest: float  # concrete, MPa
    factor: float = 1.0  # its own partial factor, if it has one


RANGES = {EN_2004: Range(90), THOFT_CHRISTENSEN: Range(90), EN_2023: Range(100, 1.4), AASHTO: Range(103, 1 / 0.9)}


@cache
def one_way(name: str, links: bool = False, bare: bool = False, ending: bool = False) -> Formula:
    """A face that is `bare` has no steel in tension, and so no truss."""
    section = Formula("", SECTION)
    if name == AASHTO:
        return section + _aashto(links and not bare)
    concrete = CONCRETE[EN_2004] if bare else ENDING if ending and name == THOFT_CHRISTENSEN else CONCRETE[name]
    return section + concrete + (PLAIN if bare or not links else TRUSS_2023 if name == EN_2023 else TRUSS_2004)
