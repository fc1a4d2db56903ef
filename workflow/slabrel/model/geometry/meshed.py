"""The shape and the supports of a slab, from a mesh file."""

from itertools import combinations

import numpy as np
import shapely
from shapely import Polygon

from slabrel.arrays import Array
from slabrel.errors import StudyError
from slabrel.mechanics.deck import Edge
from slabrel.mechanics.mesh.snapping import TOLERANCE
from slabrel.model.geometry.mesh_supports import between, bridges, edge_numbers, without_shortcuts
from slabrel.model.geometry.plan import LARGEST, Plan
from slabrel.readers.meshes.mesh_file import GroupedMesh, read_mesh
from slabrel.study.reading import Key, dotted
from slabrel.study.schema import Study
from slabrel.study.slab import MeshFile
from slabrel.text import suggestion

FILE, GROUPS = ("slab", "mesh", "file"), ("slab", "mesh", "groups")
COARSEST = 0.001  # m; coordinates rounded to more than this make straight edges ragged


def meshed_plan(study: Study, given: MeshFile) -> Plan:
    read = read_mesh(study.data_file(FILE, given.file), _scale(study, given))
    study.source.data.update({(*FILE, index): path for index, path in enumerate(read.included)})
    mesh = read.mesh
    plan = Plan(study, mesh.corners.min(axis=(0, 1)))
    nodes = plan.local(mesh.nodes)
    plan.shape = _shape(plan, read, nodes)
    plan.warnings += [f"{given.file}: {warning}" for warning in read.warnings]
    plan.guides.append(shapely.multilinestrings(nodes[mesh.edges]))
    for name, zone in study.slab.zones.items() if study.slab else ():
        if zone.group:
            triangles = _group(plan, read, ("slab", "zones", name, "group"), zone.group, {3})[3]
            plan.groups[zone.group] = shapely.union_all(shapely.polygons(nodes[triangles]))
    edges = {}
    for name, kind in given.groups.items():
        cells = _group(plan, read, (*GROUPS, name), name, {1, 2})
        if kind != "points":
            edges[name] = _edges(plan, read, (*GROUPS, name), cells, outer=kind != "line")
            continue
        points = shapely.points(nodes[np.unique(np.append(cells.get(1, []), cells.get(2, [])).astype(int))])
        if (shapely.distance(plan.shape, points) >= TOLERANCE).any():
            raise study.error((*GROUPS, name), "a node of this group lies off the deck, or in a hole; remove it")
        plan.bearings += list(points)
    for name, chosen in _one_condition_each(plan, read, given, edges).items():
        if chosen.any():
            line = shapely.line_merge(shapely.multilinestrings(nodes[mesh.edges[chosen]])).simplify(1e-5)
            plan.add_edge((*GROUPS, name), line, given.groups[name])
    plan.lines.sort(key=lambda line: line[1] == Edge.CONTINUOUS)
    return plan


def _scale(study: Study, given: MeshFile) -> float:
    if given.unit is None:
        return 1.0
    from slabrel.units import unit

    try:
        return float(unit(given.unit).per(unit("m")))
    except ValueError as error:
        raise study.error(("slab", "mesh", "unit"), f"{error}; give a unit of length, such as mm or ft") from None


def _shape(plan: Plan, read: GroupedMesh, nodes: Array) -> Polygon:
    mesh, error = read.mesh, plan.study.error
    try:
        plan.check_size(FILE, nodes[mesh.triangles])
    except StudyError as refusal:
        if nodes[mesh.triangles].max() > LARGEST:
            raise StudyError(f"{refusal}, or give the file's unit as slab.mesh.unit") from None
        raise
    if read.step > COARSEST:
        cause = f"the file's precision (32-bit numbers, or too few digits) rounds its coordinates to {read.step:.2g} m"
        raise error(FILE, f"{cause}; move the mesh near the origin before it is saved, or save it in 64 bits")
    if read.relief > 1e-3:
        raise error(FILE, f"the mesh is not flat, since z varies by {read.relief:.3g} m; lay it in the x-y plane")
    whole = shapely.union_all(shapely.polygons(nodes[mesh.triangles[mesh.areas > 0]]))
    conforming = np.isclose(whole.length, mesh.edge_lengths[mesh.on_boundary].sum(), rtol=1e-6)
    if not (isinstance(whole, Polygon) and conforming and np.isclose(whole.area, mesh.areas.sum(), rtol=1e-6)):
        cause = "the triangles must form one piece, without overlaps or seams"
        raise error(FILE, f"{cause}; merge coincident nodes, and give parts that meet the same nodes there")
    return whole.simplify(1e-5)


