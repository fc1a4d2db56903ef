"""The effectivity factor against a user's own elaborate model, which gives a collapse factor and no gradient."""

import hashlib
import json
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

from slabrel.analyses.effectivity import deviations, first_order, iterate, simple_factors
from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.failure.bending.finite_elements import Cache
from slabrel.failure.bending.known import Model
from slabrel.failure.bending.mechanisms import CollapseProblem
from slabrel.failure.bending.yield_lines import SimpleModel
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import build_variables
from slabrel.store.datasets import dataset, merged

OwnModel = Callable[[dict[str, float], float], float]

STEP = 0.2  # standard deviations: long enough to ride over the noise of a nonlinear analysis


@dataclass
class Calls:
    """Each distinct call is made once."""

    model: OwnModel
    problem: CollapseProblem
    cache: Cache | None
    seen: dict[str, float] = field(default_factory=dict)

    def __call__(self, x: Array) -> float:
        # Rounding lets a later run find its calls again, whatever the last digits of its design points.
        values = {name: float(f"{float(value):.7g}") for name, value in self.problem.slab.variables.at(x).items()}
        key = hashlib.sha256(json.dumps([values, self.problem.load_factor], sort_keys=True).encode()).hexdigest()[:32]
        if key not in self.seen:
            stored = None if self.cache is None else self.cache.get(key)
            self.seen[key] = self._called(key, values) if stored is None else float(stored["factor"])
        return self.seen[key]

    def _called(self, key: str, values: dict[str, float]) -> float:
        factor = self.model(dict(values), self.problem.load_factor)
        if factor is None or not 0 < (factor := float(factor)) < math.inf:
            raise ConvergenceError(f"the model returned {factor} and no positive collapse factor, at {values}")
        if self.cache is not None:
            self.cache.put(key, dataset({"factor": factor}))
        return factor


def own_effectivity(slab: SlabModel, model: OwnModel, load_factor: float, cache: Cache | None) -> xr.Dataset:
    """Variables that only the user's model reads enter through the first order."""
    if slab.variables.fields:
        raise slab.study.error(("variables",), "a model of your own cannot take a random field; remove the field")
    slab = replace(slab, variables=build_variables(slab.study))
    library, problem = SimpleModel.of(slab), CollapseProblem(slab, load_factor)
    calls, median = Calls(model, problem, cache), problem.physical(problem.origin)
    governing = library(*problem.state(problem.origin))[0]
    nu = calls(median) / float(governing.ratio(*problem.state(problem.origin)))
    zero = iterate(library, lambda u: calls(problem.physical(u)), load_factor, governing.name, nu)
    first = first_order(library, calls, load_factor, zero, _by_differences)
    warnings = list(slab.warnings)
    if (error := float(zero["beta"] - first["beta_first_order"])) > 0.2:
        warnings.append(
            f"The first order is {error:.2f} below the zero order: nu is far from constant. Trust neither closely."
        )
    return merged(zero, first, dataset({"calls": len(calls.seen)}, warnings))


def _by_differences(problem: CollapseProblem, simple: Model, calls: Calls, x: Array) -> tuple[float, Array]:
    """One call for each variable, with a step towards its median so that it stays within its bounds."""
    variables = problem.slab.variables
    ends = np.array([marginal.from_normal(np.array([-1.0, 0, 1])) for marginal in variables.random.values()])
    steps = np.where(x > ends[:, 1], -STEP, STEP) * np.minimum(deviations(problem), (ends[:, 2] - ends[:, 0]) / 2)
    points = np.vstack([x, x + np.diag(steps)])
    nu = np.array([calls(point) for point in points]) / simple_factors(problem, simple, points)
    return float(nu[0]), (nu[1:] - nu[0]) / steps
