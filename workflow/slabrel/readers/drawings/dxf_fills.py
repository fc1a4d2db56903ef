"""DXF entities that show as filled areas: hatches, faces, meshes and wide polylines."""

from functools import reduce
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.readers.drawings.dxf_curves import MAX_CHORDS

TEXT_BOX = 8  # the flag of a hatch's island that only spares a text
STOUT = 6.0  # times its width: the longest polyline that shows as an area and not as a line


def in_plan(points: Any, matrix: Array) -> Array:
    """`matrix` takes rows [x, y, z, 1] to the plan in m."""
    found = np.reshape(np.array(points, dtype=float), (-1, 3)) @ matrix[:3, :2] + matrix[3, :2]
    if not np.abs(found).max(initial=0) < 1e9:
        raise ValueError("a coordinate is not a number, or beyond any map; check the drawing's unit")
    return found


def fill_of(entity: Any, matrix: Array, sag: float) -> Geometry | None:
    """What it covers in plan; or None if it is no area. Upright faces cover nothing."""
    if entity.dxftype() in ("HATCH", "MPOLYGON"):
        return reduce(shapely.symmetric_difference, _areas(_boundaries(entity, sag), matrix), shapely.Polygon())
    faces = _faces(entity)
    return None if faces is None else shapely.union_all(_areas(faces, matrix))


def _areas(rings: list[Any], matrix: Array) -> list[Geometry]:
    if sum(map(len, rings)) > 25 * MAX_CHORDS:
        raise ValueError(f"it has more than {25 * MAX_CHORDS} points; draw its outline")
    polygons = (shapely.Polygon(in_plan(ring, matrix)) for ring in rings if len(ring) > 2)
    return [shapely.make_valid(own, method="structure", keep_collapsed=False) for own in polygons]


def _boundaries(hatch: Any, sag: float) -> list[Any]:
    from ezdxf.math import Vec3
    from ezdxf.path import from_hatch_boundary_path

    rings, offset = [], hatch.dxf.offset_vector if hatch.dxftype() == "MPOLYGON" else Vec3()
    for boundary in (own for own in hatch.paths if not own.path_type_flags & TEXT_BOX):
        path = from_hatch_boundary_path(boundary, hatch.ocs(), hatch.dxf.elevation.z, offset)
        if not np.ptp([own.xyz for own in path.control_vertices()] or [[0]], axis=0).max() < 1e6 * sag:
            raise ValueError("it is kilometres long; check the drawing's unit")
        rings += [[point.xyz for point in own.flattening(sag / 2, 4)] for own in path.sub_paths()]
    return rings


def _faces(entity: Any) -> list[Any] | None:
    kind = entity.dxftype()
    if kind in ("SOLID", "TRACE", "3DFACE"):
        return [[own.xyz for own in entity.wcs_vertices()]]
    if kind == "MESH":
        return [[tuple(entity.vertices[index]) for index in face] for face in entity.faces]
    if kind != "POLYLINE" or entity.is_2d_polyline or entity.is_3d_polyline:
        return None
    vertices = [own.dxf for own in entity.vertices]
    points = np.array([own.location.xyz for own in vertices if not own.get("vtx0")])
    if entity.is_poly_face_mesh:  # a negative number only hides an edge
        faces = ([own.get(f"vtx{corner}") for corner in range(4)] for own in vertices)
        return [points[[abs(index) - 1 for index in face if index]] for face in faces]
    grid = points.reshape(entity.dxf.m_count, entity.dxf.n_count, 3)
    grid = np.pad(grid, ((0, int(entity.is_m_closed)), (0, int(entity.is_n_closed)), (0, 0)), "wrap")
    return list(np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2).reshape(-1, 4, 3))


def stroke_of(entity: Any, points: Array, matrix: Array) -> Geometry | None:
    """The area of a polyline that is so wide that it shows as one, such as a filled column. `points` are its middle."""
    if entity.dxftype() == "LWPOLYLINE":
        widths, usual = list(entity.get_points("se")), entity.dxf.const_width
    elif entity.dxftype() == "POLYLINE":
        widths = [(own.dxf.start_width, own.dxf.end_width) for own in entity.vertices]
        usual = (entity.dxf.default_start_width + entity.dxf.default_end_width) / 2
    else:
        return None
    is_closed = (points[0] == points[-1]).all()
    width = float(np.mean(widths if is_closed else widths[:-1])) if len(widths) > 1 else 0.0
    if not (width := width or usual) > 0 or len(points) < 2:
        return None
    line = shapely.LineString(points[:, :2])
    if line.length > STOUT * width * (2 if is_closed else 1):
        return None
    outline = shapely.get_coordinates(line.buffer(width / 2, cap_style="flat", join_style="mitre").convex_hull)
    return shapely.Polygon(in_plan(np.column_stack([outline, np.full(len(outline), points[0, 2])]), matrix))
