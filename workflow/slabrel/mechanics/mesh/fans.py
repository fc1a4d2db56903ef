"""Lines for the mesh of a slab without top steel, which carries a point force by moments that radiate from it."""

import numpy as np
import shapely
from shapely import Geometry

from slabrel.mechanics.deck import Deck, parts

SECTORS = 16  # of a full turn
REACH = 4.0  # mesh sizes
SMALL = 0.5  # of the mesh size: a patch that needs a fan


def fans(deck: Deck, size: float) -> tuple[Geometry, ...]:
    """Rays from each bearing and small patch, and the hull of the supports, beyond which nothing can be carried.

    Rays end where another's are nearer, so that they do not cross.
    """
    patches = [load.shape for load in deck.footprints if 0 < load.shape.area < (SMALL * size) ** 2]
    centres = shapely.centroid(shapely.get_parts(shapely.union_all([*deck.bearings, *patches])))
    if not len(centres):
        return ()
    hull = shapely.GeometryCollection(deck.supports).convex_hull
    found = [parts(hull.boundary & deck.shape, 1)] if deck.bearings and hull.area else []
    carrying = hull & deck.shape if found else deck.shape
    cells = shapely.voronoi_polygons(shapely.multipoints(centres), extend_to=deck.shape, ordered=True).geoms
    angles = 2 * np.pi * np.arange(SECTORS) / SECTORS
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    for centre, cell in zip(shapely.get_coordinates(centres), cells or [deck.shape], strict=True):
        rays = shapely.linestrings(np.stack([centre + 0 * ways, centre + REACH * size * ways], axis=1))
        clear = ~shapely.dwithin(carrying.boundary, shapely.points(centre + size * ways), 0.1 * size)
        found.append(parts(shapely.GeometryCollection(list(rays[clear] & cell & carrying)), 1))
    return tuple(found)
