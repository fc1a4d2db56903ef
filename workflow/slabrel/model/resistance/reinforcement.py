"""The layers of bars in each zone, and their capacities as functions of the variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from slabrel.mechanics import section
from slabrel.model.resistance.deterioration import deterioration
from slabrel.model.variables.joint import Values
from slabrel.model.variables.plausible import checked
from slabrel.study.expressions import Expression, parse
from slabrel.study.reading import Key
from slabrel.study.schema import Study
from slabrel.study.slab import CAPACITY_FORMS, Layer, Section, Slab
from slabrel.text import suggestion

FACES = ("bottom", "top")
BASE_ZONE = "slab"
Inputs = Mapping[str, Expression]


@dataclass(frozen=True)
class Bars:
    """One layer in one zone."""

    zone: int
    name: str
    face: int  # index into FACES
    angle: float
    inputs: Inputs  # the layer's keys, with the section's concrete
    exposure: Inputs  # what its deterioration follows from
    is_concrete: bool = False  # one direction of a bare face's tensile strength

    def state(self, values: Values) -> dict[str, Any]:
        return completed({key: expression(values) for key, expression in self.inputs.items()})


def completed(state: dict[str, Any]) -> dict[str, Any]:
    """A layer's inputs, with its area, depth, force and moment where they follow."""
    if "cover" in state and "thickness" in state:
        state["depth"] = state["thickness"] - state["cover"] - state.get("diameter", 0) / 2
    if "spacing" in state:
        state["area"] = section.bar_area(state["diameter"], state["spacing"])
    if "remaining" in state:
        amount = next(key for key in ("area", "force", "moment") if key in state)
        state[amount] = state[amount] * state["remaining"]
    if "area" in state:
        state["force"] = section.steel_force(state["area"], state["fy"], state["depth"], state["fc"])
    if "force" in state:
        state["moment"] = section.yield_moment(state["force"], state["depth"], state["fc"])
    return state


@dataclass(frozen=True)
class ZoneSection:
    """A zone's merged section."""

    name: str
    key: Key
    inputs: Inputs  # the concrete's, where given
    bars: tuple[Bars, ...]
    concrete: tuple[Bars, ...]

    def is_bare(self, face: int, angle: float | None = None) -> bool:
        """Whether a face has no capacity in this direction, or by default in some direction."""
        angles = {round(own.angle % 180, 3) for own in (*self.bars, *self.concrete) if own.face == face}
        return len(angles) < 2 if angle is None else all(abs((own - angle) % 180 - 90) < 0.1 for own in angles)


def build_sections(study: Study, slab: Slab, means: Values) -> list[ZoneSection]:
    """The slab's own section, then each zone's."""
    own = [(BASE_ZONE, ("slab", "section"), slab.section)]
    zones = [(name, ("slab", "zones", name, "section"), zone.section) for name, zone in slab.zones.items()]
    sections = []
    for index, (name, key, change) in enumerate([*own, *zones]):
        merged = slab.section.changed(change)
        for layer, definition in change.layers.items():
            if layer not in slab.section.layers and not (definition and definition.face):
                remedy = suggestion(layer, slab.section.layers)
                raise study.error((*key, "layers", layer), f"the slab has no such layer, and it has no face; {remedy}")
        inputs = _inputs(study, key, merged, ("fc", "thickness", "fcu", "fct", "Ec"), means)
        bars = tuple(
            _bars(study, (*key, "layers", layer), index, definition, merged, inputs, means)
            for layer, definition in merged.layers.items()
            if definition
        )
        sections.append(ZoneSection(name, key, inputs, bars, _uncracked(study, key, index, merged, bars, means)))
    if not any(zone.bars for zone in sections):
        raise study.error(("slab", "section", "layers"), "the slab has no reinforcement; add a layer")
    return sections


def _uncracked(
    study: Study, key: Key, zone: int, whole: Section, bars: Sequence[Bars], means: Values
) -> tuple[Bars, ...]:
    if whole.tensile_strength is None:
        return ()
    _inputs(study, key, whole, ("tensile_strength",), means)
    if whole.thickness is None:
        raise study.error((*key, "tensile_strength"), "this needs the section's thickness; add it, in mm")
    inputs = {"moment": parse(f"max({whole.tensile_strength}, 0) * ({whole.thickness})^2 / 6000")}
    faces = sorted({0, 1} - {own.face for own in bars})
    return tuple(
        Bars(zone, "concrete in tension", face, angle, inputs, {}, True) for face in faces for angle in (0, 90)
    )


def _inputs(study: Study, key: Key, model: Section | Layer, names: tuple[str, ...], means: Values) -> Inputs:
    return {name: checked(study, (*key, name), getattr(model, name), means, name) for name in model.given(*names)}


def _bars(study: Study, key: Key, zone: int, layer: Layer, whole: Section, concrete: Inputs, means: Values) -> Bars:
    if layer.face is None or layer.angle is None:
        raise study.error(key, "give the layer a face (bottom or top) and an angle")
    forms = layer.given(*CAPACITY_FORMS)
    if not forms:
        raise study.error(key, "give its capacity: moment, or force, or area and fy, or diameter, spacing and fy")
    names = (*CAPACITY_FORMS, "diameter", "fy", "depth", "cover")
    inputs = {**concrete, **_inputs(study, key, layer, names, means)}
    needed = CAPACITY_FORMS[forms[0]]
    if forms != ["moment"]:
        needed += ("fc", "thickness") if "cover" in inputs else ("fc", "depth")
        if "fy" in inputs and forms == ["force"]:
            inputs = _with_area(inputs)
    for name in needed:
        if name not in inputs:
            place = "section" if name in ("fc", "thickness") else "layer"
            wanted = "depth or cover" if name == "depth" else name
            raise study.error(key, f"a layer given by {forms[0]} also needs {wanted}; add that to the {place}")
    exposure = deterioration(study, key, layer, whole, means)
    inputs |= {"remaining": exposure.pop("remaining")} if exposure else {}
    bars = Bars(zone, str(key[-1]), FACES.index(layer.face), layer.angle, inputs, exposure)
    state = bars.state(means)
    if "depth" in state and not 0 < state["depth"] < state.get("thickness", float("inf")):
        raise study.error(key, "the bars lie outside the section; check depth or cover against the thickness")
    if "diameter" in state and "area" in state and np.max(state["area"] - 250 * np.pi * state["diameter"] * 2.001) > 0:
        raise study.error(key, "these bars would overlap, even in pairs; check the spacing or the area, and its unit")
    if "spacing" in state and np.min(state["spacing"] - state["diameter"]) < 0:
        raise study.error(
            (*key, "spacing"), "this is less than the diameter, so the bars overlap. Is it in cm? Give mm"
        )
    return bars


def _with_area(inputs: dict[str, Expression]) -> dict[str, Expression]:
    """A yield force with a known yield strength is an area, to which strain compatibility applies."""
    force, fy = inputs["force"], inputs["fy"]
    steps = (*force.steps, *fy.steps, (lambda f, y: 1000 * f / y, 2))
    return inputs | {"area": Expression(steps, force.names | fy.names)}
