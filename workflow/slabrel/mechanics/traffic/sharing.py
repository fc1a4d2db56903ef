"""Ways that share a carriageway, so that their lanes must keep clear of one another."""

from collections.abc import Callable, Sequence

import numpy as np

from slabrel.arrays import Array
from slabrel.mechanics.deck import left_normal
from slabrel.mechanics.traffic.arranging import Choice, side_by_side
from slabrel.mechanics.traffic.lanes import THIN, Layout, Situation, Stand, Way

FINEST = 0.3  # m. With a longer step, a search only screens
PARALLEL = np.cos(np.radians(3))


def overlap(first: Way, second: Way) -> float:
    """In m, of two parallel ways. Those that cross do not overlap."""
    apart = abs((second.middle - first.middle) @ left_normal(first.direction))
    return float((first.width + second.width) / 2 - apart) * (abs(first.direction @ second.direction) > PARALLEL)


def groups(ways: Sequence[Way]) -> tuple[tuple[int, ...], ...]:
    """Overlapping ways, if the lanes of one can move. A pressure held to its line is a load on an area, and no lane."""
    found: list[set[int]] = []
    for number, way in enumerate(ways):
        linked = [own for own in found if any(_shares(way, ways[other]) for other in own)]
        found = [own for own in found if own not in linked] + [{number}.union(*linked)]
    return tuple(sorted(tuple(sorted(own)) for own in found))


def _shares(*pair: Way) -> bool:
    moves = [way.room > THIN for way in pair]
    are_lanes = all(own or way.lanes[0].forms or way.pressure is not None for own, way in zip(moves, pair, strict=True))
    return any(moves) and are_lanes and overlap(*pair) > THIN


def _frames(ways: Sequence[Way]) -> list[tuple[float, int]]:
    """How far each lies to the left of the first, and whether it runs the same way (1) or the other (-1)."""
    left = left_normal(ways[0].direction)
    return [(float((w.middle - ways[0].middle) @ left), 1 if w.direction @ ways[0].direction > 0 else -1) for w in ways]


def slots(ways: Sequence[Way], step: float) -> list[Array]:
    """The places of each way's lanes: in steps from either kerb and from each neighbour's, so that lanes can touch."""
    found, frames = [], _frames(ways)
    for way, (middle, sign) in zip(ways, frames, strict=True):
        even = np.arange(0, 2 * way.room + 1e-9, way.claim / np.ceil(way.claim / step))
        beside = np.array(
            [
                sign * (its - middle + end * other.room + side * ((other.claim + way.claim) / 2 + count * way.claim))
                for other, (its, _) in zip(ways, frames, strict=True)
                for end, side in ((1, 1), (1, -1), (-1, 1), (-1, -1))
                for count in range(int(way.width / way.claim))
            ]
        )
        places = np.concatenate([even - way.room, way.room - even, beside[np.abs(beside) < way.room]])
        if len(ways) == len(way.abreast) == 1 and step > FINEST:  # it touches no other, so one set of steps will do
            places = np.linspace(-way.room, way.room, 1 + 2 * int(np.ceil(way.room / step)))
        found.append(np.unique(places.round(6)))
    return found


def arranged(ways: Sequence[Way], asides: Sequence[Array], scores: Sequence[Array]) -> list[Array]:
    """For each way, from [lane, surface, slot] to [lane, surface]: the best slots, or -1 for a lane left out."""
    frames = _frames(ways)
    lanes = [
        Choice((middle + sign * own)[::sign], way.claim, lane[:, ::sign])
        for way, (middle, sign), own, each in zip(ways, frames, asides, scores, strict=True)
        for lane in each
    ]
    chosen = np.split(side_by_side(lanes), np.cumsum(list(map(len, scores)))[:-1])
    return [
        np.where((own < 0) | (sign > 0), own, len(places) - 1 - own)
        for own, places, (_, sign) in zip(chosen, asides, frames, strict=True)
    ]


def packed(ways: Sequence[Way], side: int = 1) -> list[list[float | None]]:
    """Where each lane of each way lies, with as many as fit packed in their order against the left kerb, or right."""
    asides, rank, scores = slots(ways, 1.0), 0, []
    for way, own, (_, sign) in zip(ways, asides, _frames(ways), strict=True):
        weights = [(not lane.is_empty) / (rank := rank + 1) for lane in way.abreast]
        scores.append(np.array([(1e3 * bool(weight) + weight * side * sign * own)[None] for weight in weights]))
    return [
        [None if slot < 0 else float(own[slot]) for slot in chosen[:, 0]]
        for own, chosen in zip(asides, arranged(ways, asides, scores), strict=True)
    ]


def without_room(ways: Sequence[Way]) -> int:
    """The number of lanes that do not fit beside the others."""
    pairs = (pair for way, own in zip(ways, packed(ways), strict=True) for pair in zip(way.abreast, own, strict=True))
    return sum(aside is None and not lane.is_empty for lane, aside in pairs)


def squeezed(ways: Sequence[Way], narrowed: Callable[[Way, float], Way]) -> list[Way]:
    """Narrowed by the least share with which the most lanes fit: where two vehicles can pass, they will."""
    if len(ways) == 1 or not without_room(ways):
        return list(ways)
    return min(([narrowed(way, share) for way in ways] for share in np.arange(100, 49, -2) / 100), key=without_room)


def abreast(layout: Layout, case: str, side: int = 1) -> Situation:
    """The lanes packed against one kerb, and the first vehicle of each at mid-deck."""
    places: dict[int, list[float | None]] = {}
    for group in layout.groups:
        places |= zip(group, packed([layout.ways[number] for number in group], side), strict=True)
    stands: list[Stand] = []
    for number, way in enumerate(layout.ways):
        for lane, aside in zip(way.abreast, places[number], strict=True):
            stands.append(Stand(aside, 0.0 if lane.forms and aside is not None else None))
        stands += [Stand(None, None)] * (len(way.lanes) - len(way.abreast))
    return Situation(case, tuple(stands))
