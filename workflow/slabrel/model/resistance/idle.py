"""Keys of a zone that differ from the slab's, and yet change no capacity."""

from collections.abc import Iterator, Sequence

from shapely import Geometry

from slabrel.mechanics.deck import common
from slabrel.model.resistance.bars import ZoneSection
from slabrel.study.reading import dotted
from slabrel.study.section import CAPACITY_FORMS, Layer
from slabrel.study.slab import Slab

# The form of a layer's capacity -> the keys that its amount of steel does not follow.
IGNORED = {"moment": ("diameter", "fy", "depth", "cover"), "force": ("diameter", "fy"), "area": ("diameter",)}


def idle_keys(slab: Slab, sections: Sequence[ZoneSection], areas: Sequence[Geometry]) -> Iterator[str]:
    for zone, section, area in zip(slab.zones.values(), sections[1:], areas[1:], strict=True):
        for own in (own for own in section.bars if own.ending and own.name in zone.section.layers):
            if own.ending and not area.is_empty and common(own.ending.area, area).area < 1e-6:
                yield f"{dotted((*section.key, 'layers', own.name))}: it changes nothing; its extent lies outside."
        change, merged = zone.section, slab.section.changed(zone.section)
        for name, given in change.layers.items():
            if given and (old := slab.section.layers.get(name)) and (new := merged.layers[name]):
                yield from (
                    f"{dotted((*section.key, 'layers', name, key))}: {text}" for key, text in _of(old, given, new)
                )
        differing = [
            key for key in change.given("fc", "thickness") if getattr(change, key) != getattr(slab.section, key)
        ]
        with_force = [own for own in section.bars if own.has_force]
        if "fc" in differing and not with_force:
            yield f"{dotted((*section.key, 'fc'))}: it changes no capacity, since each layer is given by its moment."
        follows = any("cover" in own.inputs for own in with_force) or section.concrete
        restated = any(not own or own.given("moment", "depth") for own in change.layers.values())
        if "thickness" in differing and not (follows or restated):
            cause = "it changes no capacity, since each layer is given by its moment or its depth"
            yield f"{dotted((*section.key, 'thickness'))}: {cause}. Change those too, or give the layers a cover."


def _of(old: Layer, change: Layer, new: Layer) -> Iterator[tuple[str, str]]:
    if change.given(*CAPACITY_FORMS):  # the zone states the amount itself
        return
    (form,) = new.given(*CAPACITY_FORMS)
    for key in change.given(*IGNORED.get(form, ())):
        if getattr(change, key) != getattr(old, key) and not (change.deterioration and key != "fy"):
            remedy = f"Give the zone's {form} too, or give the layer by diameter and spacing."
            yield key, f"the layer is given by its {form}, so this {key} takes nothing from its capacity. {remedy}"
