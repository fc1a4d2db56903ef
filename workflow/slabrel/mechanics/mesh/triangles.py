"""A triangle mesh and its topology."""

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.mechanics.deck import cross

# Side i of a triangle lies opposite corner i, and runs from corner START[i] to corner END[i].
START, END = np.array([1, 2, 0]), np.array([2, 0, 1])
ON_MESH = 1e-6  # m


@dataclass(frozen=True)
class Mesh:
    """Nodes in m, and anticlockwise triangles."""

    nodes: Array
    triangles: Array

    @cached_property
    def corners(self) -> Array:
        """[triangle, corner, coordinate]."""
        return self.nodes[self.triangles]

    @cached_property
    def centroids(self) -> Array:
        return self.corners.mean(axis=1)

    @cached_property
    def sides(self) -> Array:
        """The vector along each side: [triangle, side, coordinate]."""
        return self.corners[:, END] - self.corners[:, START]

    @cached_property
    def lengths(self) -> Array:
        return np.linalg.norm(self.sides, axis=2)

    @cached_property
    def tangents(self) -> Array:
        return self.sides / self.lengths[..., None]

    @cached_property
    def normals(self) -> Array:
        """Outward."""
        return self.tangents[..., ::-1] * [1, -1]

    @cached_property
    def areas(self) -> Array:
        return cross(self.sides[:, 0], self.sides[:, 1]) / 2

    @cached_property
    def gradients(self) -> Array:
        """Of the barycentric coordinates: [triangle, corner, coordinate]."""
        return -self.normals * (self.lengths / (2 * self.areas[:, None]))[..., None]

    @cached_property
    def forward(self) -> Array:
        """Whether each side runs the same way as its edge."""
        return self.triangles[:, START] < self.triangles[:, END]

    @cached_property
    def _numbering(self) -> tuple[Array, Array]:
        a, b = self.triangles[:, START].astype(np.int64), self.triangles[:, END].astype(np.int64)
        codes, index = np.unique(np.minimum(a, b) * len(self.nodes) + np.maximum(a, b), return_inverse=True)
        return np.stack(np.divmod(codes, len(self.nodes)), axis=1), index.reshape(-1, 3)

    @property
    def edges(self) -> Array:
        """The two nodes of each edge, the lower number first."""
        return self._numbering[0]

    @property
    def edge_of_side(self) -> Array:
        return self._numbering[1]

    @cached_property
    def neighbours(self) -> Array:
        """The two triangles of each edge. On the boundary they are the same."""
        pairs = np.full((len(self.edges), 2), -1)
        pairs[self.edge_of_side, self.forward.astype(int)] = np.arange(len(self.triangles))[:, None]
        return np.where(pairs < 0, pairs[:, ::-1], pairs)

    @cached_property
    def on_boundary(self) -> Array:
        """For each edge."""
        return self.neighbours[:, 0] == self.neighbours[:, 1]

    @cached_property
    def edge_lengths(self) -> Array:
        return np.linalg.norm(self.nodes[self.edges[:, 1]] - self.nodes[self.edges[:, 0]], axis=1)

    @cached_property
    def tree(self) -> shapely.STRtree:
        """Of the triangles, as polygons."""
        return shapely.STRtree(shapely.polygons(self.corners))

    def locate(self, points: Array) -> tuple[Array, Array]:
        """Each point's triangle, or -1 more than a micrometre off the mesh, and its barycentric coordinates."""
        low, high = self.nodes.min(axis=0) - ON_MESH, self.nodes.max(axis=0) + ON_MESH
        within = np.flatnonzero(((points >= low) & (points <= high)).all(axis=1))
        point, near = _in_boxes(points[within], self.corners.min(axis=1) - ON_MESH, self.corners.max(axis=1) + ON_MESH)
        point = within[point]
        shares = 1 / 3 + np.einsum("pij,pj->pi", self.gradients[near], points[point] - self.centroids[near])
        depth = reduce(np.minimum, (shares / np.linalg.norm(self.gradients, axis=2)[near]).T)
        order = np.flatnonzero(depth > -ON_MESH)
        order = order[np.argsort(depth[order], kind="stable")]  # the deepest is written last
        triangle, coordinates = np.full(len(points), -1), np.zeros((len(points), 3))
        triangle[point[order]], coordinates[point[order]] = near[order], shares[order]
        return triangle, coordinates


def _in_boxes(points: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """Pairs of a point and a box that holds it. Sorted by row and then by x, they form one run in each row."""
    origin, height = low.min(axis=0), np.median(high[:, 1] - low[:, 1]) / 2
    points, low, high = points - origin, low - origin, high - origin
    width = 2 * high[:, 0].max()
    keys = points[:, 1] // height * width + points[:, 0]
    order = np.argsort(keys)
    box, row = _runs((low[:, 1] // height).astype(int), (high[:, 1] // height).astype(int) + 1)
    first = np.searchsorted(keys[order], row * width + low[box, 0])
    run, place = _runs(first, np.searchsorted(keys[order], row * width + high[box, 0], "right"))
    point, box = order[place], box[run]
    inside = (points[point, 1] >= low[box, 1]) & (points[point, 1] <= high[box, 1])
    return point[inside], box[inside]


def _runs(starts: Array, stops: Array) -> tuple[Array, Array]:
    """Every integer of each range, after the number of its range."""
    counts = stops - starts
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) + (stops - counts.cumsum())[run]
