"""The worst traffic for an influence surface (EN 1991-2, 4.2.4 and 4.3.2), found without a solve.

A surface is given by its values at the placer's `points`. A load does harm where the surface is positive.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import shapely
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.mechanics.deck import parts
from slabrel.mechanics.traffic import sharing
from slabrel.mechanics.traffic.arranging import nose_to_tail, queued
from slabrel.mechanics.traffic.lanes import Lane, Layout, Situation, Stand, Way
from slabrel.mechanics.traffic.raster import Patches, Raster
from slabrel.mechanics.traffic.rolling import Rolling

# The cells aimed at, and the least and greatest side of one in m.
FINE, COARSE = (20_000, 0.02, 0.15), (5_000, 0.05, 0.3)
NUMBERS = 3e6  # in the arrays of one batch of surfaces
DETAIL = 3e-3  # of the traffic's work. For less, a panel is loaded whole or not at all, which keeps the mesh simple


class Placer:
    """`intensities` are those of the layout's loads. Only their proportions matter."""

    def __init__(self, layout: Layout, grade: tuple[float, float, float] = FINE) -> None:
        self.layout = layout
        self.cell = float(np.clip(np.sqrt(layout.shape.area / grade[0]), *grade[1:]))
        slots: dict[int, Array] = {}
        for group in layout.groups:
            slots |= zip(group, sharing.slots([layout.ways[own] for own in group], 2 * self.cell), strict=True)
        rollings: dict[tuple, Rolling] = {}  # the lanes of a carriageway have the same
        rough = grade == COARSE
        self.bands = [
            _Band(layout, way, self.cell, slots[number], rough, rollings) for number, way in enumerate(layout.ways)
        ]
        self.points = np.vstack([band.raster.points for band in self.bands])
        self._within = cache(lambda panel: shapely.intersects_xy(panel, *self.points.T))
        self._ends = np.cumsum([len(band.raster.points) for band in self.bands])[:-1]
        size = max(sum(self.bands[own].size for own in group) for group in layout.groups)
        self.batch = max(int(NUMBERS / size), 1)  # surfaces worth passing at once

    def greatest(self, surfaces: Array, intensities: Array) -> tuple[Array, Array]:
        """The work of each unit load [surface, load], and the stands [surface, lane, 4] with NaN for None."""
        works, stands = np.zeros((len(surfaces), self.layout.count)), dict[int, Array]()
        every, worked = list(self._volumes(surfaces)), dict[tuple, Array]()
        for group in self.layout.groups:
            bands = [self.bands[own] for own in group]
            scores, placings = zip(
                *(self.bands[own].scored(every[own][1], intensities, worked) for own in group), strict=True
            )
            slots = sharing.arranged([band.way for band in bands], [band.asides for band in bands], scores)
            stands |= {own: place(chosen, works) for own, place, chosen in zip(group, placings, slots, strict=True)}
        return works, np.concatenate([stands[own] for own in sorted(stands)], axis=1)

    def worst(self, case: str, surface: Array, intensities: Array, panels: Sequence[Geometry]) -> Situation:
        """With the loaded area as a few polygons, most often whole panels."""
        (works,), (stands,) = self.greatest(surface[None], intensities)
        known = [[None if np.isnan(value) else round(float(value), 6) + 0.0 for value in row] for row in stands]
        situation = Situation(
            case, tuple(Stand(aside, offset, bool(turned), int(form or 0)) for aside, offset, turned, form in known)
        )
        area = self._adverse(surface, intensities, panels, DETAIL * (works @ intensities))
        return situation if area is None else replace(situation, loaded=shapely.to_wkt(area, rounding_precision=6))

    def works(self, surface: Array, situation: Situation) -> Array:
        """Of each unit load in this situation."""
        works, stands = np.zeros(self.layout.count), iter(situation.stands)
        loaded = True if situation.area is None else shapely.intersects_xy(situation.area, *self.points.T)
        for band, (whole, pressed) in self._volumes(np.stack([surface, surface * loaded])):
            band.parked(whole, pressed, [next(stands) for _ in band.way.lanes], works)
        return works

    def drawn(self, surface: Array, move: Array) -> Array:
        """The surface with its peak moved by this vector, as far as that runs along each way. Its foot stays."""
        found, peak = [], surface.max()
        for band, own in zip(self.bands, np.split(surface, self._ends), strict=True):
            places, rows = band.raster.columns[1:], own.reshape(band.raster.areas.shape)
            moved = np.maximum.accumulate(places + (move @ band.way.direction) * rows.clip(0) / peak, axis=1)
            found += [np.interp(places, there, row) for there, row in zip(moved, rows, strict=True)]
        return np.concatenate(found)

    def _volumes(self, surfaces: Array) -> Iterator[tuple["_Band", Array]]:
        for band, own in zip(self.bands, np.split(surfaces, self._ends, axis=1), strict=True):
            yield band, own.reshape(-1, *band.raster.areas.shape) * band.raster.areas

    def _adverse(self, surface: Array, intensities: Array, panels: Sequence[Geometry], least: float) -> Geometry | None:
        """None if that is all of the lanes."""
        weights = np.concatenate([band.pressures(intensities).ravel() for band in self.bands])
        kept, whole = [], True
        for panel in panels:
            inside = (weights > 0) & self._within(panel)
            harm, relief = (np.maximum(sign * surface[inside], 0) @ weights[inside] for sign in (1, -1))
            if min(harm, relief) > least:
                # Growing the relieving part past the panel's edges keeps slivers from forming along them.
                harmful, helpful = (self._union(inside & (sign * surface > 0)) for sign in (1, -1))
                step = max(2 * self.cell, 0.015 * np.sqrt(panel.area))
                kept.append(panel - (helpful.buffer(2 * step, quad_segs=2) - harmful).simplify(step).buffer(0))
            elif harm > relief:
                kept.append(panel)
            whole &= not inside.any() or relief <= min(least, harm)
        return None if whole else parts(shapely.union_all(kept).simplify(1e-5), 2).normalize()

    def _union(self, chosen: Array) -> Geometry:
        pieces = zip(self.bands, np.split(chosen, self._ends), strict=True)
        return shapely.union_all([band.raster.union(own).buffer(1e-4, join_style="mitre") for band, own in pieces])


