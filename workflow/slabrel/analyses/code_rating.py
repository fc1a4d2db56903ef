"""The rating with partial factors: the factor on the design variable loads at which the first check is just met."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from slabrel.errors import ConvergenceError
from slabrel.failure import holding_down
from slabrel.failure.bending.finite_elements import Cache
from slabrel.failure.bending.positions import describe, stored
from slabrel.failure.bending.solver import TrafficSearch
from slabrel.failure.design_factor import DesignLoads
from slabrel.failure.modes.shape import modes_of
from slabrel.failure.sections.screening import screened
from slabrel.failure.structure import bound_of
from slabrel.failure.traffic.reuse import Seed, begun
from slabrel.mechanics.deck import axes_at
from slabrel.mechanics.panels import panels
from slabrel.model.building import build_slab
from slabrel.model.characteristic import characteristic
from slabrel.model.slab import SlabModel
from slabrel.model.varying import in_case, is_scaled
from slabrel.store.datasets import dataset
from slabrel.study.analysis import COLLAPSE
from slabrel.study.schema import Study


class Rated(NamedTuple):
    factor: float
    place: str


def code_rating(study: Study, cache: Cache | None, elastic: bool = False) -> xr.Dataset:
    """Of each ultimate check in each load case. With `elastic`, also of bending at first yield."""
    fixed, used = characteristic(study)
    cases, rows, first, warnings = list(study.loads.cases or [""]), [], [], []
    for case in cases:
        slab = build_slab(in_case(fixed, case))
        rated, notes = rate_case(slab, cache)
        if elastic:
            try:
                first.append(_first_yield(slab))
            except ConvergenceError as error:
                first.append(np.nan)
                notes.append(f"There is no elastic rating, since {error}.")
        rows.append(rated)
        warnings += [f"Case {case}: " * bool(case) + note for note in notes]
    factors = np.array([[own.factor for own in row.values()] for row in rows])
    if np.isinf(factors.min()):
        raise study.error(("loads",), "no variable load acts on the span; check the lanes and loads")
    case_at, check_at = np.unravel_index(factors.argmin(), factors.shape)
    values: dict[str, Any] = {"rating_factor": factors.min(), "case": cases, "check": list(rows[0])}
    values |= {"rating_factors": factors, "rating_places": [[own.place for own in row.values()] for row in rows]}
    values |= {"governing_case": cases[case_at], "governing_check": values["check"][check_at]}
    values |= {"elastic_factor": first or None, "rated_variable": np.array(list(used), dtype=str)}
    values |= {"characteristic": [own.value for own in used.values()]}
    return dataset(values | {"basis": np.array([own.basis for own in used.values()], dtype=str)}, warnings)


def rate_case(
    slab: SlabModel, cache: Cache | None, seeds: Iterable[Seed] | None = None
) -> tuple[dict[str, Rated], list[str]]:
    """Of a slab at its characteristic values, in its one load case."""
    from slabrel.failure.sections.elastic import ElasticMode

    loads, model = DesignLoads(slab), begun(bound_of(slab, cache), seeds)
    factor, mechanism = loads.least(model, _panels(slab))
    parked = slab.parked(mechanism.situation or slab.situation)
    rated, warnings = {COLLAPSE: Rated(factor, describe(parked))}, list(slab.warnings)
    for name, mode in modes_of(slab).items():
        if isinstance(mode, ElasticMode):
            rated[name] = Rated(*mode.at_means(partial(loads.in_use, mechanism)))
            warnings += mode.effects.lifting
    warnings += [f"With design strengths: {own}" for own in slab.ductility_warnings(slab.variables.means, mechanism)]
    steady = "loads fail {} even without the vehicle" if is_scaled(slab).any() else "permanent load alone fails {}"
    warnings += [f"The design {steady.format(name)}." for name, own in rated.items() if own.factor == 0]
    if (less := loads.unhelped(mechanism)) < 0.99 * factor:
        warnings.append(
            f"The rating of collapse, {factor:.3g}, counts on variable load that helps, and is at most {less:.3g} "
            "without it. EN 1990 leaves such load out: give each pattern as one of loads.cases."
        )
    if 0 < factor < np.inf:
        positions = stored([model]) if isinstance(model, TrafficSearch) else None
        notes = [*holding_down.at_means([parked], positions, cache), *screened(slab, factor)]
        warnings += [f"In the code rating: {own}" for own in notes]
    return rated, warnings


def _panels(slab: SlabModel) -> Sequence[Any]:
    return slab.road.panels if slab.road else panels(slab.empty[0], axes_at(slab.main_angle)[0])


def _first_yield(slab: SlabModel) -> float:
    from slabrel.failure.sections.first_yield import FirstYield

    return DesignLoads(slab).least(FirstYield(slab, True).under(slab), _panels(slab))[0]
