"""The loads of a study: where each acts, and its intensity as a function of the variables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry, LineString

from slabrel.mechanics.deck import Deck, Footprint, free_edges, left_normal, parts, rectangle, segments, spread
from slabrel.mechanics.mesh.snapping import TOLERANCE
from slabrel.model.geometry.plan import SMALLEST, Plan
from slabrel.model.loads.self_weight import thicknesses
from slabrel.model.resistance.bars import ZoneSection
from slabrel.model.resistance.beams import Beam
from slabrel.model.variables.joint import Values
from slabrel.model.variables.plausible import checked
from slabrel.study.expressions import Expression, parse
from slabrel.study.loads import Load
from slabrel.study.reading import Key, dotted

UNITS = {"pressure": "kN/m2", "force": "kN", "force_per_m": "kN/m", "self_weight": "kN/m2"}
DENSITY = 24.0  # kN/m3
WIDEST = 1.8  # m, over which an edge shares a load: the limit of AASHTO's edge strip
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
    is_surfacing: bool = False


class Body(NamedTuple):
    """What the loads stand on."""

    deck: Deck
    sections: Sequence[ZoneSection]
    beams: Sequence[Beam]


def build_actions(plan: Plan, body: Body, means: Values, case: str) -> list[Action]:
    """The fixed loads of a load case. A self-weight becomes one action for each thickness in each zone."""
    study = plan.study
    groups: dict[Key, list[Load]] = {("permanent",): study.loads.permanent, ("variable",): study.loads.variable}
    if study.loads.cases:
        groups["cases", case, "variable"] = study.loads.cases[case].variable
    actions = []
    for group, loads in groups.items():
        for index, load in enumerate(loads):
            key = ("loads", *group, index)
            unnamed = "self-weight" if load.form == "self_weight" else f"{group[-1]} {KINDS[load.form]} {index + 1}"
            if load.kind and group[-1] == "variable":
                raise study.error((*key, "kind"), "surfacing is a permanent load; move it to loads.permanent")
            quantity = load.form if load.form == "self_weight" else None
            size = checked(study, (*key, load.form), getattr(load, load.form), means, quantity)
            contact = plan.rectangle(key, load.at, load.size, load.angle) if load.at and load.size else None
            for factors, footprint in _placed(plan, key, load, body, means):
                name, variable = load.name or unnamed, group[-1] == "variable"
                unit = UNITS[load.form]
                kinds = bool(factors), contact, load.kind == "surfacing"
                actions.append(Action(name, variable, (size, *factors), unit, footprint, *kinds))
    return actions


def _placed(
    plan: Plan, key: Key, load: Load, body: Body, means: Values
) -> Iterator[tuple[tuple[Expression, ...], Footprint]]:
    if load.self_weight is not None:
        if any("thickness" not in section.inputs for section in body.sections):
            raise plan.study.error(key, "self_weight needs slab.section.thickness; add it, in mm")
        varies = any(own.profiles for own in body.sections) or any(own.is_deeper for own in body.beams)
        for thickness, shape in (own for zone in thicknesses(*body, means) for own in zone):
            in_metres = Expression((*thickness.steps, 1000.0, (np.divide, 2)), thickness.names)
            yield (in_metres,), Footprint(shape, 1.0, varies)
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
        weight = float(np.mean(parse(load.force_per_m or 0)(means))) * (key[1] == "permanent")
        width = _default_width(plan, key, line, body, weight, means) if load.width is None else load.width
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


def _default_width(plan: Plan, key: Key, line: Geometry, body: Body, weight: float, means: Values) -> float:
    """A free edge without top steel can carry no load that has no width. `weight` is that of a permanent load, kN/m.

    It is spread over the thickness; or if it is heavy, until it presses no harder than the slab's own weight.
    """
    for section, shape in zip(body.sections, body.deck.zones, strict=True):
        thickness = float(np.mean(section.inputs["thickness"](means))) / 1000 if "thickness" in section.inputs else 0.0
        width = max(thickness, round(min(weight / (DENSITY * thickness), WIDEST), 2)) if thickness else 0.0
        for start, end in segments(free_edges(plan.shape, plan.lines) & shape.buffer(1e-5)):
            reach, along = max(width / 4, TOLERANCE), (end - start) / np.linalg.norm(end - start)
            near = parts(line & LineString([start, end]).buffer(reach, cap_style="flat"), 1)
            if near.length > 4 * reach + SMALLEST and section.is_bare(1, np.degrees(np.arctan2(*along[::-1])) + 90):
                for beam in (own for own in body.beams if (near & own.area.buffer(0.01)).length > 0.9 * near.length):
                    return beam.width  # which takes the load over its width
                cause = "it lies at a free edge without top steel, which can carry no load of no width"
                if not thickness:
                    raise plan.study.error(key, f"{cause}; give its width, in m")
                stress = 3 * weight * width / (1000 * thickness**2)
                needs = f", which takes about {stress:.2g} MPa of tension in the concrete" * (width > thickness)
                plan.warnings.append(f"{dotted(key)}: {cause}. It is spread over {width:.3g} m{needs}; give its width.")
                return width
    return 0.0
