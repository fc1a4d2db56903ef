"""The dimensions, units and long name of every result, so that a name means one thing in every file."""

import json
import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from slabrel.errors import ConvergenceError

log = logging.getLogger(__name__)

# Name -> dimensions, units, long name.
QUANTITIES: dict[str, tuple[str, str, str]] = {
    # Coordinates
    "variable": ("variable", "1", "random variable"),
    "load_factor": ("", "1", "factor on the variable loads"),
    "levels": ("level", "1", "load factor of the curve"),
    "iteration": ("iteration", "1", "iteration"),
    "pattern": ("pattern", "1", "yield-line pattern"),
    "limit_state": ("", "1", "limit state"),
    "mode": ("mode", "1", "mode of the system"),
    "other_mode": ("other_mode", "1", "mode of the system"),
    "value": ("", "1", "value of the parameter, in its own unit"),
    "sweep": ("", "1", "number of the sweep in the study"),
    "problem": ("", "1", "number of the inverse problem in the study"),
    # Mesh
    "mesh": ("", "1", "topology of the triangle mesh"),
    "node_x": ("node", "m", "x of the node"),
    "node_y": ("node", "m", "y of the node"),
    "local_nodes": ("node coordinate", "m", "node, from the deck's local origin"),
    "triangles": ("triangle corner", "1", "nodes of the triangle, anticlockwise"),
    "zone": ("triangle", "1", "zone: 0 for the slab's own section, then in the study's order"),
    # One solve
    "factor": ("", "1", "verified factor on the scaled load"),
    "moments": ("triangle control component", "kN m/m", "Bernstein control moments mx, my, mxy"),
    "curvature": ("triangle face component", "m/(kN m)", "derivative of the factor by the capacity tensor"),
    "work": ("load", "1", "work of a unit load on the dual mechanism"),
    "reactions": ("pad", "kN", "reaction of the pad bearing"),
    "equilibrium_residual": ("", "1", "largest equilibrium residual over the typical capacity"),
    "yield_residual": ("", "1", "largest yield residual over the typical capacity"),
    # Collapse
    "lower": ("", "1", "lower bound on the load factor at collapse, at the means"),
    "yield_line": ("", "1", "load factor of the governing yield-line pattern, at the means"),
    "pattern_factor": ("pattern", "1", "load factor of the yield-line pattern, at the means"),
    "planes": ("plane coefficient", "1", "planes a + b x + c y of the governing pattern, from the local origin"),
    # Reliability
    "beta": ("", "1", "reliability index"),
    "pf": ("", "1", "probability of failure"),
    "calls": ("", "1", "evaluations of the limit state"),
    "alpha": ("variable", "1", "sensitivity, -u*/beta: positive for a resistance"),
    "design_point": ("variable", "1", "design value, in the variable's own unit"),
    "beta_form": ("", "1", "reliability index by FORM"),
    "beta_sorm": ("", "1", "reliability index by SORM (Breitung)"),
    "beta_breitung": ("", "1", "reliability index by SORM (Breitung)"),
    "beta_hohenbichler": ("", "1", "reliability index by SORM (Hohenbichler and Rackwitz)"),
    "beta_tvedt": ("", "1", "reliability index by SORM (Tvedt)"),
    "beta_system": ("", "1", "reliability index of the series system of all modes found"),
    "method": ("", "1", "how beta was obtained"),
    "beta_low": ("", "1", "lower end of the 95 % confidence interval of beta"),
    "beta_high": ("", "1", "upper end of the 95 % confidence interval of beta"),
    "pf_low": ("", "1", "lower end of the 95 % confidence interval of pf"),
    "pf_high": ("", "1", "upper end of the 95 % confidence interval of pf"),
    "elasticity_mean": ("variable", "1", "relative change of FORM's beta for a relative change of the mean"),
    "elasticity_sd": ("variable", "1", "relative change of FORM's beta for a relative change of the sd"),
    "mode_beta": ("mode", "1", "reliability index of the mode, by FORM"),
    "mode_correlation": ("mode other_mode", "1", "correlation of the linearised modes"),
    "ditlevsen_low": ("", "1", "Ditlevsen's lower bound on the series system's first-order index"),
    "ditlevsen_high": ("", "1", "Ditlevsen's upper bound on the series system's first-order index"),
    "modes": ("", "1", "distinct failure modes found"),
    "target_beta": ("", "1", "target reliability index"),
    "permitted_load_factor": ("", "1", "load factor at which the direct analysis meets the target"),
    "permitted_alpha": ("variable", "1", "sensitivity at the permitted load"),
    "permitted_design_point": ("variable", "1", "design value at the permitted load, in the variable's own unit"),
    # Effectivity
    "nu": ("", "1", "effectivity factor"),
    "calibrated_pattern": ("", "1", "yield-line pattern that the effectivity factor applies to"),
    "solves": ("", "1", "solves of the elaborate model"),
    "interpolated": ("", "1", "1 if the iteration did not converge and the result is interpolated"),
    "beta_simple": ("", "1", "reliability index of the simple model alone, by FORM"),
    "u": ("variable", "1", "design point in standard normal space"),
    "nu_history": ("iteration", "1", "effectivity factor tried"),
    "beta_history": ("iteration", "1", "reliability index of the simple model with that factor"),
    "kappa_history": ("iteration", "1", "collapse factor of the elaborate model at that design point"),
    "nu_at_design_point": ("", "1", "ratio of the two models' collapse factors at the design point"),
    "nu_gradient": ("variable", "1", "derivative of the effectivity factor, per unit of the variable"),
    "k_r": ("", "1", "factor on all loads that gives the first order the zero order's index"),
    "beta_first_order": ("", "1", "reliability index with a linear effectivity factor, by FORM"),
    "shift": ("", "1", "distance between the zero- and first-order design points, in standard deviations"),
}


