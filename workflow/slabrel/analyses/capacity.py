"""The load factor at collapse, with the variables at their means."""

from typing import Any

import xarray as xr

from slabrel.errors import ConvergenceError
from slabrel.failure.at_means import lower_at_means, mean_state
from slabrel.failure.bracket import bracket, gap_warnings
from slabrel.failure.finite_elements import ElaborateModel
from slabrel.failure.traffic.positions import describe
from slabrel.failure.yield_lines import SimpleModel
from slabrel.model.slab import FINITE_ELEMENTS
from slabrel.store.datasets import dataset


def collapse_at_means(elaborate: ElaborateModel, both_sides: bool, gap: float | None = None) -> xr.Dataset:
    """The lower bound with its moment field, the yield-line patterns, and if asked the upper bound on the same mesh."""
    slab, mesh = elaborate.slab, elaborate.plate.mesh
    field = lower_at_means(elaborate)
    values: dict[str, Any] = {"lower": field.factor, "moments": field.moments}
    values |= {"equilibrium_residual": field.equilibrium_residual, "yield_residual": field.yield_residual}
    values["critical_position"] = describe(slab) if slab.has_situations else None
    brittle = slab.ductility_warnings(slab.variables.means, elaborate.mechanism(field))
    warnings = [*slab.warnings, *(f"At the means: {warning}" for warning in brittle)]
    if both_sides:
        bounds = bracket(slab, mesh, elaborate.cache)
        values |= bounds.values() | {"polygon_cost": max(1 - field.factor / bounds.lower, 0)}
        warnings += gap_warnings(bounds, gap)
    lines = SimpleModel.of(slab, mesh, elaborate.cache).optimise(*mean_state(slab))
    lowest = max(field.factor, values.get("lower_exact", 0))
    if lines[0].factor < lowest * (1 - 1e-5):
        raise ConvergenceError(f"a yield-line bound, {lines[0].factor:g}, is below the lower bound, {lowest:g}")
    if lines[0].mechanism.name == FINITE_ELEMENTS:
        warnings.append("No yield-line pattern of the library fits this deck; the finite-element mechanism stands in.")
    best = {line.mechanism.name: max(line.factor, lowest) for line in reversed(lines)}
    names = sorted(best, key=lambda name: best[name])
    values |= {"yield_line": best[names[0]], "planes": lines[0].planes, "plane_signs": lines[0].signs}
    return dataset(values | {"pattern": names, "pattern_factor": [best[name] for name in names]}, warnings)
