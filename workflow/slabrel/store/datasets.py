"""Results as datasets, with their warnings."""

import json
import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from slabrel.errors import ConvergenceError
from slabrel.store.quantities import QUANTITIES

log = logging.getLogger(__name__)


class Located(NamedTuple):
    """A warning that applies to one of several stacked results."""

    label: str
    text: str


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


def merged(*results: xr.Dataset) -> xr.Dataset:
    """With the warnings of all."""
    joined = xr.merge(results, join="outer", compat="override", combine_attrs="override")
    return with_warnings(joined, [warning for result in results for warning in warnings_of(result)])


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
    located = [
        Located(label if isinstance(label, str) else f"{label:g}", warning)
        for label, result in zip(labels, results, strict=True)
        for warning in warnings_of(result)
    ]
    return _with_located(joined, dimension, located)


def _with_located(result: xr.Dataset, dimension: str, located: list[Located], order: Any = None) -> xr.Dataset:
    """Readers get one sentence for each text. The records stay beside them, so that results can be joined again."""
    places: dict[str, list[str]] = {}
    for label, text in located:
        places.setdefault(text, []).append(label)
    noun, result.attrs = dimension.replace("_", " ").capitalize(), {"located": json.dumps(located)} if located else {}
    labels = {text: ", ".join(sorted(where, key=order) if order else where) for text, where in places.items()}
    return with_warnings(result, [f"{noun} {where}: {text}" for text, where in labels.items()])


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


def gathered(batches: Sequence[xr.Dataset], dimension: str) -> xr.Dataset:
    """The stacked results of several jobs as one."""
    parts = {label: batch.sel({dimension: label}) for batch in batches for label in batch[dimension].values}
    joined = stack([parts[label].drop_attrs(deep=False) for label in sorted(parts)], dimension, sorted(parts))
    located = [Located(*record) for batch in batches for record in json.loads(batch.attrs.get("located", "[]"))]
    return _with_located(joined, dimension, located, order=float)


def part_of(result: xr.Dataset, dimension: str, label: Any) -> xr.Dataset:
    """One of several stacked sweeps, without the values that only the others have."""
    return result.sel({dimension: label}).dropna("value", subset=["beta"])
