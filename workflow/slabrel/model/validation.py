"""Reading a study, with every check that needs no solve."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from slabrel.model.building import build_slab
from slabrel.model.limit_states import build_event, survived
from slabrel.model.loads.code_lanes import with_code_lanes
from slabrel.model.loads.proof_loads import under_test
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import Variables, build_variables
from slabrel.model.variables.plausible import checked
from slabrel.model.varying import check_parameter, with_value
from slabrel.study.evidence import MEASURED, SurvivedLoad
from slabrel.study.expressions import parse
from slabrel.study.oversights import warn_of_oversights
from slabrel.study.schema import Study, read_study
from slabrel.text import suggestion

StudyLike = Study | str | Path | Mapping[str, Any]


def check(study: Study) -> SlabModel | None:
    """Raises StudyError at the first mistake. Returns the study's slab, if it has one."""
    if study.slab is None and not study.limit_states:
        raise study.error((), "there is nothing to analyse; add a slab or limit_states")
    if study.slab is None and study.loads.model_dump(exclude_defaults=True):
        raise study.error(("loads",), "loads need a slab; add one, or put them in the limit states' expressions")
    variables = build_variables(study)
    survived(study)
    for name in study.limit_states:
        if study.slab and name in study.checks.names:
            raise study.error(("limit_states", name), "a slab has this limit state built in; choose another name")
        build_event(study, variables, name)
    _check_variations(study)
    if study.evidence.trends and study.analysis.reference_period != 1:
        raise study.error(("evidence", "trends"), "a trend predicts annual maxima; set analysis.reference_period to 1")
    _check_survived(study)
    _check_record(study, variables)
    if study.slab is None:
        if study.analysis.partial_factors:
            raise study.error(("analysis", "partial_factors"), "this needs a slab; add one, or remove it")
        for key in ("checks", "decision", "vehicles"):
            if study.model_dump(include={key}, exclude_defaults=True):
                raise study.error((key,), "this needs a slab; add one, or remove it")
        return None
    slab, unrated = build_slab(study), len(study.checks.names) > 1 and not study.analysis.partial_factors
    if not slab.variables.names and (unrated or study.decision or study.analysis.sampling):
        raise study.error(
            ("variables",),
            "checks, decisions and sampling need a random variable; add a distribution",
        )
    for name in study.fields if len(study.checks.names) > 1 or study.analysis.compare_models else ():
        message = "a field serves collapse alone; move the other checks and models to a study without"
        raise study.error(("variables", name, "field"), message)
    if (overload := study.analysis.weight.overload) is not None:
        checked(study, ("analysis", "weight", "overload"), overload, variables.at(variables.means), None)
    _check_sections(slab)
    _check_decision(slab)
    return slab


def reading_warnings(study: Study) -> list[str]:
    """From the study's files and tables."""
    updates = build_variables(study).updates if study.evidence.items(*MEASURED) else ()
    return list(dict.fromkeys([*study.source.warnings, *(warning for own in updates for warning in own.warnings)]))


def _check_record(study: Study, variables: Variables) -> None:
    for key, item in study.evidence.items("traffic").items():
        study.data_file(("evidence", *key, "file"), item.file)
        if not any(own.has_factor(item.variable) for own in study.loads.every_traffic):
            raise study.error(
                ("evidence", *key, "variable"),
                "name the variable that is the traffic's static_factor, or a factor in it",
            )
        if item.variable not in variables.random:
            raise study.error(("variables", item.variable), "this is the prior of the record; give it a distribution")
        for traffic in study.loads.every_traffic:
            rest = float(parse(traffic.static_factor)({**variables.at(variables.means), item.variable: 1.0}))
            if traffic.has_factor(item.variable) and rest < 0.99:
                raise study.error(
                    ("evidence", *key, "variable"),
                    f"the rest of the static_factor is {rest:.3g}, and would lighten the measured lorries; name the "
                    "variable that describes the traffic, and give any reduction as a lane's factor or an alpha",
                )


