"""The library of yield-line patterns. Each maps parameters in the unit cube to planes, about one high at the most."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.mechanics.bays import Axis, Bay, find_axes, find_bays
from slabrel.mechanics.deck import Deck

LEVEL = np.array([1.0, 0, 0])


@dataclass(frozen=True)
class Pattern:
    """A family of mechanisms at one place on the deck."""

    name: str
    parameters: int
    planes: Callable[[Array], list[Array]]  # from [parameter, mechanism, 1] to planes, each [mechanism, 3]

    def __call__(self, parameters: Array) -> Array:
        """From [mechanism, parameter] to [mechanism, plane, 3]."""
        planes = self.planes(parameters.T[..., None])
        return np.stack([np.broadcast_to(plane, (len(parameters), 3)) for plane in planes], axis=1)


def library(deck: Deck) -> Iterator[Pattern]:
    """Every pattern that might suit the deck. Those that move a support are dropped by the search."""
    axes = find_axes(deck)
    bays = find_bays(deck, axes)
    for bay in bays:
        yield Pattern("full_width", 1, partial(_full_width, bay))
        yield Pattern("envelope", 4 + bay.far.supported, partial(_envelope, bay))
    corners = shapely.get_coordinates(deck.shape)
    around = [axis for axis in axes if axis.supported and axis.ahead(corners).min() > -1e-6]
    panels = {frozenset(map(id, panel)): panel for panel in [around, *(_panel(bay, around) for bay in bays)]}
    for panel in panels.values():
        if len(panel) > 2 or (len(panel) == 2 and panel[0].normal @ panel[1].normal > -0.3):
            reach = np.array([axis.ahead(corners).max() for axis in panel])
            yield Pattern("envelope", min(len(panel), 8), partial(_roof, panel, reach))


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


def _envelope(bay: Bay, p: Array) -> list[Array]:
    """Karlsson's pattern: a sagging ridge between the supports, and an end panel at each end of it."""
    low, high = bay.extent
    margin = 0.02 * min(bay.span, high - low)
    first, last = np.sort(_between(p[:2], low + margin, high - margin), axis=0)
    # Both end panels stay on the deck, with their hogging hinges.
    lengths = _between(p[2], 0.01, 0.9999) * (first - low), _between(p[3], 0.01, 0.9999) * (high - last)
    ends = [LEVEL + (bay.across - first * LEVEL) / lengths[0], LEVEL - (bay.across - last * LEVEL) / lengths[1]]
    return [*_span_planes(bay, p[-1]), *ends]


def _roof(axes: list[Axis], reach: Array, p: Array) -> list[Array]:
    """One plane about each side of a panel that is supported on three sides or more, or on two that meet."""
    return [axis.distance / (_geometric(p[i % len(p)], 0.08, 2) * reach[i]) for i, axis in enumerate(axes)]
