"""Where one-way shear is checked: one effective depth from every support, at the free edges, and on a grid beyond."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.mechanics.deck import SUPPORTED, Deck, axes_at, free_edges, left_normal, segments
from slabrel.mechanics.elastic.cuts import inward
from slabrel.mechanics.mesh.plate import Plate

Cuts = Iterator[tuple[Array, Array]]  # each a point and a normal
PERIMETER = 2.0  # effective depths from a bearing


def shear_cuts(
    plate: Plate, deck: Deck, loads: Sequence[Geometry], depths: Array, width: float, angle: float, punching: bool
) -> tuple[Array, Array, Array]:
    """Centres, normals and zones. `depths` are the zones', in m. With `punching`, none lies in a control perimeter."""
    mesh, supports = plate.mesh, shapely.GeometryCollection(deck.supports)
    axes = axes_at(angle)
    feet, normals = map(np.array, zip(*_feet(deck, width, axes, depths.max() * punching), strict=True))
    ahead = normals * depths[plate.zone[mesh.locate(feet + 0.05 * normals)[0]], None]
    # A cut is a depth thick. Where a fixed load begins within it, another lies between that load and the support.
    close = shapely.GeometryCollection([load for load in loads if load.distance(supports) > depths.min() / 2])
    loaded = shapely.dwithin(close, shapely.points(feet + ahead), np.linalg.norm(ahead, axis=1) / 2)
    facing, normals = np.vstack([feet + ahead, (feet + ahead / 2)[loaded]]), np.vstack([normals, normals[loaded]])
    squares = np.column_stack([mesh.centroids // max(width / 2, deck.span / 16), plate.zone])
    grid = mesh.centroids[np.unique(squares, axis=0, return_index=True)[1]]
    others = [(point, axis) for axis in axes for point in grid]
    others += [cut for depth in np.unique(depths) for cut in _at_free_edges(deck, width, depth)]
    normals = np.vstack([normals, [normal for _, normal in others]])
    centres = inward(deck, np.vstack([facing, [point for point, _ in others]]), normals, width)
    triangles = mesh.locate(centres)[0]
    half, zones = left_normal(normals) * width / 2, plate.zone[triangles]
    lines = shapely.linestrings(np.stack([centres - half, centres + half], axis=1)) & deck.shape
    clear = shapely.distance(supports, lines) > 0.95 * depths[zones]
    clear[: len(feet)] = shapely.distance(supports, shapely.points(feet + ahead)) > 0.95 * depths.min()
    clear[len(feet) : len(facing)] = clear[: len(feet)][loaded]
    clear &= (triangles >= 0) & ~(punching & near_bearings(deck, centres, depths[zones]))
    return centres[clear], normals[clear], zones[clear]


def near_bearings(deck: Deck, points: Array, depths: Array | float) -> Array:
    """Whether each point lies inside a control perimeter."""
    return shapely.dwithin(shapely.GeometryCollection(deck.bearings), shapely.points(points), 0.98 * PERIMETER * depths)


def _feet(deck: Deck, width: float, axes: Array, depth: float) -> Cuts:
    """On the supports; and given a depth, that far short of each control perimeter."""
    yield from ((np.array(own.coords[0]), n) for own in deck.bearings if own.area == 0 for n in (*axes, *-axes))
    for start, end in segments(*deck.supports):
        count, normal = 1 + int(3 * np.linalg.norm(end - start) / width), left_normal(end - start)
        along = start + (np.arange(count)[:, None] + 0.5) / count * (end - start)
        yield from ((point, own) for point in along for own in (normal, -normal))
    for start, end in segments(*(own.buffer(1.1 * depth, quad_segs=2) for own in deck.bearings if depth)):
        yield (start + end) / 2, left_normal(start - end)


def _at_free_edges(deck: Deck, width: float, depth: float) -> Cuts:
    """Cuts that end on a free edge, and so count the force that runs along it."""
    free = shapely.line_merge(free_edges(deck.shape, deck.lines)).simplify(1e-3)
    # Parallel to a support. At an obtuse corner, they run on past its end.
    for start, end in segments(*(line.simplify(1e-3) for line, kind in deck.lines if kind in SUPPORTED)):
        normal = left_normal(end - start)
        along = -left_normal(normal)
        for side in (normal, -normal):
            reach = np.array([start - 3 * depth * along, end + 3 * depth * along]) + depth * side
            for point in shapely.get_coordinates(free & shapely.LineString(reach)):
                yield point + _into(deck.shape, point, along) * width / 2, normal
    # Square to the edge: evenly along it, and as near to each support as a cut may be.
    limits = shapely.GeometryCollection(deck.supports).buffer(depth).boundary
    for start, end in segments(free):
        edge, along = shapely.LineString([start, end]), -left_normal(left_normal(end - start))
        even = np.linspace(start, end, 2 + int(edge.length / max(width, deck.span / 8)))[1:-1]
        for point in (*even, *shapely.get_coordinates(edge & limits)):
            yield point + _into(deck.shape, point, left_normal(along)) * width / 2, along


def _into(shape: Geometry, point: Array, direction: Array) -> Array:
    """The direction or its opposite: whichever leads from a point of the edge onto the deck."""
    return direction if shapely.contains_xy(shape, *(point + 0.01 * direction)) else -direction
