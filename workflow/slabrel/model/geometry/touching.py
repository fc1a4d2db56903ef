"""Supports that almost touch. Two of them hold the slab's slope, so a thin gap acts as a clamp."""

import numpy as np
import shapely
from shapely import Geometry, LineString, MultiLineString, Point

from slabrel.arrays import Array
from slabrel.mechanics.deck import SUPPORTED, Edge, paths
from slabrel.mechanics.mesh.snapping import TOLERANCE
from slabrel.model.geometry.gaps import laid_on, nearest
from slabrel.model.geometry.plan import Plan

CLOSE = 6  # times Plan.near, so up to 0.3 m: supports that stay apart, but with a warning
KEY = ("slab", "supports")


def merge_supports(plan: Plan) -> None:
    """Edges stay, and each other support moves onto those before it."""
    held: list[Geometry] = []
    for index, (line, kind) in enumerate(plan.lines):
        if kind == Edge.CONTINUOUS:
            loose, line = line in plan.loose, _merged_line(plan, line, held)
            if loose:
                plan.loose[plan.loose.index(plan.lines[index][0])] = line
            plan.lines[index] = line, kind
            _warn_of_lines(plan, line, plan.lines[:index])
        held += [line] * (kind in (*SUPPORTED, Edge.SYMMETRY))
    if plan.bearings:
        _merge_bearings(plan)
        _check_bearings(plan)


def brought_on_deck(plan: Plan, line: Geometry) -> Geometry:
    """A support drawn along an edge, but just outside it, would be lost in whole or in part."""
    if line.length < TOLERANCE:
        return line
    laid, deck = laid_on(shapely.get_coordinates(line), plan.shape.boundary, plan.near), plan.shape.buffer(TOLERANCE)
    if (LineString(laid.points) & deck).length < (line & deck).length + 4 * plan.near:
        return line
    plan.report("A line support", laid.gap, laid.place, "outside the deck, and was moved onto its edge")
    return LineString(laid.points)


def _merged_line(plan: Plan, line: Geometry, held: list[Geometry]) -> Geometry:
    beside = shapely.union_all([own for own in held if own.dwithin(line, plan.near)])
    chains, stops = [], beside | plan.shape.boundary
    for path in paths(line):
        if not beside.is_empty and (laid := laid_on(path, beside, plan.near)).gap:
            plan.report("A line support", laid.gap, laid.place, "from another support, and was merged with it")
            path = shapely.get_coordinates(shapely.remove_repeated_points(LineString(laid.points)))
        chains.append(_extended(plan, _extended(plan, path, stops)[::-1], stops)[::-1])
    same = all(np.array_equal(new, old) for new, old in zip(chains, paths(line), strict=True))
    return line if same else MultiLineString(chains)


def _extended(plan: Plan, path: Array, stops: Geometry) -> Array:
    """Run on to an edge or a support that its last piece all but reaches."""
    end, step = Point(path[-1]), path[-1] - path[-2]
    if not TOLERANCE <= stops.distance(end) < plan.near or LineString(path).length < 4 * plan.near or not step.any():
        return path
    hits = LineString([end, path[-1] + 2 * plan.near * step / np.linalg.norm(step)]) & stops
    if hits.is_empty:
        return path
    plan.report("A line support", hits.distance(end), path[-1], "short of an edge or a support, and was extended")
    return np.vstack([path[:-1], nearest(hits, path[-1:])])


def _hinges(plan: Plan, support: Geometry, lines: list[tuple[Geometry, Edge]]) -> Geometry:
    """The lines that this support could turn into a clamp. That takes a pull from one of the two."""
    near = (own for own, kind in lines if kind in (Edge.SIMPLE, Edge.CONTINUOUS) and own.dwithin(support, 1.0))
    return shapely.union_all([own for own in near if not (own in plan.loose and support in plan.loose)])


def _warn_of_lines(plan: Plan, line: Geometry, earlier: list[tuple[Geometry, Edge]]) -> None:
    if not (hinges := _hinges(plan, line, earlier)).is_empty:
        for path in paths(line):
            if (laid := laid_on(path, hinges, CLOSE * plan.near)).gap > plan.near / 2:
                _warn(plan, laid.gap, laid.place)


def _warn(plan: Plan, gap: float, place: Array) -> None:
    plan.warnings.append(
        f"Two supports near {plan.place(place)} are only {1000 * gap:.0f} mm apart, and together act as a clamp. "
        "If they are one support, remove one."
    )


def _merge_bearings(plan: Plan) -> None:
    """A point moves onto a line, and a point or a pad that is given twice counts once."""
    lines = shapely.union_all([line for line, kind in plan.lines if kind in SUPPORTED])
    loose = set(plan.loose)
    bearings, pulls = np.array(plan.bearings), np.array([own not in loose for own in plan.bearings])
    plan.loose = [own for own in plan.loose if own.geom_type.endswith("LineString")]
    for index, own in enumerate(bearings):
        if isinstance(own, Point) and TOLERANCE <= (gap := lines.distance(own)) < plan.near:
            plan.report("A point support", gap, own.coords[0], "from a line of support, and was moved onto it")
            bearings[index] = Point(nearest(lines, np.array(own.coords))[0])
    kept = np.ones(len(bearings), dtype=bool)
    for a, b in shapely.STRtree(bearings).query(bearings, "dwithin", plan.near).T:
        if a < b and kept[a] and kept[b] and (gap := bearings[a].hausdorff_distance(bearings[b])) < plan.near:
            plan.report("A support", gap, bearings[b].centroid.coords[0], "from another, and was merged with it")
            kept[b], pulls[a] = False, pulls[a] | pulls[b]
    plan.bearings = list(bearings[kept])
    plan.loose += list(bearings[kept & ~pulls])


def _check_bearings(plan: Plan) -> None:
    """A pad acts at its centre, so it cannot be merged without losing its size."""
    centres, close = shapely.centroid(plan.bearings), CLOSE * plan.near
    tree = shapely.STRtree(centres)
    for index, (own, centre) in enumerate(zip(plan.bearings, centres, strict=True)):
        hinges = _hinges(plan, own, plan.lines)
        others = [] if hinges.is_empty or _is_in_line(hinges, centre) else [(hinges, hinges.distance(centre))]
        # More than two are a row of points, which stands for a line.
        found = [other for other in tree.query(centre, "dwithin", 2.5 * close) if other != index]
        for other in found:
            if other < index and (len(found) == 1 or own.area or plan.bearings[other].area):
                pair = own, plan.bearings[other]
                others += [(pair[1], centre.distance(centres[other]))] * any(one not in plan.loose for one in pair)
        for other, lever in others:
            if TOLERANCE <= lever < close and own.dwithin(other, plan.near) and own.area + other.area:
                message = f"a pad near {plan.place(centre.coords[0])} acts {1000 * lever:.0f} mm from another support"
                remedy = "remove one, or give both holds_down: false"
                raise plan.study.error(KEY, f"{message} and touches it, so the pair would act as a clamp; {remedy}")
            if TOLERANCE <= lever < close:
                _warn(plan, lever, centre.coords[0])


def _is_in_line(lines: Geometry, point: Point) -> bool:
    """As a column at the end of a wall is, which leaves the wall a hinge."""
    near = lines & point.buffer(2 * lines.distance(point) + 0.1)
    corners = shapely.get_coordinates([near, point])
    return bool(np.linalg.svd(corners - corners.mean(axis=0), compute_uv=False)[-1] < TOLERANCE)
