"""The shape and the supports of a slab, from its polygons or from a mesh file."""

import numpy as np
import shapely
from shapely import LineString, Point, Polygon

from slabrel.arrays import Array
from slabrel.mechanics.deck import Edge
from slabrel.mechanics.snapping import TOLERANCE
from slabrel.model.geometry import SMALLEST, Plan, Points
from slabrel.readers.mesh_file import read_mesh
from slabrel.study.reading import Key
from slabrel.study.schema import Study
from slabrel.study.slab import MeshFile, Slab
from slabrel.text import suggestion

LARGEST = 500.0  # m


def build_plan(study: Study, slab: Slab) -> Plan:
    plan = _meshed(study, slab.mesh) if slab.mesh else _drawn(study, slab, slab.outline or [])
    for index, support in enumerate(slab.supports):
        key = ("slab", "supports", index)
        if support.line:
            plan.lines.append((plan.on_deck(key, LineString(plan.local(support.line)), warn=False), Edge.CONTINUOUS))
        elif support.at and support.size:
            plan.bearings.append(plan.on_deck(key, plan.rectangle(key, support.at, support.size, support.angle)))
        elif support.at:
            plan.bearings.append(Point(plan.local([support.at])[0]))
            if plan.shape.distance(plan.bearings[-1]) >= TOLERANCE:
                raise study.error(key, "this lies off the deck, or in a hole; move it under the slab")
        if not support.holds_down:
            plan.loose.append(plan.lines[-1][0] if support.line else plan.bearings[-1])
    return plan


def _check_size(study: Study, key: Key, corners: Array) -> None:
    if corners.max() > LARGEST:
        raise study.error(key, f"the deck measures {corners.max():g} m. Is it in mm? Give plan geometry in m")


def _drawn(study: Study, slab: Slab, outline: Points) -> Plan:
    """The outline with its holes and edge conditions."""
    key = ("slab", "outline")
    if len(outline) > 3 and outline[0] == outline[-1]:
        outline = outline[:-1]
    plan = Plan(study, np.min(outline, axis=0))
    corners = plan.local(outline)
    _check_size(study, key, corners)
    plan.shape = plan.polygon(key, outline)
    if slab.edges is not None and len(slab.edges) != len(outline):
        raise study.error(("slab", "edges"), f"give one for each of the {len(outline)} sides, not {len(slab.edges)}")
    for index, kind in enumerate(slab.edges or ["free"] * len(outline)):
        side = LineString(corners[[index, (index + 1) % len(corners)]])
        if side.length < SMALLEST:
            raise study.error((*key, index), f"this side is shorter than {SMALLEST} m; remove the repeated corner")
        plan.add_edge(side, kind)
    for index, points in enumerate(slab.holes):
        hole_key = ("slab", "holes", index)
        hole = plan.polygon(hole_key, points)
        if not plan.shape.contains(hole) or plan.shape.boundary.distance(hole) < SMALLEST:
            raise study.error(
                hole_key, "a hole must lie inside the deck, clear of its edges and other holes; draw a notch in outline"
            )
        plan.shape = Polygon(plan.shape.exterior, [*plan.shape.interiors, hole.exterior])
    if shapely.minimum_clearance(plan.shape) < SMALLEST / 2:
        raise study.error(key, f"the deck or a hole is narrower than {SMALLEST / 2} m somewhere; simplify it there")
    return plan


def _meshed(study: Study, given: MeshFile) -> Plan:
    key = ("slab", "mesh", "file")
    read = read_mesh(study.data_file(key, given.file))
    mesh = read.mesh
    plan = Plan(study, mesh.corners.min(axis=(0, 1)))
    nodes = plan.local(mesh.nodes)
    _check_size(study, key, nodes[mesh.triangles])
    whole = shapely.union_all(shapely.polygons(nodes[mesh.triangles]))
    conforming = np.isclose(whole.length, mesh.edge_lengths[mesh.on_boundary].sum(), rtol=1e-6)
    if not (isinstance(whole, Polygon) and conforming and np.isclose(whole.area, mesh.areas.sum(), rtol=1e-6)):
        raise study.error(key, "the triangles must form one piece, without overlaps or seams; merge coincident nodes")
    plan.shape = whole.simplify(1e-5)
    plan.guides.append(shapely.multilinestrings(nodes[mesh.edges]))
    for name, cells in read.groups.items():
        if 3 in cells:
            plan.groups[name] = shapely.union_all(shapely.polygons(nodes[cells[3]]))
    known = {name: cells for name, cells in read.groups.items() if 1 in cells or 2 in cells}
    for name, kind in given.groups.items():
        if name not in known:
            raise study.error(("slab", "mesh", "groups", name), f"no such edges or nodes; {suggestion(name, known)}")
        members = known[name].get(2, known[name].get(1, np.empty(0)))
        if kind == "points":
            plan.bearings += list(shapely.points(nodes[np.unique(members)]))
            continue
        edges = mesh.edges if kind == "line" else mesh.edges[mesh.on_boundary]
        if members.shape[1] == 1:
            chosen = np.isin(edges, members).all(axis=1)
        else:
            chosen = np.isin(edges @ [len(nodes), 1], np.sort(members, axis=1) @ [len(nodes), 1])
        if not chosen.any() or not np.isin(members, edges[chosen]).all():
            remedy = "a support under the slab is 'line' or 'points'"
            raise study.error(("slab", "mesh", "groups", name), f"this is no chain of the mesh's outer edges; {remedy}")
        line = shapely.line_merge(shapely.multilinestrings(nodes[edges[chosen]])).simplify(1e-5)
        plan.add_edge(line, kind)
    plan.lines.sort(key=lambda line: line[1] == Edge.CONTINUOUS)
    return plan
