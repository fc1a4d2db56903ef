"""The shape and the edge conditions of a slab, from a drawing."""

import numpy as np
import shapely
from shapely import Geometry, LineString

from slabrel.arrays import Array
from slabrel.mechanics.deck import Edge, parts, paths, segments
from slabrel.mechanics.mesh.snapping import TOLERANCE
from slabrel.model.geometry.doubtful import doubt_faces
from slabrel.model.geometry.gaps import laid_on
from slabrel.model.geometry.layers import JOIN, KEY, DrawnLayer, drawing_unit, marks_on
from slabrel.model.geometry.plan import LARGEST, Plan
from slabrel.model.geometry.touching import brought_on_deck
from slabrel.readers.drawings.dxf import METRES, read_drawing
from slabrel.readers.drawings.dxf_curves import SAG
from slabrel.study.kinds import MAX_VERTICES
from slabrel.study.schema import Study
from slabrel.study.slab import DrawingFile, Wall


def drawn_plan(study: Study, given: DrawingFile) -> Plan:
    key = (*KEY, "outline")
    marks = marks_on(study, key, given.outline)
    points = np.concatenate([shapely.get_coordinates(fill) if line is None else line for line, fill in marks])
    plan = Plan(study, points.min(axis=0).round(8) if len(points) else np.zeros(2))
    outline = DrawnLayer(plan, key, given.outline)
    _check_unit(outline, given, float(np.ptp(points if len(points) else outline.curves()[0], axis=0).max()))
    _check_axes(plan, given)
    shared = (given.holes or "").casefold() == outline.name.casefold()
    plan.shape, *holes = outline.areas(slice(1, None) if shared else None)
    voids = shapely.union_all(outline.voids()).buffer(JOIN)
    if not shared and (others := [own for own in holes if not voids.covers(own)]):
        remedy = "keep only the deck's outline on it, or name it as holes too if the others are openings"
        raise outline.error(others[0], f"it has {len(holes) + 1} rings; {remedy}")
    if given.holes and not shared:
        holes += DrawnLayer(plan, (*KEY, "holes"), given.holes).areas(slice(None))
    # Whatever is drawn inside an opening is its sign.
    holes = [own.simplify(1e-5) for own in shapely.get_parts(shapely.union_all(holes))]
    if shapely.get_num_coordinates([plan.shape, *holes]).sum() <= MAX_VERTICES:
        for hole in holes:
            plan.add_hole((*KEY, "holes") if given.holes else key, hole)
    if shapely.get_num_coordinates([plan.shape.exterior, *holes]).sum() > MAX_VERTICES:
        raise study.error(key, f"the outline and the holes have more than {MAX_VERTICES} corners; simplify them")
    plan.check_width(key)
    for name, kind in sorted(given.edges.items(), key=lambda item: item[1] == "line"):
        layer = DrawnLayer(plan, (*KEY, "edges", name), name)
        if kind == "line":
            doubt_faces(layer, walls := list(map(LineString, layer.lines())))
            for wall in walls:
                line = plan.on_deck(layer.key, brought_on_deck(plan, wall), warn=False)
                plan.add_edge(layer.key, line, kind)
        else:
            _add_edges(layer, kind)
    return plan


def _check_unit(outline: DrawnLayer, given: DrawingFile, size: float) -> None:
    """A drawing often states the unit of its template, and not that in which it was drawn."""
    plan = outline.plan
    unit, metres, stated = drawing_unit(plan.study, given)
    measures = f"in {unit}, layer {outline.name} measures {size:.4g} m"
    if not 0.05 <= size <= LARGEST:
        remedy = "give the right unit, remove stray lines, or project degrees of longitude and latitude to a grid"
        raise plan.study.error((*KEY, "unit"), f"{measures}; {remedy}")
    if stated and METRES[stated] != metres:
        plan.warnings.append(f"{given.file} states {stated}, but is read as the study says: {measures}.")
    elif not (given.unit or 2 < size < 100):
        plan.warnings.append(f"{given.file} states its unit, and {measures}. Confirm it by slab.drawing.unit.")