def _group(plan: Plan, read: GroupedMesh, key: Key, name: str, sizes: set[int]) -> dict[int, Array]:
    known = {own: cells for own, cells in read.groups.items() if sizes & cells.keys()}
    for own, cells in known.items():
        if own == name or (read.any_case and own.lower() == name.lower()):
            return cells
    cause = "the mesh file has no such group of triangles" if 3 in sizes else "no such edges or nodes"
    raise plan.study.error(key, f"{cause}; {suggestion(name, known)}")


def _edges(plan: Plan, read: GroupedMesh, key: Key, cells: dict[int, Array], outer: bool) -> Array:
    """Whether each edge is in the group: as a line element, or as lying between two of its nodes."""
    mesh, middles = read.mesh, read.middles
    lines, nodes = cells.get(2, np.empty((0, 2), int)), cells.get(1, np.empty(0, int)).ravel()
    allowed, numbers = mesh.on_boundary | (not outer), edge_numbers(mesh, lines)
    chosen = np.isin(np.arange(len(allowed)), numbers) & allowed

    def covered(members: Array) -> bool:
        halfway = middles[chosen[edge_numbers(mesh, middles[:, :2])], 2]
        return bool(np.isin(members, np.append(mesh.edges[chosen], halfway)).all())

    def place(edge: int) -> str:
        return "from ({:.10g}, {:.10g}) to ({:.10g}, {:.10g})".format(*mesh.nodes[mesh.edges[edge]].ravel())

    if not covered(nodes):
        found = between(mesh, middles, nodes) & allowed
        if not outer:
            found, doubtful = without_shortcuts(mesh, found)
            if len(doubtful):
                cause = f"this node set is ambiguous: a wall may or may not run {place(doubtful[0])}"
                raise plan.study.error(key, f"{cause}; give each wall a set of its own, or use line elements")
        chosen |= found
        for edge in bridges(mesh, found)[:1]:
            cause = f"the edge {place(edge)} is taken as part of it, since both of its nodes are"
            plan.warnings.append(f"{dotted(key)}: {cause}. If it is not, give each side a set of its own.")
    if not (covered(nodes) and ((numbers >= 0) & allowed[numbers]).all()):
        remedy = "a support under the slab is 'line' or 'points'" if outer else "single nodes are 'points'"
        raise plan.study.error(key, f"this is no chain of the mesh's {'outer ' * outer}edges; {remedy}")
    return chosen


def _one_condition_each(plan: Plan, read: GroupedMesh, given: MeshFile, edges: dict[str, Array]) -> dict[str, Array]:
    """A group that lies within another is an exception to it, in whichever order the study lists them."""
    kinds, kept = given.groups, dict(edges)
    for pair in combinations([name for name in edges if kinds[name] != "line"], 2):  # a line adds to any edge
        small, large = sorted(pair, key=lambda name: edges[name].sum())
        shared = edges[small] & edges[large]
        if kinds[small] == kinds[large] or not shared.any():
            continue
        length = read.mesh.edge_lengths[shared].sum()
        cause = f"{length:.4g} m of edge is in both '{small}' ({kinds[small]}) and '{large}' ({kinds[large]})"
        if shared.sum() < edges[small].sum() or shared.sum() == edges[large].sum():
            raise plan.study.error((*GROUPS, pair[1]), f"{cause}; give each edge one condition")
        kept[large] = kept[large] & ~shared
        plan.warnings.append(f"{dotted(GROUPS)}: {cause}. It is taken as {kinds[small]}, from the smaller group.")
    return kept
