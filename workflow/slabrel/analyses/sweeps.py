"""Beta as a function of one parameter of a study: sweeps, and the value that meets a target."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import xarray as xr

from slabrel.assessment import targets
from slabrel.errors import ConvergenceError
from slabrel.model.variables.joint import build_variables
from slabrel.model.varying import with_value
from slabrel.store.datasets import along, dataset
from slabrel.study.kinds import Point
from slabrel.study.schema import Study

Analyse = Callable[[Study], xr.Dataset]

TOLERANCE = 0.02  # in beta; a wider miss at the root is a jump


def sweep(study: Study, parameter: str, values: Sequence[float], analyse: Analyse) -> xr.Dataset:
    listed = [float(value) for value in values]
    return along("value", listed, lambda x: analyse(with_value(study, parameter, x))).assign_attrs(parameter=parameter)


def solve_for(study: Study, parameter: str, target: float, between: Point | None, analyse: Analyse) -> xr.Dataset:
    """The analysis at the parameter's value that gives the target, with that value as `value`."""
    from scipy.optimize import brentq

    at = cache(lambda value: analyse(with_value(study, parameter, value)))

    def excess(value: float) -> float:
        return float(at(value)["beta"]) - target

    low, high = between or _bracket(excess, _present(study, parameter), parameter, target)
    if excess(low) * excess(high) > 0:
        raise ConvergenceError(
            f"beta is {excess(low) + target:.2f} at {parameter} = {low:g} and {excess(high) + target:.2f} at {high:g}, "
            f"so {target:g} does not lie between them"
        )

    def between_them(own: targets.Excess, start: float) -> float:
        return float(brentq(lambda value: 0.0 if abs(own(value)) < 2e-4 else own(value), low, high, rtol=1e-6))

    root = targets.solve_for(excess, at, between_them, low)
    if abs(excess(root)) > TOLERANCE:
        raise ConvergenceError(f"beta jumps past {target:g} at {parameter} = {root:g}")
    return at(root).merge(dataset({"value": root, "target_beta": target})).assign_attrs(parameter=parameter)


def _present(study: Study, parameter: str) -> float:
    variables = build_variables(study)
    name, _, part = parameter.partition(".")
    if not part:
        return variables.constants[name]
    mean, sd = variables.random[name].moments()  # for a variable that evidence has updated
    given = variables.parameters.get(name, ("", {"mean": mean, "sd": sd}))[1]
    return given["sd"] / abs(given["mean"] or 1) if part == "cov" else given.get(part, given["mean"])


def _bracket(excess: Callable[[float], float], start: float, parameter: str, target: float) -> tuple[float, float]:
    """Steps out to both sides, further on the one that comes nearer. A step that has no index is halved."""
    ends, steps = [start, start], [-0.1 * (abs(start) or 1), 0.1 * (abs(start) or 1)]
    misses, idle = [abs(excess(start))] * 2, [0, 0]
    for _ in range(60):
        side = int(np.argmin(idle))
        trial = ends[side] + steps[side]
        try:
            if excess(trial) * excess(ends[side]) <= 0:
                return ends[side], trial
        except (ConvergenceError, ValueError):
            steps[side], idle[side] = steps[side] / 2, idle[side] + 1
            continue
        idle[side] += 4 * (abs(excess(trial)) > misses[side] - 1e-3)
        ends[side], steps[side], misses[side] = trial, 2 * steps[side], abs(excess(trial))
    raise ConvergenceError(f"no value of {parameter} from {ends[0]:.4g} to {ends[1]:.4g} gives beta = {target:g}")
