"""The places where wheels, alone or in groups, may punch: beside free edges and holes, and in each zone."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.mechanics.deck import Deck, left_normal, parts, segments
from slabrel.mechanics.elastic.perimeters import groups
from slabrel.mechanics.traffic.lanes import FAR, Lane, Layout, Way
from slabrel.mechanics.traffic.sharing import abreast

Placed = list[tuple[Way, Lane, float]]  # vehicles, each with how far aside it stands


def wheel_groups(
    layout: Layout, deck: Deck, pieces: Sequence[Geometry], distance: float
) -> Iterator[tuple[list[int], list[Geometry]]]:
    """The numbers of each group's loads, and its outline in each place that is worth a look.

    `pieces` are further parts of the deck that may be weak.
    """
    for placed in _arrangements(layout):
        frame = np.array([placed[0][0].direction, left_normal(placed[0][0].direction)])
        shape, zones = (
            shapely.transform(own, lambda points, f=frame: points @ f.T) for own in (deck.shape, [*deck.zones, *pieces])
        )
        shapely.prepare(shape)
        for form in sorted({form for _, lane, _ in placed for form in _closest(lane)}):
            loads, boxes, room = _wheels(placed, frame[1], form)
            for members in map(list, groups(boxes, distance, np.eye(2))):
                hull = shapely.GeometryCollection([boxes[i] for i in members]).convex_hull
                moves = _moves(hull, room[members, 0].max(), room[members, 1].min(), shape, zones)
                corners = shapely.get_coordinates(hull) + np.reshape(list(moves), (-1, 1, 2))
                yield [loads[i] for i in members], list(shapely.polygons(corners @ frame))


def _arrangements(layout: Layout) -> Iterator[Placed]:
    """Parallel lanes packed against each kerb; and again with each vehicle as near as it gets to either neighbour."""
    shared = [way for own in layout.groups for way in (layout.ways[i] for i in own) if len(own) + len(way.abreast) > 2]
    for side in (1, -1) if shared else (1,):
        parallel: dict[tuple, Placed] = {}
        for way, lane, aside, _ in layout.present(abreast(layout, "", side)):
            if lane.forms:
                parallel.setdefault(tuple(way.direction.round(3)), []).append((way, lane, aside))
        for placed in parallel.values():
            yield placed
            placed = sorted(placed, key=lambda own: own[0].point(0, own[2]) @ left_normal(own[0].direction))
            ranges = np.array(
                [
                    (aside, lane.play) if any(way is own for own in shared) else (0, way.room + lane.play)
                    for way, lane, aside in placed
                ]
            )
            for lean in (1, -1) if len(placed) > 1 and ranges[:, 1].any() else ():
                asides = ranges[:, 0] + lean * (-1) ** np.arange(len(placed)) * ranges[:, 1]
                yield [(way, lane, aside) for (way, lane, _), aside in zip(placed, asides, strict=True)]


def _closest(lane: Lane) -> list[int]:
    """The first form of each set of axles, which has them closest together."""
    sets = [tuple(own is None for own in form) for form in lane.forms]
    return [sets.index(own) for own in set(sets)]


def _wheels(placed: Placed, across: Array, form: int) -> tuple[list[int], list[Geometry], Array]:
    """Every wheel, and how far each can move to the right and to the left."""
    loads, boxes, room = [], [], []
    for way, lane, aside in placed:
        (long, wide), reach = np.array(lane.contact) / 2, way.room + lane.play
        for load, ahead, left in lane.wheels(form if form in _closest(lane) else 0):
            y = way.middle @ across + aside + left
            boxes.append(shapely.box(ahead - long, y - wide, ahead + long, y + wide))
            loads.append(load)
            room.append([-reach - aside, reach - aside])
    return loads, boxes, np.array(room)


def _moves(hull: Geometry, right: float, left: float, shape: Geometry, zones: Array) -> Iterator[Array]:
    """To each kerb and beside each hole; there flush with every end, and midway through every zone and piece."""
    back, low, front, high = hull.bounds
    holes = shapely.bounds(list(shape.interiors)).reshape(-1, 4)
    beside = [*(holes[:, 1] - high), *(holes[:, 3] - low), *(holes[:, 1::2].mean(axis=1) - (low + high) / 2)]
    within = (shapely.bounds(zones[~shapely.is_empty(zones)])[:, 1::2].mean(axis=1) - (low + high) / 2).tolist()
    for aside in np.unique(np.clip([right, left, *beside, *within], right, left).round(4)):
        lines = shapely.multilinestrings(
            [[[-FAR, y + aside], [FAR, y + aside]] for y in (low + 1e-4, (low + high) / 2, high - 1e-4)]
        )
        ends = segments(parts(lines & shape, 1))[..., 0]
        middles = segments(*(parts(lines.geoms[1] & zone, 1) for zone in zones))[..., 0].mean(axis=1)
        stations = [*(ends.min(axis=1) - back), *(ends.max(axis=1) - front), *(middles - (back + front) / 2)]
        stations += list(holes[:, ::2].mean(axis=1) - (back + front) / 2)
        moves = np.unique(np.round(stations, 3))[:, None] * [1, 0] + [0, aside]
        moved = shapely.polygons(shapely.get_coordinates(hull) + moves[:, None])
        on_deck = shapely.contains_properly(shape, moved)
        on_deck[~on_deck] = shapely.area(shapely.intersection(moved[~on_deck], shape)) > 0.5 * hull.area
        yield from moves[on_deck]
