"""Meshes as UGRID datasets, and fields on them as VTU files."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import xarray as xr

from slabrel.arrays import Array
from slabrel.mechanics.deck import Deck
from slabrel.mechanics.mesh.plate import discretise
from slabrel.mechanics.mesh.triangles import Mesh
from slabrel.store.datasets import dataset
from slabrel.store.files import replacing

Named = Mapping[str, Array]


def write_mesh(path: Path, deck: Deck, mesh: Mesh) -> xr.Dataset:
    """As VTU. Returns it as UGRID, with the local nodes too, since adding the origin rounds them."""
    zone, (x, y) = discretise(deck, mesh).zone, (mesh.nodes + deck.origin).T
    write_vtu(path, mesh.nodes + deck.origin, mesh.triangles, {"zone": zone}, {})
    values = {"node_x": x, "node_y": y, "local_nodes": mesh.nodes, "triangles": mesh.triangles.astype(np.int32)}
    grid = dataset(values | {"zone": zone.astype(np.int32), "mesh": np.int32(0)}, Conventions="CF-1.11 UGRID-1.0")
    grid["mesh"].attrs |= {
        "cf_role": "mesh_topology",
        "topology_dimension": np.int32(2),
        "node_coordinates": "node_x node_y",
        "face_node_connectivity": "triangles",
        "face_dimension": "triangle",
    }
    del grid["mesh"].attrs["units"]  # UGRID advises against them here
    grid["triangles"].attrs |= {"cf_role": "face_node_connectivity", "start_index": np.int32(0)}
    grid["zone"].attrs |= {"mesh": "mesh", "location": "face"}
    for axis in "xy":
        grid[f"node_{axis}"].attrs["standard_name"] = f"projection_{axis}_coordinate"
    return grid


def from_ugrid(grid: xr.Dataset) -> Mesh:
    return Mesh(grid["local_nodes"].values, grid["triangles"].values.astype(int))


def write_vtu(path: Path, nodes: Array, triangles: Array, on_triangles: Named, on_nodes: Named) -> None:
    """Triangles of three nodes, or of six: the corners, then the middles of sides 0-1, 1-2 and 2-0."""
    import meshio

    grid = meshio.Mesh(
        np.column_stack([nodes, np.zeros(len(nodes))]),
        [("triangle" if triangles.shape[1] == 3 else "triangle6", triangles)],
        point_data=dict(on_nodes),
        cell_data={name: [values] for name, values in on_triangles.items()},
    )
    with replacing(path) as temporary:
        meshio.write(temporary, grid, file_format="vtu", binary=True)


def at_six_nodes(controls: Array) -> Array:
    """A quadratic Bernstein field [triangle, control, ...] at each triangle's own six nodes."""
    corners = controls[:, :3]
    middles = (corners + corners[:, [1, 2, 0]]) / 4 + controls[:, [5, 3, 4]] / 2
    return np.concatenate([corners, middles], axis=1).reshape(-1, *controls.shape[2:])


def six_nodes(mesh: Mesh) -> tuple[Array, Array]:
    """Nodes and quadratic triangles that share none, since moments may jump between triangles."""
    nodes = np.concatenate([mesh.corners, (mesh.corners + mesh.corners[:, [1, 2, 0]]) / 2], axis=1).reshape(-1, 2)
    return nodes, np.arange(len(nodes)).reshape(-1, 6)


def write_moments(path: Path, mesh: Mesh, origin: Array, moments: Array) -> None:
    nodes, triangles = six_nodes(mesh)
    write_vtu(path, nodes + origin, triangles, {}, dict(zip(("mx", "my", "mxy"), at_six_nodes(moments).T, strict=True)))
