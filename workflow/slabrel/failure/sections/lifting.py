"""A plate that leaves the supports that cannot pull: under its permanent loads, and under the traffic of one cut."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import lru_cache

import numpy as np

from slabrel.arrays import Array
from slabrel.failure.sections.influence import Influence
from slabrel.failure.sections.load_effects import Effect, Effects
from slabrel.mechanics.elastic.contact import Contact
from slabrel.mechanics.elastic.elastic_plate import ElasticPlate
from slabrel.model.varying import is_scaled

contact_of = lru_cache(maxsize=2)(Contact)


def resting(effects: Effects) -> Effects:
    """On the supports that the permanent loads press. A plate that those would tip stays held down."""
    other = copy(effects)
    other.cases = []
    for case in effects.cases:
        loads = (case.slab.mean_loads * ~case.slab.is_variable)[: case.count]
        plate = contact_of(case.elastic).under(case.fixed @ loads)
        other.cases.append(case.on(plate) if plate and plate is not case.elastic else case)
    return other


def lifted_by_traffic(whole: Effects, effect: Effect, factor: float) -> Iterator[Effect]:
    """The same cut and traffic, on the supports that the plate touches at this load factor, if they are others."""
    case, situation = whole.cases[effect.case], effect.situation()
    if effect.row is None or not case.held.loose.any():
        return
    road, held = case.road, case.held
    forces = np.hstack([case.forces, held.forces(road.layout.footprints(situation) if road else ())])
    plate: ElasticPlate | None = contact_of(held).under(held.respond(forces @ _loads(case, factor)[:, None])[:, 0])
    if plate and not np.array_equal(plate.lifted, case.elastic.lifted):
        influence = effect.influence.on(plate)
        by_group = whole.grouped(effect.case, influence.parked(effect.row, situation))
        yield replace(effect, influence=influence, by_group=by_group, standing=situation)


def _loads(case: Influence, factor: float) -> Array:
    slab, design = case.slab, case.slab.study.design
    growing = is_scaled(slab) if is_scaled(slab).any() else slab.is_variable
    partial = np.where(slab.is_variable, design.variable, slab.permanent_factors[1]) if design else 1
    return slab.mean_loads * partial * np.where(growing, factor, 1)
