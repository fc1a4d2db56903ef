"""Plain numbers and words from the results."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

Results = Mapping[str, xr.Dataset]  # by stage
COUNTS = ("solves", "calls", "modes", "misses", "safe_states", "vehicles_read", "vehicles_used")
FRACTILE = 1.6448536  # the 95 % point of the standard normal distribution


def number(result: xr.Dataset, name: str) -> float | None:
    """None if it is missing or not finite."""
    value = float(result[name]) if name in result else math.nan
    if not math.isfinite(value):
        return None
    return round(value) if name in COUNTS else value


def values(result: xr.Dataset, *names: str) -> dict[str, Any]:
    return {name: number(result, name) for name in names}


def word(result: xr.Dataset, name: str) -> str:
    return str(result[name].item()) if name in result else ""


def rows(result: xr.Dataset, dimension: str) -> list[tuple[Any, xr.Dataset]]:
    return [(label.item(), result.sel({dimension: label.item()})) for label in result[dimension]]


def permitted_load(results: Results) -> float | None:
    """The rating's, where it has one: that also knows the other limit states and the evidence."""
    stage = "rating" if "permitted_load_factor" in results["rating"] else "direct"
    return number(results[stage], "permitted_load_factor")


def by_variable(alpha: xr.DataArray) -> dict[str, float]:
    """The largest first. A field counts as one variable, by the length of its terms' alphas, which has no sign."""
    joined: dict[str, float] = {}
    for name, value in zip(map(str, alpha["variable"].values), alpha.values, strict=True):
        if "[" in name:
            name = f"{name.partition('[')[0]} (field)"
            value = np.hypot(joined.get(name, 0), value)
        if np.isfinite(value):
            joined[name] = float(value)
    return {name: own for name, own in sorted(joined.items(), key=lambda pair: -abs(pair[1])) if abs(own) > 0.005}


def typical_level(direct: xr.Dataset) -> xr.Dataset:
    """The load level whose beta is nearest a usual target."""
    return direct.isel(load_factor=int(np.nanargmin(np.abs(direct["beta"].values - 4.5))))
