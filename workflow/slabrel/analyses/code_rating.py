"""The rating with partial factors: the factor on the design variable loads at which the first check is just met."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from slabrel.analyses import statement, unused
from slabrel.assessment.assessment import Assessment
from slabrel.assessment.conditions import of_the_slab
from slabrel.assessment.load_factors import Rating, first_yield
from slabrel.errors import ConvergenceError
from slabrel.failure.sections.strips import StripRating, Strips
from slabrel.findings import Finding
from slabrel.model.building import build_slab
from slabrel.model.characteristic import Used, characteristic
from slabrel.model.loads.code_lanes import Roadway, is_load_model_1
from slabrel.model.slab import SlabModel
from slabrel.store.datasets import dataset
from slabrel.study.analysis import COLLAPSE
from slabrel.study.schema import Study


def code_rating(assessment: Assessment, elastic: bool = False) -> xr.Dataset:
    """Of each ultimate check in each load case. With `elastic`, also of bending at first yield."""
    study, (fixed, used) = assessment.scenario.study, characteristic(assessment.scenario.study)
    ratings = assessment.load_factor(replace(assessment.scenario, study=fixed))
    cases, rows, first = list(ratings), [own.checks for own in ratings.values()], []
    warnings = [*of_the_slab(assessment.slab), *assessment.scenario.findings]
    for slab, _, notes in ratings.values():
        if elastic:
            try:
                first.append(first_yield(slab))
            except ConvergenceError as error:
                first.append(np.nan)
                notes.append(Finding.of(f"There is no elastic rating, since {error}."))
    for case, (*_, notes) in ratings.items():
        for note in notes:
            everywhere = all(note in other.findings for other in ratings.values())
            warnings.append(note if everywhere else note.within(f"Case {case}"))
    factors = np.array([[own.factor for own in row.values()] for row in rows])
    if np.isinf(factors.min()):
        raise study.error(("loads",), "no variable load acts on the span; check the lanes and loads")
    case_at, check_at = np.unravel_index(factors.argmin(), factors.shape)
    values: dict[str, Any] = {"rating_factor": factors.min(), "case": cases, "check": list(rows[0])}
    values |= {"rating_factors": factors, "rating_places": [[own.place for own in row.values()] for row in rows]}
    values |= {"governing_case": cases[case_at], "governing_check": values["check"][check_at]}
    values |= {"elastic_factor": first or None, "rated_variable": np.array(list(used), dtype=str)}
    values |= {"characteristic": [own.value for own in used.values()]}
    strips, notes = _strips(fixed, ratings[cases[0]].slab)
    sheets = [
        statement.sheet_of(f"{name}_strip", own.place, ratings[cases[0]].slab, own.sheet)
        for name, own in strips.items()
    ]
    values["sheets"], warnings = statement.as_json([*_sheets(list(ratings.values())), *sheets]), warnings + notes
    if strips:
        values |= {"strip": list(strips), "strip_factors": [own.factor for own in strips.values()]}
        values |= {"strip_places": [own.place for own in strips.values()]}
    values |= _stated(study, fixed, ratings[cases[case_at]], used)
    return dataset(values | {"basis": np.array([own.basis for own in used.values()], dtype=str)}, warnings)


def _strips(fixed: Study, slab: SlabModel) -> tuple[dict[str, StripRating], list[Finding]]:
    """The conventional rating, where the code has one and the study has a carriageway."""
    typed, traffic = fixed.typed_loads, fixed.loads.traffic_of(slab.situation.case)
    if not (fixed.design and fixed.design.strips and traffic and traffic.carriageway):
        return {}, []
    others = typed.cases or typed.variable or (typed.traffic and (typed.traffic.lanes or typed.traffic.load_model_1))
    if others or is_load_model_1(traffic.carriageway.vehicle) or traffic.carriageway.following:
        return {}, [
            Finding.of("There is no strip rating, since that is for one vehicle in each lane and no other live load.")
        ]
    assert typed.traffic
    strips = Strips(
        slab,
        Roadway(fixed, ("loads", "traffic"), typed.traffic.model_copy(update={"carriageway": traffic.carriageway})),
    )
    if cause := strips.obstacle:
        return {}, [Finding.of(f"There is no strip rating, since {cause}.")]
    return strips.rated(), []


def _sheets(ratings: Sequence[Rating]) -> Iterator[dict[str, Any]]:
    """Of each check, in the load case that is worst for it."""
    for name in ratings[0].checks:
        slab, own = min(((rating.slab, rating.checks[name]) for rating in ratings), key=lambda pair: pair[1].factor)
        if own.sheet and np.isfinite(own.factor):
            yield statement.sheet_of(name, own.place * (name != COLLAPSE), slab.parked(own.situation), own.sheet())


def _stated(study: Study, fixed: Study, rating: Rating, used: dict[str, Used]) -> dict[str, str]:
    """The situation in the load case that governs."""
    least, case = rating.checks[rating.governing], rating.slab.situation.case
    left_out = unused.by_code(study, build_slab(fixed), used)
    rows = [("Question", "A rating: the factor on all design variable loads at which the first check is just met")]
    rows += [("Load cases", f"{', '.join(study.loads.cases)}. The rows below are of {case}")] * bool(case)
    rows += [*statement.other_traffic(study, rating.slab), *statement.by_the_code(study, used)]
    rows += [("Governs", ": ".join(filter(None, [rating.governing, least.place])))]
    rows += statement.evidence(study, {"": left_out})
    values = {"statement": rows, "plan": statement.plan_of(rating.slab.parked(least.situation)), "unused": left_out}
    return {name: statement.as_json(own) for name, own in values.items()}
