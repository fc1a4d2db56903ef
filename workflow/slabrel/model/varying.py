"""A study with one of its parameters changed, or with one of its load cases alone."""

from typing import Any

import numpy as np

from slabrel.arrays import Array
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import build_variables
from slabrel.study.loads import Traffic
from slabrel.study.reading import Key
from slabrel.study.schema import Distribution, Study
from slabrel.text import suggestion

SCALE = "_on_the_vehicle"
# A distribution's parameter -> those that it displaces.
PARAMETERS: dict[str, tuple[str, ...]] = {"mean": ("characteristic", "fractile"), "sd": ("cov",), "cov": ("sd",)}
PARAMETERS |= dict.fromkeys(("lower", "upper", "characteristic"), ())


def with_vehicle_scaled(study: Study, case: str) -> Study:
    """In one load case alone, and with the constant SCALE on every load of that case's vehicle."""
    name, traffic = str(study.loads.vehicle_of(case)), study.loads.traffic_of(case)
    assert traffic and traffic.lanes
    vehicle, copy = study.vehicles[name], f"{name} "  # a test keeps the vehicle as it was
    scaled: dict[str, Any] = {
        key: [axle.model_copy(update={"load": f"{SCALE} * ({axle.load})"}) for axle in getattr(vehicle, key)]
        for key in vehicle.given("axles", "otherwise")
    }
    scaled |= dict.fromkeys(vehicle.given("lane_load"), f"{SCALE} * ({vehicle.lane_load})")
    lanes = [lane.model_copy(update={"vehicle": copy}) if lane.vehicle == name else lane for lane in traffic.lanes]
    changes = {
        "variables": study.variables | {SCALE: 1.0},
        "vehicles": study.vehicles | {copy: vehicle.model_copy(update=scaled)},
    }
    return in_case(study, case, traffic.model_copy(update={"lanes": lanes})).model_copy(update=changes)


def is_scaled(slab: SlabModel) -> Array:
    return np.array([any(SCALE in own.names for own in action.factors) for action in slab.actions])


def in_case(study: Study, case: str, traffic: Traffic | None = None) -> Study:
    """Without its other load cases, and perhaps with other traffic."""
    loads = study.loads
    if loads.cases:
        own = loads.cases[case].model_copy(update={"traffic": traffic or loads.cases[case].traffic})
        return study.model_copy(update={"loads": loads.model_copy(update={"cases": {case: own}})})
    return study.model_copy(update={"loads": loads.model_copy(update={"traffic": traffic or loads.traffic})})


def check_parameter(study: Study, parameter: str, key: Key = ()) -> None:
    """A parameter is a constant's name, or a random variable's name with a dot and one of its keys."""
    constants = build_variables(study).constants
    random = [name for name, item in study.variables.items() if isinstance(item, Distribution)]
    known = [*constants, *(f"{name}.{part}" for name in random for part in PARAMETERS)]
    if parameter not in known:
        problem = f"'{parameter}' is not a constant, or a distribution's parameter such as R.mean"
        raise study.error(key, f"{problem}; {suggestion(parameter, known)}")


def with_value(study: Study, parameter: str, value: float) -> Study:
    name, _, part = parameter.partition(".")
    old, new = study.variables[name], float(value)
    if isinstance(old, Distribution):
        changed = old.model_copy(update=dict.fromkeys(PARAMETERS[part]) | {part: new})
        return study.model_copy(update={"variables": study.variables | {name: changed}})
    return study.model_copy(update={"variables": study.variables | {name: new}})
