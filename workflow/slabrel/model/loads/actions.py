"""The loads of a study: where each acts, and its intensity as a function of the variables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, LineString

from slabrel.mechanics.deck import Footprint, free_edges, left_normal, parts, rectangle, segments, spread
from slabrel.mechanics.mesh.snapping import TOLERANCE
from slabrel.model.geometry.plan import SMALLEST, Plan
from slabrel.model.resistance.reinforcement import ZoneSection
from slabrel.model.variables.joint import Values
from slabrel.model.variables.plausible import checked
from slabrel.study.expressions import Expression
from slabrel.study.loads import Load
from slabrel.study.reading import Key, dotted

Zones = list[tuple[ZoneSection, Geometry]]
UNITS = {"pressure": "kN/m2", "force": "kN", "force_per_m": "kN/m", "self_weight": "kN/m2"}
KINDS = {"pressure": "pressure", "force": "patch load", "force_per_m": "line load"}


@dataclass(frozen=True)
class Action:
    """A load whose intensity is the product of its factors."""

    name: str
    variable: bool
    factors: tuple[Expression, ...]
    unit: str
    footprint: Footprint  # as given. The deck has it snapped, and that of traffic placed
    is_self_weight: bool = False
    contact: Geometry | None = None  # of a patch load, before it spreads


def build_actions(
    plan: Plan, sections: Sequence[ZoneSection], zones: Sequence[Geometry], means: Values, case: str
) -> list[Action]:
    """The fixed loads of a load case. A self-weight becomes one action for each zone."""
    study = plan.study
    groups: dict[Key, list[Load]] = {("permanent",): study.loads.permanent, ("variable",): study.loads.variable}
    if study.loads.cases:
        groups["cases", case, "variable"] = study.loads.cases[case].variable
    actions = []
    for group, loads in groups.items():
        for index, load in enumerate(loads):
            key = ("loads", *group, index)
            unnamed = "self-weight" if load.kind == "self_weight" else f"{group[-1]} {KINDS[load.kind]} {index + 1}"
            quantity = load.kind if load.kind == "self_weight" else None
            size = checked(study, (*key, load.kind), getattr(load, load.kind), means, quantity)
            contact = plan.rectangle(key, load.at, load.size, load.angle) if load.at and load.size else None
            for factors, footprint in _placed(plan, key, load, list(zip(sections, zones, strict=True)), means):
                name, variable = load.name or unnamed, group[-1] == "variable"
                unit = UNITS[load.kind]
                actions.append(Action(name, variable, (size, *factors), unit, footprint, bool(factors), contact))
    return actions


def _placed(
    plan: Plan, key: Key, load: Load, zones: Zones, means: Values
) -> Iterator[tuple[tuple[Expression, ...], Footprint]]:
    if load.self_weight is not None:
        for section, shape in zones:
            if "thickness" not in section.inputs:
                raise plan.study.error(key, "self_weight needs slab.section.thickness; add it, in mm")
            thickness = section.inputs["thickness"]
            in_metres = Expression((*thickness.steps, 1000.0, (np.divide, 2)), thickness.names)
            yield (in_metres,), Footprint(shape, 1.0)
    elif load.at and load.size:
        patch = plan.rectangle(key, load.at, load.size, load.angle)
        part = plan.on_deck(key, patch, warn=False)
        if part.area < 0.99 * patch.area:
            raise plan.study.error(
                key,
                f"{1 - part.area / patch.area:.0%} of this load lies off the deck or in a hole; move it, "
                "or give the force and the size (in m) of the part that is on the deck",
            )
        wider = spread(patch, (load.spread or 0) / 1000, plan.shape)
        yield (), Footprint(wider, 1 / wider.area)
    elif load.line:
        line = LineString(plan.local(load.line))
        if not line.is_simple:
            raise plan.study.error(key, "the line crosses or retraces itself; split it into separate loads")
        line = plan.on_deck(key, line)
        width = _default_width(plan, key, line, zones, means) if load.width is None else load.width
        strip = _widened(plan, line, width) if width >= SMALLEST else line
        yield (), Footprint(strip, line.length / strip.area if strip.area else 1.0)
    elif load.polygon:
        yield (), Footprint(plan.on_deck(key, plan.polygon((*key, "polygon"), load.polygon)), 1.0)
    else:
        yield (), Footprint(plan.shape, 1.0)


def _widened(plan: Plan, line: Geometry, width: float) -> Geometry:
    """A strip about each straight piece, moved aside as far as it takes to lie on the deck."""
    strips = []
    for start, end in segments(line):
        middle, normal = (start + end) / 2, left_normal(end - start)
        across = shapely.LineString(middle + np.outer([-width, width], normal)) & plan.shape.buffer(1e-3)
        room = (shapely.get_coordinates(across) - middle) @ normal
        shift = max(room.min() + width / 2, min(0.0, room.max() - width / 2))
        length = np.linalg.norm(end - start)
        strips.append(
            rectangle(middle + shift * normal, np.array([length, width + 4e-3 * bool(shift)]), (end - start) / length)
        )
    return parts(shapely.union_all(strips) & plan.shape, 2)


def _default_width(plan: Plan, key: Key, line: Geometry, zones: Zones, means: Values) -> float:
    """A free edge without top steel can carry no load that has no width."""
    for section, shape in zones:
        thickness = float(np.mean(section.inputs["thickness"](means))) / 1000 if "thickness" in section.inputs else 0.0
        for start, end in segments(free_edges(plan.shape, plan.lines) & shape.buffer(1e-5)):
            reach, along = max(thickness / 4, TOLERANCE), (end - start) / np.linalg.norm(end - start)
            near = parts(line & LineString([start, end]).buffer(reach, cap_style="flat"), 1)
            if near.length > 4 * reach + SMALLEST and section.is_bare(1, np.degrees(np.arctan2(*along[::-1])) + 90):
                cause = "it lies at a free edge without top steel, which can carry no load of no width"
                if not thickness:
                    raise plan.study.error(key, f"{cause}; give its width, in m")
                plan.warnings.append(f"{dotted(key)}: {cause}. It is spread over {thickness:.3g} m; give its width.")
                return thickness
    return 0.0
