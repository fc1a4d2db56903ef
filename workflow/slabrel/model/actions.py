"""The loads of a study: where each acts, and its intensity as a function of the variables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from shapely import Geometry, LineString

from slabrel.mechanics.deck import Footprint, spread
from slabrel.model.geometry import Plan
from slabrel.model.reinforcement import ZoneSection
from slabrel.model.units import checked
from slabrel.model.variables import Values
from slabrel.study.expressions import Expression
from slabrel.study.loads import Load
from slabrel.study.reading import Key, dotted

UNITS = {"pressure": "kN/m2", "force": "kN", "force_per_m": "kN/m", "self_weight": "kN/m2"}


@dataclass(frozen=True)
class Action:
    """A load whose intensity is the product of its factors."""

    name: str
    variable: bool
    factors: tuple[Expression, ...]
    unit: str
    footprint: Footprint  # as given. The deck has it snapped, and that of traffic placed
    is_self_weight: bool = False


def build_actions(
    plan: Plan, sections: Sequence[ZoneSection], zones: Sequence[Geometry], means: Values, case: str
) -> list[Action]:
    """The fixed loads of a load case. A self-weight becomes one action for each zone."""
    study = plan.study
    groups: dict[Key, list[Load]] = {("permanent",): study.loads.permanent, ("variable",): study.loads.variable}
    if study.loads.cases:
        groups["cases", case, "variable"] = study.loads.cases[case].variable
    actions = []
    for group, loads in groups.items():
        for index, load in enumerate(loads):
            key = ("loads", *group, index)
            quantity = load.kind if load.kind == "self_weight" else None
            size = checked(study, (*key, load.kind), getattr(load, load.kind), means, quantity)
            for factors, footprint in _placed(plan, key, load, list(zip(sections, zones, strict=True))):
                name, variable = load.name or dotted(key), group[-1] == "variable"
                actions.append(Action(name, variable, (size, *factors), UNITS[load.kind], footprint, bool(factors)))
    return actions


def _placed(
    plan: Plan, key: Key, load: Load, zones: list[tuple[ZoneSection, Geometry]]
) -> Iterator[tuple[tuple[Expression, ...], Footprint]]:
    if load.self_weight is not None:
        for section, shape in zones:
            if "thickness" not in section.inputs:
                raise plan.study.error(key, "self_weight needs slab.section.thickness; add it, in mm")
            thickness = section.inputs["thickness"]
            in_metres = Expression((*thickness.steps, 1000.0, (np.divide, 2)), thickness.names)
            yield (in_metres,), Footprint(shape, 1.0)
    elif load.at and load.size:
        patch = plan.rectangle(key, load.at, load.size, load.angle)
        part = plan.on_deck(key, patch, warn=False)
        if part.area < 0.99 * patch.area:
            raise plan.study.error(
                key,
                f"{1 - part.area / patch.area:.0%} of this load lies off the deck or in a hole; move it, "
                "or give the force and the size (in m) of the part that is on the deck",
            )
        wider = spread(patch, (load.spread or 0) / 1000, plan.shape)
        yield (), Footprint(wider, 1 / wider.area)
    elif load.line:
        line = LineString(plan.local(load.line))
        if not line.is_simple:
            raise plan.study.error(key, "the line crosses or retraces itself; split it into separate loads")
        yield (), Footprint(plan.on_deck(key, line), 1.0)
    elif load.polygon:
        yield (), Footprint(plan.on_deck(key, plan.polygon((*key, "polygon"), load.polygon)), 1.0)
    else:
        yield (), Footprint(plan.shape, 1.0)
