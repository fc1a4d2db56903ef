"""Warnings and conditions, as a kind with its figures. Their words are made from that, last."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, Flag
from typing import Any


class Role(Flag):
    """A condition makes the verdict conditional. One that concerns only the study's input is not also a warning."""

    WARNING = 1
    CONDITION = 2
    BOTH = 3


_PULL = "Check that the supports can pull, or give them as bearing or holds_down: false."
_UNCHECKED = "is not checked, and may govern: {basis}, {by} puts it at a load factor of {factor:.3g}, against "
_UNCHECKED += "{collapse:.3g} for {of} ({place})."
_UNCHECKED_WEIGHT = "is not checked, and may govern the weight by the code: {by} puts it at {factor:.1f} t, against "
_UNCHECKED_WEIGHT += "{collapse:.1f} t for {of} ({place})."
_BY_BETA = "is not checked, and may govern: EN 1992 with the preset '{preset}' gives it a beta of {beta:.2f}, against "
_BY_BETA += "{other:.2f} for what is checked ({place})."
_BRACKET = "Beta of {subject} is {beta:.2f} by the mechanisms found, but only {safe:.2f} is proved"


class Kind(Enum):
    """The role, topic, words and remedy of each. A verdict lists one condition of each topic, in this order."""

    role: Role
    topic: str
    words: str
    remedy: str

    def __init__(self, role: Role, topic: str, words: str, remedy: str = "") -> None:
        self.role, self.topic, self.words, self.remedy = role, topic, words, remedy

    def __call__(self, **figures: Any) -> "Finding":
        return Finding(self, figures)

    NOTE = Role.WARNING, "", "{text}"
    UNPROVED = Role.BOTH, "proof", _BRACKET + ". The target of {target:.3g} lies between them.", "{remedy}"
    UNVERIFIED = (
        Role.BOTH,
        "proof",
        _BRACKET + ", and {count} of the solves could not be verified: {cause}.",
        "Rely on beta_safe until they can.",
    )
    WIDE_BRACKET = Role.WARNING, "proof", _BRACKET + ".", "{remedy}"
    UNUSED_SOLVES = (
        Role.WARNING,
        "proof",
        "Of the solves for collapse, {count} could not be verified: {cause}.",
        "They are left out, and the result is proved without them.",
    )
    OTHER_PERIOD = (
        Role.BOTH,
        "period",
        "Over one year, {name} has beta = {one:.2f} and misses {one_target:.3g}. Over {years:g} years it has "
        "{long:.2f} and meets {long_target:.3g}{loads}.",
        "{applies}. The verdict is for the study's reference_period, {used}.",
    )
    NO_PERMANENT_LOAD = Role.CONDITION, "weight", "There is no permanent load, not even the slab's own weight."
    LIGHT_PERMANENT_LOAD = (
        Role.CONDITION,
        "weight",
        "The permanent load, {permanent:.0f} kN, is less than the slab's own weight of {weight:.0f} kN.",
    )
    CERTAIN_LOADS = (
        Role.CONDITION,
        "loads",
        "The variable loads{where} are not random, so beta holds only if they are never exceeded.",
    )
    CERTAIN_MODEL = (
        Role.CONDITION,
        "model",
        "There is no model uncertainty for {modes}: the resistance is taken as exactly known.",
    )
    CORRODED_HARDENING = (
        Role.BOTH,
        "hardening",
        "The model uncertainty {name} adds 20 % for the hardening of ductile bars, which corroded bars may have lost.",
        "Give it the preset '{preset}', unless tests show that they are still ductile.",
    )
    UPWARD_TRAFFIC = (
        Role.BOTH,
        "upward traffic",
        "The load of {name} is negative at {deviations:g} standard deviations, but traffic counts only as it "
        "presses down.",
        "If it can lift the deck, give that as a fixed variable load; or else bound it at zero.",
    )
    UNSCREENED = Role.CONDITION, "shear", "Shear is not checked, and {cause}."
    NOT_CHECKED_AT_MEANS = (
        Role.BOTH,
        "means",
        "Shear, ductility and holding down were not checked at the means, where there is no collapse load: {cause}.",
    )
    SHORT_RECORD = (
        Role.BOTH,
        "record",
        "The record of traffic is short: {weeks} weeks show neither the seasons nor the rare vehicles of a year.",
    )
    SHEAR_MAY_GOVERN = Role.BOTH, "shear", "Shear " + _UNCHECKED, "Add checks.shear."
    SHEAR_MAY_LIMIT = Role.BOTH, "shear", "Shear " + _UNCHECKED_WEIGHT, "Add checks.shear."
    SHEAR_BY_BETA = Role.BOTH, "shear", "Shear " + _BY_BETA, "Add checks.shear."
    PUNCHING_BY_BETA = Role.BOTH, "punching", "Punching " + _BY_BETA, "Add checks.punching."
    PUNCHING_MAY_GOVERN = Role.BOTH, "punching", "Punching " + _UNCHECKED, "Add checks.punching."
    PUNCHING_MAY_LIMIT = Role.BOTH, "punching", "Punching " + _UNCHECKED_WEIGHT, "Add checks.punching."
    NOT_SCREENED = (
        Role.BOTH,
        "screening",
        "The study does not check {mode}, and its beta could not be estimated: {cause}.",
    )
    BETTER_SHEAR = (
        Role.WARNING,
        "",
        "With a better-founded model of the shear force, the {what} of shear would be {better:.2f} and not {now:.2f}.",
        "To use it, give checks.shear these keys: {keys}.",
    )
    NOT_DYNAMIC = (
        Role.BOTH,
        "dynamic",
        "{name} includes no dynamic effects, and has no dynamic_factor{lane}.",
        "Give the traffic one, which is 1 only at a crawl.",
    )
    PERHAPS_NOT_DYNAMIC = (
        Role.WARNING,
        "dynamic",
        "{name} has no dynamic_factor{lane}.",
        "Give the traffic one, or give the vehicle static: false if its loads include dynamic effects.",
    )
    DYNAMIC_BELOW_ONE = (
        Role.BOTH,
        "dynamic",
        "The dynamic factor of {name} is {factor:.3g}, but none can be below 1.",
        "For an increment of 30 %, give 1.3.",
    )
    HELD_TO_LINE = (
        Role.BOTH,
        "wander",
        "Each vehicle is held to the middle of its lane. Up to {play:.2f} m nearer to the kerb, the load factor of "
        "{mode} falls from {held:.3g} to {free:.3g}.",
        "Give the lane wander: true, or wander: false for a vehicle that is kept to its path.",
    )
    ALONE = (
        Role.BOTH,
        "other lanes",
        "{name} is taken to be alone on the bridge, where Load Model 1 has {count} lanes.",
        "Ask the question permit for it among other traffic, sign for a limit on all vehicles, or escorted for this.",
    )
    OTHER_LANE = (
        Role.BOTH,
        "other lanes",
        "That weight holds in the first lane only. In {lane}, {name} may weigh {less:.1f} t by {basis}.",
        "Ask the question permit for a weight that holds in every lane.",
    )
    LIGHTENED = (
        Role.BOTH,
        "lane factor",
        "{name} takes a lane's factor of {factor:.3g}, so in that lane it is assessed at only that share "
        "of its weight.",
        "Remove the factor, unless it allows for something that also lightens this vehicle.",
    )
    MEETS_THE_HEAVIEST = (
        Role.BOTH,
        "meeting",
        "Beside the heaviest lorry of the period that the record gives the other lanes, {name} may weigh only "
        "{less:.1f} t by the target.",
        "Ask the question permit for that weight, or escorted if it is to meet none.",
    )
    UNFILLED_LANES = (
        Role.BOTH,
        "meeting",
        "The record of traffic has lane {lanes}, in which the study has no vehicle, so the sign leaves it empty.",
        "Add that lane to the study.",
    )
    RECORD_AS_OVERLOAD = (
        Role.WARNING,
        "",
        "The record makes {variable} {mean:.3g} on average, and that is taken as the overloading of {name}. It holds "
        "if the study's vehicle has the weight that is allowed today.",
        "Otherwise give analysis.weight.overload.",
    )
    UNLISTED_GOVERNS = (
        Role.BOTH,
        "unlisted",
        "The study does not check {mode}, which limits the weight by the target to {less:.1f} t, from {weight}. It is "
        "estimated by EN 1992, with the preset '{preset}'.",
        "Add checks.{mode} to choose its formula and its uncertainty.",
    )
    UNMEASURED_LANES = (
        Role.BOTH,
        "unmeasured",
        "The record has vehicles in {measured} of {lanes} lanes{silent}. The others count as empty for ever, so beta "
        "may be far too high.",
        "Give a record of every lane that carries lorries.",
    )
    HOLDING_DOWN = Role.BOTH, "holding down", "The {result} relies on holding down. Free to lift, {without}.", _PULL
    HOLDING_DOWN_UNCHECKED = (
        Role.BOTH,
        "holding down",
        "The {result} may rely on holding down. That could not be checked, since {cause}.",
        _PULL,
    )
    STATIC_EQUILIBRIUM = (
        Role.BOTH,
        "equilibrium",
        "Tipping governs the rating of collapse, {factor:.3f}. With EN 1990's factors for static equilibrium, 0.95 on "
        "the weight that holds and 1.05 on that which overturns, it is {less:.3f}.",
    )
    PLATE_HELD_DOWN = (
        Role.BOTH,
        "plate",
        "The elastic plate is held down with up to {force:.3g} kN near ({x:.2f}, {y:.2f}), at the means. That bearing "
        "would lift, so shear, punching, cracks and deflection may be worse than computed.",
    )
    BARE_TOP = (
        Role.BOTH,
        "bare top",
        "Near ({x:.2f}, {y:.2f}) the plate hogs with {moment:.3g} kNm/m at the design point, but the top cracks at "
        "{cracking:.3g}, and its steel carries {carried:.3g}. The plate is taken as whole there, so {effect} may be "
        "greater than computed.",
    )
    OPEN_CRACK = (
        Role.BOTH,
        "open crack",
        "There is no top steel over the support near ({x:.2f}, {y:.2f}), so the slab is taken as hinged there. No bars "
        "limit the width of that crack, and it is not checked.",
    )
    OUT_OF_RANGE = (
        Role.BOTH,
        "range",
        "The formula {formula} holds for concrete of up to {limit:g} MPa, and this has {strength:.0f} MPa.",
        "Limit fc to that.",
    )
    TOO_DEEP = (
        Role.WARNING,
        "",
        "Shear is rated where d = {depth:.0f} mm. Beams with d over {limit} mm reached only 0.89 of en 1992 in tests.",
        "The formula en 1992:2023 allows for their size.",
    )
    WIDE_CUT = (
        Role.BOTH,
        "wide cut",
        "The shear force is averaged over {width:.2g} m, which is {depths:.1f} effective depths. Tests support only 4.",
        "Give checks.shear an averaging_width of 4 d.",
    )
    DUCTILITY = (
        Role.BOTH,
        "ductility",
        "Plastic theory needs x/d <= {limit}, but these layers yield and are more brittle: {layers}.",
        "Check their rotation capacity.",
    )
    SUDDEN_END = (
        Role.BOTH,
        "sudden end",
        "A hinge lies on the side of zone {zone}, near ({x:.2f}, {y:.2f}), where {share:.0%} of the {face} steel stops "
        "at once. If bars end there, they count up to their very ends, and the result is too high.",
        "Give them as a layer with an extent.",
    )
    WIDE_BOUNDS = (
        Role.WARNING,
        "",
        "The bounds on the load factor, {lower:.4g} and {upper:.4g}, are {gap:.1%} apart, which misses a bracket of "
        "{wanted:.0%}. The lower one is used, so results may be needlessly low.",
        "Set analysis.gap to close the gap.{bare}",
    )
    TENSION_IN_MECHANISM = (
        Role.BOTH,
        "tension",
        "The concrete's tensile strength, which is brittle, resists part of this mechanism.",
    )
    TENSION_AT_MEANS = (
        Role.BOTH,
        "tension",
        "The collapse load relies on the concrete's tensile strength, which is brittle. Without it, {without}.",
    )
    SURVIVED_EVERYWHERE = (
        Role.BOTH,
        "survived",
        "A survived load is credited in every position and load case.",
        "A real test proves only what it loaded: give its own loads, or its vehicle and positions.",
    )
    SURVIVED_WITH_FACTORS = (
        Role.WARNING,
        "survived",
        "The survived load_factor multiplies the vehicle with the code's factors for impact and presence, so the slab "
        "is taken to have carried {times:.2f} times the vehicle's weight.",
        "If {factor:.2f} times was meant, give the test's vehicle and positions.",
    )
    CLOSED = (
        Role.WARNING,
        "posting",
        "The posting is under the least that the code allows, {least:.1f} t.",
        "Close the bridge to these vehicles; or to all traffic, if it cannot carry that weight at all.",
    )
    ABSURD_DESIGN_POINT = (
        Role.CONDITION,
        "design point",
        "The design point is physically absurd, with {values}. Beta rests on a tail of a distribution that no data "
        "support.",
    )
    REMOTE = (
        Role.CONDITION,
        "remote",
        "{computed}, which can only mean above {highest:g}. No distribution is known that far out, and causes that the "
        "model leaves out are likelier.",
    )


