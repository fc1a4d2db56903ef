"""From the name of a limit state to its analysis."""

import xarray as xr

from slabrel.assessment.datasets import with_warnings
from slabrel.assessment.direct import direct
from slabrel.assessment.elaborate import Cache, ElaborateModel
from slabrel.assessment.limit_states import COLLAPSE, build_event
from slabrel.assessment.loading import random_slab
from slabrel.assessment.modes import Collapse, ModeSearch
from slabrel.assessment.reliability import analyse
from slabrel.assessment.variables import build_variables
from slabrel.study.schema import Study


def reliability(
    study: Study,
    limit_state: str,
    method: str,
    load_factor: float = 1.0,
    seed: int = 0,
    samples: int | None = None,
    cache: Cache | None = None,
) -> xr.Dataset:
    if limit_state == COLLAPSE and study.slab:
        slab = random_slab(study)
        result = direct(Collapse(slab, load_factor), ModeSearch(ElaborateModel(slab, cache=cache)))
        return with_warnings(result, slab.warnings)
    variables = build_variables(study)
    event = build_event(study, variables, limit_state)
    if load_factor != 1:
        raise study.error(("limit_states", limit_state), "load_factor applies to a slab's loads; sweep a constant here")
    return analyse(event, variables, method, seed, samples)
