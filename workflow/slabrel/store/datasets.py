"""Results as datasets, with their findings."""

import json
import logging
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from slabrel import findings
from slabrel.errors import ConvergenceError
from slabrel.findings import Finding, Notes
from slabrel.store.quantities import QUANTITIES

log = logging.getLogger(__name__)


class Located(NamedTuple):
    """A finding that applies to one of several stacked results."""

    label: str
    finding: Finding


def dataset(values: Mapping[str, Any], warnings: Notes = (), **attributes: str) -> xr.Dataset:
    """Values of None are left out. Findings become JSON lists, which netCDF keeps as they are."""
    variables = {}
    for name, value in values.items():
        if value is not None:
            dimensions, units, long_name = QUANTITIES[name]
            variables[name] = (dimensions.split(), np.asarray(value), {"units": units, "long_name": long_name})
    return with_warnings(xr.Dataset(variables, attrs=attributes), warnings)


def warnings_of(result: xr.Dataset) -> list[str]:
    return list(json.loads(result.attrs.get("warnings", "[]")))


def findings_of(result: xr.Dataset) -> list[Finding]:
    """A result of an earlier version has only the words of its warnings."""
    return list(map(Finding.of, json.loads(result.attrs.get("findings", result.attrs.get("warnings", "[]")))))


def located_in(result: xr.Dataset) -> list[Located]:
    """The findings of stacked results, each as it was before they were stacked."""
    return [Located(label, Finding.of(own)) for label, own in json.loads(result.attrs.get("located_findings", "[]"))]


def with_warnings(result: xr.Dataset, notes: Notes) -> xr.Dataset:
    """With these findings too, and with the `warnings` and `conditions` that follow from all of them."""
    found = list(dict.fromkeys([*findings_of(result), *map(Finding.of, notes)]))
    lists = {"warnings": findings.warnings(found), "conditions": findings.conditions(found)}
    return result.assign_attrs(_as_json(lists | {"findings": [own.record() for own in found]}))


def _as_json(lists: Mapping[str, Any]) -> dict[str, str]:
    return {name: json.dumps(own, ensure_ascii=False) for name, own in lists.items()}


def merged(*results: xr.Dataset) -> xr.Dataset:
    """With the warnings of all."""
    joined = xr.merge(results, join="outer", compat="override", combine_attrs="override")
    return with_warnings(joined, [own for result in results for own in findings_of(result)])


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
        Located(label if isinstance(label, str) else f"{label:g}", own)
        for label, result in zip(labels, results, strict=True)
        for own in findings_of(result)
    ]
    return _with_located(joined, dimension, located)


def _with_located(result: xr.Dataset, dimension: str, located: list[Located], order: Any = None) -> xr.Dataset:
    """Readers get one sentence for each text. The records stay beside them, so that results can be joined again."""
    places: dict[str, tuple[Finding, list[str]]] = {}
    for label, own in located:
        places.setdefault(str(own), (own, []))[1].append(label)
    lists = {
        "located": [[label, text] for label, own in located for text in findings.warnings([own])],
        "located_findings": [[label, own.record()] for label, own in located],
    }
    noun, result.attrs = dimension.replace("_", " ").capitalize(), _as_json({k: v for k, v in lists.items() if v})
    ordered = ((own, sorted(labels, key=order) if order else labels) for own, labels in places.values())
    return with_warnings(result, [own.within(f"{noun} {', '.join(dict.fromkeys(labels))}") for own, labels in ordered])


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
    """The stacked results of several jobs as one. Numbers are put in order, and names are left in theirs."""
    parts = {label: batch.sel({dimension: label}) for batch in batches for label in batch[dimension].values}
    named = any(isinstance(label, str) for label in parts)
    labels = list(map(str, parts)) if named else sorted(parts)
    joined = stack([parts[label].drop_attrs(deep=False) for label in labels], dimension, labels)
    located = [own for batch in batches for own in located_in(batch)]
    return _with_located(joined, dimension, located, order=None if named else float)


def part_of(result: xr.Dataset, dimension: str, label: Any) -> xr.Dataset:
    """One of several stacked sweeps, without the values that only the others have."""
    return result.sel({dimension: label}).dropna("value", subset=["beta"])