class _Band:
    """One way, with the places that its lanes and vehicles may take."""

    def __init__(
        self, layout: Layout, way: Way, cell: float, asides: Array, rough: bool, rollings: dict[tuple, Rolling]
    ) -> None:
        self.way, self.spread, self.cell, self.width = way, layout.spread, cell, way.lanes[0].width
        sides = [
            abs(left) + lane.contact[1] / 2 + layout.spread for lane in way.lanes for *_, left in _every_wheel(lane)
        ]
        self.raster = Raster(layout.shape, way, way.room + max([self.width / 2, *sides]), cell)
        self.asides, self.strips = asides, self.raster.strips(asides, self.width)
        self.whole = self.raster.strips(np.zeros(1), way.width)[0]
        self.vehicles: dict[tuple, Rolling] = {}  # by their kind
        for lane in (own for own in way.lanes if own.forms):
            if (key := (_kind(lane), self.raster.points.tobytes(), asides.tobytes())) not in rollings:
                rollings[key] = Rolling(self.raster, lane, asides, cell / 2, self.spread, rough)
            self.vehicles[_kind(lane)] = rollings[key]
        self.size = self.raster.areas.size + sum(own.size for own in self.vehicles.values())

    def _wheels(self, lane: Lane, asides: Array, offsets: Array, form: int, turned: bool) -> dict[int, Patches]:
        return {
            lane.loads.index(load): self.raster.patches(asides + left, offsets + ahead, lane.contact, self.spread)
            for load, ahead, left in lane.wheels(form, turned)
        }

    def _cleared(self, lane: Lane, volumes: Array) -> Array:
        """What the lane's unit pressure loses around its vehicle: [surface, aside, offset, option]."""
        rolling, columns = self.vehicles[_kind(lane)], self.strips @ np.maximum(volumes, 0)
        return np.stack(
            [columns @ self.raster.lengths(rolling.offsets, lane.gap(form)).T for form, _ in rolling.options], axis=-1
        )

    def pressures(self, intensities: Array) -> Array:
        """The greatest force that pressure can put on each cell."""
        loads = [load for load in (self.way.pressure, *(lane.pressure for lane in self.way.lanes)) if load is not None]
        return intensities[loads].max(initial=0) * self.whole[:, None] * self.raster.areas

    def scored(
        self, volumes: Array, intensities: Array, worked: dict[tuple, Array]
    ) -> tuple[Array, Callable[[Array, Array], Array]]:
        """The most work of each lane, [lane, surface, aside]; and a function that puts the lanes in chosen slots.

        That function adds to the works, and returns the stands. `worked` keeps what other ways can use again.
        """
        way, every = self.way, np.arange(len(volumes))
        adverse = np.maximum(volumes, 0).sum(axis=2)
        in_lane, elsewhere = adverse @ self.strips.T, 0.0 if way.pressure is None else intensities[way.pressure]
        cleared: dict[int, Array] = {}
        scores, totals = np.zeros((len(way.abreast), *in_lane.shape)), {}
        for index, lane in enumerate(way.abreast):
            if lane.forms:
                rolling, own = self.vehicles[_kind(lane)], intensities[list(lane.loads)]
                if (rolling,) not in worked:
                    worked[rolling,] = rolling.tables(volumes)
                if (rolling, *own) not in worked:
                    worked[rolling, *own] = rolling.totals(worked[rolling,], own)
                totals[index] = worked[rolling, *own]
                if lane.pressure is not None and lane.clear is not None:
                    cleared[index] = self._cleared(lane, volumes)
                    totals[index] = totals[index] - intensities[lane.pressure] * cleared[index]
                scores[index] = self._in_file(lane, totals[index]).max(axis=2).clip(0)
            if lane.pressure is not None:
                scores[index] += (intensities[lane.pressure] - elsewhere) * in_lane

        def place(slots: Array, works: Array) -> Array:
            stands, rest = np.full((len(volumes), len(way.lanes), 4), np.nan), adverse @ self.whole
            for index, (lane, slot) in enumerate(zip(way.abreast, slots, strict=True)):
                there, driving = slot >= 0, np.zeros(len(slot), dtype=bool)
                if lane.forms:
                    option, offsets = self._positions(lane, totals[index][every, slot])
                    rolling = self.vehicles[_kind(lane)]
                    form, turned = np.array(rolling.options)[option].T
                    for number, offset in reversed(list(enumerate(offsets, index))):
                        driving, along = there & (offset >= 0), rolling.offsets[offset]
                        own = rolling.works(worked[rolling,], slot, offset, option)
                        works[:, way.lanes[number].loads] = own * driving[:, None]
                        stands[driving, number] = np.column_stack([self.asides[slot], along, turned, form])[driving]
                if lane.pressure is not None:
                    works[:, lane.pressure] = in_lane[every, slot] * there
                    if index in cleared:
                        works[:, lane.pressure] -= cleared[index][every, slot, offset, option] * driving
                    rest = rest - works[:, lane.pressure]
                needed = there & ((lane.pressure is not None) | (way.room == 0))
                stands[needed, index, 0] = self.asides[slot[needed]]
            if way.pressure is not None:
                works[:, way.pressure] = rest
            return stands

        return scores, place

    def _behind(self, lane: Lane, option: int) -> Array:
        """For each offset, the number of offsets that the next vehicle of a queue may take."""
        rolling = self.vehicles[_kind(lane)]
        offsets, pitch = rolling.offsets, lane.length(rolling.options[option][0]) + (self.way.gap or 0)
        return np.searchsorted(offsets, offsets - pitch + self.cell / 4)

    def _in_file(self, lane: Lane, totals: Array) -> Array:
        """From [..., offset, option] to [..., option]: the most work of the lane's vehicle, or of its queue."""
        if self.way.gap is None:
            return totals.max(axis=-2)
        count, options = len(self.way.lanes), range(totals.shape[-1])
        return np.stack([nose_to_tail(totals[..., o], self._behind(lane, o), count)[-1].max(-1) for o in options], -1)

    def _positions(self, lane: Lane, totals: Array) -> tuple[Array, Array]:
        """From [surface, offset, option]: the worst option, and the offsets [vehicle, surface], or -1 for none."""
        option = self._in_file(lane, totals).argmax(axis=1)
        offsets = np.empty((1 if self.way.gap is None else len(self.way.lanes), len(totals)), dtype=int)
        for own in np.unique(option):
            offsets[:, option == own] = queued(totals[option == own, :, own], self._behind(lane, own), len(offsets))
        return option, offsets

    def parked(self, whole: Array, pressed: Array, stands: Sequence[Stand], works: Array) -> None:
        """Adds to `works`. `pressed` is the surface where pressure acts."""
        rest = pressed.sum(axis=1) @ self.whole
        for lane, (aside, offset, turned, form) in zip(self.way.lanes, stands, strict=True):
            if aside is not None and lane.pressure is not None:
                kept = 1 - self.raster.lengths(np.array([offset or 0]), 0 if offset is None else lane.gap(form))[0]
                works[lane.pressure] = self.raster.strips(np.array([aside]), self.width)[0] @ pressed @ kept
                rest -= works[lane.pressure]
            if aside is not None and offset is not None:
                for index, wheel in self._wheels(lane, np.array([aside]), np.array([offset]), form, turned).items():
                    works[lane.loads[index]] = wheel.works(wheel.strips(whole[None])).item()
        if self.way.pressure is not None:
            works[self.way.pressure] = rest


def _kind(lane: Lane) -> tuple:
    return lane.forms, lane.contact, lane.turns


def _every_wheel(lane: Lane) -> list[tuple[int, float, float]]:
    return [wheel for form in range(len(lane.forms)) for wheel in lane.wheels(form)]
