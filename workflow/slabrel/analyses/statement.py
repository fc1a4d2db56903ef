"""The situation behind a rating or a weight, as rows of words and as a plan."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import shapely

from slabrel.analyses.unused import MARK, Unused
from slabrel.failure.bending.situations import describe
from slabrel.failure.sheet import Sheet
from slabrel.mechanics.deck import parts
from slabrel.model.loads.traffic import Road, notional_lanes
from slabrel.model.slab import SlabModel
from slabrel.model.varying import is_scaled
from slabrel.study.codes import shipped_code
from slabrel.study.expressions import parse
from slabrel.study.loads import Lane, Traffic, WeighedLane
from slabrel.study.reading import dotted
from slabrel.study.schema import Study

Row = tuple[str, str]
KINDS = {"tests": "tests in", "chlorides": "chloride profiles in", "flats": "corroded bars in", "trends": "readings in"}
KINDS |= {"uplift": "boreholes in", "traffic": "the record of traffic in"}


def said(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:.4g}"


def _along(line: Any) -> str:
    return "the line through ({:.10g}, {:.10g}) and ({:.10g}, {:.10g})".format(
        *(round(x, 2) + 0.0 for p in line for x in p)
    )


def where(road: Road, number: int) -> str:
    """Where the vehicle or the pressure of one of its lanes may be."""
    lane, way = (road.traffic.lanes or [])[number], road.layout.ways[number]
    if not lane.vehicle:
        across = f"anywhere in a band of {lane.within:g} m along" if lane.within else "on"
        return f"{lane.width:g} m wide, {across} {_along(lane.line)}"
    reach = 2 * (way.room + way.lanes[0].play) + way.lanes[0].breadth
    across = f"anywhere in a band of {reach:.3g} m along" if way.room + way.lanes[0].play > 0.005 else "held to"
    return f"{across} {_along(lane.line)}, facing {'either way' if road.traffic.both_ways else 'along it'}"


def follows(study: Study, lane: Lane, traffic: Traffic) -> str:
    load = study.vehicles[str(lane.vehicle)].lane_load
    if lane.pressure is not None:
        return f"{said(lane.pressure)} kN/m2 in its lane"
    if load is None and traffic.load_model_1 and lane.line == traffic.load_model_1.line:
        return "Load Model 1's pressure of 2.5 kN/m2 in its lane"
    return "nothing else in its lane" if load is None else f"{said(load)} kN/m in its lane"


def other_traffic(study: Study, slab: SlabModel) -> Iterator[Row]:
    """All that is on the bridge in this slab's load case, but for a vehicle whose weight is asked."""
    road = slab.road
    for number, lane in enumerate(road.traffic.lanes or () if road else ()):
        assert road
        if not isinstance(lane, WeighedLane):
            what = (
                f"{lane.vehicle}, with {follows(study, lane, road.traffic)}"
                if lane.vehicle
                else f"{said(lane.pressure or 0)} kN/m2"
            )
            factor = f"; factor {said(lane.factor)}, of the lane" * (lane.factor != 1)
            factor += f"; more may follow at {lane.following:g} m" if lane.following else ""
            yield road.layout.ways[number].lanes[0].name.capitalize(), f"{what}; {where(road, number)}{factor}"
    if road and (model := road.traffic.load_model_1):
        names = [lane.name for lane in road.layout.ways[-1].lanes if not lane.is_empty]
        tandems = f"The tandem of {', '.join(names)}, and the pressures" if names else "The pressure of 2.5 kN/m2"
        text = f"{tandems}, on {notional_lanes(model.width)[0]} lanes and {model.width:g} m along {_along(model.line)}"
        for what, alphas in (("tandems", model.alpha_axles), ("pressures", model.alpha_pressure)):
            if {*alphas} - {0, 1}:
                text += f"; factors {', '.join(map(said, alphas))} on the {what}"
        yield "Load Model 1", text.replace("on 1 lanes", "on one lane")
    fixed = dict.fromkeys(action.name for action in slab.fixed[slab.situation.case] if action.variable)
    if fixed:
        yield "Fixed variable loads", ", ".join(fixed)
    if road and not is_scaled(slab)[-road.layout.count :].all():
        own = {"static_factor": road.traffic.static_factor, "dynamic_factor": road.traffic.dynamic}
        given = [f"{key} {said(value)}" for key, value in own.items() if value != 1]
        giver = "the study or its code" if road.traffic.carriageway else "the study"
        text = f"{' and '.join(given)}, as {giver} gives" if given else "No static_factor or dynamic_factor"
        if (
            study.analysis.partial_factors
            and any(parse(value).names for value in own.values())
            and _has_code(study, road)
        ):
            text += ". By the code, a code's load model takes no random static factor"
        yield "Factors on that traffic", text


