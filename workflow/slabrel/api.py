"""The analyses of the public interface. Each takes a study, its path or a mapping, and returns a dataset."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, get_args

import xarray as xr

from slabrel.analyses import reliability as one_state
from slabrel.analyses import sweeps, unused
from slabrel.analyses.capacity import checked_at_means, collapse_at_means, model_at_means
from slabrel.analyses.code_rating import code_rating
from slabrel.analyses.direct import at_weakest, critical_situation
from slabrel.analyses.effectivity import calibrated, first_order, zero_order
from slabrel.analyses.own_model import OwnModel, own_effectivity
from slabrel.analyses.rating_table import rated_vehicles, rating_table, table_vehicles, with_named
from slabrel.analyses.scenarios import assessed
from slabrel.analyses.statement import as_json
from slabrel.assessment.conditions import of_the_index, of_the_variables
from slabrel.assessment.screening import screen_of
from slabrel.errors import StudyError
from slabrel.failure.bending.storing import Solvers
from slabrel.model.building import build_slab
from slabrel.model.validation import StudyLike, load_study
from slabrel.model.varying import check_parameter
from slabrel.store.datasets import dataset, merged, with_warnings
from slabrel.store.netcdf import SolveCache
from slabrel.study.analysis import COLLAPSE, ULTIMATE, Facets, Method, checked_gap
from slabrel.study.schema import Study
from slabrel.study.targets import target_beta
from slabrel.text import suggestion


def collapse(study: StudyLike, facets: int | str | None = None, gap: float | None = None) -> xr.Dataset:
    """Bounds on the load factor at collapse, with the variables at their means and the traffic where it is worst.

    `lower` is the lower bound, and `yield_line` the upper bound of the best yield-line mechanism. With a `gap`, or
    where those two are over 3 % apart, the result also has `upper` and `local_gap`, by the exact criterion. `facets`
    and `gap` take the place of the study's keys.
    """
    if facets not in (None, *get_args(Facets)):
        raise StudyError(f"facets: {facets!r} is not known; choose from {get_args(Facets)}")
    loaded = load_study(study)
    if gap is None and facets is None:
        gap = loaded.analysis.gap
    try:
        gap = None if gap is None else checked_gap(gap)
    except ValueError as error:
        raise StudyError(f"gap: {error}") from None
    changes = {"gap": gap, "facets": facets or loaded.analysis.facets}
    assessment = assessed(loaded.model_copy(update={"analysis": loaded.analysis.model_copy(update=changes)}))
    result = collapse_at_means(assessment, model_at_means(assessment), gap is not None, gap)
    return with_warnings(result, assessment.scenario.findings)


def reliability(
    study: StudyLike,
    limit_state: str = COLLAPSE,
    method: str = "auto",
    load_factor: float = 1.0,
    seed: int = 0,
    *,
    samples: int | None = None,
    time: float | None = None,
) -> xr.Dataset:
    """The `beta` of one limit state, with its probability of failure `pf` and its number of `calls`.

    A slab's limit states are `collapse`, those in its `checks`, and `ultimate`. `method` is `form`, `sorm` (Breitung's
    in `beta`, the others beside it), `monte-carlo`, `importance`, `subset` or `auto`. `samples` limits the sampling;
    for `collapse` it counts solves, in place of `analysis.max_solves`. `time` is in years since the bridge was built.

    `collapse` and `ultimate` also give `beta_safe`, a proved lower bound on beta, and the number of its `safe_states`.
    Where the method has them, the result has the 95 % interval `beta_low` to `beta_high`, and `alpha`, `design_point`,
    `elasticity_mean` and `elasticity_sd` along `variable`. `alpha = -u*/beta`, so it is positive for a resistance. A
    slab's result has `unused`. Raises `ConvergenceError` where there is no beta.
    """
    loaded = load_study(study)
    result = _reliability(Solvers(), loaded, limit_state, method, load_factor, seed, samples=samples, time=time)
    if loaded.slab is None or limit_state not in loaded.checks.names:
        return result
    checks = loaded.checks.series if limit_state == ULTIMATE else [limit_state]
    return result.assign(dataset({"unused": as_json(unused.by_beta(loaded, build_slab(loaded), checks))}).data_vars)


def _reliability(
    solvers: Solvers,
    study: Study,
    limit_state: str = COLLAPSE,
    method: str = "auto",
    load_factor: float = 1.0,
    seed: int = 0,
    *,
    samples: int | None = None,
    time: float | None = None,
) -> xr.Dataset:
    if method not in get_args(Method):
        raise StudyError(f"method: '{method}' is not known; {suggestion(str(method), get_args(Method))}")
    if seed < 0 or (samples is not None and samples < (10 if limit_state == COLLAPSE else 1000)):
        raise StudyError("seed must not be negative, and samples must be at least 1000, or 10 solves for collapse")
    if time is not None and (study.life is None or not 0 <= time <= 500):
        raise StudyError("time: give 0 to 500 years since the bridge was built, in a study that has a life")
    assessment = assessed(study, solvers, times=[time or 0])
    if time is not None:
        assessment = assessment.of(assessment.scenario.at_time(time))
    return one_state.reliability(
        assessment, limit_state, method, _positive(load_factor), seed, samples and int(samples)
    )


def effectivity(
    study: StudyLike, load_factor: float = 1.0, *, model: OwnModel | None = None, cache: str | Path | None = None
) -> xr.Dataset:
    """The zero-order effectivity factor `nu` and its `beta`, with the first-order check `k_r` and `beta_first_order`.

    The result also has the number of `solves`, and the history along `iteration`. Your own `model` replaces the finite
    elements. Its calls are kept in the folder `cache`, which must serve that one model.
    """
    load_factor, kept = (
        _positive(load_factor),
        None if cache is None else SolveCache(Path(cache), own=model is not None),
    )
    assessment = assessed(load_study(study), Solvers(None if model else kept))
    (scenario, notes), structure = at_weakest(assessment), assessment.at_weakest
    if structure.slab.has_situations:
        assessment.refine(scenario.loaded(load_factor), "form")
    library, elaborate = calibrated(structure, critical_situation(structure, load_factor))
    if model is None:
        zero = zero_order(library, elaborate, load_factor)
        result = merged(zero, first_order(library, elaborate, load_factor, zero))
        result = with_warnings(result, [*library.slab.warnings, *checked_at_means(assessment)])
        result = with_warnings(result, screen_of(assessment).below(load_factor, float(result["beta"])))
    else:
        result = own_effectivity(library.slab, model, load_factor, kept)
    found = *of_the_variables(library.slab), *of_the_index(scenario.study, library.slab, result)
    return with_warnings(result, [*notes, *scenario.findings, *found])


def rate(study: StudyLike) -> xr.Dataset:
    """The code rating by `analysis.partial_factors`.

    `rating_factor` is the least of `rating_factors`, which run along `case` and `check`. The result also has
    `statement`, `plan` and `unused`.
    """
    return code_rating(assessed(load_study(study), record=False))


def rate_vehicles(study: StudyLike, vehicles: Sequence[str] | None = None) -> xr.Dataset:
    """The rating table of a study with a carriageway, by default for the code's vehicles and the study's own.

    It has `rating_factor`, `rated_weight`, `posting`, `governing_check`, `place` and `strip_factor` along
    `rated_vehicle`. Weights are in tonnes.
    """
    loaded, names = load_study(study), [vehicles] if isinstance(vehicles, str) else vehicles
    if names is not None and not len(names):
        raise StudyError("vehicles: name at least one, or leave this out for those of the code")
    loaded = with_named(loaded, names or ())
    return rating_table(loaded, [rated_vehicles(assessed(loaded, record=False), table_vehicles(loaded, names))])


def permit(
    study: StudyLike,
    vehicle: str | None = None,
    *,
    line: Sequence[Sequence[float]] | None = None,
    dynamic_factor: float | None = None,
    results: str | Path | None = None,
    question: str | None = None,
    crossings: int | None = None,
) -> xr.Dataset:
    """The gross weight for a sign or a permit, in tonnes along `case`: `weight_by_code` and `weight_by_target`.

    The result also has `question` and `statement`, and `axle`, `sign`, `mode`, `case`, `plan` and `unused` with the
    same two endings. Without `vehicle`, that of each load case is weighed. `line` holds the vehicle to a path.
    `question` and `crossings` take the place of the keys of `analysis.weight`. `results` is the study's folder from a
    run, whose solves are then reused.
    """
    from slabrel.pipeline.asking import ask

    return ask(study, vehicle, line, dynamic_factor, None if results is None else Path(results), question, crossings)


def sweep(study: StudyLike, parameter: str, values: Iterable[float], **options: Any) -> xr.Dataset:
    """`reliability`, with its options, along `value`. The parameter is a constant, or such as `R.mean` or `R.cov`."""
    loaded, listed = load_study(study), list(values)
    check_parameter(loaded, parameter)
    if not listed or any(isinstance(value, str) for value in listed):
        raise StudyError("values: give at least one, as plain numbers in the unit that the variable is kept in")
    return sweeps.sweep(loaded, parameter, listed, partial(_reliability, Solvers(), **options))


def solve_for(
    study: StudyLike, parameter: str, target: float | str, between: tuple[float, float] | None = None, **options: Any
) -> xr.Dataset:
    """`reliability`, with its options, at the parameter's `value` that meets the target, which is a beta or a name."""
    loaded = load_study(study)
    check_parameter(loaded, parameter)
    beta = target_beta(target, loaded.analysis.reference_period) if isinstance(target, str) else target
    return sweeps.solve_for(loaded, parameter, beta, between, partial(_reliability, Solvers(), **options))


def _positive(load_factor: float) -> float:
    if not 0 < load_factor < math.inf:
        raise StudyError(f"load_factor: {load_factor} must be a positive number")
    return float(load_factor)