def _check_axes(plan: Plan, given: DrawingFile) -> None:
    x, y, angle = read_drawing(plan.study.data_file((*KEY, "file"), given.file)).axes
    changes = [f"turned by {angle:.4g} degrees"] * (abs(angle) > 0.01) + [f"moved to ({x:.10g}, {y:.10g})"] * bool(
        x or y
    )
    if changes and given.axes is None:
        plan.warnings.append(
            f"{given.file} was saved with its user coordinate system {' and '.join(changes)}, but the study's "
            "angles and coordinates are taken in the world's. If they are as the drawing shows them, set "
            "slab.drawing.axes to user; or else to world."
        )


def _add_edges(layer: DrawnLayer, kind: str | Wall) -> None:
    """The parts of the deck's boundary that the layer's lines trace."""
    plan, reach = layer.plan, max(layer.plan.near, JOIN)
    sides, inner, pieces, lost = shapely.linestrings(segments(plan.shape)), plan.shape.buffer(-reach), [], 0.0
    tree = shapely.STRtree(sides)
    for path in layer.lines():
        near = sides[tree.query(LineString(path), "dwithin", 3 * reach)]
        laid = laid_on(path, shapely.multilinestrings(near if len(near) else sides), reach)
        steps = shapely.linestrings(np.stack([laid.points[:-1], laid.points[1:]], axis=1))
        stray = shapely.multilinestrings(steps[~laid.along])
        if not laid.along.any() or stray.intersects(inner):
            remedy = "draw it on the outline, or name the layer in slab.supports if it is under the slab"
            raise layer.error(stray, f"a line leaves the deck's edge by more than {1000 * reach:.0f} mm; {remedy}")
        if laid.gap > (SAG if len(path) > 2 else 0):  # two chords of one arc differ by as much
            plan.report(f"A line on layer {layer.name}", laid.gap, laid.place, "from the edge, and was moved onto it")
        pieces += list(steps[laid.along])
        lost += stray.length
    if lost > 2 * reach:
        plan.warnings.append(f"{lost:.3g} m of the lines on layer {layer.name} lies off the deck, and is left out.")
    line = _traced(layer, sides, shapely.STRtree(shapely.buffer(pieces, 2 * TOLERANCE, cap_style="flat")), reach)
    for other, old in plan.lines:
        if old != Edge.CONTINUOUS and (both := line & other.buffer(TOLERANCE, cap_style="flat")).length > reach:
            raise layer.error(both, "an earlier layer of edges holds this part too; give each part one condition")
    plan.add_edge(layer.key, line, kind)


def _traced(layer: DrawnLayer, sides: Array, strips: shapely.STRtree, reach: float) -> Geometry:
    """Side by side, so that a line that stops just short of a corner, or of the next line, reaches it."""
    found = []
    for side in sides:
        cover = shapely.union_all(strips.geometries[strips.query(side)])
        spans = [sorted(side.project(shapely.points(own[[0, -1]]))) for own in paths(parts(side & cover, 1))]
        spans = sorted(span for span in spans if span[1] - span[0] > min(reach, side.length / 2))
        marks = np.array([0, *np.ravel(spans), side.length])
        gaps = np.diff(marks)[::2]
        for gap, at in zip(gaps, marks[::2], strict=True):
            if spans and 3 * TOLERANCE / 2 < gap < reach:
                place = side.interpolate(at).coords[0]
                layer.plan.report(f"A line on layer {layer.name}", gap, place, "short, and was extended")
        # What is held is the side less its open gaps.
        held = np.array([0, *marks.reshape(-1, 2)[(gaps >= reach) | (not spans)].ravel(), side.length]).reshape(-1, 2)
        found += [LineString(side.interpolate(span)) for span in held if span[1] > span[0]]
    if not found:
        raise layer.error(
            strips.geometries[0], "its lines are too short to hold an edge; mark a point in slab.supports"
        )
    return shapely.line_merge(shapely.multilinestrings(found))
