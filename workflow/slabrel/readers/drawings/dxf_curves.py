"""DXF entities as chains of straight pieces. ezdxf's own flattening ignores the scale of the blocks around them."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from slabrel.arrays import Array

SAG = 0.004  # m; the most by which a chord may miss its curve
WIDEST = np.radians(22.5)  # that a chord may subtend
MAX_CHORDS = 2000  # of one arc
MAX_CONTROL_POINTS = 300


def points_of(entity: Any, sag: float) -> Array:
    """[point, xyz] in the coordinates of the entity's block, as is `sag`. Raises ValueError with the remedy."""
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "POINT":
        return np.array([dxf.location.xyz])
    if kind == "LINE":
        return np.array([dxf.start.xyz, dxf.end.xyz])
    if kind in ("ARC", "CIRCLE"):
        ends = np.radians([dxf.start_angle, dxf.end_angle]) if kind == "ARC" else (0.0, 2 * np.pi)
        ring = complex(*dxf.center.vec2) + dxf.radius * _turns(ends[0], _sweep(*ends), dxf.radius, sag)
        return _from_plane(entity, ring, dxf.center.z)
    if kind == "ELLIPSE":
        turns = _turns(dxf.start_param, _sweep(dxf.start_param, dxf.end_param), dxf.major_axis.magnitude, sag)
        return dxf.center.xyz + np.outer(turns.real, dxf.major_axis.xyz) + np.outer(turns.imag, entity.minor_axis.xyz)
    if kind == "SPLINE":
        return _spline(entity, sag)
    if kind == "LWPOLYLINE":
        return _from_plane(entity, _bulged(list(entity.get_points("xyb")), entity.closed, sag), dxf.elevation)
    vertices = [own.dxf for own in entity.vertices if not own.dxf.flags & 16]  # 16: the frame of a spline
    if entity.is_3d_polyline:
        return np.array([own.location.xyz for own in vertices + vertices[:1] * entity.is_closed])
    rows = [(own.location.x, own.location.y, own.bulge) for own in vertices]
    return _from_plane(entity, _bulged(rows, entity.is_closed, sag), dxf.elevation.z)


def _sweep(start: float, end: float) -> float:
    """Anticlockwise. A full turn is often written with too few digits."""
    return 2 * np.pi if abs(abs(end - start) - 2 * np.pi) < 1e-5 else (end - start) % (2 * np.pi)


def _turns(start: float, sweep: float, radius: float, sag: float) -> Array:
    """Points of the unit circle, as complex numbers. A chord's sag is radius angle^2 / 8."""
    if not radius > 0:
        raise ValueError("its radius is not positive; delete it")
    count = np.ceil(abs(sweep) / min(WIDEST, np.sqrt(8 * sag / radius)) - 1e-9)
    if not count <= MAX_CHORDS:
        raise ValueError("it is kilometres long; check the drawing's unit")
    return np.exp(1j * (start + np.linspace(0, sweep, max(int(count), 1) + 1)))


def _bulged(rows: list[tuple[float, float, float]], closed: bool, sag: float) -> Array:
    """A bulge is the tangent of a quarter of the angle of the arc to the next vertex."""
    if not rows:
        raise ValueError("it has no vertices; delete it")
    points = [complex(*rows[0][:2])]
    for (x, y, bulge), (next_x, next_y, _) in pairwise(rows + rows[:1] * closed):
        chord = complex(next_x - x, next_y - y)
        if abs(bulge * chord) > 1e-3 * sag:
            sweep = 4 * np.arctan(bulge)
            arm = chord / (np.exp(1j * sweep) - 1)  # from the centre to the vertex
            points += list(complex(x, y) + arm * (_turns(0, sweep, abs(arm), sag)[1:-1] - 1))
        points.append(complex(next_x, next_y))
        if len(points) > 10 * MAX_CHORDS:
            raise ValueError(f"it has more than {10 * MAX_CHORDS} points; simplify it")
    return np.array(points)


def _from_plane(entity: Any, points: Array, elevation: float) -> Array:
    """A mirrored entity keeps its coordinates, and turns its plane over."""
    plane = entity.ocs()
    axes = np.array([plane.to_wcs(axis).xyz for axis in ((1, 0, 0), (0, 1, 0), (0, 0, 1))])
    return np.column_stack([points.real, points.imag, np.full(len(points), elevation)]) @ axes


def _spline(entity: Any, sag: float) -> Array:
    if max(len(entity.control_points), len(entity.fit_points)) > MAX_CONTROL_POINTS or entity.dxf.degree > 11:
        raise ValueError(f"it has more than {MAX_CONTROL_POINTS} points, or a degree above 11; make it a polyline")
    if entity.closed and not len(entity.control_points):
        points = _closed_through(np.array(entity.fit_points))
    else:
        curve = entity.construction_tool()
        knots = np.unique(curve.knots()[curve.degree : curve.count + 1])
        steps = np.unique(np.linspace(knots[:-1], knots[1:], max(17, 400 // len(knots))))
        points = np.array([point.xyz for point in curve.points(steps)])
        points = np.vstack([points, points[:1]]) if entity.closed else points
    return shapely.get_coordinates(shapely.simplify(shapely.linestrings(points), sag), include_z=True)


def _closed_through(fits: Array) -> Array:
    """The periodic cubic spline, by the lengths of its chords. ezdxf would leave it open."""
    from scipy.interpolate import CubicSpline

    fits = np.vstack([fits, fits[:1]])
    chords = np.linalg.norm(np.diff(fits, axis=0), axis=1)
    kept = np.flatnonzero(chords > 1e-6 * chords.max())
    knots = np.append(0, np.cumsum(chords[kept]))
    curve = CubicSpline(knots, fits[[*kept, kept[0]]], bc_type="periodic")
    return curve(np.unique(np.linspace(knots[:-1], knots[1:], 17)))
