"""Finding the triangle that holds a point."""

import numpy as np
import pytest
import shapely
from scipy.spatial import Delaunay
from slabrel.mechanics.mesh.triangles import Mesh


@pytest.mark.parametrize("seed", range(4))
def test_points_are_found_in_a_graded_mesh_of_triangles_that_turn_either_way(seed):
    generator = np.random.default_rng(seed)
    nodes = generator.uniform(-1, 1, (150, 2)) ** 3 * [40, 3] + generator.uniform(-100, 100, 2)
    mesh = Mesh(nodes, np.sort(Delaunay(nodes).simplices, axis=1))
    points = np.vstack([nodes.mean(axis=0) + generator.uniform(-1, 1, (2000, 2)) * [45, 4], nodes, mesh.centroids])
    triangle, shares = mesh.locate(points)
    found = triangle >= 0
    assert (found == shapely.dwithin(shapely.multipoints(nodes).convex_hull, shapely.points(points), 1e-6)).all()
    assert np.einsum("pc,pcx->px", shares, mesh.corners[triangle])[found] == pytest.approx(points[found])
    assert shares[found].min() > -1e-6
    assert mesh.locate(points[:0])[0].shape == (0,)
