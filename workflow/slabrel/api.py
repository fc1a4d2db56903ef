"""The analyses of the public interface. Each takes a study, its path or a mapping, and returns a dataset."""

import math

import xarray as xr

from slabrel.assessment.capacity import collapse_at_means
from slabrel.assessment.datasets import warnings_of, with_warnings
from slabrel.assessment.direct import direct
from slabrel.assessment.effectivity import first_order, zero_order
from slabrel.assessment.elaborate import ElaborateModel
from slabrel.assessment.loading import StudyLike, load_study, random_slab
from slabrel.assessment.modes import Collapse, ModeSearch
from slabrel.assessment.simple import SimpleModel
from slabrel.assessment.slab import build_slab
from slabrel.errors import StudyError


def collapse(study: StudyLike, facets: int | str | None = None) -> xr.Dataset:
    """Bounds on the load factor at collapse, with the variables at their means: `lower` and `yield_line`."""
    if facets not in (None, 8, 16, 32, "exact"):
        raise StudyError(f"facets: {facets!r} is not known; choose from 8, 16, 32 and 'exact'")
    slab = build_slab(load_study(study))
    return collapse_at_means(ElaborateModel(slab, facets=facets), SimpleModel.of(slab))


def reliability(study: StudyLike, method: str = "form", load_factor: float = 1.0) -> xr.Dataset:
    slab = random_slab(load_study(study))
    return direct(Collapse(slab, _positive(load_factor)), ModeSearch(ElaborateModel(slab)))


def effectivity(study: StudyLike, load_factor: float = 1.0) -> xr.Dataset:
    """The zero-order effectivity factor `nu` and its index `beta`, with the first-order check."""
    slab = random_slab(load_study(study))
    library, elaborate = SimpleModel.of(slab), ElaborateModel(slab)
    zero = zero_order(library, elaborate, _positive(load_factor))
    first = first_order(library, elaborate, load_factor, zero)
    return with_warnings(zero.merge(first, compat="override"), [*slab.warnings, *warnings_of(first)])


def _positive(load_factor: float) -> float:
    if not 0 < load_factor < math.inf:
        raise StudyError(f"load_factor: {load_factor} must be a positive number")
    return float(load_factor)
