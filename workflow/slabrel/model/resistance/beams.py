"""Beams: strips of the deck with a depth, bars and links of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely import Geometry

from slabrel.model.geometry.extents import built_up
from slabrel.model.geometry.plan import Plan
from slabrel.model.geometry.profiles import joined
from slabrel.model.geometry.strips import Strip, runs_along, strips_of
from slabrel.model.resistance.bars import SHARE, Bars, Inputs, ZoneSection
from slabrel.model.resistance.ending import ended
from slabrel.model.resistance.reinforcement import Concrete, build_bars, given_inputs, warn_if_level, with_thickness
from slabrel.model.variables.joint import Values
from slabrel.model.variables.plausible import checked
from slabrel.study import section as schema
from slabrel.study.expressions import parse
from slabrel.study.reading import Key
from slabrel.study.slab import Slab


@dataclass(frozen=True)
class Beam:
    """A rib is deeper than the slab or has links, and is a member of its own. Any other beam is only bars."""

    name: str
    width: float  # m
    strips: Sequence[Strip]
    sections: Sequence[ZoneSection]  # in each zone, for a metre of width. Their bars lie along the first strip
    bars: Sequence[Bars]  # in each zone and strip
    is_rib: bool

    @property
    def area(self) -> Geometry:
        return joined(own.area for own in self.strips)


def build_beams(
    plan: Plan, slab: Slab, sections: Sequence[ZoneSection], zones: Sequence[Geometry], means: Values
) -> list[Beam]:
    beams = []
    for name, given in slab.beams.items():
        key = ("slab", "beams", name)
        strips = strips_of(plan, key, given.line, given.width)
        own, bars, is_rib = [], [], given.links is not None
        for index, (section, change) in enumerate(zip(sections, [None, *slab.zones.values()], strict=True)):
            if not (crossing := [own for own in strips if (own.area & zones[index]).area > 1e-6]):
                own.append(replace(section, bars=(), concrete=()))
                continue
            typed = slab.section.changed(change.section).thickness if change else slab.section.thickness
            concrete = Concrete(index, typed, section.inputs, section.profiles)
            if given.thickness is not None:
                concrete = with_thickness(plan, key, index, given.thickness, section.inputs, means)
                is_rib |= _is_deeper(plan, key, concrete, section, means)
            layers = [_layer(plan, (*key, "layers", n), given, strips, concrete, means) for n in given.layers]
            links = _links(plan, (*key, "links"), given, means)
            whole = tuple(layer for layer, _ in layers)
            warn_if_level(plan, key, whole)
            own.append(ZoneSection(f"beam {name}", key, concrete.inputs, whole, (), concrete.profiles, links))
            bars += [
                layer for _, parts in layers for layer, strip in zip(parts, strips, strict=True) if strip in crossing
            ]
        beams.append(Beam(name, given.width, strips, own, bars, is_rib))
    return beams


def _is_deeper(plan: Plan, key: Key, beam: Concrete, slab: ZoneSection, means: Values) -> bool:
    if "thickness" not in slab.inputs:
        raise plan.study.error((*key, "thickness"), "this needs slab.section.thickness too; add it, in mm")
    values = beam.profiles["thickness"].values if beam.profiles else [beam.inputs["thickness"]]
    deepest, least = max(np.mean(own(means)) for own in values), np.mean(slab.inputs["thickness"](means))
    if deepest < least and slab.key == ("slab", "section"):
        message = f"{deepest:g} mm is less than the slab's {least:g} mm; give the beam's overall depth, with the slab"
        raise plan.study.error((*key, "thickness"), message)
    return bool(deepest > least)


def _layer(
    plan: Plan, key: Key, beam: schema.Beam, strips: list[Strip], concrete: Concrete, means: Values
) -> tuple[Bars, list[Bars]]:
    """For a metre of width: along the whole beam, and in each of its strips."""
    study, layer = plan.study, beam.layers[str(key[-1])]
    if layer.face is None or not layer.given("moment", "count"):
        raise study.error(key, "give the layer a face (bottom or top), and a whole moment, or count, diameter and fy")
    if layer.moment is not None:
        checked(study, (*key, "moment"), layer.moment, means, "whole moment")
        amounts, form = {"moment": parse(f"({layer.moment}) / {beam.width}")}, "moment"
    elif given_inputs(plan, key, layer, ("count", "diameter"), means).keys() != {"count", "diameter"}:
        raise study.error(key, "a layer given by count also needs diameter; add that to the layer")
    else:
        amounts, form = (
            {"area": parse(f"({layer.count}) * pi / 4 * max({layer.diameter}, 0)^2 / {beam.width}")},
            "count",
        )
    bars = build_bars(plan, key, layer, strips[0].angle, amounts, concrete, means, form)
    bars = replace(bars, name=f"{key[-1]} of beam {key[2]}", beam=str(key[2]))
    if form == "moment" and not layer.given("extent", "anchorage", "shift"):  # its bars are not known
        layer = layer.model_copy(update={"anchorage": 0.0, "shift": 0.0})
    runs = runs_along(strips, layer.extent, plan.shape)
    whole = ended(plan, key, layer, bars, [runs], means)
    if len(strips) == 1 or whole.ending is None:
        return whole, [whole] * len(strips)
    anchorage, shift = whole.ending.anchorage / 1000, max(whole.ending.shifts, default=0) / 1000
    shares = (built_up([run], anchorage, lambda _: shift, plan.shape) for run in runs)
    return whole, [
        replace(whole, angle=strip.angle, profiles={**whole.profiles, SHARE: share})
        for strip, share in zip(strips, shares, strict=True)
    ]


def _links(plan: Plan, key: Key, beam: schema.Beam, means: Values) -> Inputs:
    if (links := beam.links) is None:
        return {}
    inputs = given_inputs(plan, key, links, ("diameter", "fy"), means)
    spacings = links.spacing if isinstance(links.spacing, tuple) else (links.spacing,)
    for own in spacings:
        checked(plan.study, (*key, "spacing"), own, means, "spacing")
    along, across = (*spacings, 1000 * beam.width / (links.legs or 2))[:2]
    return {"ratio": parse(f"pi / 4 * max({links.diameter}, 0)^2 / (({along}) * ({across}))"), "fy": inputs["fy"]}