def _has_code(study: Study, road: Road) -> bool:
    lanes = road.traffic.lanes or ()
    return bool(road.traffic.load_model_1) or any(study.vehicles[own.vehicle].code for own in lanes if own.vehicle)


def by_the_code(study: Study, values: Mapping[str, Any]) -> Iterator[Row]:
    """`values` are the characteristic ones."""
    factors, has_rails = study.analysis.partial_factors, any(own.rail for own in study.vehicles.values())
    assert factors
    hidden = "least_posting", *["rail"] * (not has_rails)
    shown = {name: own for name, own in factors if isinstance(own, float) and name not in hidden}
    listed = ", ".join(
        f"{name} {own:g}" for name, own in shown.items() if own != 1 or name not in ("bending", "condition")
    )
    yield "Partial factors", f"{listed}, {f'by {factors.name}' if factors.name else 'as the study gives'}"
    if factors.sources:
        base = shipped_code(factors.code) if factors.code else factors
        changed = [name for name, own in factors if own != getattr(base, name) and name not in ("name", "sources")]
        text = "; ".join(f"{topic}: {source}" for topic, source in factors.sources.items())
        yield "Their sources", text + f". The study or its file has its own {', '.join(changed)}" * bool(changed)
    if values:
        yield (
            "Characteristic values",
            "; ".join(f"{name} = {own.value:.4g} ({own.basis})" for name, own in values.items()),
        )


def evidence(study: Study, unused: Mapping[str, Unused]) -> Iterator[Row]:
    """`unused` has what each basis leaves out. A single one needs no name."""
    used = [
        f"the measurements of {name} in {own.measurements.file}"
        for name, own in study.fields.items()
        if own.measurements
    ]
    for key, item in study.evidence.items().items():
        bases = [basis for basis, own in unused.items() if dotted(("evidence", *key)) not in own]
        what = f"{KINDS[key[0]]} {item.file}" if key[0] in KINDS else f"survived load {key[1] + 1}"
        used += [what + f" ({bases[0]})" * (len(bases) < len(unused))] if bases else []
    yield "Evidence used", "; ".join(used) or "None"
    if study.life:
        yield "Age", f"{study.life.age:g} years"
    for basis, own in unused.items():
        reasons = {reason: [key for key in own if own[key] == reason] for reason in own.values() if reason != MARK}
        if reasons:
            text = "; ".join(f"{', '.join(keys)} ({reason})" for reason, keys in reasons.items())
            yield f"Not used {basis}".strip(), text


def plan_of(slab: SlabModel) -> dict[str, Any]:
    """The traffic where it stands, as well-known text from the deck's local origin."""
    if slab.road is None:
        return {}
    layout, shape, text = slab.road.layout, slab.deck.shape, lambda own: shapely.to_wkt(own, 4)
    shapes, scaled = [own.shape for own in slab.deck.footprints[-layout.count :]], is_scaled(slab)[-layout.count :]
    wheels = {load for _, lane in layout.lanes for load in lane.loads}
    kinds = {"pressure": {*range(layout.count)} - wheels, "wheels": {own for own in wheels if not scaled[own]}}
    kinds["weighed"] = wheels - kinds["wheels"]
    plan: dict[str, Any] = {
        key: text(shapely.union_all([shapes[own] for own in loads])) for key, loads in kinds.items()
    }
    free = [way.band(0, way.width) for way in layout.ways if scaled[list(way.lanes[0].loads)].any()]
    plan |= {"range": text(parts(shapely.union_all(free) & shape, 2)) if free else None, "lanes": []}
    for way, lane, aside, stand in layout.present(slab.situation):
        band = parts(way.band(aside, lane.width) & shape, 2)
        if any(lane is own for own in way.abreast) and not band.is_empty:
            along = (shapely.get_coordinates(band) - way.middle) @ way.direction
            station = along.min() + (0.88 if (stand.offset or 0) < 0 else 0.12) * (along.max() - along.min())
            plan["lanes"].append([lane.name, text(band), way.point(station, aside).round(4).tolist()])
    return plan


def sheet_of(check: str, place: str, slab: SlabModel, sheet: Sheet) -> dict[str, Any]:
    """As plain data, for a slab with its traffic where it governs."""
    head: dict[str, Any] = {"check": check, "place": place, "traffic": describe(slab), "plan": plan_of(slab)}
    if check.endswith("strip"):
        head |= {"traffic": "", "plan": {}}
    elif not sheet.has_traffic:
        case = f"case {slab.situation.case}; " * bool(slab.situation.case)
        head |= {"traffic": f"{case}the wheels or loads inside the perimeter, at their worst place", "plan": {}}
    return head | {"outline": sheet.outline and shapely.to_wkt(sheet.outline, 4)} | sheet.record()


def as_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)