def dataset(values: Mapping[str, Any], warnings: Iterable[str] = (), **attributes: str) -> xr.Dataset:
    """Values of None are left out. Warnings become a JSON list, which netCDF keeps as it is."""
    variables = {}
    for name, value in values.items():
        if value is not None:
            dimensions, units, long_name = QUANTITIES[name]
            variables[name] = (dimensions.split(), np.asarray(value), {"units": units, "long_name": long_name})
    return with_warnings(xr.Dataset(variables, attrs=attributes), warnings)


def warnings_of(result: xr.Dataset) -> list[str]:
    return list(json.loads(result.attrs.get("warnings", "[]")))


def with_warnings(result: xr.Dataset, warnings: Iterable[str]) -> xr.Dataset:
    merged = list(dict.fromkeys([*warnings_of(result), *warnings]))
    return result.assign_attrs(warnings=json.dumps(merged, ensure_ascii=False))


def stack(results: Sequence[xr.Dataset], dimension: str, labels: Sequence[Any]) -> xr.Dataset:
    """Join results along a new dimension. What one of them lacks is NaN, and each warning says where it applies."""
    _, units, long_name = QUANTITIES[dimension]
    coordinate = xr.DataArray(list(labels), dims=dimension, name=dimension)
    parts = [result.drop_vars(dimension, errors="ignore") for result in results]
    names = {name: item for part in parts for name, item in part.data_vars.items()}
    for index, part in enumerate(parts):
        blank = {name: item for name, item in names.items() if name not in part}
        parts[index] = xr.merge([part, *(_blank(item) for item in blank.values())], join="outer", compat="override")
    joined = xr.concat(parts, coordinate, data_vars="all", join="outer", combine_attrs="override")
    joined[dimension].attrs = {"units": units, "long_name": long_name}
    for name, item in names.items():
        joined[name].attrs = item.attrs
    places: dict[str, list[str]] = {}
    for label, result in zip(labels, results, strict=True):
        for warning in warnings_of(result):
            places.setdefault(warning, []).append(label if isinstance(label, str) else f"{label:g}")
    noun = dimension.replace("_", " ").capitalize()
    joined.attrs = {}
    return with_warnings(joined, [f"{noun} {', '.join(where)}: {warning}" for warning, where in places.items()])


def _blank(item: xr.DataArray) -> xr.DataArray:
    return xr.full_like(item, "", dtype=object) if item.dtype.kind in "OU" else xr.full_like(item, np.nan, dtype=float)


def along(dimension: str, labels: Sequence[Any], analyse: Callable[[Any], xr.Dataset]) -> xr.Dataset:
    """One analysis for each label. One that does not converge is left as NaN, with a warning that says why."""
    results = []
    for count, label in enumerate(labels, 1):
        log.info("%s %s (%d of %d)", dimension.replace("_", " "), label, count, len(labels))
        try:
            results.append(analyse(label))
        except ConvergenceError as error:
            results.append(dataset({"beta": np.nan}, [f"No result, since {error}."]))
    return stack(results, dimension, labels)


def part_of(result: xr.Dataset, dimension: str, label: Any) -> xr.Dataset:
    """One of several stacked sweeps, without the values that only the others have."""
    return result.sel({dimension: label}).dropna("value", subset=["beta"])
