"""The library of yield-line patterns. Each maps parameters in the unit cube to planes, about one high at the most."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.mechanics.deck import Deck, left_normal, segments
from slabrel.mechanics.tipping import AT_REST, hull_rotations, tipping_motions
from slabrel.mechanics.yield_lines.bays import MAX_AXES, Axis, Bay, find_axes, find_bays

LEVEL = np.array([1.0, 0, 0])
MAX_SIDES = 12  # of an envelope. A curved support has more, and is left to the finite elements


@dataclass(frozen=True)
class Pattern:
    """A family of mechanisms at one place on the deck."""

    name: str
    parameters: int  # with none, the family is one mechanism
    planes: Callable[[Array], list[Array]]  # from [parameter, mechanism, 1] to planes, each [mechanism, 3]
    survey: int = 100  # mechanisms tried for each parameter, spread over the whole family
    signs: tuple[int, ...] | None = None  # with these, the deflection is the sum of sign * max(0, plane)

    def __call__(self, parameters: Array) -> Array:
        """From [mechanism, parameter] to [mechanism, plane, 3]."""
        planes = self.planes(parameters.T[..., None])
        stacked = np.empty((len(parameters), len(planes), 3))
        for index, plane in enumerate(planes):
            stacked[:, index] = plane
        return stacked


def library(deck: Deck, direction: Array, moving: Array | None = None) -> Iterator[Pattern]:
    """Every pattern that might suit the deck. Those that move a support are dropped by the search.

    `direction` is that of the spans. Given points that are `moving`, only the spans that hold one get patterns.
    """
    axes, corners = find_axes(deck, direction), shapely.get_coordinates(deck.shape)
    if moving is None:
        bays = find_bays(deck, axes)
    else:
        nearest = sorted(axes, key=lambda axis: np.abs(axis.ahead(moving)).min())[:MAX_AXES]
        bays = find_bays(deck, [axis for axis in axes if any(axis is other for other in nearest)])
        bays = [bay for bay in bays if (np.minimum(bay.near.ahead(moving), bay.far.ahead(moving)) > 0).any()]
    for bay in bays:
        yield Pattern("full_width", 1, partial(_full_width, bay))
        if deck.pieces or deck.walls:
            yield Pattern("shortened_span", 2 + bay.far.supported, partial(_shortened_span, bay), 300)
        yield from _levers(bay, axes, corners)
        if deck.loose and any(_behind(own, axes, corners) is not None for own in (bay.near, bay.far)):
            yield from _levers(bay, [], corners)  # all that lies beyond may leave its bearings
        yield Pattern("envelope", 4 + bay.far.supported, partial(_envelope, bay), 300)
        yield Pattern("envelope_with_fans", 4 + bay.far.supported, partial(_envelope, bay, fans=True))
        for end in (0, 1):
            yield Pattern("edge_wedge", 2 + bay.far.supported, partial(_edge_wedge, bay, end))
            yield Pattern("edge_wedge_with_fans", 2 + bay.far.supported, partial(_edge_wedge, bay, end, fans=True))
    around = [axis for axis in axes if axis.supported and axis.ahead(corners).min() > -1e-6]
    panels = {frozenset(map(id, panel)): panel for panel in [around, *(_panel(bay, around) for bay in bays)]}
    for panel in panels.values():
        if 2 < len(panel) <= MAX_SIDES or (len(panel) == 2 and panel[0].normal @ panel[1].normal > -0.3):
            reach = np.array([axis.ahead(corners).max() for axis in panel])
            yield Pattern("envelope", min(len(panel), 8), partial(_roof, panel, reach))
    yield from _overhangs(deck, axes)
    for plane in tipping_motions(deck):
        yield Pattern(
            "tipping", 0, partial(_rigid, plane / np.abs(plane[0] + corners @ plane[1:]).max()), signs=(1, -1)
        )
    patches = [load.shape for load in deck.footprints if 0 < load.shape.area < 0.03 * deck.shape.area]
    if patches:
        centres = shapely.get_coordinates(shapely.centroid(patches))
        first = bays[0].near.normal if bays else np.array([1.0, 0])
        yield Pattern("local_fan", 4, partial(_local_fan, centres, first, deck.span))


def _overhangs(deck: Deck, axes: list[Axis]) -> Iterator[Pattern]:
    """One plane: beyond a support that has no other in front of it, and across each corner that nothing holds."""
    held = shapely.GeometryCollection(deck.supports)
    for root in _roots(deck, axes):
        if (reach := (root[0] + shapely.get_coordinates(deck.shape) @ root[1:]).max()) > 0.01:
            yield Pattern("cantilever", 1, partial(_cantilever, root, reach))
    hull = segments(deck.shape.convex_hull.simplify(0.01 * deck.span))
    for (before, corner), (_, after) in zip(hull, np.roll(hull, -1, axis=0), strict=True):
        if held.distance(shapely.Point(corner)) > 0.01 * deck.span:
            duals = np.linalg.inv([before - corner, after - corner]).T
            yield Pattern("corner_wedge", 2, partial(_corner_wedge, np.column_stack([-duals @ corner, duals])))


def _roots(deck: Deck, axes: list[Axis]) -> list[Array]:
    """The distances in front of the lines that have all supports behind them."""
    held = shapely.get_coordinates(deck.supports)
    roots = [axis.distance for axis in axes[: 2 * MAX_AXES] if axis.supported and axis.ahead(held).max() < 1e-6]
    # Bearings of different piers are no axis for a span, but an overhang can break off along their front edges.
    centres = shapely.get_coordinates(shapely.centroid(deck.bearings))
    for plane in hull_rotations(deck):
        slope = plane[1:]
        if (plane[0] + centres @ slope > -AT_REST).any() and all(slope @ own[1:] < 1 - 1e-12 for own in roots):
            roots.append(np.array([-(held @ slope).max(), *slope]))
    return roots


def _levers(bay: Bay, axes: list[Axis], corners: Array) -> Iterator[Pattern]:
    """Where the slab runs on over a support, it can turn about that and lift the next span or the overhang."""
    beyond = [_behind(axis, axes, corners) for axis in (bay.near, bay.far)]
    if bay.far.supported and any(plane is not None for plane in beyond):
        left, right = ((1,) if plane is None else (-1, 1) for plane in beyond)
        signs = (*left, -1, *right[::-1])
        yield Pattern("full_width_with_lifting", 2 * len(signs) - 5, partial(_lever, bay, beyond, signs), 150, signs)


def _behind(axis: Axis, axes: list[Axis], corners: Array) -> Array | None:
    """The distance from the next support behind an axis, or from a line well past the overhang there."""
    least = 2 * axis.shift + 0.01
    gaps = [
        (-float(axis.ahead(other.ends).max()), index)
        for index, other in enumerate(axes)
        if other.supported and other.normal @ axis.normal > 0.9 and axis.ahead(other.ends).max() < -least
    ]
    if gaps:
        return axes[min(gaps)[1]].distance
    overhang = -axis.ahead(corners).min()
    return axis.distance + 2 * overhang * LEVEL if overhang > least else None


def _lever(bay: Bay, beyond: list[Array | None], signs: tuple[int, ...], p: Array) -> list[Array]:
    """Full-width hinges, each as the plane by which it changes the deflection on its far side.

    Beyond a pier, the span's own plane rises to a hogging hinge, from which the slab falls back to a sagging one.
    """
    share, rest, sides = _between(p[0], 0.02, 0.98), iter(p[1:]), []
    for axis, outer, length in zip((bay.near, bay.far), beyond, bay.span * np.array([share, 1 - share]), strict=True):
        if outer is None:
            sides.append([0 * LEVEL, axis.distance / length])
            continue
        # As shares of the next span. The sagging hinge is most often on its far support.
        pivot, hinge = axis.distance + axis.shift * LEVEL, _between(next(rest), 0.02, 0.9)
        reach = _between(np.minimum(2 * next(rest), 1), hinge + 0.05, 1)
        lifted = -(reach * outer + (1 - reach) * pivot) * hinge / (reach - hinge)
        sides.append([0 * LEVEL, lifted / length, pivot / length])
    planes = [*sides[0], *sides[1][::-1]]
    return [sign * (after - before) for sign, (before, after) in zip(signs, pairwise(planes), strict=True)]


def _panel(bay: Bay, around: list[Axis]) -> list[Axis]:
    """A bay's own supports, and the supported sides of the deck beside it."""
    sides = [axis for axis in around if abs(axis.normal @ bay.near.normal) < 0.9]
    return [axis for axis in (bay.near, bay.far) if axis.supported] + [axis for axis in sides if axis is not bay.far]


