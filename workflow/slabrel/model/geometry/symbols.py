"""The supports that a layer of a drawing stands for, by the usual symbols.

Short lines that bend or cross would hold the slab's slope like a clamp. So they are read as the pad or the point that
they mark, which holds less.
"""

import numpy as np
import shapely
from scipy.sparse import coo_array, csgraph
from shapely import Geometry, Point

from slabrel.mechanics.deck import parts
from slabrel.model.geometry.doubtful import doubt_supports
from slabrel.model.geometry.layers import JOIN, DrawnLayer

WIDEST_PAD = 3.0  # m; a larger ring in a drawing is a wall or a pier, which does not react with a uniform pressure
SHORT = 1.0  # m; a line support that is shorter may be a mark
STRAIGHT = 0.1  # of its length: the width within which a short line is only curved


def drawn_supports(layer: DrawnLayer) -> list[Geometry]:
    """Pads, lines and points."""
    curves = layer.curves()
    areas, lines = layer.shapes([own for own in curves if np.ptp(own, axis=0).max() > 1e-5], symbols=True)
    pads = [own.convex_hull if own.geom_type != "Polygon" else own.simplify(1e-5) for own in _touching(areas, 1e-5)]
    for pad in pads:
        _check_pad(layer, pad, areas)
    covered = shapely.union_all(pads).buffer(JOIN)
    points = [Point(own[0]) for own in curves if len(own) == 1]
    found = [*pads]
    for group in _touching([own for own in lines if not covered.covers(own)], JOIN):
        found += _meant(layer, shapely.line_merge(parts(group, 1)), pads)
    covered = shapely.union_all([own for own in found if own.geom_type != "LineString"]).buffer(JOIN)
    if not (found := [*found, *(own for own in points if not covered.covers(own))]):
        raise layer.error(curves[0][0], "its lines have no length in plan; mark a support by a POINT")
    doubt_supports(layer, found)
    return found


def _touching(shapes: list, reach: float) -> list[Geometry]:
    """Each group as one shape."""
    if not shapes:
        return []
    every = np.array(shapes, dtype=object)
    pairs = shapely.STRtree(every).query(every, "dwithin", reach)
    count, group = csgraph.connected_components(coo_array((np.ones(pairs.shape[1]), pairs), (len(every),) * 2))
    return [shapely.union_all(every[group == own]) for own in range(count)]


def _size(shape: Geometry) -> float:
    return 2 * float(shapely.minimum_bounding_radius(shape))


def _check_pad(layer: DrawnLayer, pad: Geometry, areas: list) -> None:
    if (size := _size(pad)) > WIDEST_PAD:
        remedy = "draw a wall by its centre line, or give a ring of walls in drawing.edges as 'line'"
        raise layer.error(pad, f"a ring of {size:.3g} m is too large for a pad or column; {remedy}")
    if size > 1.5 * SHORT and any(pad.contains_properly(own) for own in areas):
        words = f"A ring of {size:.2g} m has others inside it, and is read as one pad"
        layer.warn(pad, words, "If it is a footing or a pier's cap, move it to another layer")


def _meant(layer: DrawnLayer, group: Geometry, pads: list[Geometry]) -> list[Geometry]:
    """By lines that meet one another."""
    lines, size, deck = list(shapely.get_parts(group)), _size(group), layer.plan.shape
    crossed = [own for own in pads if own.dwithin(group, JOIN)]
    if len(crossed) == 1 and crossed[0].buffer(max(_size(crossed[0]), SHORT / 2)).covers(group):
        return []  # its centre marks
    breadth = shapely.minimum_clearance(shapely.minimum_rotated_rectangle(deck))
    if crossed:
        words = f"A line of {size:.3g} m runs into a pad, and is read as a wall"
        layer.warn(crossed[0], words, "If it is an axis, move it to another layer")
    if crossed or size > min(WIDEST_PAD, 0.9 * breadth):
        return lines
    hull, remedy = group.convex_hull, "If they are walls, give their layer in drawing.edges as 'line'"
    if 2 * hull.area < STRAIGHT * size**2:
        if size < min(SHORT, breadth / 3):
            words = f"A short line of {size:.2g} m is read as a wall, which clamps the slab along it"
            layer.warn(group, words, "If it marks a bearing or a column, draw a POINT or a closed ring")
        return lines
    ends = shapely.get_coordinates(shapely.get_point(lines, [[0], [-1]]).ravel())
    places, counts = np.unique(ends.round(5), axis=0, return_counts=True)
    if counts.max() > 3 and (centre := Point(places[counts.argmax()])).dwithin(hull.centroid, size / 4):
        layer.warn(centre, f"A cross of {size:.2g} m is read as the mark of a point support", remedy)
        return [centre]
    layer.warn(hull, f"Short lines that are open, {size:.2g} m across, are read as the pad that they outline", remedy)
    return [hull]
