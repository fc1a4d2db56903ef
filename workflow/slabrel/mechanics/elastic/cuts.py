"""Moments and shear forces of an elastic plate, averaged over a width: they are singular at points and corners."""

import numpy as np
import shapely
from scipy import sparse

from slabrel.arrays import Array
from slabrel.mechanics.deck import Deck, Edge, free_edges, left_normal, parts, rectangle, segments
from slabrel.mechanics.elastic.elastic_plate import ElasticPlate
from slabrel.mechanics.mesh.plate import Plate
from slabrel.mechanics.section import dyad

POINTS = 7  # along a cut


def stations(plate: Plate) -> tuple[Array, Array]:
    """Points at which to look, and their zones: centroids, and both sides of every support, edge and zone boundary."""
    mesh = plate.mesh
    special = (plate.support != Edge.INTERIOR) | (np.ptp(plate.zone[mesh.neighbours], axis=1) > 0)
    triangle = mesh.neighbours[special]
    beside = 0.999 * mesh.nodes[mesh.edges[special]].mean(axis=1)[:, None] + 0.001 * mesh.centroids[triangle]
    points, first = np.unique(beside.reshape(-1, 2), axis=0, return_index=True)
    return np.vstack([mesh.centroids, points]), np.concatenate([plate.zone, plate.zone[triangle.ravel()[first]]])


def inward(deck: Deck, centres: Array, normals: Array, width: float) -> Array:
    """The centres, moved along their cuts until the whole width is on the deck, as far as the deck allows."""
    half = left_normal(normals) * width / 2
    pieces = shapely.linestrings(np.stack([centres - half, centres + half], axis=1)) & deck.shape
    simple = (shapely.get_type_id(pieces) == 1) & ~shapely.is_empty(pieces)
    moved = centres.copy()
    moved[simple] = 2 * shapely.get_coordinates(shapely.centroid(pieces[simple])) - centres[simple]
    return np.where(shapely.contains_xy(deck.shape, *moved.T)[:, None], moved, centres)


def mean_moments(elastic: ElasticPlate, centres: Array, normals: Array, width: float) -> sparse.csr_array:
    """[cut, unknown]: the bending moment across each cut, over the part of it that is on the deck."""
    steps = ((np.arange(POINTS) + 0.5) / POINTS - 0.5)[:, None] * width
    points = centres[:, None] + steps * left_normal(normals)[:, None]
    rows, found = elastic.moments_at(points.reshape(-1, 2), np.repeat(dyad(normals, normals), POINTS, axis=0))
    counts = np.maximum(found.reshape(-1, POINTS).sum(axis=1), 1)
    return sparse.csr_array(sparse.kron(sparse.diags_array(1 / counts), np.ones((1, POINTS))) @ rows)


def mean_shears(
    elastic: ElasticPlate, deck: Deck, centres: Array, normals: Array, depths: Array, width: float
) -> sparse.csr_array:
    """[cut, unknown]: the shear force across each cut, over a rectangle `depths` deep.

    By the divergence theorem it follows from the moments around the rectangle, which are more accurate than their
    derivatives. Leaving out a free edge counts the force that runs along it. A cut that ends on such an edge follows
    it over its whole depth, however skew it is.
    """
    free = free_edges(deck.shape, deck.lines)
    shares = (np.arange(24)[:, None, None] + 0.5) / 24
    points, coefficients = [], []
    tips = centres + np.multiply.outer([1, -1], left_normal(normals) * width / 2)
    beyond = 2 * depths * shapely.dwithin(free, shapely.points(tips), 0.02 * width)
    for centre, normal, depth, left, right in zip(centres, normals, depths, *beyond, strict=True):
        middle = centre + left_normal(normal) * (left - right) / 2
        area = parts(rectangle(middle, np.array([depth, width + left + right]), normal) & deck.shape, 2)
        ends = segments(area)
        ends = ends[~shapely.dwithin(free, shapely.points(ends.mean(axis=1)), 1e-6)]
        along = ends[:, 1] - ends[:, 0]
        points.append((ends[:, 0] + shares * along).reshape(-1, 2))
        coefficients.append(np.tile(dyad(normal, along[:, ::-1] * [1, -1]) / (24 * area.area), (24, 1)))
    rows = elastic.moments_at(np.vstack(points), np.vstack(coefficients))[0]
    cut = np.repeat(np.arange(len(centres)), [len(part) for part in points])
    return sparse.csr_array((np.ones(len(cut)), (cut, np.arange(len(cut))))) @ rows
