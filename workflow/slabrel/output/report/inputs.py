"""The inputs of a study, as they were understood."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from slabrel.failure.bending.positions import governing_in
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import build_variables
from slabrel.output.parts import Section, Table, columns
from slabrel.output.report.reinforcement import reinforcement_tables
from slabrel.output.report.words import key_words, point, said
from slabrel.output.values import FRACTILE, Results
from slabrel.study.schema import Distribution, Study
from slabrel.study.section import Stations
from slabrel.study.slab import Wall


def inputs(study: Study, results: Results) -> Iterator[Section]:
    converted = [[key_words(key), *own] for key, own in study.source.converted.items()]
    tables = [
        Table("quantities", "Quantities with units", columns("Key | As typed | As understood=.6g | Unit"), converted)
    ]
    tables += _variables(study)
    if study.limit_states:
        rows: list[list[object]] = []
        for name, own in study.limit_states.items():
            system = f"{'series' if own.series else 'parallel'}: {', '.join(own.members)}"
            rows.append([name, own.expression or system, study.target(name)])
        header = columns("Name | Definition | Target=.3g")
        tables.append(Table("definitions", "Limit states; failure is <= 0", header, rows))
    if study.slab:
        slab = governing_in(study, results)[0]
        tables += [
            *_plan(study),
            *_traffic(study),
            *reinforcement_tables(slab),
            _loads(slab, bool(results) or not slab.has_situations),
            _checks(study),
        ]
    if study.evidence.survived:
        rows = [[own if isinstance(own, str | float) else said(own.model_dump())] for own in study.evidence.survived]
        tables.append(Table("survived", "Known to have been survived", {"Evidence": ""}, rows))
    yield Section(
        "Inputs as understood", tables=tables, figures=["bars", "long_section", "long_section_beam_*", "mesh"]
    )


def _variables(study: Study) -> Iterator[Table]:
    variables = build_variables(study)
    updated, means = [update.variable for update in variables.updates], variables.at(variables.means)
    random, others = [], []
    for name, item in study.variables.items():
        if name not in variables.random:
            source = "from evidence" if name in updated else item if isinstance(item, str) else ""
            others.append([name, source, float(means[name])])
            continue
        kind, marginal = [str(item.distribution)] if isinstance(item, Distribution) else [], variables.random[name]
        kind += [f"{key} {getattr(item, key)}" for key in ("lower", "upper") if getattr(item, key, None) is not None]
        kind += ["updated by evidence"] * (name in updated)
        kind += [f"field of length {study.fields[name].length:g} m"] if name in study.fields else []
        low, high = marginal.from_normal(np.array([-FRACTILE, FRACTILE])).tolist()
        random.append([name, ", ".join(kind), *marginal.moments(), low, high, getattr(item, "description", None)])
    header = columns("Name | Distribution | Mean=.5g | sd=.4g | 5 %=.4g | 95 %=.4g | Description")
    yield Table("variables", "Random variables", header, random)
    yield Table("constants", "Constants and formulas", columns("Name | Definition | At the means=.5g"), others)
    yield Table("correlation", "Correlation", columns("Variable | With | Pearson=g"), study.correlation)


def _plan(study: Study) -> Iterator[Table]:
    slab = study.slab
    assert slab
    outline = zip(slab.outline or (), slab.edges or ["free"] * len(slab.outline or ()), strict=False)
    corners = [[count, *at, _edge(edge)] for count, (at, edge) in enumerate(outline, 1)]
    yield Table("outline", "The outline", columns("Corner=d | x, m=.10g | y, m=.10g | Edge to the next"), corners)
    rows = [[name.capitalize(), said(own.model_dump())] for name in ("mesh", "drawing") if (own := getattr(slab, name))]
    for count, hole in enumerate(slab.holes, 1):
        rows.append([f"Hole {count}", _extent(hole)])
    for name, zone in slab.zones.items():
        rows.append([f"Zone {name}", _extent(zone.polygon) if zone.polygon else f"Named {zone.group or zone.layer}"])
    owners = {"the slab": slab.section, **{f"zone {name}": own.section for name, own in slab.zones.items()}}
    for owner, section in owners.items():
        if isinstance(section.thickness, Stations):
            rows.append([f"Thickness of {owner}", _stations(section.thickness)])
        if section.links:
            rows.append([f"Links of {owner}", said(section.links.model_dump())])
    if slab.bearing_stiffness:
        given = slab.bearing_stiffness
        springs = [f"{own:g} kN/m {per}" for own, per in ((given.line, "for each metre"), (given.pad, "a pad")) if own]
        rows.append(["Stiffness of the bearings", " and ".join(springs)])
    for name, beam in slab.beams.items():
        depth = _stations(beam.thickness) if isinstance(beam.thickness, Stations) else f"{said(beam.thickness)} mm"
        text = f"{beam.width:g} m wide, from {said(beam.line, 'line')}" + f"; thickness {depth}" * bool(beam.thickness)
        rows.append([f"Beam {name}", text + (f"; links with {said(beam.links.model_dump())}" if beam.links else "")])
    for count, own in enumerate(slab.supports, 1):
        kind = "Line" if own.line else f"Pad of {said(own.size, 'size')}" if own.size else "Point"
        kind += f", turned {own.angle:g} degrees," if own.angle else ""
        where = f"at {point(own.at)}" if own.at else f"from {said(own.line, 'line')}" if own.line else f"on {own.layer}"
        rows.append([f"Support {count}", f"{kind} {where}, {'held down' if own.holds_down else 'free to lift'}"])
    yield Table("plan", "The plan" if study.analysis.units == "us" else "The plan, in m", columns("Item | Where"), rows)


def _edge(given: str | Wall) -> str:
    return f"wall of {said(given.moment)} kNm/m" if isinstance(given, Wall) else given


def _stations(given: Stations) -> str:
    stations = ", ".join(f"{said(depth)} mm at {station:g} m" for station, depth in given.stations)
    return f"{stations}, along {said(given.line, 'line')}" + f", level at {given.angle} degrees" * (
        given.angle is not None
    )


def _extent(corners: Sequence[Sequence[float]]) -> str:
    (west, south), (east, north) = np.min(corners, axis=0), np.max(corners, axis=0)
    size = f"{shapely.Polygon(corners).area:.4g} m2 with {len(corners)} corners"
    return f"{size}, from x = {west:.10g} to {east:.10g} and y = {south:.10g} to {north:.10g}"


def _traffic(study: Study) -> Iterator[Table]:
    rows = []
    for case in study.typed_loads.cases or [""]:
        if traffic := study.typed_loads.traffic_of(case):
            given = traffic.model_dump(exclude={"step"})
            parts = {"Load Model 1": given.pop("load_model_1"), "Carriageway": given.pop("carriageway")}
            parts |= {f"Lane {count}": own for count, own in enumerate(given.pop("lanes") or (), 1)}
            rows += [[case, name, said(own)] for name, own in (parts | {"All traffic": given}).items() if own]
    for name, vehicle in study.vehicles.items():
        rows.append(
            ["", f"Vehicle {name}", said(vehicle.model_dump(exclude_defaults=True, exclude={"axles", "otherwise"}))]
        )
    yield Table("traffic", "Traffic", columns("Case | Item | As given"), rows)
    axles = [
        [name + form, axle.at, axle.further or None, axle.load]
        for name, own in study.vehicles.items()
        for form, listed in (("", own.axles), (", other form", own.otherwise or []))
        for axle in listed
    ]
    yield Table("axles", "Axles", columns("Vehicle | Behind the front, m=g | Or further by, m=g | Load, kN=.5g"), axles)


def _loads(slab: SlabModel, is_critical: bool) -> Table:
    """Before a run, neither the governing case nor the traffic's position is known."""
    rows = []
    for action, footprint, mean in zip(slab.actions, slab.deck.footprints, slab.mean_loads.tolist(), strict=True):
        if not footprint.shape.is_empty and (is_critical or not action.variable):
            x, y = (slab.deck.origin + footprint.shape.centroid.coords[0]).tolist()
            kind = "variable" if action.variable else "permanent"
            rows.append([action.name, kind, mean, action.unit, mean * footprint.resultant, x, y])
    header = columns("Load | Kind | Mean=.4g | Unit | Total, kN=.1f | Centre x, m=.2f | Centre y, m=.2f")
    caption = "Loads at the means, in the critical position" if is_critical else "Permanent loads at the means"
    return Table("loads", caption, header, rows)


def _checks(study: Study) -> Table:
    given = study.checks.model_dump(exclude_none=True)
    given["analysis"] = study.analysis.model_dump(exclude={"sweeps", "solve_for", "weight"})
    if code := study.analysis.partial_factors:
        given["analysis"]["partial_factors"] = code.name or code.model_dump(exclude_defaults=True)
    given |= study.model_dump(include={"life", "decision"}, exclude_none=True)
    rows = [[name.replace("_", " ").capitalize(), said(own)] for name, own in given.items()]
    return Table("settings", "Checks and settings", columns("Item | Settings"), rows)
