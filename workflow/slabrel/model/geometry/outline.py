"""The shape and the supports of a slab, from its polygons, a drawing or a mesh file."""

import numpy as np
import shapely
from shapely import Geometry, LineString, Point, Polygon

from slabrel.mechanics.deck import Edge
from slabrel.mechanics.mesh.snapping import TOLERANCE
from slabrel.model.geometry.drawn import drawn_plan
from slabrel.model.geometry.layers import DrawnLayer
from slabrel.model.geometry.meshed import meshed_plan
from slabrel.model.geometry.plan import NEAR, SMALLEST, Plan, Points
from slabrel.model.geometry.symbols import drawn_supports
from slabrel.model.geometry.touching import brought_on_deck, merge_supports
from slabrel.study.reading import Key
from slabrel.study.schema import Study
from slabrel.study.slab import Slab, Support

MAX_DRAWN = 200  # supports on a layer


def build_plan(study: Study, slab: Slab) -> Plan:
    if slab.drawing:
        plan = drawn_plan(study, slab.drawing)
    else:
        plan = meshed_plan(study, slab.mesh) if slab.mesh else _typed(study, slab, slab.outline or [])
    for index, support in enumerate(slab.supports):
        key = ("slab", "supports", index)
        for shape in _shapes(plan, key, support):
            if isinstance(shape, LineString):
                shape = plan.on_deck(key, brought_on_deck(plan, shape), warn=False)
                plan.lines.append((shape, Edge.CONTINUOUS))
            else:
                plan.bearings.append(shape := _bearing(plan, key, shape, support))
            plan.loose += [shape] * (not support.holds_down)
    merge_supports(plan)
    for name, zone in slab.zones.items():
        if zone.layer is not None:
            layer = DrawnLayer(plan, ("slab", "zones", name, "layer"), zone.layer)
            areas = layer.apart(layer.areas())
            if outside := [area for area in areas if not area.intersects(plan.shape)]:
                raise layer.error(outside[0], "a ring lies off the deck; move it to another layer")
            plan.areas[name] = shapely.MultiPolygon(areas)
    return plan


def _shapes(plan: Plan, key: Key, support: Support) -> list[Geometry]:
    if support.layer is None:
        return [Point(plan.local([support.at])[0]) if support.at else LineString(plan.local(support.line or []))]
    layer = DrawnLayer(plan, (*key, "layer"), support.layer)
    shapes = drawn_supports(layer)
    if len(shapes) > MAX_DRAWN:
        raise layer.error(shapes[-1], f"there are {len(shapes)} supports, and the limit is {MAX_DRAWN}; remove some")
    for shape in shapes:
        if not shape.dwithin(plan.shape, plan.near if isinstance(shape, LineString) else TOLERANCE):
            raise layer.error(shape, "a support lies off the deck, or in a hole; move it to another layer")
        if support.size and not isinstance(shape, Point):
            raise layer.error(shape, "size is for points, and this is none; remove size, or move this to another layer")
    return shapes


def _bearing(plan: Plan, key: Key, shape: Geometry, support: Support) -> Geometry:
    if support.size:
        shape = plan.rectangle(key, support.at or tuple(plan.origin + shape.coords[0]), support.size, support.angle)
    if isinstance(shape, Polygon):
        return plan.on_deck(key, shape)
    if plan.shape.distance(shape) >= TOLERANCE:
        raise plan.study.error(key, "this lies off the deck, or in a hole; move it under the slab")
    return shape


def _typed(study: Study, slab: Slab, outline: Points) -> Plan:
    """The outline with its holes and edge conditions."""
    key = ("slab", "outline")
    plan = Plan(study, np.min(outline, axis=0))
    plan.check_size(key, plan.local(outline))
    # With one edge condition too few, the last corner was meant to be the first.
    corners = plan.ring(key, outline, NEAR if len(slab.edges or ()) == len(outline) - 1 else SMALLEST)
    plan.shape = plan.polygon(key, outline[: len(corners)])
    if slab.edges is not None and len(slab.edges) != len(corners):
        raise study.error(("slab", "edges"), f"give one for each of the {len(corners)} sides, not {len(slab.edges)}")
    for index, kind in enumerate(slab.edges or ["free"] * len(corners)):
        side = LineString(corners[[index, (index + 1) % len(corners)]])
        if side.length < SMALLEST:
            raise study.error((*key, index), f"this side is shorter than {SMALLEST} m; remove the repeated corner")
        plan.add_edge(("slab", "edges", index), side, kind)
    for index, points in enumerate(slab.holes):
        plan.add_hole(("slab", "holes", index), plan.polygon(("slab", "holes", index), points))
    plan.check_width(key)
    return plan
