"""The situation behind a permitted weight, as rows of words."""

from collections.abc import Iterator, Mapping, Sequence

from slabrel.analyses import statement
from slabrel.analyses.statement import Row, said
from slabrel.analyses.unused import Unused
from slabrel.assessment.weighing import Limit
from slabrel.failure.bending.situations import describe
from slabrel.model.building import build_cases, build_slab
from slabrel.model.questions import Asked, with_placings
from slabrel.study.loads import WeighedLane

QUESTIONS = {
    "sign": "A sign: all vehicles have this weight, in every lane, and recur through the period",
    "permit": "A permit: one vehicle has this weight, among the other traffic as given",
    "escorted": "An escorted permit: one vehicle has this weight, with the bridge closed to other road traffic",
}


def stated(
    asked: Asked, every: Sequence[Asked], limits: Mapping[str, Limit], unused: Mapping[str, Unused]
) -> Iterator[Row]:
    """`asked` is the question in the load case that governs, and `every` has it in all that were tried."""
    study, placings = asked.study, [own for own in asked.placings if not own.is_aside]
    slab = build_slab(with_placings(study, placings))
    yield "Question", QUESTIONS[asked.question]
    yield "Vehicle", _vehicle(asked)
    ways = [
        (lane, statement.where(road, number))
        for road in filter(None, slab.roads.values())
        for number, lane in enumerate(road.traffic.lanes or ())
        if isinstance(lane, WeighedLane) and lane.gap is None
    ]
    places = {place: sum(own == place for _, own in ways) for _, place in ways}
    counted = (f"{count} abreast, " * (count > 1 and asked.question == "sign") + own for own, count in places.items())
    yield "Where it may drive", ("; and " if asked.question == "sign" else "; or ").join(counted)
    follows = " or ".join(dict.fromkeys(statement.follows(study, lane, placings[0].traffic) for lane, _ in ways))
    if len(placings) > 1 and asked.question == "sign":
        queue = f"a queue of its like, at least {study.analysis.weight.gap:g} m from axle to axle"
        follows = f"Moving, {follows}. Standing, {queue}, with no dynamic factor"
    yield "What follows it", follows
    governing = [own.slab.situation.case for own in limits.values() if own.slab.situation.case in slab.roads]
    shown = next(own for own in build_cases(slab) if own.situation.case in governing[:1] or not governing)
    yield from list(statement.other_traffic(study, shown)) or [("Other traffic", "None")]
    yield "Factors on the vehicle", "; ".join(_factors(asked, [lane for lane, _ in ways]))
    if study.loads.cases:
        rest = [case for case in study.loads.cases if all(own.case != case for own in every)]
        yield (
            "Load cases",
            ", ".join(own.case for own in every)
            + f". It does not drive in {', '.join(rest)}" * bool(rest and asked.named),
        )
    if "code" in limits:
        yield from statement.by_the_code(study, limits["code"].details)
    if "target" in limits:
        yield from _by_the_target(asked, limits["target"])
    for basis, limit in limits.items():
        if limit.mode:
            case = f", {'in case ' * bool(study.loads.cases)}{label}" if (label := limit.slab.situation.case) else ""
            place = limit.place if limit.mode != "collapse" or limit.place else describe(limit.slab)
            yield f"Governs by the {basis}", f"{limit.mode}{case}: {place.replace(f'case {label}; ', '')}"
    yield from statement.evidence(study, {f"by the {basis}": own for basis, own in unused.items()})


def _vehicle(asked: Asked) -> str:
    vehicle = asked.vehicle
    loads, places = [asked.mean(own.load) for own in vehicle.axles], [own.at for own in vehicle.axles]
    shares, stations = ", ".join(f"{100 * own / sum(loads):.0f}" for own in loads), ", ".join(map(said, places))
    axles = f"axles of {shares} % of its weight at {stations} m" if len(loads) > 1 else "one axle"
    return f"{asked.name}, with {axles}, and {vehicle.breadth:.3g} m over its tyres"


def _factors(asked: Asked, lanes: Sequence[WeighedLane]) -> Iterator[str]:
    for value, source in dict.fromkeys(map(asked.dynamic, lanes)):
        yield f"dynamic {said(value)}, {source}"
    value, source = asked.overload
    yield f"overloading {said(value)}, from {source}" if source else "no overloading"
    yield from (f"model uncertainty {name}, from the traffic's static_factor" for name in asked.model_uncertainty)
    yield from ["by the code, what is random of that is left out"] * (asked.vehicle.code and isinstance(value, str))
    yield from (f"{said(own)}, of its lane" for own in dict.fromkeys(lane.factor for lane in lanes) if own != 1)
    yield from [f"impact {said(asked.vehicle.impact)}, of the vehicle"] * (asked.vehicle.impact != 1)


def _by_the_target(asked: Asked, limit: Limit) -> Iterator[Row]:
    study, years = limit.slab.study, asked.study.analysis.reference_period
    modes = [name + " (unlisted; by EN 1992)" * (name in limit.details) for name in study.checks.series]
    period = f"{years:g} year{'s' * (years != 1)}"
    yield "Target", f"beta = {study.target(study.checks.overall):.3g} in {period}, against {', '.join(modes)}"
    count = study.analysis.weight.crossings
    if study.repeated:
        yield "Crossings", f"{count} in {period}, over which {' and '.join(study.repeated)} takes its greatest value"
    elif count:
        yield "Crossings", f"{count} in {period}" + ". Nothing in the study scatters from one to the next" * (count > 1)
    else:
        yield "Crossings", f"Any number in {period}, if the study's variables describe the worst of them"
