"""Shapes on a layer of supports that may be labels, arrows or the faces of a pier. Each would hold the slab up."""

from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry

from slabrel.mechanics.deck import Edge, paths
from slabrel.model.geometry.layers import JOIN, DrawnLayer

NEAR = 1.5  # m between two supports, of which one may be no support
SIDE = 1.0  # m, the least length of a pier's face


def doubt_supports(layer: DrawnLayer, supports: list[Geometry]) -> None:
    """Twin bearings are alike, and a wall has one centre line. Anything else so near is more likely a symbol."""
    for first, second in _pairs(supports, len(supports)):
        is_alike = np.allclose([first.area, first.length], [second.area, second.length], rtol=0.05)
        if not (is_alike or first.geom_type == second.geom_type == "LineString" or first.dwithin(second, JOIN)):
            words = f"Two unlike shapes, {first.distance(second):.2g} m apart, are both read as supports"
            layer.warn(first, words, "If one is a label or an arrow, move it to another layer")
    labels = shapely.multipoints(layer.labels)
    for pad in (own for own in supports if own.area and own.intersects(labels)):
        layer.warn(
            pad, "A ring with text in it is read as a pad", "If it is a label's bubble, move it to another layer"
        )
    doubt_faces(layer, [own for own in supports if own.geom_type == "LineString"])


def doubt_faces(layer: DrawnLayer, lines: list[Geometry]) -> None:
    """Of lines that run beside one another, or beside an edge that is supported already."""
    own = _sides(lines)
    held = _sides([line for line, kind in layer.plan.lines if kind not in (Edge.FREE, Edge.SYMMETRY)])
    for pair in _pairs([*own, *held], len(own)):
        shorter, longer = sorted(pair, key=lambda side: side.length)
        gaps = shapely.distance(shapely.line_interpolate_point(shorter, [0.25, 0.75], normalized=True), longer)
        if gaps.min() > 0.05 and gaps.max() < NEAR and np.ptp(gaps) < 0.15 * shorter.length:
            words = f"Two lines run side by side, {gaps.mean():.2g} m apart, and are read as two walls"
            layer.warn(shorter, words, "If they are the faces of one pier, draw its centre line alone")


def _sides(lines: list[Geometry]) -> list[Geometry]:
    sides = (shapely.LineString(ends) for own in lines for path in paths(own.simplify(JOIN)) for ends in pairwise(path))
    return [own for own in sides if own.length > SIDE]


def _pairs(shapes: list[Geometry], count: int) -> list[tuple[Geometry, Geometry]]:
    """Near neighbours, of which at least one is among the first so many."""
    pairs = shapely.STRtree(shapes).query(np.array(shapes[:count], dtype=object), "dwithin", NEAR).T.tolist()
    return [(shapes[first], shapes[second]) for first, second in pairs if first < second]
