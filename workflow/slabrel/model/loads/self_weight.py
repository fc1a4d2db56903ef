"""The thickness that the deck's own weight follows, as areas in each of which it is constant.

The lower bound balances only a pressure that is constant in each triangle. So a slope is cut into pairs of steps, each
with the resultant and the centre of gravity of the part that it stands for.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from shapely import Geometry

from slabrel.mechanics.deck import Deck, common, joined, parts, without
from slabrel.model.geometry.profiles import LEVEL, Patch, between, check_covered, solid, where_positive
from slabrel.model.resistance.bars import ZoneSection
from slabrel.model.resistance.beams import Beam
from slabrel.model.variables.joint import Values
from slabrel.study.expressions import Expression

ERROR = 3e-4  # of the moment that the deck's weight gives a simple span
# A pair of steps of length l, for a rise r, moves a moment by at most r l^2 / 324.
WITHIN_STEPS = 1 / 324
Areas = list[tuple[Expression, Geometry]]


def thicknesses(deck: Deck, sections: Sequence[ZoneSection], beams: Sequence[Beam], means: Values) -> Iterator[Areas]:
    """Of each zone. Where beams lie, the deepest of them and of the slab counts."""
    for index, (section, zone) in enumerate(zip(sections, deck.zones, strict=True)):
        areas = _stepped(deck, section, zone, means)
        for beam in (own for own in beams if own.is_deeper and own.sections[index].bars):
            for depth, strip in _stepped(deck, beam.sections[index], solid(common(beam.area, zone)), means):
                areas = [
                    part
                    for own, area in areas
                    for part in (
                        (own, solid(without(area, strip))),
                        (_greater(own, depth, means), solid(common(area, strip))),
                    )
                    if not part[1].is_empty
                ]
        check_covered(zone, [area for _, area in areas])
        alike = {own: [area for other, area in areas if other == own] for own, _ in areas}
        yield [(own, found[0] if len(found) == 1 else solid(joined(found))) for own, found in alike.items()]


def _greater(first: Expression, second: Expression, means: Values) -> Expression:
    return max(first, second, key=lambda own: float(np.mean(own(means))))


def _stepped(deck: Deck, section: ZoneSection, area: Geometry, means: Values) -> Areas:
    if "thickness" not in section.profiles:
        return [(section.inputs["thickness"], area)]
    steps = (own for patch in section.profiles["thickness"].patches for own in _steps(deck, patch, means))
    return [(own, part) for own, step in steps if not (part := solid(common(step, area))).is_empty]


def _steps(deck: Deck, patch: Patch, means: Values) -> Iterator[tuple[Expression, Geometry]]:
    if patch.ends[0] == patch.ends[1]:
        yield patch.ends[0], patch.area
        return
    inside = shapely.points(shapely.get_coordinates(parts(deck.shape, 2).segmentize(deck.span / 20)))
    span = max(2 * shapely.distance(shapely.GeometryCollection(deck.supports), inside).max(), deck.span / 4)
    first, second = (float(np.mean(own(means))) for own in patch.ends)
    error = (
        WITHIN_STEPS * abs(second - first) / (patch.plane[1:] @ patch.plane[1:]) / ((first + second) / 2 * span**2 / 8)
    )
    count = 2 * int(np.clip(np.ceil(np.cbrt(np.nan_to_num(error) / ERROR)), 1, 10))
    for step in range(count):
        area = where_positive(patch.area, count * patch.plane - step * LEVEL, (step + 1) * LEVEL - count * patch.plane)
        yield between(*patch.ends, round((step + (1 + step % 2) / 3) / count, 6)), area