def _between(share: Array, low: float | Array, high: float | Array) -> Array:
    return low + share * (high - low)


def _geometric(share: Array, low: float, high: float) -> Array:
    return low * (high / low) ** share


def _span_planes(bay: Bay, ridge: Array) -> list[Array]:
    """The two planes that meet at a share of the span, or the one that rises to a line of symmetry."""
    if not bay.far.supported:
        return [bay.near.distance / bay.span]
    share = _between(ridge, 0.02, 0.98)
    return [bay.near.distance / (share * bay.span), bay.far.distance / ((1 - share) * bay.span)]


def _full_width(bay: Bay, p: Array) -> list[Array]:
    if bay.far.supported:
        return _span_planes(bay, p[0])
    return [bay.near.distance / (_between(p[0], 0.02, 1.02) * bay.span), LEVEL]


def _shortened_span(bay: Bay, p: Array) -> list[Array]:
    """Full-width hinges that hog in front of the supports, where top bars or a haunch end."""
    near, far = (1e-5 + 0.45 * own for own in (p[1], p[-1] * bay.far.supported))
    length, share = bay.span * (1 - near - far), _between(p[0], 0.02, 0.98)
    rising = (bay.near.distance - near * bay.span * LEVEL) / (share * length)
    if not bay.far.supported:
        return [rising * 0.98 / 1.02, LEVEL]
    return [rising, (bay.far.distance - far * bay.span * LEVEL) / ((1 - share) * length)]


