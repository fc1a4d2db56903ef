"""One kind of vehicle in all of its places in a way: across it, along it, and in each of its forms and directions."""

from collections.abc import Sequence

import numpy as np

from slabrel.arrays import Array
from slabrel.mechanics.traffic.lanes import Lane
from slabrel.mechanics.traffic.raster import Raster

SPACINGS = 3  # of a varying distance between axles, that a rough search tries


class Rolling:
    """The wheels of one track share a table of their work. A `rough` search has them in even steps, so that they share
    most of its entries.
    """

    def __init__(self, raster: Raster, lane: Lane, asides: Array, step: float, spread: float, rough: bool) -> None:
        self.options = _few(lane) if rough else lane.options
        wheels = [lane.wheels(*own) for own in self.options]
        self.offsets = _offsets(raster, lane, step, rough)
        lefts = sorted({left for own in wheels for *_, left in own})
        # [option, wheel]: its track, or -1 if that form lacks it; and [option, wheel, offset]: its place in the track.
        self.track = np.full((len(wheels), len(lane.loads)), -1)
        places = np.zeros((*self.track.shape, len(self.offsets)))
        for option, own in enumerate(wheels):
            for load, ahead, left in own:
                wheel = option, lane.loads.index(load)
                self.track[wheel], places[wheel] = (
                    lefts.index(left),
                    self.offsets + (step * round(ahead / step) if rough else ahead),
                )
        steps = np.arange(round(places.min() / step), round(places.max() / step) + 1)
        stations = step * steps if rough else np.unique(places.round(6))
        self.place, self.rough = np.searchsorted(stations, places - 2e-6), rough
        self.patches = [raster.patches(asides + left, stations, lane.contact, spread) for left in lefts]
        self.size = len(asides) * (len(lefts) * len(stations) + len(wheels) * len(self.offsets))

    def tables(self, volumes: Array) -> Array:
        """The work of a unit wheel: [track, place, surface, aside]."""
        return np.array([own.works(own.strips(volumes)).transpose(2, 0, 1) for own in self.patches])

    def totals(self, tables: Array, intensities: Array) -> Array:
        """Of the whole vehicle: [surface, aside, offset, option]."""
        found = np.zeros((len(self.options), len(self.offsets), *tables.shape[2:]))
        axles: dict[tuple, Array] = {}  # the same tracks and loads recur in each form
        for option, (tracks, places) in enumerate(zip(self.track, self.place, strict=True)):
            for first in np.unique(places[tracks >= 0, 0]):
                wheels = np.flatnonzero((tracks >= 0) & (places[:, 0] == first))
                if (key := (*tracks[wheels], *intensities[wheels])) not in axles:
                    axles[key] = np.tensordot(np.bincount(tracks[wheels], intensities[wheels], len(tables)), tables, 1)
                found[option] += axles[key][
                    slice(first, first + len(self.offsets)) if self.rough else places[wheels[0]]
                ]
        return found.transpose(2, 3, 1, 0)

    def works(self, tables: Array, aside: Array, offset: Array, option: Array) -> Array:
        """[surface, wheel], with the vehicle in one place for each surface."""
        tracks, surfaces = self.track[option], np.arange(len(option))[:, None]
        return np.array(tables[tracks, self.place[option, :, offset], surfaces, aside[:, None]] * (tracks >= 0))


def _few(lane: Lane) -> Sequence[tuple[int, bool]]:
    """Of the forms that differ only in a spacing: the closest, the widest and some between."""
    alike: dict[tuple, list[int]] = {}
    for form, wheels in enumerate(lane.forms):
        alike.setdefault(tuple(own and own[1] for own in wheels), []).append(form)
    kept = {own[round(share * (len(own) - 1))] for own in alike.values() for share in np.linspace(0, 1, SPACINGS)}
    return [own for own in lane.options if own[0] in kept]


def _offsets(raster: Raster, lane: Lane, step: float, rough: bool) -> Array:
    """Even steps; and unless `rough`, the places where a wheel is flush with a square end of the deck or of a hole."""
    reach = max(lane.length(form) for form in range(len(lane.forms))) / 2 + lane.contact[0] / 2
    even = step * np.arange(
        np.floor((raster.columns[0] - reach) / step), np.ceil((raster.columns[-1] + reach) / step) + 1
    )
    ends, own = (
        raster.edges[np.abs(np.diff(raster.edges[..., 0]))[:, 0] < step, :, 0].ravel(),
        np.array(lane.wheels())[:, 1],
    )
    levers = np.add.outer(np.concatenate([own, -own]), [-lane.contact[0] / 2, lane.contact[0] / 2])
    flush = np.add.outer(np.unique(ends.round(6)), np.unique(levers)).ravel()
    return even if rough else np.unique(np.concatenate([even, flush[: 4 * len(even)]]).round(6))
