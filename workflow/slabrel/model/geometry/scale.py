"""Whether a drawn deck's size fits what the study puts in it and on it. A drawing often states its template's unit."""

from collections.abc import Iterable, Iterator

import numpy as np
import shapely

from slabrel.mechanics.deck import Deck, Edge
from slabrel.model.geometry.layers import drawing_unit
from slabrel.study.schema import Study
from slabrel.study.slab import DrawingFile

# A span over its thickness: what is usual, and what is possible where the study confirms the unit.
SLENDERNESS = {False: (8.0, 50.0), True: (3.0, 100.0)}
SHORTEST = 3.0  # m


def doubts_of_size(study: Study, given: DrawingFile, deck: Deck, thickness: float) -> Iterator[str]:
    """`thickness` is in m, or zero where the study gives neither it nor a depth."""
    sides = np.diff(shapely.get_coordinates(shapely.minimum_rotated_rectangle(deck.shape))[:3], axis=0)
    width, length = sorted(np.linalg.norm(sides, axis=1))
    unit = drawing_unit(study, given)[0]
    read = f"In {unit}, the deck of {given.file} measures {length:.3g} by {width:.3g} m"
    remedy = "Check the drawing's unit, and state it in slab.drawing.unit."
    span, (least, most) = _span(deck), SLENDERNESS[bool(given.unit)]
    if not given.unit and unit == "ft":  # metres that are read as feet shrink a deck to only a third
        least = 11.0
    if thickness and not least <= span / thickness <= most:
        misfit = f"does not fit a thickness of {1000 * thickness:.0f} mm"
        yield f"{read}, and spans about {span:.3g} m, which {misfit}. {remedy}"
    elif not given.unit and width < (needed := max(_widths(study), default=0)) - 0.05:
        yield f"{read}, which is narrower than its traffic of {needed:.3g} m. {remedy}"
    elif not given.unit and length < SHORTEST:
        yield f"{read}, which is very small for a bridge. {remedy}"


def _span(deck: Deck) -> float:
    """Twice the furthest that any point lies from a support."""
    west, south, east, north = deck.shape.bounds
    grid = shapely.points(*np.meshgrid(np.linspace(west, east, 41), np.linspace(south, north, 41))).ravel()
    held = [line for line, kind in deck.lines if kind not in (Edge.FREE, Edge.SYMMETRY)] + list(deck.bearings)
    points = [*grid[shapely.intersects(deck.shape, grid)], *shapely.points(shapely.get_coordinates(deck.shape))]
    return 2 * float(shapely.distance(shapely.GeometryCollection(held), points).max())


def _widths(study: Study) -> Iterable[float]:
    for traffic in study.loads.every_traffic:
        yield from (own.width for own in (traffic.load_model_1, traffic.carriageway) if own)
        yield from (study.vehicles[own.vehicle].breadth for own in traffic.lanes or () if own.vehicle in study.vehicles)