def _check_survived(study: Study) -> None:
    if study.analysis.test_loads and study.slab is None:
        raise study.error(("analysis", "test_loads"), "this needs a slab; add one, or remove it")
    for key, item in study.evidence.items("survived").items():
        if not isinstance(item, SurvivedLoad):
            continue
        if study.slab is None:
            raise study.error(("evidence", *key), "a load_factor needs a slab; give an expression that was positive")
        if isinstance(item.load_factor, float) and item.load_factor < 0:
            raise study.error(("evidence", *key), "the load_factor is negative; give the factor on the variable loads")
        if item.time is not None and (study.life is None or item.time > study.life.age):
            raise study.error(("evidence", *key, "time"), "this must be no later than life.age, the bridge's age now")
        for loaded in under_test(study, key) if item.has_loads else ():
            build_slab(loaded)


def _check_sections(slab: SlabModel) -> None:
    if slab.study.slab and slab.study.slab.bearing_stiffness:
        key = ("slab", "bearing_stiffness")
        if not all({"Ec", "thickness"} <= own.inputs.keys() for own in slab.sections):
            raise slab.study.error(key, "this needs Ec and thickness in slab.section; add them")
        if not slab.deck.loose:
            raise slab.study.error(key, "no support is a bearing; give an edge as bearing, or holds_down: false")
    for name, check in slab.study.checks.modes.items():
        of_section, of_layer = check.needs()
        ribs = (own for beam in slab.beams if beam.is_rib and name != "punching" for own in beam.sections)
        for section in (*slab.sections, *ribs):
            missing = [f"{key} in slab.section" for key in of_section if key not in section.inputs]
            layers = {bars.name: bars.state(slab.at_means) for bars in section.bars}
            missing += [
                f"{key} in layer {own}" for own, state in layers.items() for key in of_layer if key not in state
            ]
            if missing:
                raise slab.study.error(("checks", name), f"this check needs {', '.join(missing)}; add that")


def _check_decision(slab: SlabModel) -> None:
    study = slab.study
    if study.decision is None:
        return
    works, key = study.decision.strengthening, ("decision", "strengthening")
    constants = dict(build_variables(study).constants)
    if works.variable not in constants:
        raise study.error((*key, "variable"), f"name a constant; {suggestion(works.variable, constants)}")
    ends = [build_slab(with_value(study, works.variable, value)) for value in works.between]
    first, last = (np.concatenate(end.state(end.variables.means)) for end in ends)
    if np.array_equal(first, last) and len(study.checks.series) == 1:
        raise study.error(key, f"{works.variable} changes no capacity or load over this range; use it in the section")
    if any(
        end.deck.pieces != slab.deck.pieces or (end.deck.shapes() != slab.deck.shapes() and bool(slab.beams))
        for end in ends
    ):
        message = (
            f"{works.variable} moves the place where some bars begin to count, or makes a beam deeper than the slab"
        )
        raise study.error(key, f"{message}; state their anchorage and shift, or give the beam a depth to start from")
    for place, source, own in (
        ((*key, "cost"), works.cost, {"load_factor": 1.0}),
        (("decision", "replacement_cost"), study.decision.replacement_cost, {"load_factor": 1.0, "beta": 4.0}),
    ):
        for name in sorted(parse(source).names - constants.keys() - own.keys()):
            raise study.error(place, f"'{name}' is not a constant; {suggestion(name, [*constants, *own])}")
        if not parse(source)(constants | own | {works.variable: max(works.between)}) >= 0:
            raise study.error(place, "this cost is negative or undefined; correct it")


def _check_variations(study: Study) -> None:
    known = [*study.limit_states, *study.checks.names * bool(study.slab)]
    for group in ("sweeps", "solve_for"):
        for index, item in enumerate(getattr(study.analysis, group)):
            key = ("analysis", group, index)
            check_parameter(study, item.parameter, (*key, "parameter"))
            if item.limit_state not in known:
                raise study.error((*key, "limit_state"), f"name a limit state; {suggestion(item.limit_state, known)}")
            if group == "solve_for" and study.target(item.limit_state) is None:
                raise study.error(key, "there is no target to solve for; add analysis.target_beta")


def read_whole(study: str | Path | Mapping[str, Any]) -> Study:
    """With the lanes that its code makes. Its meaning is not yet checked."""
    return with_code_lanes(warn_of_oversights(read_study(study)))


def load_study(study: StudyLike) -> Study:
    """Read a study from a YAML file or a mapping, and return it validated. Raises `StudyError` for a mistake in it."""
    if isinstance(study, Study):
        return study
    loaded = read_whole(study)
    check(loaded)
    return loaded