def _end(spans: list[Array], panel: Array, fans: bool) -> list[Array]:
    """An end panel, and for fans a plane in each corner that touches the ellipse between the panel and a support."""
    return [panel, *(LEVEL + (panel + span - 2 * LEVEL) / np.sqrt(2) for span in spans if fans)]


def _envelope(bay: Bay, p: Array, fans: bool = False) -> list[Array]:
    """Karlsson's pattern: a sagging ridge between the supports, and an end panel at each end of it."""
    low, high = bay.extent
    margin = 0.02 * min(bay.span, high - low)
    first, last = np.sort(_between(p[:2], low + margin, high - margin), axis=0)
    # Both end panels stay on the deck, with their hogging hinges.
    lengths = _between(p[2], 0.01, 0.9999) * (first - low), _between(p[3], 0.01, 0.9999) * (high - last)
    ends = [LEVEL + (bay.across - first * LEVEL) / lengths[0], LEVEL - (bay.across - last * LEVEL) / lengths[1]]
    spans = _span_planes(bay, p[-1])
    return [*spans, *_end(spans, ends[0], fans), *_end(spans, ends[1], fans)]


def _edge_wedge(bay: Bay, end: int, p: Array, fans: bool = False) -> list[Array]:
    """A ridge from the side of the deck to one end panel."""
    side, other = bay.extent[end], bay.extent[1 - end]
    tip = _between(p[0], side, 0.02 * side + 0.98 * other)
    panel = LEVEL - (bay.across - tip * LEVEL) / (_between(p[1], 0.01, 0.9999) * (other - tip))
    spans = _span_planes(bay, p[-1])
    return [*spans, *_end(spans, panel, fans)]


def _local_fan(centres: Array, direction: Array, span: float, p: Array) -> list[Array]:
    """An elliptical cone of eight planes, with its tip under a patch load or on the way to the next."""
    tip = np.hstack([np.interp(p[0] * (len(centres) - 1), np.arange(len(centres)), column) for column in centres.T])
    radius, ratio = _geometric(p[1], 0.02, 0.7) * span, _geometric(p[2], 0.4, 2.5)
    turn = _between(p[3], -np.pi / 4, np.pi / 4)
    first = np.cos(turn) * direction + np.sin(turn) * left_normal(direction)
    angle = np.arange(8)[:, None, None] * np.pi / 4
    slope = (np.cos(angle) * first + np.sin(angle) * ratio * left_normal(first)) / radius
    return list(np.concatenate([1 + (slope * tip).sum(axis=2, keepdims=True), -slope], axis=2))


def _rigid(plane: Array, _: Array) -> list[Array]:
    """As the difference of two planes that are positive all over the deck, so that neither folds on it."""
    return [plane + 2 * LEVEL, 2 * LEVEL]


def _cantilever(root: Array, reach: float, p: Array) -> list[Array]:
    return [(root / reach - 0.95 * p[0] * LEVEL) / (1 - 0.95 * p[0])]


def _corner_wedge(sides: Array, p: Array) -> list[Array]:
    """`sides` are the planes whose heights are the shares of the way along the corner's two sides."""
    return [LEVEL - sides[0] / _geometric(p[0], 0.02, 3) - sides[1] / _geometric(p[1], 0.02, 3)]


def _roof(axes: list[Axis], reach: Array, p: Array) -> list[Array]:
    """One plane about each side of a panel that is supported on three sides or more, or on two that meet."""
    return [axis.distance / (_geometric(p[i % len(p)], 0.08, 2) * reach[i]) for i, axis in enumerate(axes)]