@dataclass(frozen=True)
class Finding:
    kind: Kind
    figures: Mapping[str, Any] = field(hash=False)
    context: str = ""  # the words before it that say where it applies

    def __str__(self) -> str:
        return self.context + f"{self.kind.words} {self.kind.remedy}".strip().format(**self.figures)

    def within(self, context: str) -> "Finding":
        """A finding about the study's input holds everywhere, and takes no context."""
        return replace(self, context=f"{context}: {self.context}") if Role.WARNING in self.kind.role else self

    def record(self) -> dict[str, Any]:
        return {"kind": self.kind.name.lower(), "figures": dict(self.figures), "context": self.context}

    @classmethod
    def of(cls, given: "Finding | str | Mapping[str, Any]") -> "Finding":
        """From a plain warning, or from a record."""
        if isinstance(given, Mapping):
            return cls(Kind[given["kind"].upper()], given["figures"], given["context"])
        return Kind.NOTE(text=given) if isinstance(given, str) else given


PERMITTED = "At the permitted load"  # a context in which a condition bears on the verdict
Notes = Iterable[Finding | str]


def within(context: str, notes: Notes) -> list[Finding]:
    return [Finding.of(note).within(context) for note in notes]


def warnings(findings: Iterable[Finding]) -> list[str]:
    return list(dict.fromkeys(str(own) for own in findings if Role.WARNING in own.kind.role))


def conditions(findings: Iterable[Finding]) -> list[str]:
    """The first of each topic."""
    first: dict[str, Finding] = {}
    for own in findings:
        if Role.CONDITION in own.kind.role:
            first.setdefault(own.kind.topic, own)
    return [str(own) for own in sorted(first.values(), key=lambda own: list(Kind).index(own.kind))]
