"""From the name of a limit state to its analysis."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from slabrel.analyses import sampling
from slabrel.analyses.direct import direct
from slabrel.errors import ConvergenceError
from slabrel.estimation.methods import DISAGREEMENT, analyse
from slabrel.failure import holding_down
from slabrel.failure.bending.finite_elements import Cache, ElaborateModel
from slabrel.failure.bridge import Bridge
from slabrel.failure.modes.collapse import latest_modes
from slabrel.failure.sections.screening import screened
from slabrel.failure.structure import Structure
from slabrel.model.limit_states import expressions_of
from slabrel.model.period import named_event, slab_period
from slabrel.model.validation import random_slab
from slabrel.store.datasets import dataset, warnings_of, with_warnings
from slabrel.study.analysis import COLLAPSE, ULTIMATE
from slabrel.study.schema import Study


def reliability(
    study: Study, name: str, method: str, load_factor: float, seed: int, samples: int | None, cache: Cache | None = None
) -> xr.Dataset:
    if study.slab and name in study.checks.names:
        if name != COLLAPSE or study.evidence.survived or (study.life and slab_period(random_slab(study))):
            return _built_in(study, name, method, load_factor, seed, samples, cache)
        structure = Structure.lower(study, cache)
        result = collapse_reliability(structure, method, load_factor, seed, samples)
        mode = min(latest_modes(structure, load_factor), key=lambda own: own.beta)
        notes = holding_down.at_design_point(mode, structure)
        notes = notes or holding_down.at_means(structure.slabs, structure.positions, structure.cache)
        notes += screened(structure.slab, structure.factor_at_means)
        return with_warnings(result, [*structure.slab.warnings, *notes])
    expressions_of(study, name)
    if load_factor != 1:
        raise study.error(("limit_states", name), "load_factor applies to a slab's loads; sweep a constant here")
    return named(study, name, method, seed, samples)


def named(study: Study, name: str, method: str = "auto", seed: int = 0, samples: int | None = None) -> xr.Dataset:
    event, every, period = named_event(study, name)
    result = analyse(event, every, method, seed, samples)
    return with_warnings(result, [period.warning(method not in ("form", "sorm"))] if period else [])


def _built_in(
    study: Study, name: str, method: str, load_factor: float, seed: int, samples: int | None, cache: Cache | None
) -> xr.Dataset:
    """A slab's other limit states, and collapse given what it has survived or over a period."""
    if name == ULTIMATE or study.checks.modes[name].needs_collapse or study.evidence.survived:
        bridge = Bridge.of(Structure.lower(study, cache))
    else:  # the elastic plate alone, which places the traffic itself
        slab = random_slab(study)
        bridge = Bridge.of(Structure.of([slab], [ElaborateModel(slab)]))
    bridge.verify(name, load_factor)
    event = bridge.event(name, load_factor)
    places = bridge.critical(name, load_factor)
    starts = tuple(place.point.u for place in places)
    result = analyse(replace(event, starts=starts), event.variables, method, seed, samples and max(samples, 1000))
    notes = [*bridge.structure.slab.warnings, *places[0].warnings(), *bridge.warnings(method not in ("form", "sorm"))]
    if name in (COLLAPSE, ULTIMATE):
        notes += screened(bridge.structure.slab, bridge.structure.factor_at_means)
    return with_warnings(result, notes)


def collapse_reliability(structure: Structure, method: str, factor: float, seed: int, solves: int | None) -> xr.Dataset:
    """FORM and SORM by solves; every sampling method on the mechanisms found, corrected by further solves."""
    result = direct(structure, factor)
    warnings = warnings_of(result)
    if method in ("form", "sorm"):
        beta = float(result[f"beta_{method}"])
        if structure.variables.fields:  # the series system of the modes, each by this method
            beta = float(result["beta_system_form"]) if method == "form" else float(result["beta_system"])
        if np.isnan(beta):
            raise ConvergenceError(next(warning for warning in warnings if warning.startswith("SORM")).rstrip("."))
        values: dict[str, Any] = {"beta": beta, "pf": special.ndtr(-beta), "method": method.upper()}
    else:
        control, more = sampling.prepare(structure, factor, method, seed)
        count = solves or sampling.solves_needed(structure, control, seed)
        values, rough = sampling.confirmed(control.estimate, *sampling.batch(structure, factor, control, count, seed))
        warnings += more + rough
        form, system = float(result["beta_form"]), float(result["beta_system"])
        if min(abs(form - values["beta"]), abs(system - values["beta"])) > DISAGREEMENT:
            warnings.append(f"FORM gives beta = {form:.2f} and sampling {values['beta']:.2f}, which is reported.")
    return with_warnings(result.assign(dataset(values | {"calls": structure.solves}).data_vars), warnings)
