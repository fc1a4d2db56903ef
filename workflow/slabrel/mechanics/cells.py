"""How capacities vary over a deck. Each belongs to a cell, and counts at any point with that cell's weight there.

No weight is negative, so more capacity never harms, and every mechanism is linear in the capacities. The first cells
are the zones, with a weight of one inside. The walls come next. The weights of the rest are the deck's blends.
"""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy import sparse

from slabrel.arrays import Array
from slabrel.mechanics.deck import Blend, Deck

NUDGE = 1e-7 * np.array([0.8134, 0.5817])  # m. It takes a point off any line between two regions


def lifted(points: Array) -> Array:
    """(1, x, y), whose product with a plane is the plane's height."""
    return np.concatenate([np.ones_like(points[..., :1]), points], axis=-1)


def cell_count(deck: Deck) -> int:
    return max([len(deck.zones) + len(deck.walls), *(int(own.terms[:, 2].max()) + 1 for own in deck.blends)])


def weight_forms(deck: Deck) -> Iterator[tuple[int, Array, Array]]:
    """Of each blend: its region, its cells, and for each of those the matrix Q of its weight, p Q p with p lifted."""
    regions = deck.regions
    for blend in deck.blends:
        if not regions[blend.region].is_empty:
            planes, (first, second, cell) = _fitted(blend, regions[blend.region]), blend.terms.T
            products = planes[first, :, None] * planes[second, None]
            cells, place = np.unique(cell, return_inverse=True)
            forms = np.zeros((len(cells), 3, 3))
            np.add.at(forms, place, (products + products.swapaxes(1, 2)) / 2)
            yield blend.region, cells, forms


def _fitted(blend: Blend, region: shapely.Geometry) -> Array:
    """Snapping may move a region's side by a millimetre, past the line on which one of its planes is zero."""
    lowest = np.minimum((lifted(shapely.get_coordinates(region)) @ blend.planes.T).min(axis=0), 0)
    return (blend.planes - np.outer(lowest, [1, 0, 0])) / (1 - lowest.sum())


def control_weights(deck: Deck, zones: Array, middles: Array, first: Array, second: Array) -> sparse.csr_array:
    """[(element, control), cell]: the Bernstein controls of the weights on elements that each lie in one region.

    An element has a zone and a point in its middle. Each control lies between two of its corners, `first` and `second`,
    which are [element, control, coordinate].
    """
    count, controls = first.shape[:2]
    places, regions = np.arange(count * controls).reshape(count, controls), deck.regions
    entries = [(np.ones(places.size), places.ravel(), np.repeat(zones, controls))]
    for region, cells, forms in weight_forms(deck):
        zone = region - len(deck.pieces)
        own = zones == zone if zone >= 0 else shapely.contains_xy(regions[region], *(middles + NUDGE).T)
        weights = np.einsum("eci,kij,ecj->eck", lifted(first[own]), forms, lifted(second[own]))
        weights[weights < 1e-9] = 0
        entries.append(tuple(map(np.ravel, np.broadcast_arrays(weights, places[own, :, None], cells))))  # type: ignore[arg-type]
    values, *where = map(np.concatenate, zip(*entries, strict=True))
    matrix = sparse.csr_array((values, tuple(where)), (places.size, cell_count(deck)))
    matrix.eliminate_zeros()
    return matrix


def zones_at(deck: Deck, points: Array) -> Array:
    return shapely.STRtree(deck.zones).nearest(shapely.points(points))


def weights_at(deck: Deck, points: Array) -> sparse.csr_array:
    """[point, cell], for points inside the deck."""
    return control_weights(deck, zones_at(deck, points), points, points[:, None], points[:, None])


def cell_areas(deck: Deck) -> list[shapely.Geometry]:
    """Where each cell counts."""
    found: list[list[shapely.Geometry]] = [[own] for own in (*deck.zones, *deck.walls)]
    found += [[] for _ in range(cell_count(deck) - len(found))]
    for blend in deck.blends:
        for cell in np.unique(blend.terms[:, 2]):
            found[cell].append(deck.regions[blend.region])
    return [own[0] if len(own) == 1 else shapely.GeometryCollection(own) for own in found]
