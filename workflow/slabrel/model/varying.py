"""A study with one of its parameters changed, or with one of its load cases alone."""

import numpy as np

from slabrel.arrays import Array
from slabrel.model.loads.traffic import SCALE
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import build_variables
from slabrel.study.loads import Traffic
from slabrel.study.reading import Key
from slabrel.study.schema import Distribution, Study
from slabrel.text import suggestion

# A distribution's parameter -> those that it displaces.
PARAMETERS: dict[str, tuple[str, ...]] = {"mean": ("characteristic", "fractile"), "sd": ("cov",), "cov": ("sd",)}
PARAMETERS |= dict.fromkeys(("lower", "upper", "characteristic"), ())


def wandering(study: Study) -> Study:
    """With each vehicle anywhere across its lane, unless the study or its code holds it to its line."""

    def freed(traffic: Traffic | None) -> Traffic | None:
        lanes = [
            lane.model_copy(update={"within": lane.within or lane.width}) for lane in (traffic and traffic.lanes) or ()
        ]
        return traffic and traffic.model_copy(update={"lanes": lanes})

    cases = {name: own.model_copy(update={"traffic": freed(own.traffic)}) for name, own in study.loads.cases.items()}
    loads = study.loads.model_copy(update={"traffic": freed(study.loads.traffic), "cases": cases})
    return study.model_copy(update={"loads": loads})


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
