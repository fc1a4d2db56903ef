"""A study with one of its parameters changed."""

from slabrel.model.variables import build_variables
from slabrel.study.reading import Key
from slabrel.study.schema import Distribution, Study
from slabrel.text import suggestion

# A distribution's parameter -> those that it displaces.
PARAMETERS: dict[str, tuple[str, ...]] = {"mean": ("characteristic", "fractile"), "sd": ("cov",), "cov": ("sd",)}
PARAMETERS |= dict.fromkeys(("lower", "upper", "characteristic"), ())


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
